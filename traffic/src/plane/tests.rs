//! Tests of the whole data plane, with expected values that can be calculated on paper.
//!
//! Unless a test states otherwise, a packet takes 1 ms to transmit, an acknowledgement takes 0.04
//! ms to transmit, and the propagation delay of a link is 2 ms.

use rand::Rng;
use routelab_protocol::Route;

use super::*;
use crate::distribution::Law;
use crate::limits::MAX_PACKETS_HELD;
use crate::measures::measure::Measure::{self, *};
use crate::plan::{Flow, Steady, Transport, Workload};
use crate::queue::discipline::{Scheduler, Threshold};

pub(super) const MS: Nanos = 1_000_000;
pub(super) const FLOW: Subject = Subject::Flow(0);
const FIRST_LINK: Subject = Subject::Link(0, 0);

/// A flow of datagrams from router 0, with a constant gap.
pub(super) fn flow(to: RouterId, gap: Nanos) -> Flow {
    Flow { gap: Law::Constant(gap as f64), ..Flow::new("f", 0, Dest::Router(to)) }
}

/// A file transfer from router 0 to router 1.
pub(super) fn transfer(bytes: Option<u64>, window: u32) -> Flow {
    let transport = Transport { window, margin: 20 * MS };
    Flow { workload: Workload::Transfer { bytes, transport }, ..flow(1, 0) }
}

/// A plan with one flow, which lasts one second.
pub(super) fn plan(flow: Flow) -> Plan {
    Plan { flows: vec![flow], ..Plan::lasting(1000 * MS) }
}

/// Routers 0, 1 and 2 with the given links. Everything is up, but there are no routes.
pub(super) fn network(plan: &Plan, links: &[&[RouterId]], loss: f64) -> Plane {
    let link = |ends: &&[_]| Wire { ends: ends.to_vec(), bandwidth: Some(8_000_000), loss };
    let properties: Vec<_> = links.iter().map(link).collect();
    let mut plane = Plane::new(plan, &[0, 1, 2], &properties, 1);
    for router in 0..3 {
        plane.set_router(router, true);
    }
    for (link, ends) in (0..).zip(links) {
        for &router in *ends {
            plane.set_end(link, router, true, 2 * MS);
        }
    }
    plane
}

/// Routers 0, 1 and 2 connected in a line, with routes to every target.
pub(super) fn line(plan: &Plan, loss: f64) -> Plane {
    let mut plane = network(plan, &[&[0, 1], &[1, 2]], loss);
    for (target, dest) in plan.targets().into_iter().enumerate() {
        for router in (0..3).filter(|&router| Dest::Router(router) != dest) {
            let hop = if Dest::Router(router) < dest { router + 1 } else { router - 1 };
            let link = router.min(hop);
            plane.set_route(router, target, Some(&Route::via(dest, 1, hop)), |_| Some(link));
        }
    }
    plane
}

/// Returns the report of the whole run, after checking that packets are conserved.
#[track_caller]
pub(super) fn run_to_end(mut plane: Plane) -> Report {
    let run = plane.advance(NEVER).pop().unwrap();
    assert!(run.ledger.unwrap().balances(), "{:?}", run.ledger);
    run
}

#[track_caller]
pub(super) fn assert_measures(report: &Report, subject: Subject, expected: &[(Measure, f64)]) {
    for &(measure, value) in expected {
        assert_eq!(report.value(subject, measure), Some(value), "{measure:?}");
    }
}

#[test]
fn the_delay_is_the_sum_of_transmission_propagation_and_processing() {
    let mut plan = plan(Flow { start: 100 * MS, stop: Some(600 * MS), ..flow(2, 10 * MS) });
    plan.nodes.insert(1, Node { processing: MS / 2, buffer: None });
    let run = run_to_end(line(&plan, 0.0));
    assert_measures(
        &run,
        FLOW,
        &[(Sent, 50.0), (Delivered, 50.0), (Throughput, 4e5), (Size, 1000.0)],
    );
    assert_measures(&run, FLOW, &[(Delay, 0.0065), (DelayP99, 0.0065), (Jitter, 0.0), (Gap, 0.01)]);
    assert_measures(&run, FIRST_LINK, &[(Utilisation, 0.05), (Delay, 0.001), (Wait, 0.0)]);
}

