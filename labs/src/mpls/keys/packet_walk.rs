//! Follows a packet through the static label tables while the scenario is read, to find entries
//! that lose packets.

use std::collections::HashSet;

use routelab_protocol::RouterId;
use routelab_protocol::mpls::{Entry, Label, MAX_DEPTH, Op, Switching};

/// The result of following one packet.
pub(super) struct PacketWalk {
    /// The number of links that the packet crossed.
    pub hops: usize,
    /// The last router that the packet reached.
    pub last: RouterId,
    /// The error at the last router, as text that follows the router's name. `None` if the packet
    /// ended with no label, which is correct.
    pub fault: Option<String>,
}

/// Follows a packet with the labels `stack`, starting when `router` applies `entry` to it.
pub(super) fn walk_packet<'a>(
    tables_of: impl Fn(RouterId) -> Option<&'a Switching>,
    router: RouterId,
    mut entry: &'a Entry,
    mut stack: Vec<Label>,
) -> PacketWalk {
    let mut walk = PacketWalk { hops: 0, last: router, fault: None };
    let mut seen = HashSet::new();
    walk.fault = loop {
        if entry.op != Op::Push {
            stack.pop();
        }
        stack.extend(&entry.labels);
        if stack.len() > MAX_DEPTH {
            break Some(format!("puts more than {MAX_DEPTH} labels on it"));
        }
        if let Some(next) = entry.next_hop {
            walk.hops += 1;
            walk.last = next;
        }
        let Some(&top) = stack.last() else { break None };
        if !seen.insert((walk.last, stack.clone())) {
            break Some(format!("gets it with label {top} again and again"));
        }
        match tables_of(walk.last).and_then(|tables| tables.entry_for_label(top)) {
            Some(next) => entry = next,
            None => break Some(format!("has no entry for label {top}")),
        }
    };
    walk
}
