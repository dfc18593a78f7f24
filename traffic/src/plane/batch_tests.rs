//! Checks on random networks that batching gives the same results as one event for each hop.
//!
//! Most times are small multiples of a microsecond, so that many events fall in the same
//! nanosecond.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use routelab_protocol::Route;

use super::*;
use crate::distribution::Law;
use crate::measures::measure::Measure;
use crate::plan::{Flow, Transport, Workload};
use crate::queue::discipline::Scheduler::*;
use crate::queue::discipline::{Discipline, Threshold};

const US: Nanos = 1000;
const ROUTERS: RouterId = 6;
/// A ring of routers 0 to 4, a shared segment across the ring, and router 5 as a leaf.
const LINKS: [&[RouterId]; 7] = [&[0, 1], &[1, 2], &[2, 3], &[3, 4], &[4, 0], &[0, 2, 3], &[4, 5]];
const DELAYS: [Nanos; 5] = [0, US, 8 * US, 40 * US, 300 * US];

fn pick<T: Copy>(rng: &mut ChaCha8Rng, options: &[T]) -> T {
    *options.choose(rng).unwrap()
}

fn random_flow(rng: &mut ChaCha8Rng, classes: u8) -> Flow {
    let transport = Transport { window: pick(rng, &[2, 50]), margin: 200 * US };
    let transfer = Workload::Transfer { bytes: None, transport };
    let interactive = Workload::Interactive { reply: Law::Exponential(4000.0), transport };
    let from = rng.random_range(0..ROUTERS);
    Flow {
        class: rng.random_range(0..classes),
        size: pick(rng, &[Law::Constant(500.0), Law::Constant(125.0), Law::Exponential(300.0)]),
        gap: pick(rng, &[Law::Constant(4e3), Law::Constant(12e3), Law::Exponential(6e3)]),
        workload: pick(rng, &[Workload::Datagrams, Workload::Datagrams, transfer, interactive]),
        ..Flow::new("f", from, Dest::Router((from + rng.random_range(1..ROUTERS)) % ROUTERS))
    }
}

fn random_plan(rng: &mut ChaCha8Rng) -> Plan {
    let classes = pick(rng, &[1, 1, 3]);
    let wred = rng.random_ratio(1, 4).then_some(Threshold { min: 1.0, max: 9.0, chance: 0.3 });
    let resources =
        Node { processing: pick(rng, &[0, US]), buffer: pick(rng, &[None, Some(2000)]) };
    Plan {
        period: 700 * US,
        hop_limit: 6,
        flows: (0..rng.random_range(1..7)).map(|_| random_flow(rng, classes)).collect(),
        nodes: [(rng.random_range(0..ROUTERS), resources)].into(),
        usual_queues: Discipline {
            scheduler: pick(rng, &[Fifo, Fifo, Fifo, Fifo, Lifo, Priority, Dwrr, Wfq]),
            limit: pick(rng, &[3, 100]),
            limit_bytes: pick(rng, &[None, Some(3000)]),
            wred: wred.into_iter().collect(),
            wred_weight: 0.2,
            ..Discipline::default()
        },
        ..Plan::lasting(2000 * US)
    }
}

/// Gives `router` new routes. The first next hop leads to the target. Some routes also have a
/// random second next hop, which can cause a loop.
fn reroute(plane: &mut Plane, router: RouterId, rng: &mut ChaCha8Rng) {
    let link_to = |peer| {
        let joins = |ends: &&[_]| peer != router && ends.contains(&router) && ends.contains(&peer);
        LINKS.iter().position(joins).map(|link| link as u32)
    };
    for (target, dest) in plane.targets().to_vec().into_iter().enumerate() {
        let other_hops = rng.random_ratio(1, 3).then(|| rng.random_range(0..ROUTERS));
        let next_hop = match (router, dest) {
            (5, _) => 4,
            (4, Dest::Router(..5)) => 0,
            _ => router + 1,
        };
        let route =
            Route { other_hops: Vec::from_iter(other_hops), ..Route::via(dest, 1, next_hop) };
        plane.set_route(router, target, Some(&route), link_to);
    }
}

/// Runs a random plan with random changes to the network, and returns all reports.
fn reports(seed: u64, use_batching: bool) -> Vec<Report> {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let links = LINKS.map(|ends| Wire {
        ends: ends.to_vec(),
        bandwidth: pick(rng, &[None, Some(500_000_000), Some(1_000_000_000)]),
        loss: pick(rng, &[0.0, 0.0, 0.05]),
    });
    let mut plane = Plane::new(&random_plan(rng), &Vec::from_iter(0..ROUTERS), &links, seed);
    plane.is_batching_disabled = !use_batching;
    for (link, ends) in (0..).zip(LINKS) {
        for &router in ends {
            plane.set_end(link, router, true, pick(rng, &DELAYS));
        }
    }
    for router in 0..ROUTERS {
        plane.set_router(router, true);
        reroute(&mut plane, router, rng);
    }
    let (mut reports, mut now) = (Vec::new(), 0);
    while plane.period_end().is_some() {
        now += rng.random_range(0..400) * US;
        reports.extend(plane.advance(now));
        let link = rng.random_range(0..LINKS.len());
        let (router, link) = (pick(rng, LINKS[link]), link as u32);
        match rng.random_range(0..4) {
            0 => reroute(&mut plane, router, rng),
            1 => plane.carry_routing(link, router, 1500),
            _ => plane.set_end(link, router, rng.random_ratio(3, 4), pick(rng, &DELAYS)),
        }
    }
    reports
}

#[test]
fn batching_does_not_change_any_measure() {
    let mut delivered = 0.0;
    for seed in 0..300 {
        let batched = reports(seed, true);
        assert!(batched == reports(seed, false), "seed {seed}");
        let run = batched.last().unwrap();
        assert!(run.ledger.unwrap().balances(), "seed {seed}");
        delivered += run.value(Subject::Network, Measure::Delivered).unwrap_or(0.0);
    }
    assert!(delivered > 50_000.0, "{delivered}");
}
