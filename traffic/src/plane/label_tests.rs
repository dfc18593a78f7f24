//! Tests of label switching, with expected values that can be calculated on paper.
//!
//! Most tests use a triangle of routers. The IP route from router 0 to router 2 uses their direct
//! link, and takes 3 ms. The path through router 1 takes 6 ms. Unless a test states otherwise, each
//! flow sends 100 packets.

use routelab_protocol::mpls::{Entry, Fec, Label, Op, Switching};
use routelab_protocol::{LinkId, Route};

use super::fib::choice;
use super::tests::{FLOW, MS, assert_measures, flow, line, network, plan, run_to_end, transfer};
use super::*;
use crate::measures::measure::Measure::*;
use crate::plan::Flow;

const LINKS: [&[RouterId]; 3] = [&[0, 1], &[1, 2], &[0, 2]];

fn triangle(plan: &Plan) -> Plane {
    let mut plane = network(plan, &LINKS, 0.0);
    for (router, link) in [(0, 2), (1, 1)] {
        plane.set_route(router, 0, Some(&Route::via(Dest::Router(2), 1, 2)), |_| Some(link));
    }
    plane
}

fn entry(op: Op, labels: &[Label], next_hop: Option<RouterId>) -> Entry {
    Entry { op, labels: labels.to_vec(), link: None, next_hop }
}

fn fec(name: &str) -> Fec {
    Fec { name: name.to_owned(), ..Fec::default() }
}

/// Installs label tables at `router`, with the given entries for FECs (forwarding equivalence
/// classes) and for incoming labels.
fn install_tables(
    plane: &mut Plane,
    router: RouterId,
    fecs: &[(Fec, &[Entry])],
    labels: &[(Label, Entry)],
) {
    let mut tables = Switching::default();
    for (fec, entries) in fecs {
        for entry in *entries {
            let id = 1000 + tables.entries.len() as u32;
            tables.entries.insert(id, entry.clone());
            tables.fecs.entry(fec.name.clone()).or_default().push(id);
        }
    }
    tables.entries.extend(labels.iter().cloned());
    tables.labels.extend(labels.iter().map(|&(label, _)| (label, label)));
    let fecs: Vec<_> = fecs.iter().map(|(fec, _)| fec.clone()).collect();
    let links = (0 as LinkId..).zip(LINKS).filter(|(_, ends)| ends.contains(&router));
    let neighbours = links.map(|(link, ends)| (ends[0] + ends[1] - router, link));
    plane.set_labels(router, &tables, &fecs, neighbours);
}

/// Runs one flow. Router 0 pushes `pushed` and sends to router 1. Router 1 applies `entry_at_1` to
/// label 16. Router 2 pops labels 20 and 21.
fn run_through_router_1(pushed: &[Label], entry_at_1: Entry) -> Report {
    let mut plane = triangle(&plan(flow(2, 10 * MS)));
    install_tables(&mut plane, 0, &[(fec("all"), &[entry(Op::Push, pushed, Some(1))])], &[]);
    install_tables(&mut plane, 1, &[], &[(16, entry_at_1)]);
    install_tables(&mut plane, 2, &[], &[20, 21].map(|label| (label, entry(Op::Pop, &[], None))));
    run_to_end(plane)
}

#[test]
fn a_packet_is_pushed_swapped_and_popped() {
    for (pushed, entry_at_1) in [
        (&[16][..], entry(Op::Swap, &[20], Some(2))),
        (&[21, 16], entry(Op::Swap, &[20], Some(2))),
        (&[21, 16], entry(Op::Pop, &[], Some(2))),
        (&[21, 21, 16], entry(Op::Swap, &[21, 20], Some(2))),
        (&[16], entry(Op::Pop, &[], Some(2))),
        // From router 1 onward, the packet is forwarded by its IP route.
        (&[16], entry(Op::Pop, &[], None)),
    ] {
        assert_measures(
            &run_through_router_1(pushed, entry_at_1),
            FLOW,
            &[(Delivered, 100.0), (Delay, 0.006)],
        );
    }
}

#[test]
fn each_fault_in_the_tables_is_reported_with_its_cause_of_loss() {
    let swap = |labels, next_hop| entry(Op::Swap, labels, next_hop);
    for (pushed, entry_at_1, cause) in [
        (&[0][..], swap(&[20], Some(2)), LostLabel),
        (&[16, 21], swap(&[20], Some(2)), LostLabel),
        (&[16], swap(&[22], Some(2)), LostLabel),
        (&[21, 21, 21, 16], swap(&[21, 20], Some(2)), LostStack),
        (&[16], swap(&[16], None), LostHopLimit),
        (&[16], swap(&[20], Some(7)), LostDown),
        (&[16], Entry { link: Some(0), ..swap(&[20], Some(2)) }, LostDown),
    ] {
        assert_measures(
            &run_through_router_1(pushed, entry_at_1),
            FLOW,
            &[(Lost, 100.0), (cause, 100.0)],
        );
    }
}

