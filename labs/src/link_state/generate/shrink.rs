//! Candidates for shrinking an event file. Many are invalid, and the parser rejects those.

use routelab_protocol::{Cost, RouterId};

use crate::link_state::event_file::ClassicEvent::{self, AddLink, Join, Packet, RemoveLink};

type Events = Vec<ClassicEvent>;

/// Candidates with fewer events: truncated, or without one router, one event or one link.
pub(super) fn shorter(events: &[ClassicEvent]) -> Vec<Events> {
    let mut cases: Vec<_> = (0..events.len()).map(|end| events[..end].to_vec()).collect();
    for event in events.iter().rev() {
        if let Join(id, links) = event {
            cases.push(without_router(events, *id, None));
            cases.extend(links.iter().map(|&(peer, _)| without_router(events, *id, Some(peer))));
        }
    }
    for (at, event) in events.iter().enumerate().rev() {
        if !matches!(event, Join(..)) {
            cases.push([&events[..at], &events[at + 1..]].concat());
        }
        if let RemoveLink(a, b) = *event {
            cases.push(without_link(events, a, b));
        }
    }
    cases
}

/// Candidates with the same number of events: without one link of a join, or with lower costs.
pub(super) fn simpler(events: &[ClassicEvent]) -> Vec<Events> {
    let mut cases = Vec::new();
    for event in events {
        if let Join(id, links) = event {
            cases.extend(links.iter().map(|&(peer, _)| without_link(events, *id, peer)));
        }
    }
    let cuts: [fn(Cost) -> Cost; 3] = [|_| 1, |cost| cost / 2, |cost| cost - 1];
    let links = costs(&mut events.to_vec()).count();
    for only in [None].into_iter().chain((0..links).map(Some)) {
        for cut in cuts {
            let mut case = events.to_vec();
            let chosen =
                costs(&mut case).enumerate().filter(|entry| only.is_none_or(|at| at == entry.0));
            chosen.for_each(|(_, cost)| *cost = cut(*cost).max(1));
            cases.push(case);
        }
    }
    cases.retain(|case| case != events);
    cases
}

fn costs(events: &mut [ClassicEvent]) -> impl Iterator<Item = &mut Cost> {
    events.iter_mut().flat_map(|event| match event {
        Join(_, links) => links.iter_mut().map(|(_, cost)| cost).collect(),
        AddLink(_, _, cost) => vec![cost],
        RemoveLink(..) | Packet(..) => Vec::new(),
    })
}

fn without_link(events: &[ClassicEvent], a: RouterId, b: RouterId) -> Events {
    let is_it = |x, y| (x, y) == (a, b) || (x, y) == (b, a);
    let mut events = events.to_vec();
    events.retain_mut(|event| match event {
        Join(id, links) => {
            links.retain(|&(peer, _)| !is_it(*id, peer));
            true
        }
        AddLink(x, y, _) | RemoveLink(x, y) => !is_it(*x, *y),
        Packet(..) => true,
    });
    events
}

/// Removes router `gone`, and lowers the higher ids by one. If `successor` is given, that router takes
/// over its links and packets.
fn without_router(events: &[ClassicEvent], gone: RouterId, successor: Option<RouterId>) -> Events {
    let rename =
        |id: RouterId| if id == gone { successor } else { Some(id - u32::from(id > gone)) };
    let pair = |a, b| rename(a).zip(rename(b)).filter(|(a, b)| a != b);
    let renamed = |event: &ClassicEvent| match *event {
        Join(id, _) if id == gone => None,
        Join(id, ref links) => {
            let mut kept: Vec<(RouterId, Cost)> = Vec::new();
            for &(peer, cost) in links {
                let peer = rename(peer).filter(|peer| kept.iter().all(|link| link.0 != *peer));
                kept.extend(peer.map(|peer| (peer, cost)));
            }
            Some(Join(rename(id)?, kept))
        }
        AddLink(a, b, cost) => pair(a, b).map(|(a, b)| AddLink(a, b, cost)),
        RemoveLink(a, b) => pair(a, b).map(|(a, b)| RemoveLink(a, b)),
        Packet(a, b) => pair(a, b).map(|(a, b)| Packet(a, b)),
    };
    events.iter().filter_map(renamed).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_router_in_the_middle_of_a_line_is_bridged_by_its_heir() {
        let line = [Join(1, vec![(0, 4)]), Join(2, vec![(1, 5)]), Packet(2, 1), Packet(0, 1)];
        assert_eq!(without_router(&line, 1, Some(0)), [Join(1, vec![(0, 5)]), Packet(1, 0)]);
    }

    #[test]
    fn the_plainest_case_has_no_plainer_one_with_its_link() {
        assert_eq!(simpler(&[Join(1, vec![(0, 1)])]), [[Join(1, Vec::new())]]);
    }
}
