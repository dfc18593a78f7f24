//! Tests that send messages to one link-state router and check its answers.

use routelab_protocol::link_state::{Data, Lsa, Message, Request};
use routelab_protocol::{
    Attachment, Cost, Dest, Event, Hello, Incoming, Route, RouterId, Step, StepInput, StepOutput,
};

use super::router::start;
use crate::router::Router;

/// A router that has joined the network with these neighbours and link costs.
fn router(id: RouterId, links: &[(RouterId, Cost)]) -> Box<dyn Router> {
    let mut router = start(&Hello { id, ..Hello::default() }).unwrap();
    let links = links.iter().map(|&(peer, cost)| Attachment { link: 0, peer, cost }).collect();
    router.step(&StepInput { events: vec![Event::Join { links }], ..StepInput::default() });
    router
}

fn lsa(creator: RouterId, seq_no: i32, made: Step, links: &[(RouterId, Cost)]) -> Lsa {
    Lsa { creator, seq_no, made, links: links.to_vec() }
}

/// The input of a step in which these messages arrive, each from the given sender.
fn inbox(step: Step, messages: &[(RouterId, Message)]) -> StepInput {
    let incoming = |(from, message): &(RouterId, Message)| Incoming {
        from: *from,
        link: None,
        body: message.encode(),
    };
    StepInput { step, inbox: messages.iter().map(incoming).collect(), events: vec![] }
}

fn sent(output: &StepOutput) -> Vec<(RouterId, Message)> {
    output.send.iter().map(|out| (out.to.unwrap(), out.body.parse().unwrap())).collect()
}

#[test]
fn a_request_is_answered_with_the_lsdb_and_then_a_new_lsa() {
    let mut router = router(1, &[(0, 5)]);
    let stored = lsa(0, 0, 1, &[(1, 5)]);
    router.step(&inbox(2, &[(0, Message::Lsa(stored.clone()))]));

    let request = Message::Request(Request { creator: 2, seq_no: 0, cost: 7 });
    let own = Message::Lsa(lsa(1, 1, 3, &[(0, 5), (2, 7)]));
    assert_eq!(
        sent(&router.step(&inbox(3, &[(2, request)]))),
        [(2, Message::Reply(stored)), (0, own.clone()), (2, own)]
    );
}

#[test]
fn a_new_lsa_is_flooded_once_and_a_reply_is_not_flooded() {
    let mut router = router(2, &[(0, 1), (1, 1)]);
    let new_lsa = Message::Lsa(lsa(0, 3, 1, &[(2, 1)]));
    let reply = Message::Reply(lsa(1, 0, 1, &[(2, 1)]));
    let output = router.step(&inbox(2, &[(0, new_lsa.clone()), (1, new_lsa.clone()), (1, reply)]));
    assert_eq!(sent(&output), [(1, new_lsa)]);
    assert_eq!(output.routes.unwrap().len(), 2);
}

#[test]
fn the_later_lsa_of_the_two_ends_decides_whether_a_link_exists() {
    let mut router = router(2, &[(0, 1)]);
    let lists_link = Message::Lsa(lsa(0, 0, 1, &[(1, 4), (2, 1)]));
    let same_step = Message::Lsa(lsa(1, 0, 1, &[]));
    let routes = router.step(&inbox(2, &[(0, lists_link), (0, same_step)])).routes.unwrap();
    assert_eq!(routes[1], Route::via(Dest::Router(1), 5, 0));

    let routes = router.step(&inbox(3, &[(0, Message::Lsa(lsa(1, 1, 2, &[])))])).routes.unwrap();
    assert_eq!(routes, [Route::via(Dest::Router(0), 1, 0)]);
}

#[test]
fn data_is_forwarded_with_the_table_of_the_previous_step() {
    let mut router = router(1, &[(0, 5)]);
    let data = Message::Data(Data { creator: 7, seq_no: 9, target: 0 });
    let route = Message::Reply(lsa(0, 0, 1, &[(1, 5)]));
    assert_eq!(sent(&router.step(&inbox(2, &[(0, route), (7, data.clone())]))), []);
    assert_eq!(sent(&router.step(&inbox(3, &[(7, data.clone())]))), [(0, data)]);
}

#[test]
fn the_lowest_next_hop_wins_among_equal_cost_paths() {
    let mut router = router(0, &[(1, 3), (2, 1)]);
    let far = Message::Lsa(lsa(1, 0, 1, &[(0, 3), (3, 1)]));
    let near = Message::Lsa(lsa(2, 0, 1, &[(0, 1), (3, 3)]));
    let routes = router.step(&inbox(2, &[(2, near), (1, far)])).routes.unwrap();
    assert_eq!(routes[2], Route::via(Dest::Router(3), 4, 1));
}

#[test]
fn a_link_returns_when_a_newer_lsa_has_an_earlier_creation_step() {
    let mut router = router(2, &[(0, 1)]);
    let mut routes_after = |lsa| router.step(&inbox(9, &[(0, Message::Lsa(lsa))])).routes.unwrap();
    // Links may be listed in any order. If a link is listed twice, the last cost is used.
    routes_after(lsa(0, 0, 3, &[(2, 1), (1, 9), (1, 4)]));
    assert_eq!(routes_after(lsa(1, 0, 5, &[])), [Route::via(Dest::Router(0), 1, 0)]);
    assert_eq!(routes_after(lsa(1, 1, 2, &[]))[1], Route::via(Dest::Router(1), 5, 0));
}
