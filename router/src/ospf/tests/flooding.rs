//! Tests of flooding, originating and ageing LSAs.

use routelab_protocol::ospf::*;

use super::script::*;

const LEFT: Peer = Peer(7, 0);
const RIGHT: Peer = Peer(8, 1);

#[test]
fn a_new_lsa_is_flooded_one_second_older_and_retransmitted_until_acknowledged() {
    let mut script = Script::full_with(&[LEFT, RIGHT]);
    let new_lsa = lsa(9, INITIAL_SEQUENCE, &[]);
    let sent = script.receive_lsa(LEFT, &new_lsa);
    assert_eq!((sent.lsas_of(9), sent.acks()), (vec![(10_001, 1, INITIAL_SEQUENCE, 1)], vec![]));
    assert_eq!(script.run_until(10_501).acks(), [new_lsa.header]);

    script.receive(RIGHT, Packet::Ack(vec![lsa(9, INITIAL_SEQUENCE + 1, &[]).header]));
    assert_eq!(script.run_until(16_000).lsas_of(9), [(15_001, 1, INITIAL_SEQUENCE, 6)]);
    script.receive(RIGHT, Packet::Ack(vec![new_lsa.header]));
    assert_eq!(script.run_until(30_000).lsas_of(9), []);
}

#[test]
fn a_duplicate_is_an_implied_ack_or_gets_a_direct_ack() {
    let mut script = Script::full_with(&[LEFT, RIGHT]);
    let new_lsa = lsa(9, INITIAL_SEQUENCE, &[]);
    script.receive_lsa(LEFT, &new_lsa);
    assert_eq!(script.receive_lsa(RIGHT, &new_lsa).acks(), []);
    assert_eq!(script.receive_lsa(LEFT, &new_lsa).acks(), [new_lsa.header]);
    assert_eq!(script.run_until(30_000).lsas_of(9), []);
}

#[test]
fn min_ls_arrival_limits_new_instances_and_answers_to_older_instances() {
    let mut script = Script::full_with(&[LEFT, RIGHT]);
    script.receive_lsa(LEFT, &lsa(9, 1, &[]));
    assert_eq!(script.receive_lsa(LEFT, &lsa(9, 2, &[])).lsas_of(9), []);
    script.run_until(11_000);
    assert_eq!(script.receive_lsa(LEFT, &lsa(9, 2, &[])).lsas_of(9), [(11_001, 1, 2, 1)]);
    assert_eq!(script.receive_lsa(LEFT, &lsa(9, 1, &[])).lsas_of(9), [(11_002, 0, 2, 1)]);
    assert_eq!(script.receive_lsa(LEFT, &lsa(9, 1, &[])).lsas_of(9), []);
}

#[test]
fn external_lsas_are_flooded_but_opaque_and_damaged_lsas_are_not() {
    let mut script = Script::full_with(&[LEFT, RIGHT]);
    let of_type = |kind| Lsa::new(LsaKey { kind, id: id(1), router: id(9) }, kind.into(), &[0; 16]);
    let damaged = Lsa { body: [1; 16].into(), ..of_type(3) };
    let sent = script.receive(LEFT, Packet::Update(vec![of_type(10), damaged, of_type(5)]));
    assert_eq!(sent.lsas_of(9), [(10_001, 1, 5, 1)]);
}

#[test]
fn an_own_lsa_from_before_a_restart_is_superseded_subject_to_min_ls_interval() {
    let mut script = Script::full_with(&[LEFT]);
    assert_eq!(script.receive_lsa(LEFT, &lsa(US, 40, &[])).lsas_of(US), [(10_001, 0, 41, 1)]);
    assert_eq!(script.receive_lsa(LEFT, &lsa(US, 50, &[])).lsas_of(US), []);
    assert_eq!(script.run_until(15_001).lsas_of(US), [(15_001, 0, 51, 1)]);
}

#[test]
fn a_network_lsa_from_before_a_restart_is_flushed() {
    let mut script = Script::full_with(&[LEFT]);
    let key = LsaKey { kind: LsaKey::NETWORK, id: address(Peer(US, 1)), router: id(US) };
    let old = Lsa::new(key, 7, &Lsa::network_body(MASK, [id(US), id(8)]));
    assert_eq!(script.receive_lsa(LEFT, &old).lsas_of(US), [(10_001, 0, 7, MAX_AGE)]);
}

#[test]
fn the_last_sequence_number_is_flushed_before_the_first_is_used() {
    let mut script = Script::full_with(&[LEFT]);
    let flush = script.receive_lsa(LEFT, &lsa(US, i32::MAX, &[]));
    assert_eq!(flush.lsas_of(US), [(10_001, 0, i32::MAX, MAX_AGE)]);
    assert_eq!(script.run_until(12_000).lsas_of(US), []);
    let ack = Packet::Ack(vec![aged(lsa(US, i32::MAX, &[]), MAX_AGE).header]);
    assert_eq!(script.receive(LEFT, ack).lsas_of(US), [(12_001, 0, INITIAL_SEQUENCE, 1)]);
}

#[test]
fn an_own_lsa_is_refreshed_after_half_an_hour() {
    let mut script = Script::full_with(&[LEFT]);
    assert_eq!(script.run_until(1_806_000).lsas_of(US), [(1_805_000, 0, INITIAL_SEQUENCE + 2, 1)]);
}

#[test]
fn an_lsa_at_max_age_is_flooded_and_removed_once_acknowledged() {
    let mut script = Script::full_with(&[LEFT]);
    script.receive_lsa(LEFT, &aged(lsa(9, INITIAL_SEQUENCE, &[]), MAX_AGE - 3));
    let sent = script.run_until(14_000);
    assert_eq!(sent.lsas_of(9), [(13_001, 0, INITIAL_SEQUENCE, MAX_AGE)]);
    assert!(script.has_lsa_of(9));
    script.acknowledge(&sent);
    assert!(!script.has_lsa_of(9));

    let flush = aged(lsa(9, INITIAL_SEQUENCE, &[]), MAX_AGE);
    assert_eq!(script.receive_lsa(LEFT, &flush).acks(), [flush.header]);
    assert!(!script.has_lsa_of(9));
}
