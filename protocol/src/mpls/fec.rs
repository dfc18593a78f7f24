//! Forwarding equivalence classes (FECs), which select the packets that an ingress sends along a
//! path.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use super::types::Priority;
use crate::ids::{LinkId, RouterId};

/// A forwarding equivalence class: a named rule that matches packets. A field that is `None`
/// matches every packet.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fec {
    /// The name by which paths and label tables refer to this FEC.
    pub name: String,
    /// The router that sent the packet.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub source: Option<RouterId>,
    /// The router that the packet is addressed to.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub destination: Option<RouterId>,
    /// The traffic class of the packet.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub class: Option<u8>,
    /// The link on which the packet arrived at the ingress.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub interface: Option<LinkId>,
    /// Breaks a tie between matching FECs that set the same number of fields.
    pub priority: Priority,
}

/// The fields of a packet that a [`Fec`] can match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Traits {
    /// The router that sent the packet.
    pub source: RouterId,
    /// The router that the packet is addressed to. `None` if the packet is addressed to a prefix.
    pub destination: Option<RouterId>,
    /// The traffic class of the packet.
    pub class: u8,
    /// The link on which the packet arrived. `None` at the packet's source.
    pub interface: Option<LinkId>,
}

impl Fec {
    /// Whether the packet matches every field that this FEC sets.
    pub fn matches(&self, packet: Traits) -> bool {
        self.source.is_none_or(|source| source == packet.source)
            && self.destination.is_none_or(|destination| Some(destination) == packet.destination)
            && self.class.is_none_or(|class| class == packet.class)
            && self.interface.is_none_or(|link| Some(link) == packet.interface)
    }

    /// Chooses the FEC of a packet. Among the matching FECs, the FEC that sets the most fields
    /// wins. A tie is broken by the best priority, and then by the earliest position in `active`.
    pub fn choose<'a>(
        active: impl IntoIterator<Item = &'a Fec>,
        packet: Traits,
    ) -> Option<&'a Fec> {
        active.into_iter().filter(|fec| fec.matches(packet)).min_by_key(|fec| fec.rank())
    }

    /// The sort key of this FEC. If two FECs match a packet, the FEC with the lower key wins.
    pub fn rank(&self) -> (Reverse<usize>, Priority) {
        let fields = [self.source, self.destination, self.class.map(u32::from), self.interface];
        (Reverse(fields.iter().flatten().count()), self.priority)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_most_fields_win_and_then_the_priority() {
        let fec = |name: &str, source, class, priority| Fec {
            name: name.to_owned(),
            source,
            class,
            priority,
            ..Fec::default()
        };
        let fecs = [
            fec("from 1", Some(1), None, 3),
            fec("class 2", None, Some(2), 1),
            fec("both", Some(1), Some(5), 7),
        ];
        let chosen = [(1, 0), (1, 2), (1, 5), (9, 5)].map(|(source, class)| {
            let packet = Traits { source, destination: Some(4), class, interface: None };
            Fec::choose(&fecs, packet).map(|fec| &fec.name[..])
        });
        assert_eq!(chosen, [Some("from 1"), Some("class 2"), Some("both"), None]);
    }
}
