//! Stress layout by stochastic gradient descent: makes the drawn distance between two nodes
//! approximate their distance in hops.

use std::collections::VecDeque;

use rand::Rng;
use rand::seq::SliceRandom;

use super::{Graph, Point, distance};

/// In a graph with more nodes than this, only the distances to this many pivot nodes, and between
/// neighbours, are optimised.
const PIVOTS: usize = 250;
/// Limits the number of node pairs, and therefore the running time, for the largest graphs.
const PAIRS: usize = 500_000;
const ROUNDS: usize = 40;

/// Returns positions in hop lengths, rotated so that the longer axis is horizontal.
pub(super) fn minimise(graph: &Graph, random: &mut impl Rng) -> Vec<Point> {
    let mut pairs = pairs(graph);
    pairs.shuffle(random);
    let mut positions: Vec<Point> = graph.widths.iter().map(|_| random.random()).collect();
    let widest = pairs.iter().map(|pair| pair.2).fold(1.0, f64::max);
    let mut rate = widest * widest;
    // Five square roots give the 32nd root, so the learning rate falls to 0.05 in 32 rounds.
    let decay = (0..5).fold(0.05 / rate, |ratio: f64, _| ratio.sqrt());
    for _ in 0..ROUNDS {
        for &(a, b, hops) in &pairs {
            let ([ax, ay], [bx, by]) = (positions[a], positions[b]);
            let length = distance([ax, ay], [bx, by]).max(1e-6);
            let pull = (rate / (hops * hops)).min(1.0) * (length - hops) / (2.0 * length);
            let (x, y) = ((bx - ax) * pull, (by - ay) * pull);
            (positions[a], positions[b]) = ([ax + x, ay + y], [bx - x, by - y]);
        }
        rate *= decay;
    }
    align_horizontally(positions)
}

fn pairs(graph: &Graph) -> Vec<(usize, usize, f64)> {
    let nodes = graph.widths.len();
    let mut neighbours = vec![Vec::new(); nodes];
    for &(a, b) in &graph.edges {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    let stride = nodes.div_ceil(PIVOTS.min(PAIRS / nodes.max(1)).max(3)).max(1);
    let mut pairs = Vec::new();
    for pivot in (0..nodes).step_by(stride) {
        let hops = hops_from(pivot, &neighbours);
        // Disconnected nodes count as one hop farther than the farthest reachable node.
        let beyond = hops.iter().flatten().max().map_or(1, |most| most + 1).max(2);
        let others = (0..nodes).filter(|node| node % stride != 0 || *node > pivot);
        pairs.extend(others.map(|node| (pivot, node, f64::from(hops[node].unwrap_or(beyond)))));
    }
    if stride > 1 {
        pairs.extend(graph.edges.iter().map(|&(a, b)| (a, b, 1.0)));
    }
    pairs
}

fn hops_from(start: usize, neighbours: &[Vec<usize>]) -> Vec<Option<u32>> {
    let mut hops = vec![None; neighbours.len()];
    hops[start] = Some(0);
    let mut queue = VecDeque::from([(start, 0)]);
    while let Some((node, so_far)) = queue.pop_front() {
        for &next in &neighbours[node] {
            if hops[next].is_none() {
                hops[next] = Some(so_far + 1);
                queue.push_back((next, so_far + 1));
            }
        }
    }
    hops
}

/// Rotates the layout so that its principal axis is horizontal, with the first node on the left.
pub(super) fn align_horizontally(mut positions: Vec<Point>) -> Vec<Point> {
    let mean = [0, 1].map(|axis| {
        positions.iter().map(|point| point[axis]).sum::<f64>() / positions.len() as f64
    });
    positions.iter_mut().for_each(|point| *point = [point[0] - mean[0], point[1] - mean[1]]);
    let snapshot =
        |a: usize, b: usize| positions.iter().map(|point| point[a] * point[b]).sum::<f64>();
    let (half, mixed) = ((snapshot(0, 0) - snapshot(1, 1)) / 2.0, snapshot(0, 1));
    let axis = [half + distance([half, mixed], [0.0; 2]), mixed];
    let length = distance(axis, [0.0; 2]);
    let [cos, sin] =
        if length > 1e-9 { axis.map(|component| component / length) } else { [0.0, 1.0] };
    let flip =
        if positions.first().is_some_and(|[x, y]| x * cos + y * sin > 0.0) { -1.0 } else { 1.0 };
    positions.iter().map(|[x, y]| [flip * (x * cos + y * sin), y * cos - x * sin]).collect()
}
