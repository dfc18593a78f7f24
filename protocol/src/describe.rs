//! Events as text. The match is here because only this crate can make it exhaustive.

use crate::frame::{Attachment, Event};
use crate::ids::RouterId;

impl Event {
    /// The event as a phrase about the router that receives it.
    #[doc(hidden)]
    pub fn describe(&self, name_of: impl Fn(RouterId) -> String) -> String {
        match *self {
            Event::Join { ref links } if links.is_empty() => "it joins, with no links".to_owned(),
            Event::Join { ref links } => {
                let neighbours: Vec<_> = links
                    .iter()
                    .map(|link| format!("{} (cost {})", name_of(link.peer), link.cost))
                    .collect();
                format!("it joins, linked to {}", neighbours.join(", "))
            }
            Event::LinkUp(Attachment { link, peer, cost }) => {
                format!("link {link} to {} is up, cost {cost}", name_of(peer))
            }
            Event::LinkDown { link, peer } => format!("link {link} to {} is down", name_of(peer)),
            Event::LinkCost(Attachment { link, peer, cost }) => {
                format!("link {link} to {} now costs {cost}", name_of(peer))
            }
            Event::InterfaceUp { link, cost } => {
                format!("its interface on link {link} is up, cost {cost}")
            }
            Event::InterfaceDown { link } => format!("its interface on link {link} is down"),
            Event::Configure { .. } => "its settings change".to_owned(),
            Event::Packet { target } => format!("send a packet to {}", name_of(target)),
        }
    }
}