/// A plan that sends ten packets, one nanosecond apart.
fn burst() -> Plan {
    plan(Flow { stop: Some(10), ..flow(1, 1) })
}

#[test]
fn a_burst_fills_the_queue_and_the_rest_is_lost() {
    let mut plan = burst();
    plan.usual_queues.limit = 4;
    let run = run_to_end(line(&plan, 0.0));
    // One packet is transmitted at once, and four packets wait 1, 2, 3 and 4 ms.
    assert_measures(&run, FLOW, &[(Delivered, 5.0), (LostQueue, 5.0), (Loss, 0.5), (Delay, 0.005)]);
    assert_measures(&run, FLOW, &[(DelayMax, 0.007), (Jitter, 0.000999999)]);
    assert_measures(
        &run,
        FIRST_LINK,
        &[(Wait, 0.002), (QueuePacketsMax, 4.0), (QueueBytesMax, 4000.0)],
    );
    assert_measures(
        &run,
        Subject::Queue(0, 0, 0),
        &[(QueuePackets, 0.00999999), (QueueBytes, 9.99999)],
    );
}

#[test]
fn packets_beyond_the_network_limit_are_dropped_at_their_source() {
    let mut plan = Plan { flows: vec![transfer(None, 65_536); 31], ..Plan::lasting(MS) };
    plan.usual_queues.limit = u64::MAX;
    let lost = (31 * 65_536 - MAX_PACKETS_HELD) as f64;
    assert_measures(
        &run_to_end(line(&plan, 0.0)),
        Subject::Network,
        &[(Lost, lost), (LostOverload, lost)],
    );
}

#[test]
fn a_full_shared_buffer_drops_packets() {
    let mut plan = burst();
    plan.nodes.insert(0, Node { processing: 0, buffer: Some(2500) });
    assert_measures(&run_to_end(line(&plan, 0.0)), FLOW, &[(Delivered, 3.0), (LostBuffer, 7.0)]);
}

#[test]
fn a_failing_link_loses_what_is_queued_and_in_flight() {
    let mut plane = line(&burst(), 0.0);
    // At 4.5 ms, two packets have arrived, three are in flight, and five are queued.
    plane.advance(4 * MS + MS / 2);
    plane.set_end(0, 1, false, 2 * MS);
    let run = run_to_end(plane);
    assert_measures(&run, FLOW, &[(Delivered, 2.0), (LostDown, 8.0)]);
    assert_measures(&run, FIRST_LINK, &[(Utilisation, 0.0045), (LostDown, 8.0)]);
}

#[test]
fn a_routing_message_is_sent_before_queued_data_and_counts_toward_the_load() {
    let mut plane = line(&burst(), 0.0);
    plane.advance(MS / 2);
    plane.carry_routing(0, 0, 20_000);
    // The first packet occupies the link for 1 ms, and the routing message for the next 20 ms.
    let periods = plane.advance(30 * MS);
    for (period, data, routing) in [(0, 0.1, 0.9), (1, 0.0, 1.0), (2, 0.9, 0.1)] {
        assert_measures(
            &periods[period],
            FIRST_LINK,
            &[(Utilisation, data), (RoutingUtilisation, routing)],
        );
    }
    assert_measures(&run_to_end(plane), FLOW, &[(Delivered, 10.0), (DelayMax, 0.032)]);
}

#[test]
fn a_loop_ends_at_the_hop_limit() {
    let mut plane = line(&Plan { hop_limit: 9, ..plan(flow(2, 1000 * MS)) }, 0.0);
    plane.set_route(1, 0, Some(&Route::via(Dest::Router(2), 1, 0)), |_| Some(0));
    let run = run_to_end(plane);
    assert_measures(&run, FLOW, &[(LostHopLimit, 1.0)]);
    assert_measures(&run, FIRST_LINK, &[(Delivered, 5.0)]);
    assert_measures(&run, Subject::Link(0, 1), &[(Delivered, 4.0)]);
}