#[test]
fn a_packet_belongs_to_the_active_fec_with_the_most_fields() {
    let flows =
        (0..4).map(|class| Flow { class, start: u64::from(class) * MS, ..flow(2, 10 * MS) });
    let mut plane = triangle(&Plan { flows: flows.collect(), ..Plan::lasting(1000 * MS) });
    let (good, bad) = ([entry(Op::Push, &[16], Some(1))], [entry(Op::Push, &[99], Some(1))]);
    let fec_for_class = |name, class, priority| Fec { class: Some(class), priority, ..fec(name) };
    let fecs: [(_, &[_]); 7] = [
        (fec_for_class("one field", 0, 1), &bad),
        (Fec { destination: Some(2), ..fec_for_class("two fields", 0, 7) }, &good),
        (fec_for_class("worse", 1, 5), &bad),
        (fec_for_class("better", 1, 4), &good),
        (Fec { source: Some(0), ..fec_for_class("not active", 2, 1) }, &[]),
        (fec_for_class("active", 2, 1), &good),
        (Fec { source: Some(1), ..fec_for_class("another source", 3, 1) }, &bad),
    ];
    install_tables(&mut plane, 0, &fecs, &[]);
    install_tables(&mut plane, 1, &[], &[(16, entry(Op::Pop, &[], None))]);
    let run = run_to_end(plane);
    for (flow, delay) in (0..).zip([0.006, 0.006, 0.006, 0.003]) {
        assert_measures(&run, Subject::Flow(flow), &[(Lost, 0.0), (Delay, delay)]);
    }
}

#[test]
fn a_fec_can_match_the_incoming_link() {
    let flows = vec![flow(2, 10 * MS), Flow { from: 1, ..flow(2, 10 * MS) }];
    let mut plane = line(&Plan { flows, ..Plan::lasting(1000 * MS) }, 0.0);
    let from_0 = Fec { interface: Some(0), ..fec("from 0") };
    install_tables(&mut plane, 1, &[(from_0, &[entry(Op::Push, &[99], Some(2))])], &[]);
    let run = run_to_end(plane);
    assert_measures(&run, FLOW, &[(LostLabel, 100.0)]);
    assert_measures(&run, Subject::Flow(1), &[(Delivered, 100.0)]);
}

#[test]
fn the_source_of_an_ack_is_the_flow_target_and_arrived_packets_match_no_fec() {
    let mut plane = line(&plan(transfer(Some(3000), 4)), 0.0);
    let from = |source| Fec { source: Some(source), ..fec("f") };
    install_tables(&mut plane, 1, &[(from(0), &[entry(Op::Push, &[99], Some(2))])], &[]);
    install_tables(&mut plane, 0, &[(from(1), &[entry(Op::Push, &[99], Some(1))])], &[]);
    assert!(run_to_end(plane).value(FLOW, RoundTrip).is_some());
    let mut plane = line(&plan(transfer(Some(3000), 4)), 0.0);
    install_tables(&mut plane, 1, &[(from(1), &[entry(Op::Push, &[99], Some(0))])], &[]);
    assert_eq!(run_to_end(plane).value(FLOW, RoundTrip), None);
}

#[test]
fn several_entries_spread_the_flows_and_keep_each_flow_on_one_path() {
    let flows = (0..10).map(|index| Flow { start: index * 10 * MS, ..flow(2, 100 * MS) });
    let mut plane = triangle(&Plan { flows: flows.collect(), ..Plan::lasting(1000 * MS) });
    let both = [entry(Op::Push, &[], Some(2)), entry(Op::Push, &[], Some(1))];
    install_tables(&mut plane, 0, &[(fec("all"), &both)], &[]);
    let run = run_to_end(plane);
    let choices: Vec<_> = (0..10).map(|flow| choice(1, 0, flow, 2)).collect();
    assert!(choices.contains(&0) && choices.contains(&1));
    for (flow, path) in (0..).zip(choices) {
        assert_measures(&run, Subject::Flow(flow), &[(Jitter, 0.0), (Delay, [0.003, 0.006][path])]);
    }
}

#[test]
fn a_fec_that_loses_its_entry_falls_back_to_ip() {
    let mut plane = triangle(&plan(flow(2, 10 * MS)));
    install_tables(&mut plane, 0, &[(fec("all"), &[entry(Op::Push, &[99], Some(1))])], &[]);
    plane.advance(295 * MS);
    install_tables(&mut plane, 0, &[(fec("all"), &[])], &[]);
    assert_measures(
        &run_to_end(plane),
        FLOW,
        &[(LostLabel, 30.0), (Delivered, 70.0), (Delay, 0.003)],
    );
}
