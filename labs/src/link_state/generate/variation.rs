//! Makes a variation of an event file, for a hidden suite.

use rand::Rng;
use rand::seq::IteratorRandom;
use rand_chacha::ChaCha8Rng;
use routelab_protocol::wire::classic::ROUTERS;
use routelab_protocol::{Cost, RouterId};

use crate::link_state::event_file::ClassicEvent;

/// The attempts that add a router or draw new costs. Later attempts only scale the costs.
const BOLD_ATTEMPTS: usize = 30;

/// Multiplies all costs by one factor, which keeps every tie, and lets one more router join. If the
/// classic wire has no room for that router, it draws new costs instead.
pub(super) fn vary(
    mut events: Vec<ClassicEvent>,
    attempt: usize,
    random: &mut ChaCha8Rng,
) -> Vec<ClassicEvent> {
    let joined = events.iter().filter_map(|event| match event {
        ClassicEvent::Join(router, _) => Some(*router),
        _ => None,
    });
    let routers: Vec<RouterId> = [0].into_iter().chain(joined).collect();
    let unused = (1..ROUTERS).find(|id| !routers.contains(id));
    let (is_bold, factor) = (attempt < BOLD_ATTEMPTS, random.random_range(2..=9));
    let mut change = |cost: &mut Cost| match unused {
        None if is_bold => *cost = random.random_range(1..=30),
        _ => *cost *= factor,
    };
    for event in &mut events {
        match event {
            ClassicEvent::Join(_, links) => links.iter_mut().for_each(|(_, cost)| change(cost)),
            ClassicEvent::AddLink(_, _, cost) => change(cost),
            ClassicEvent::RemoveLink(..) | ClassicEvent::Packet(..) => {}
        }
    }
    if let Some(router) = unused.filter(|_| is_bold) {
        // One link makes no shortcut, so the old routes stay as they were.
        let peer = routers.into_iter().choose(random).unwrap_or(0);
        events.push(ClassicEvent::Join(router, vec![(peer, random.random_range(1..=30))]));
    }
    events
}
