//! What a run of the OSPF lab is judged on.

use routelab_judge::explanation::Explanation;
use routelab_judge::findings::{Criterion, Findings};
use routelab_scenario::Scenario;

use crate::ospf::keys::judging::Topic;

pub const ROUTES: Criterion = Criterion::new("routes", "the converged tables are the true ones");
pub const ATTACHED: Criterion = Criterion::new(
    "attached",
    "each directly attached network has a row, with its interface's cost and no next hop",
);
pub const FLOODING: Criterion = Criterion::new(
    "flooding",
    "LSAs are acknowledged, and what is not answered is retransmitted, but nothing else",
);
pub const ADJACENCY: Criterion = Criterion::new(
    "adjacency",
    "the right neighbours exchange their databases to the end, with the right master",
);
pub const HELLOS: Criterion = Criterion::new(
    "hellos",
    "enabled interfaces send Hellos on time, with the right settings and neighbours",
);
pub const ELECTION: Criterion =
    Criterion::new("election", "the designated router and its backup are elected by the rules");
pub const ORIGINATION: Criterion = Criterion::new(
    "origination",
    "a router's own LSAs get rising numbers, and are refreshed and flushed in time",
);
pub const PACKETS: Criterion = Criterion::new(
    "packets",
    "every packet is well formed, with the right checksums and addresses",
);
pub const CRITERIA: &[Criterion] =
    &[ROUTES, FLOODING, ADJACENCY, HELLOS, ELECTION, ORIGINATION, ATTACHED, PACKETS];

pub const LSA_DID_NOT_ARRIVE: &str = "an LSA that did not arrive";
pub const WRONG_ELECTION: &str = "a wrong election";
pub const NO_RETRANSMISSION: &str = "no retransmission";

/// Passes on the wrong answers on the topics that the scenario judges.
pub struct TopicFilter<'a> {
    pub scenario: &'a Scenario,
    pub topics: &'a [Topic],
    pub findings: &'a mut Findings,
}

impl TopicFilter<'_> {
    /// `None` as the topic stands for a rule that is always judged.
    pub fn add(
        &mut self,
        topic: impl Into<Option<Topic>>,
        criterion: Criterion,
        wrong: Option<Explanation>,
    ) {
        let wrong = self.admit(topic.into(), wrong);
        self.findings.add(criterion, wrong);
    }

    /// For a mistake that makes the neighbours drop the packet, or the adjacency.
    pub fn add_root_cause(
        &mut self,
        topic: impl Into<Option<Topic>>,
        criterion: Criterion,
        wrong: Option<Explanation>,
    ) {
        let wrong = self.admit(topic.into(), wrong);
        self.findings.add_root_cause(criterion, wrong);
    }

    /// An earlier mistake with one of the names in `causes`, or else `symptom` itself.
    pub fn behind(&self, symptom: Explanation, causes: &[&str]) -> Explanation {
        let mut earlier = self.findings.unmet.iter().map(|finding| &finding.explanation);
        earlier.find(|wrong| causes.contains(&wrong.name())).cloned().unwrap_or(symptom)
    }

    fn admit(&self, topic: Option<Topic>, wrong: Option<Explanation>) -> Option<Explanation> {
        wrong.filter(|wrong| {
            // A reference router that seems to break a rule is only answering an earlier mistake.
            let is_fallout = !self.findings.unmet.is_empty()
                && wrong.has_cause()
                && wrong.difference.dest.is_none()
                && wrong.is_about_reference(self.scenario);
            topic.is_none_or(|topic| self.topics.contains(&topic)) && !is_fallout
        })
    }
}
