//! Tests of the routing table calculation.

use routelab_protocol::ospf::Packet;
use routelab_protocol::{Dest, Event};

use super::script::*;

const LEFT: Peer = Peer(7, 0);
const RIGHT: Peer = Peer(8, 1);

/// Both neighbours have a link of cost 1 to router 9. Both also list a link to router 6, but the
/// LSA of router 6 lists no links back.
fn diamond() -> Script {
    let mut script = Script::full_with(&[LEFT, RIGHT]);
    let sides = [7, 8].map(|router| lsa(router, INITIAL_SEQUENCE, &[(US, 3), (9, 1), (6, 1)]));
    let far = [lsa(9, INITIAL_SEQUENCE, &[(7, 2), (8, 2)]), lsa(6, INITIAL_SEQUENCE, &[])];
    script.receive(LEFT, Packet::Update([sides, far].concat()));
    script.run_until(11_000);
    script
}

/// The cost, the next hop and the other next hops of the route to the loopback of `router`.
fn route(script: &Script, router: u8) -> Option<(i64, Option<u32>, &[u32])> {
    let route = script.routes.get(&Dest::Prefix(id(router).into()))?;
    Some((route.cost, route.next_hop, &route.other_hops))
}

#[test]
fn ecmp_uses_all_equal_cost_paths_and_a_one_way_link_is_ignored() {
    let script = diamond();
    assert_eq!(route(&script, 9), Some((11, Some(7), &[8][..])));
    assert_eq!(route(&script, 6), None);
    assert!(script.has_lsa_of(6) && !script.column("map", "to").contains(&"6.6.6.6"));
    assert_eq!(script.column("map", "tree").concat(), "***");
}

#[test]
fn a_lost_interface_is_avoided_at_once() {
    let mut script = diamond();
    script.run_step(vec![Event::InterfaceDown { link: 0 }], vec![]);
    assert_eq!(route(&script, 7), Some((13, Some(8), &[][..])));
    assert!(!script.routes.contains_key(&"10.0.0.0/24".parse().unwrap()));
}

#[test]
fn flushing_an_lsa_removes_its_routes() {
    let mut script = diamond();
    script.receive_lsa(LEFT, &aged(lsa(9, INITIAL_SEQUENCE, &[(7, 2), (8, 2)]), MAX_AGE));
    assert_eq!(route(&script, 9), None);
}
