//! Pushes nodes apart until there is room around each label.

use std::collections::BTreeSet;

use super::{Graph, Point, distance};

const NODE_HEIGHT: f64 = 30.0;
const GAP: f64 = 26.0;
const ROUNDS: usize = 150;

pub(super) fn separate(graph: &Graph, mut positions: Vec<Point>) -> Vec<Point> {
    let widest = graph.widths.iter().copied().fold(0.0, f64::max);
    let mut order: Vec<_> = (0..positions.len()).collect();
    for round in 1..=ROUNDS.min(300_000 / positions.len().max(1)) {
        order.sort_by(|&a, &b| positions[a][0].total_cmp(&positions[b][0]));
        let mut crowded = false;
        for (rank, &a) in order.iter().enumerate() {
            for &b in &order[rank + 1..] {
                if positions[b][0] - positions[a][0] > widest + GAP {
                    break;
                }
                crowded |= push_apart(graph, &mut positions, a, b);
            }
        }
        if !crowded {
            return positions;
        }
        if round % 5 == 0 {
            positions.as_flattened_mut().iter_mut().for_each(|value| *value *= 1.03);
        }
    }
    snap_to_grid(positions, [widest + GAP, NODE_HEIGHT + GAP])
}

/// Moves nodes `a` and `b` apart if they are too close. Returns whether they moved.
fn push_apart(graph: &Graph, positions: &mut [Point], a: usize, b: usize) -> bool {
    let room = [(graph.widths[a] + graph.widths[b]) / 2.0 + GAP, NODE_HEIGHT + GAP];
    let mut apart = [0, 1].map(|axis| (positions[b][axis] - positions[a][axis]) / room[axis]);
    if distance(apart, [0.0; 2]) < 1e-3 {
        apart = [(a + 3 * b) % 7, (5 * a + b) % 11].map(|cell| (cell as f64 - 3.5) / 100.0);
    }
    // The 4-norm describes a box with rounded corners, which still keeps the labels apart at the
    // corners.
    let [x, y] = apart.map(|gap| gap * gap * gap * gap);
    let closeness = (x + y).sqrt().sqrt();
    if closeness >= 1.0 {
        return false;
    }
    for axis in [0, 1] {
        let push = apart[axis] * room[axis] * (1.08 / closeness - 1.0) / 2.0;
        positions[a][axis] -= push;
        positions[b][axis] += push;
    }
    true
}

/// The fallback if pushing does not converge: moves each node to the nearest free cell of a grid.
fn snap_to_grid(positions: Vec<Point>, cell: Point) -> Vec<Point> {
    let mut taken = BTreeSet::new();
    let snap = |place: Point| {
        let [x, y] = [0, 1].map(|axis| (place[axis] / cell[axis]).round() as i64);
        let rim = |ring: i64| {
            (-ring..=ring).flat_map(move |at| [(at, -ring), (at, ring), (-ring, at), (ring, at)])
        };
        let mut cells = (0..).flat_map(rim).map(|(right, down)| (x + right, y + down));
        let (x, y) = cells.find(|&cell| taken.insert(cell)).unwrap_or((x, y));
        [x as f64 * cell[0], y as f64 * cell[1]]
    };
    positions.into_iter().map(snap).collect()
}
