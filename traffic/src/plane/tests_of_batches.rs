//! Random networks, on which batches must give what one event a hop gives. All times are small
//! multiples of a microsecond, so that many packets meet in the same nanosecond.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use routelab_protocol::Route;

use super::*;
use crate::Scheduler::*;
use crate::{Discipline, Flow, Law, Measure, Threshold, Transport, Workload};

const US: Nanos = 1000;
const ROUTERS: RouterId = 6;
/// A ring with a segment across it, and a leaf.
const LINKS: [&[RouterId]; 7] = [&[0, 1], &[1, 2], &[2, 3], &[3, 4], &[4, 0], &[0, 2, 3], &[4, 5]];
const DELAYS: [Nanos; 5] = [0, US, 8 * US, 40 * US, 300 * US];

fn pick<T: Copy>(random: &mut ChaCha8Rng, among: &[T]) -> T {
    *among.choose(random).unwrap()
}

fn random_flow(random: &mut ChaCha8Rng, classes: u8) -> Flow {
    let transport = Transport { window: pick(random, &[2, 50]), margin: 200 * US };
    let transfer = Workload::Transfer { bytes: None, transport };
    let interactive = Workload::Interactive { reply: Law::Exponential(4000.0), transport };
    let from = random.random_range(0..ROUTERS);
    Flow {
        class: random.random_range(0..classes),
        size: pick(random, &[Law::Constant(500.0), Law::Constant(125.0), Law::Exponential(300.0)]),
        gap: pick(random, &[Law::Constant(4e3), Law::Constant(12e3), Law::Exponential(6e3)]),
        workload: pick(random, &[Workload::Datagrams, Workload::Datagrams, transfer, interactive]),
        ..Flow::new("f", from, Dest::Router((from + random.random_range(1..ROUTERS)) % ROUTERS))
    }
}

fn random_plan(random: &mut ChaCha8Rng) -> Plan {
    let classes = pick(random, &[1, 1, 3]);
    let wred = random.random_ratio(1, 4).then_some(Threshold { min: 1.0, max: 9.0, chance: 0.3 });
    let node =
        Node { processing: pick(random, &[0, US]), buffer: pick(random, &[None, Some(2000)]) };
    Plan {
        period: 700 * US,
        hop_limit: 6,
        flows: (0..random.random_range(1..7)).map(|_| random_flow(random, classes)).collect(),
        nodes: [(random.random_range(0..ROUTERS), node)].into(),
        usual_queues: Discipline {
            scheduler: pick(random, &[Fifo, Fifo, Fifo, Fifo, Lifo, Priority, Dwrr, Wfq]),
            limit: pick(random, &[3, 100]),
            limit_bytes: pick(random, &[None, Some(3000)]),
            wred: wred.into_iter().collect(),
            wred_weight: 0.2,
            ..Discipline::default()
        },
        ..Plan::lasting(2000 * US)
    }
}

/// Mostly round the ring, which arrives; some packets go back or across, and so in circles.
fn reroute(plane: &mut Plane, router: RouterId, random: &mut ChaCha8Rng) {
    let link_to = |peer| {
        let joins = |ends: &&[_]| peer != router && ends.contains(&router) && ends.contains(&peer);
        LINKS.iter().position(joins).map(|link| link as u32)
    };
    for (target, dest) in plane.targets().to_vec().into_iter().enumerate() {
        let other_hops = random.random_ratio(1, 3).then(|| random.random_range(0..ROUTERS));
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

fn reports(seed: u64, in_batches: bool) -> Vec<Report> {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let wires = LINKS.map(|ends| Wire {
        ends: ends.to_vec(),
        bandwidth: pick(random, &[None, Some(500_000_000), Some(1_000_000_000)]),
        loss: pick(random, &[0.0, 0.0, 0.05]),
    });
    let mut plane = Plane::new(&random_plan(random), &Vec::from_iter(0..ROUTERS), &wires, seed);
    plane.is_crowded = !in_batches;
    for (link, ends) in (0..).zip(LINKS) {
        ends.iter().for_each(|&router| plane.set_end(link, router, true, pick(random, &DELAYS)));
    }
    for router in 0..ROUTERS {
        plane.set_router(router, true);
        reroute(&mut plane, router, random);
    }
    let (mut reports, mut now) = (Vec::new(), 0);
    while plane.period_end().is_some() {
        now += random.random_range(0..400) * US;
        reports.extend(plane.advance(now));
        let link = random.random_range(0..LINKS.len());
        let (router, link) = (pick(random, LINKS[link]), link as u32);
        match random.random_range(0..4) {
            0 => reroute(&mut plane, router, random),
            1 => plane.carry_routing(link, router, 1500),
            _ => plane.set_end(link, router, random.random_ratio(3, 4), pick(random, &DELAYS)),
        }
    }
    reports
}

#[test]
fn batches_change_no_measure() {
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