#[test]
fn a_router_that_claims_the_prefix_of_another_router_misdelivers_its_packets() {
    let mut plane = line(&plan(flow(2, 100 * MS)), 0.0);
    plane.advance(500 * MS);
    plane.set_route(1, 0, Some(&Route::local("10.0.0.0/8".parse().unwrap(), 0)), |_| None);
    plane.advance(800 * MS);
    plane.set_route(1, 0, None, |_| None);
    let expected = [(Delivered, 5.0), (LostMisdelivered, 3.0), (LostNoRoute, 2.0)];
    assert_measures(&run_to_end(plane), Subject::Network, &expected);
}

#[test]
fn ecmp_on_a_segment_spreads_the_flows_and_keeps_each_flow_on_one_path() {
    let flows = vec![Flow { size: Law::Constant(10.0), ..flow(2, 100 * MS) }; 200];
    let mut plan = Plan { flows, ..Plan::lasting(1000 * MS) };
    plan.usual_queues.limit = 200;
    let mut plane = network(&plan, &[&[0, 1, 2]], 0.0);
    let route = Route { other_hops: vec![1], ..Route::via(Dest::Router(2), 1, 2) };
    plane.set_route(0, 0, Some(&route), |_| Some(0));
    // Router 1 has no route, so each flow loses either all of its packets or none.
    let run = run_to_end(plane);
    let losses: Vec<_> =
        (0..200).map(|flow| run.value(Subject::Flow(flow), Loss).unwrap()).collect();
    assert!(losses.iter().all(|loss| [0.0, 1.0].contains(loss)));
    assert!((80.0..=120.0).contains(&losses.iter().sum::<f64>()));
}

#[test]
fn a_transfer_sends_a_window_each_round_trip() {
    // Full packets are sent at 0, 1, 5.04 and 6.04 ms. The last 500 bytes are sent at 10.08 ms.
    let run = run_to_end(line(&plan(transfer(Some(4500), 2)), 0.0));
    assert_measures(
        &run,
        FLOW,
        &[(Sent, 5.0), (Bytes, 4500.0), (TransferTime, 0.01258), (Retransmissions, 0.0)],
    );
}

#[test]
fn a_lost_packet_is_retransmitted_after_the_timeout() {
    let mut plane = line(&plan(transfer(Some(2000), 1)), 0.0);
    plane.advance(6 * MS);
    plane.set_end(0, 0, false, 2 * MS);
    plane.set_end(0, 0, true, 2 * MS);
    // The second packet was sent at 5.04 ms, with a timeout of 5.04 + 20 ms. Its copy takes 3 ms.
    let expected = [(TransferTime, 0.03308), (Retransmissions, 1.0), (RoundTrip, 0.00504)];
    assert_measures(&run_to_end(plane), FLOW, &expected);
}

#[test]
fn three_later_acknowledgements_cause_a_fast_retransmit() {
    let mut plane = line(&Plan { hop_limit: 1, ..plan(transfer(Some(4000), 4)) }, 0.0);
    plane.advance(1);
    plane.flush_offers(0);
    plane.ports[0].transmitter.in_flight[0].corrupt();
    // The fourth packet leaves at 3 ms and is acknowledged at 8.04 ms.
    assert_measures(
        &run_to_end(plane),
        FLOW,
        &[(TransferTime, 0.01104), (Retransmissions, 1.0), (LostNoise, 1.0)],
    );
}

#[test]
fn a_file_arrives_whole_though_a_third_of_all_packets_are_lost() {
    let flow = Flow { size: Law::Uniform(100.0, 1500.0), ..transfer(Some(1_000_003), 16) };
    let run =
        run_to_end(line(&Plan { duration: 500_000 * MS, period: 1000 * MS, ..plan(flow) }, 0.33));
    assert_measures(&run, FLOW, &[(Bytes, 1_000_003.0)]);
    assert!(run.value(FLOW, TransferTime).is_some());
    assert!((0.3..0.36).contains(&run.value(FLOW, Loss).unwrap()));
}

