//! Names for the subjects of traffic measures: the network, a flow, a link or a queue.

use routelab_protocol::{LinkId, RouterId};
use routelab_traffic::Subject;

use crate::model::Scenario;

impl Scenario {
    /// The kind of a subject, such as `flow`, and the subject's name.
    pub fn name_of_subject(&self, subject: Subject) -> (&'static str, String) {
        match subject {
            Subject::Network => ("network", "all".to_owned()),
            Subject::Flow(index) => {
                let flow = self.traffic.as_ref().and_then(|plan| plan.flows.get(index as usize));
                ("flow", flow.map_or_else(|| index.to_string(), |flow| flow.name.clone()))
            }
            Subject::Link(link, from) => ("link", self.name_of_direction(link, from)),
            Subject::Queue(link, from, class) => {
                ("queue", format!("{} class {class}", self.name_of_direction(link, from)))
            }
        }
    }

    /// Describes a subject for use in a sentence, such as "flow A-B" or "the network".
    pub fn words_for(&self, subject: Subject) -> String {
        if subject == Subject::Network {
            return "the network".to_owned();
        }
        let (kind, name) = self.name_of_subject(subject);
        format!("{kind} {name}")
    }

    /// Names one direction of a link: `A>B`, or `A>NAME` for a segment or a named link.
    pub fn name_of_direction(&self, link: LinkId, from: RouterId) -> String {
        let unnamed_link =
            self.links.get(link as usize).filter(|spec| !spec.shared && spec.name.is_none());
        let peer = unnamed_link.and_then(|link| link.ends.iter().find(|end| end.router != from));
        let to = peer.map_or_else(|| self.link_name(link), |end| self.router_name(end.router));
        format!("{}>{to}", self.router_name(from))
    }
}
