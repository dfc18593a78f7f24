//! Tests of the Hello protocol, the election and the database exchange.

use routelab_protocol::ospf::*;

use super::script::*;

const LOW: Peer = Peer(2, 0);
const HIGH: Peer = Peer(8, 0);

fn in_exstart(peer: Peer) -> (Script, Description) {
    let mut script = Script::new(NetworkType::PointToPoint);
    let first = script.receive(peer, Packet::Hello(hello())).descriptions().remove(0);
    (script, first)
}

#[test]
fn a_hello_with_mismatched_parameters_is_ignored() {
    let mut script = Script::new(NetworkType::Broadcast);
    for wrong in [
        Hello { hello_interval: 9, ..hello() },
        Hello { dead_interval: 41, ..hello() },
        Hello { options: 0, ..hello() },
        Hello { mask: [255, 255, 0, 0].into(), ..hello() },
    ] {
        script.receive(LOW, Packet::Hello(wrong));
        assert!(script.neighbor_states().is_empty());
    }
    script.receive(LOW, Packet::Hello(Hello { neighbors: vec![], ..hello() }));
    assert_eq!(script.neighbor_states(), ["Init/DROther"]);
}

#[test]
fn waiting_ends_after_the_dead_interval_and_the_highest_id_wins() {
    let mut script = Script::new(NetworkType::Broadcast);
    script.alive = vec![LOW, Peer(3, 0)];
    script.run_until(39_999);
    assert_eq!(script.column("interfaces", "State")[0], "Waiting");
    script.run_until(40_000);
    assert_eq!(script.column("interfaces", "State")[0], "DR");
    assert_eq!(script.neighbor_states(), ["ExStart/DROther", "ExStart/BDR"]);
}

#[test]
fn waiting_ends_when_a_backup_is_seen_and_the_dr_is_not_preempted() {
    let mut script = Script::new(NetworkType::Broadcast);
    let elected = Hello { dr: address(Peer(1, 0)), bdr: address(LOW), ..hello() };
    for peer in [Peer(3, 0), Peer(1, 0), LOW] {
        assert_eq!(script.column("interfaces", "State")[0], "Waiting");
        script.receive(peer, Packet::Hello(elected.clone()));
    }
    assert_eq!(script.neighbor_states(), ["2-Way/DROther", "ExStart/DR", "ExStart/BDR"]);
}

#[test]
fn the_master_retransmits_until_answered_and_ignores_a_duplicate() {
    let (mut script, first) = in_exstart(LOW);
    assert_eq!(first, initial_description(first.sequence));
    assert_eq!(script.run_until(5001).descriptions(), [initial_description(first.sequence)]);

    let answer = Packet::Description(description(first.sequence));
    let next = script.receive(LOW, answer.clone()).descriptions().remove(0);
    assert_eq!((next.sequence, next.master, next.headers.len()), (first.sequence + 1, true, 1));
    assert_eq!(script.receive(LOW, answer).descriptions(), []);
    script.receive(LOW, Packet::Description(description(next.sequence)));
    assert_eq!(script.neighbor_states(), ["Full/-"]);
}

#[test]
fn the_slave_retransmits_only_in_answer_to_a_duplicate() {
    let (mut script, _) = in_exstart(HIGH);
    let answer = script.receive(HIGH, Packet::Description(initial_description(70))).descriptions();
    assert_eq!((answer[0].sequence, answer[0].master, answer[0].init), (70, false, false));
    assert_eq!(script.run_until(20_000).descriptions(), []);
    assert_eq!(
        script.receive(HIGH, Packet::Description(initial_description(70))).descriptions(),
        answer
    );
}

#[test]
fn a_duplicate_may_have_a_different_mtu() {
    let (mut script, _) = in_exstart(HIGH);
    let answer = script.receive(HIGH, Packet::Description(initial_description(70))).descriptions();
    let again = Packet::Description(Description { mtu: 1400, ..initial_description(70) });
    assert_eq!(script.receive(HIGH, again).descriptions(), answer);
}

#[test]
fn a_description_out_of_sequence_or_a_bad_request_restarts_the_exchange() {
    let stray = Packet::Description(Description { master: true, ..description(99) });
    for packet in [stray, Packet::Request(vec![lsa(9, INITIAL_SEQUENCE, &[]).header.key])] {
        let mut script = Script::full_with(&[HIGH]);
        assert_eq!(script.receive(HIGH, packet).descriptions(), [initial_description(72)]);
        assert_eq!(script.neighbor_states(), ["ExStart/-"]);
    }
}

#[test]
fn a_larger_mtu_keeps_the_neighbour_in_exstart() {
    let (mut script, _) = in_exstart(HIGH);
    script.receive(HIGH, Packet::Description(Description { mtu: 9000, ..initial_description(70) }));
    assert_eq!(script.neighbor_states(), ["ExStart/-"]);
}

#[test]
fn a_request_is_retransmitted_until_the_lsa_arrives() {
    let (mut script, _) = in_exstart(HIGH);
    let theirs = lsa(8, INITIAL_SEQUENCE, &[]);
    script.receive(HIGH, Packet::Description(initial_description(70)));
    let last = Description { master: true, headers: vec![theirs.header], ..description(71) };
    assert_eq!(script.receive(HIGH, Packet::Description(last)).requests(), [theirs.header.key]);
    assert_eq!(script.run_until(5003).requests(), [theirs.header.key]);
    assert_eq!(script.neighbor_states(), ["Loading/-"]);
    script.receive_lsa(HIGH, &theirs);
    assert_eq!(script.neighbor_states(), ["Full/-"]);
}

#[test]
fn a_large_database_is_described_and_sent_in_packets_that_fit() {
    let mut script = Script::full_with(&[Peer(7, 1)]);
    let lsas: Vec<_> = (100..200).map(|router| lsa(router, INITIAL_SEQUENCE, &[])).collect();
    let keys = lsas.iter().map(|lsa| lsa.header.key).collect();
    script.receive(Peer(7, 1), Packet::Update(lsas));
    script.receive(HIGH, Packet::Hello(hello()));
    let answers =
        [initial_description(70), Description { master: true, ..description(71) }].map(|packet| {
            let answer = script.receive(HIGH, Packet::Description(packet)).descriptions().remove(0);
            (answer.headers.len(), answer.more)
        });
    assert_eq!(answers, [(72, true), (29, false)]);
    // 40 LSAs of 36 bytes fill a packet.
    assert_eq!(script.receive(HIGH, Packet::Request(keys)).0.len(), 3);
}

#[test]
fn a_silent_neighbour_is_dead_after_the_dead_interval() {
    let (mut script, _) = in_exstart(HIGH);
    script.run_until(40_000);
    assert_eq!(script.neighbor_states().len(), 1);
    script.run_until(40_001);
    assert!(script.neighbor_states().is_empty());
}
