//! Measures of traffic, in a scenario's terms.

use routelab_protocol::{LinkId, RouterId};
use routelab_traffic::{Measure, Subject};
use serde::{Deserialize, Serialize};

use crate::model::Scenario;

/// Where a measure of the whole run must lie, in the unit of reports.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bound {
    /// What it is taken of.
    pub subject: Subject,
    /// Which.
    pub measure: Measure,
    /// The least that will do.
    pub least: Option<f64>,
    /// The most.
    pub most: Option<f64>,
}

impl Scenario {
    /// A subject's kind, and its name among those of its kind.
    pub fn name_of_subject(&self, subject: Subject) -> (&'static str, String) {
        match subject {
            Subject::Network => ("network", "all".to_owned()),
            Subject::Flow(at) => {
                let flow = self.traffic.as_ref().and_then(|plan| plan.flows.get(at as usize));
                ("flow", flow.map_or_else(|| at.to_string(), |flow| flow.name.clone()))
            }
            Subject::Link(link, from) => ("link", self.name_of_direction(link, from)),
            Subject::Queue(link, from, class) => {
                ("queue", format!("{} class {class}", self.name_of_direction(link, from)))
            }
        }
    }

    /// The same, as part of a sentence.
    pub fn words_for(&self, subject: Subject) -> String {
        match self.name_of_subject(subject) {
            _ if subject == Subject::Network => "the network".to_owned(),
            (kind, name) => format!("{kind} {name}"),
        }
    }

    /// `A>B`, or for a segment or a link with a name, `A>NAME`.
    pub fn name_of_direction(&self, link: LinkId, from: RouterId) -> String {
        let plain = self.links.get(link as usize).filter(|it| !it.shared && it.name.is_none());
        let peer = plain.and_then(|link| link.ends.iter().find(|end| end.router != from));
        let to = peer.map_or_else(|| self.link_name(link), |end| self.router_name(end.router));
        format!("{}>{to}", self.router_name(from))
    }
}
