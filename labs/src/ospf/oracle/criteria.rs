//! The criteria on which a run of the OSPF lab is judged.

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
pub const AGEING: Criterion = Criterion::new(
    "ageing",
    "LSAs grow older in the database, and are flooded and removed at MaxAge",
);
pub const PACKETS: Criterion = Criterion::new(
    "packets",
    "every packet is well formed, fits the MTU, and has the right checksums and addresses",
);
pub const CRITERIA: &[Criterion] =
    &[ROUTES, FLOODING, ADJACENCY, HELLOS, ELECTION, ORIGINATION, AGEING, ATTACHED, PACKETS];

pub const LSA_DID_NOT_ARRIVE: &str = "an LSA that did not arrive";
pub const WRONG_ELECTION: &str = "a wrong election";
pub const NO_RETRANSMISSION: &str = "no retransmission";

/// Keeps only the findings whose topic the scenario judges.
pub struct TopicFilter<'a> {
    pub scenario: &'a Scenario,
    pub topics: &'a [Topic],
    pub findings: &'a mut Findings,
}

impl TopicFilter<'_> {
    /// Adds a finding. A topic of `None` marks a rule that is always judged.
    pub fn add(
        &mut self,
        topic: impl Into<Option<Topic>>,
        criterion: Criterion,
        wrong: Option<Explanation>,
    ) {
        let wrong = self.is_judged(topic.into(), wrong);
        self.findings.add(criterion, wrong);
    }

    /// Adds a mistake that makes the neighbours drop the packet or the adjacency, and so explains
    /// later findings.
    pub fn add_root_cause(
        &mut self,
        topic: impl Into<Option<Topic>>,
        criterion: Criterion,
        wrong: Option<Explanation>,
    ) {
        let wrong = self.is_judged(topic.into(), wrong);
        self.findings.add_root_cause(criterion, wrong);
    }

    /// Returns an earlier mistake whose name is in `causes`, or `symptom` if there is none.
    pub fn root_cause_of(&self, symptom: Explanation, causes: &[&str]) -> Explanation {
        let mut earlier = self.findings.unmet.iter().map(|finding| &finding.explanation);
        earlier.find(|wrong| causes.contains(&wrong.name())).cloned().unwrap_or(symptom)
    }

    fn is_judged(&self, topic: Option<Topic>, wrong: Option<Explanation>) -> Option<Explanation> {
        wrong.filter(|wrong| {
            // A reference router that seems to break a rule is only reacting to an earlier mistake.
            let is_fallout = !self.findings.unmet.is_empty()
                && wrong.has_cause()
                && wrong.difference.dest.is_none()
                && wrong.is_about_reference(self.scenario);
            topic.is_none_or(|topic| self.topics.contains(&topic)) && !is_fallout
        })
    }
}