#[test]
fn an_interactive_flow_pauses_after_each_whole_reply() {
    let workload =
        Workload::Interactive { reply: Law::Constant(2000.0), transport: Transport::default() };
    let flow = Flow { workload, size: Law::Constant(100.0), ..flow(1, 100 * MS) };
    // The request takes 2.1 ms. Its acknowledgement and the two reply packets take 4.04 ms.
    let expected = [(ResponseTime, 0.00614), (Sent, 30.0), (Bytes, 21_000.0)];
    assert_measures(&run_to_end(line(&plan(flow), 0.0)), FLOW, &expected);
}

#[test]
fn the_run_leaves_out_its_warm_up_and_ends_when_steady() {
    let steady = Some(Steady { periods: 5, tolerance: 0.01 });
    let run = run_to_end(line(&Plan { warm_up: 25 * MS, steady, ..plan(flow(1, 2 * MS)) }, 0.0));
    assert_eq!((run.from, run.until), (25 * MS, 75 * MS));
    assert_measures(&run, FLOW, &[(Delivered, 25.0), (Throughput, 4e6)]);
}

#[test]
fn the_step_length_does_not_change_the_reports() {
    let (size, gap) = (Law::Exponential(1000.0), Law::Exponential(1.1e6));
    let flows = vec![Flow { size, gap, ..flow(2, 0) }, transfer(None, 4)];
    let plan = Plan { flows, ..Plan::lasting(1000 * MS) };
    let reports = |step: Nanos| {
        let mut plane = line(&plan, 0.01);
        (1..=plan.duration.div_ceil(step))
            .flat_map(|count| plane.advance(count * step))
            .collect::<Vec<_>>()
    };
    assert_eq!(reports(7919), reports(1000 * MS));
}

#[test]
fn probes_choose_what_a_period_reports() {
    let plan = Plan { probes: [Subject::Queue(1, 1, 0)].into(), ..plan(flow(2, 2 * MS)) };
    let period = line(&plan, 0.0).advance(20 * MS).remove(1);
    let rows: Vec<_> = period.rows.iter().map(|row| (row.of, row.brief)).collect();
    let links = [(FIRST_LINK, true), (Subject::Link(1, 1), true)];
    assert_eq!(
        rows,
        [(Subject::Network, false), links[0], links[1], (Subject::Queue(1, 1, 0), false)]
    );
    assert_eq!(
        [Utilisation, Sent].map(|measure| period.value(FIRST_LINK, measure)),
        [Some(0.5), None]
    );
}

#[test]
fn random_failures_conserve_packets_and_never_exceed_link_capacity() {
    use Scheduler::*;
    for seed in 0..120 {
        let mut rng = RandomStream::Flow(99).generator(seed);
        let transport = Transport { window: 20, margin: 1 };
        let reply = Law::Exponential(5000.0);
        let workloads = [
            Workload::Datagrams,
            Workload::Transfer { bytes: None, transport },
            Workload::Interactive { reply, transport },
        ];
        let size = Law::Exponential(900.0);
        let flows = (0..).zip(workloads).map(|(class, workload)| Flow {
            class,
            workload,
            size,
            ..flow(2, MS)
        });
        let mut plan = Plan { flows: flows.collect(), ..Plan::lasting(1000 * MS) };
        plan.usual_queues.scheduler =
            [Fifo, Lifo, Priority, PriorityLifo, Dwrr, Wfq][seed as usize % 6];
        plan.usual_queues.wred = vec![Threshold { min: 1.0, max: 30.0, chance: 0.2 }];
        plan.nodes.insert(1, Node { processing: seed % 4 * MS, buffer: Some(9000) });
        let mut plane = line(&plan, 0.02);
        for step in 1..500 {
            for period in plane.advance(2 * step * MS) {
                let load = |measure| period.value(FIRST_LINK, measure).unwrap();
                assert!(load(Utilisation) + load(RoutingUtilisation) <= 1.000_01, "seed {seed}");
            }
            let (link, is_up) = (rng.random_range(0..2), rng.random_bool(0.95));
            let router = link + rng.random_range(0..2);
            match rng.random_range(0..3) {
                0 => plane.set_end(link, router, is_up, rng.random_range(0..5 * MS)),
                1 => plane.set_router(router, is_up),
                _ => plane.carry_routing(link, router, rng.random_range(0..4000)),
            }
        }
        assert!(run_to_end(plane).value(FLOW, Delivered) > Some(0.0), "seed {seed}");
    }
}
