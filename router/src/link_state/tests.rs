use routelab_protocol::{Attachment, Dest, Incoming, Route};

use super::*;

fn router(id: RouterId, links: &[(RouterId, Cost)]) -> Box<dyn Router> {
    let mut router = start(&Hello { id, ..Hello::default() }).unwrap();
    let links = links.iter().map(|&(peer, cost)| Attachment { link: 0, peer, cost }).collect();
    router.step(&StepInput { events: vec![Event::Join { links }], ..StepInput::default() });
    router
}

fn lsa(creator: RouterId, seq_no: i32, made: Step, links: &[(RouterId, Cost)]) -> Lsa {
    Lsa { creator, seq_no, made, links: links.to_vec() }
}

fn mail(step: Step, messages: &[(RouterId, Message)]) -> StepInput {
    let incoming =
        |(from, message): &_| Incoming { from: *from, link: None, body: Body::json(message) };
    StepInput { step, inbox: messages.iter().map(incoming).collect(), events: vec![] }
}

fn sent(output: &StepOutput) -> Vec<(RouterId, Message)> {
    output.send.iter().map(|out| (out.to.unwrap(), out.body.parse().unwrap())).collect()
}

#[test]
fn asked_for_its_database_it_replies_then_advertises() {
    let mut router = router(1, &[(0, 5)]);
    let held = lsa(0, 0, 1, &[(1, 5)]);
    router.step(&mail(2, &[(0, Message::Lsa(held.clone()))]));

    let request = Message::Request(Request { creator: 2, seq_no: 0, cost: 7 });
    let own = Message::Lsa(lsa(1, 1, 3, &[(0, 5), (2, 7)]));
    assert_eq!(
        sent(&router.step(&mail(3, &[(2, request)]))),
        [(2, Message::Reply(held)), (0, own.clone()), (2, own)]
    );
}

#[test]
fn a_new_lsa_is_forwarded_once_and_a_reply_never() {
    let mut router = router(2, &[(0, 1), (1, 1)]);
    let news = Message::Lsa(lsa(0, 3, 1, &[(2, 1)]));
    let reply = Message::Reply(lsa(1, 0, 1, &[(2, 1)]));
    let output = router.step(&mail(2, &[(0, news.clone()), (1, news.clone()), (1, reply)]));
    assert_eq!(sent(&output), [(1, news)]);
    assert_eq!(output.routes.unwrap().len(), 2);
}

#[test]
fn of_two_ends_the_later_lsa_decides() {
    let mut router = router(2, &[(0, 1)]);
    let lists_it = Message::Lsa(lsa(0, 0, 1, &[(1, 4), (2, 1)]));
    let same_step = Message::Lsa(lsa(1, 0, 1, &[]));
    let routes = router.step(&mail(2, &[(0, lists_it), (0, same_step)])).routes.unwrap();
    assert_eq!(routes[1], Route::via(Dest::Router(1), 5, 0));

    let routes = router.step(&mail(3, &[(0, Message::Lsa(lsa(1, 1, 2, &[])))])).routes.unwrap();
    assert_eq!(routes, [Route::via(Dest::Router(0), 1, 0)]);
}

#[test]
fn data_goes_by_the_table_of_the_step_before() {
    let mut router = router(1, &[(0, 5)]);
    let data = Message::Data(Data { creator: 7, seq_no: 9, target: 0 });
    let route = Message::Reply(lsa(0, 0, 1, &[(1, 5)]));
    assert_eq!(sent(&router.step(&mail(2, &[(0, route), (7, data.clone())]))), []);
    assert_eq!(sent(&router.step(&mail(3, &[(7, data.clone())]))), [(0, data)]);
}

#[test]
fn of_equal_paths_the_lowest_next_hop_wins() {
    let mut router = router(0, &[(1, 3), (2, 1)]);
    let far = Message::Lsa(lsa(1, 0, 1, &[(0, 3), (3, 1)]));
    let near = Message::Lsa(lsa(2, 0, 1, &[(0, 1), (3, 3)]));
    let routes = router.step(&mail(2, &[(2, near), (1, far)])).routes.unwrap();
    assert_eq!(routes[2], Route::via(Dest::Router(3), 4, 1));
}

#[test]
fn an_lsa_from_a_wrong_clock_stops_overruling_and_may_list_its_links_in_any_order() {
    let mut router = router(2, &[(0, 1)]);
    let mut routes_after = |lsa| router.step(&mail(9, &[(0, Message::Lsa(lsa))])).routes.unwrap();
    routes_after(lsa(0, 0, 3, &[(2, 1), (1, 9), (1, 4)]));
    assert_eq!(routes_after(lsa(1, 0, 5, &[])), [Route::via(Dest::Router(0), 1, 0)]);
    assert_eq!(routes_after(lsa(1, 1, 2, &[]))[1], Route::via(Dest::Router(1), 5, 0));
}
