//! The four types of event that an event file can contain.

use std::fmt;

use routelab_protocol::{Cost, RouterId};

/// One line of an event file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ClassicEvent {
    /// A router joins, with these neighbours and costs.
    Join(RouterId, Vec<(RouterId, Cost)>),
    /// A link is added.
    AddLink(RouterId, RouterId, Cost),
    /// A link is removed.
    RemoveLink(RouterId, RouterId),
    /// A packet is sent from a source to a target.
    Packet(RouterId, RouterId),
}

impl fmt::Display for ClassicEvent {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Join(id, links) => {
                write!(f, "1 {id} {}", links.len())?;
                links.iter().try_for_each(|(peer, cost)| write!(f, " {peer} {cost}"))
            }
            Self::AddLink(a, b, cost) => write!(f, "2 {a} {b} {cost}"),
            Self::RemoveLink(a, b) => write!(f, "3 {a} {b}"),
            Self::Packet(source, target) => write!(f, "4 {source} {target}"),
        }
    }
}

impl ClassicEvent {
    /// A description of the event.
    pub fn describe(&self) -> String {
        match self {
            Self::Join(id, links) => {
                let links = links.iter().map(|(peer, cost)| format!("{peer} (cost {cost})"));
                let links = links.collect::<Vec<_>>().join(", ");
                format!(
                    "router {id} joins, linked to {}",
                    if links.is_empty() { "none" } else { &links }
                )
            }
            Self::AddLink(a, b, cost) => format!("link {a}-{b} is added, at cost {cost}"),
            Self::RemoveLink(a, b) => format!("link {a}-{b} is removed"),
            Self::Packet(source, target) => format!("router {source} sends a packet to {target}"),
        }
    }
}
