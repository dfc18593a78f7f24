//! Improves a small layout by local search: fewer crossings, no edge through a node, and even
//! spacing.

use rand::Rng;

use super::{Graph, Point, distance};

const ROUNDS: u32 = 120;
/// The minimum distance between an edge and an unrelated node, in hop lengths.
const CLEARANCE: f64 = 0.33;

/// Moves nodes at random, and keeps each move that reduces the clutter. Positions are in hop
/// lengths.
pub(super) fn polish(
    graph: &Graph,
    mut positions: Vec<Point>,
    random: &mut impl Rng,
) -> Vec<Point> {
    for round in 0..ROUNDS {
        let remaining = 1.0 - f64::from(round) / f64::from(ROUNDS);
        let max_move = 0.05 + 2.0 * remaining * remaining;
        for node in 0..positions.len() {
            let (mut best, mut least) = (positions[node], clutter_at(graph, &positions, node));
            for _ in 0..3 {
                positions[node] =
                    best.map(|value| value + max_move * (2.0 * random.random::<f64>() - 1.0));
                let clutter = clutter_at(graph, &positions, node);
                if clutter < least {
                    (best, least) = (positions[node], clutter);
                }
            }
            positions[node] = best;
        }
    }
    positions
}

/// The cost function of the search: a higher value means a layout that is harder to read.
pub(super) fn clutter(graph: &Graph, positions: &[Point]) -> f64 {
    (0..positions.len()).map(|node| clutter_at(graph, positions, node)).sum()
}

/// The part of the clutter that depends on where `node` is.
fn clutter_at(graph: &Graph, positions: &[Point], node: usize) -> f64 {
    let here = positions[node];
    // A weak pull towards the centre keeps the layout compact, so that labels are drawn larger.
    let mut sum = 0.12 * (here[0] * here[0] + here[1] * here[1]);
    for (_, &there) in positions.iter().enumerate().filter(|(other, _)| *other != node) {
        let apart = distance(here, there).max(1e-3);
        sum += 0.6 / (apart * apart * apart * apart);
    }
    for &(a, b) in &graph.edges {
        let line = [positions[a], positions[b]];
        if a != node && b != node {
            sum += proximity_penalty(line, here);
            continue;
        }
        let length = distance(line[0], line[1]);
        sum += 0.5 * length * length;
        for (other, &there) in positions.iter().enumerate() {
            sum += if other == a || other == b { 0.0 } else { proximity_penalty(line, there) };
        }
        for &(c, d) in &graph.edges {
            sum += if crosses(line, [positions[c], positions[d]]) { 1.5 } else { 0.0 };
        }
    }
    sum
}

pub(super) fn crosses([a, b]: [Point; 2], [c, d]: [Point; 2]) -> bool {
    side(a, b, c) * side(a, b, d) < 0.0 && side(c, d, a) * side(c, d, b) < 0.0
}

/// The cross product, whose sign shows on which side of the line from `a` to `b` the point `c`
/// lies.
fn side(a: Point, b: Point, c: Point) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// The penalty for an edge that passes too close to `node`.
fn proximity_penalty([a, b]: [Point; 2], node: Point) -> f64 {
    let is_between =
        (node[0] - a[0]) * (node[0] - b[0]) + (node[1] - a[1]) * (node[1] - b[1]) < 0.0;
    if !is_between {
        return 0.0;
    }
    12.0 * (1.0 - side(a, b, node).abs() / (distance(a, b) * CLEARANCE)).max(0.0)
}
