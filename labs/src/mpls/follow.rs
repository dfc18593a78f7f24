//! Follows a packet through hand-written tables, before there is a run or a network to walk in.

use std::collections::HashSet;

use routelab_protocol::RouterId;
use routelab_protocol::mpls::{Entry, Label, MAX_DEPTH, Op, Switching};

/// Where a packet went.
pub(super) struct Journey {
    /// How many links it crossed.
    pub hops: usize,
    /// The last router that it came to.
    pub last: RouterId,
    /// What that router does wrong, in words that go on from its name; none if no label is left.
    pub fault: Option<String>,
}

/// The journey of a packet that has the labels `stack` when `router` applies `entry` to it.
pub(super) fn follow<'a>(
    tables_of: impl Fn(RouterId) -> Option<&'a Switching>,
    router: RouterId,
    mut entry: &'a Entry,
    mut stack: Vec<Label>,
) -> Journey {
    let mut journey = Journey { hops: 0, last: router, fault: None };
    let mut seen = HashSet::new();
    journey.fault = loop {
        if entry.op != Op::Push {
            stack.pop();
        }
        stack.extend(&entry.labels);
        if stack.len() > MAX_DEPTH {
            break Some(format!("puts more than {MAX_DEPTH} labels on it"));
        }
        if let Some(next) = entry.next_hop {
            journey.hops += 1;
            journey.last = next;
        }
        let Some(&top) = stack.last() else { break None };
        if !seen.insert((journey.last, stack.clone())) {
            break Some(format!("gets it with label {top} again and again"));
        }
        match tables_of(journey.last).and_then(|tables| tables.entry_for_label(top)) {
            Some(next) => entry = next,
            None => break Some(format!("has no entry for label {top}")),
        }
    };
    journey
}
