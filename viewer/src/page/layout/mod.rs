//! Places the nodes of a graph so that none overlap.
//!
//! The layout uses only basic arithmetic and square roots, so its result is identical on every
//! machine.

mod polish;
mod spacing;
mod stress;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

/// An `[x, y]` position. x grows to the right, and y grows downwards.
pub(super) type Point = [f64; 2];

pub(super) struct Graph {
    /// Each node's width in pixels.
    pub widths: Vec<f64>,
    pub edges: Vec<(usize, usize)>,
}

/// A graph with at most this many nodes, and three times as many edges, gets several candidate
/// layouts and a local search on the best.
const SMALL_GRAPH_NODES: usize = 50;
/// The horizontal stretch of the layout, because screens are wider than they are high.
const STRETCH: f64 = 1.15;

/// Returns a position in pixels for each node. `given` has optional coordinates, in any unit, for
/// the first nodes. If at least half of its entries are set, those nodes keep their relative
/// positions and the other nodes are placed among their neighbours.
pub(super) fn place(graph: &Graph, given: &[Option<Point>]) -> Vec<Point> {
    let has_enough_given = 2 * given.iter().flatten().count() >= given.len().max(1);
    let mut positions = if has_enough_given {
        spacing::separate(graph, fill_in_positions(graph, given))
    } else {
        automatic_layout(graph)
    };
    positions.as_flattened_mut().iter_mut().for_each(|value| *value = value.round());
    positions
}

/// Computes a layout without any given positions.
fn automatic_layout(graph: &Graph) -> Vec<Point> {
    let nodes = graph.widths.len();
    let random = &mut ChaCha8Rng::seed_from_u64(0);
    let mut positions = stress::minimise(graph, random);
    if nodes <= SMALL_GRAPH_NODES / 3 && 3 * graph.edges.len() > nodes * nodes {
        positions = ring(nodes);
    } else if nodes <= SMALL_GRAPH_NODES && graph.edges.len() <= 3 * SMALL_GRAPH_NODES {
        let clutter = |positions: &Vec<Point>| polish::clutter(graph, positions);
        let mut candidates: Vec<_> = (0..8).map(|_| stress::minimise(graph, random)).collect();
        candidates.push(ring(nodes));
        let first = candidates.into_iter().min_by(|a, b| clutter(a).total_cmp(&clutter(b)));
        let first = first.unwrap_or(positions);
        let polished = polish::polish(graph, first.clone(), random);
        // Keep the more regular original unless the local search improves it clearly.
        positions = if clutter(&polished) < 0.85 * clutter(&first) {
            stress::align_horizontally(polished)
        } else {
            first
        };
    }
    let mean_width = graph.widths.iter().sum::<f64>() / nodes.max(1) as f64;
    let hop_length = mean_width + (150.0 - 3.0 * nodes as f64).max(60.0);
    spacing::separate(
        graph,
        positions.iter().map(|[x, y]| [x * hop_length * STRETCH, y * hop_length]).collect(),
    )
}

/// Places the nodes on a circle, where no edge can pass through a node. Many tiny rotations replace
/// `sin` and `cos`, whose results differ between machines.
fn ring(nodes: usize) -> Vec<Point> {
    const TURNS: usize = 1 << 12;
    let angle = std::f64::consts::TAU / (nodes.max(1) * TURNS) as f64;
    let turn = |[x, y]: Point| [x - angle * y, y + angle * x];
    let top = [0.0, -(nodes as f64 / 6.0).max(0.8)];
    std::iter::successors(Some(top), |&at| Some(turn(at))).step_by(TURNS).take(nodes).collect()
}

/// Scales the given positions, and moves every other node to the mean position of its neighbours.
fn fill_in_positions(graph: &Graph, given: &[Option<Point>]) -> Vec<Point> {
    let span = |axis: usize| {
        let values = given.iter().flatten().map(|place| place[axis]);
        (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max))
    };
    let ((left, right), (top, bottom)) = (span(0), span(1));
    let scale = 190.0 * (given.len() as f64).sqrt() / (right - left).max(bottom - top).max(1e-9);
    let fixed = |node: usize| {
        let [x, y] = (*given.get(node)?)?;
        Some([(x - left) * scale, (y - top) * scale]).filter(|[x, y]| (x + y).is_finite())
    };
    let mut positions = vec![[0.0; 2]; graph.widths.len()];
    for _ in 0..20 {
        let mut neighbour_sums = vec![([0.0; 2], 0.0); positions.len()];
        for (node, other) in graph.edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
            let (([x, y], count), there) = (neighbour_sums[node], positions[other]);
            neighbour_sums[node] = ([x + there[0], y + there[1]], count + 1.0);
        }
        for (node, (sum, count)) in neighbour_sums.into_iter().enumerate() {
            positions[node] = fixed(node).unwrap_or(sum.map(|total| total / f64::max(count, 1.0)));
        }
    }
    positions
}

fn distance(a: Point, b: Point) -> f64 {
    let (x, y) = (a[0] - b[0], a[1] - b[1]);
    (x * x + y * y).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_apart(graph: &Graph, positions: &[Point]) {
        for (a, b) in (0..positions.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let gap = [0, 1].map(|axis| (positions[a][axis] - positions[b][axis]).abs());
            assert!(gap[0] > (graph.widths[a] + graph.widths[b]) / 2.0 || gap[1] > 30.0, "{a} {b}");
        }
    }

    #[test]
    fn a_grid_is_drawn_without_a_crossing() {
        let across = (0..16).filter(|node| node % 4 < 3).map(|node| (node, node + 1));
        let edges = across.chain((0..12).map(|node| (node, node + 4))).collect();
        let graph = Graph { widths: vec![30.0; 16], edges };
        let positions = place(&graph, &[]);
        let lines: Vec<_> =
            graph.edges.iter().map(|&(a, b)| [positions[a], positions[b]]).collect();
        assert!(lines.iter().all(|&a| lines.iter().all(|&b| !polish::crosses(a, b))));
    }

    #[test]
    fn wide_labels_never_overlap() {
        let star = (1..300).map(|leaf| (0, leaf)).collect();
        for (nodes, edges) in [(300, star), (20, Vec::new()), (1, Vec::new()), (0, Vec::new())] {
            let graph = Graph { widths: vec![120.0; nodes], edges };
            assert_apart(&graph, &place(&graph, &[]));
            assert_apart(&graph, &place(&graph, &vec![Some([1.0, 1.0]); nodes]));
        }
    }

    #[test]
    fn given_coordinates_keep_their_shape_and_a_hub_goes_in_the_middle() {
        let graph = Graph { widths: vec![30.0; 5], edges: (0..4).map(|leaf| (leaf, 4)).collect() };
        let positions = place(&graph, &[[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [0.0, 1.0]].map(Some));
        assert_eq!(positions[2..], [[380.0, 190.0], [0.0, 190.0], [190.0, 95.0]]);
    }
}
