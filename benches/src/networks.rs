//! Generates random networks from a fixed seed, so that every run measures the same network.

use serde_json::{Value, json};

/// The Park-Miller "minimal standard" random number generator.
struct Random(u64);

impl Random {
    const MODULUS: u64 = 0x7fff_ffff;

    fn seeded() -> Self {
        Self(1)
    }

    fn next_integer(&mut self) -> u64 {
        self.0 = self.0 * 48_271 % Self::MODULUS;
        self.0
    }

    /// A number between 0 and 1.
    fn next_fraction(&mut self) -> f64 {
        self.next_integer() as f64 / Self::MODULUS as f64
    }
}

/// An edge list in which each router has a link to the previous router, and a link to a random
/// earlier router.
pub fn chain_with_shortcuts(routers: u64) -> String {
    let mut random = Random::seeded();
    let mut edges = "0 1 1\n".to_owned();
    for router in 2..routers {
        let draw = random.next_integer();
        edges += &format!("{router} {} {}\n", router - 1, 1 + draw % 19);
        edges += &format!("{router} {} {}\n", draw % (router - 1), 1 + draw % 17);
    }
    edges
}

struct Point {
    x: f64,
    y: f64,
}

impl Point {
    fn squared_distance(&self, other: &Point) -> f64 {
        let (dx, dy) = (self.x - other.x, self.y - other.y);
        dx * dx + dy * dy
    }

    /// Whether this point is strictly inside the circle that has the diameter from `a` to `b`.
    fn is_between(&self, a: &Point, b: &Point) -> bool {
        self.squared_distance(a) + self.squared_distance(b) < a.squared_distance(b)
    }
}

/// A Gabriel graph in node-link JSON. The attribute `dist` of each link is its length.
///
/// The routers are random points in a square. Two routers have a link if no other router is inside
/// the circle that has this link as its diameter. Such a graph is always connected, and has about
/// two links for each router.
pub fn gabriel_graph(routers: usize) -> Value {
    // The square grows with the number of routers, so the mean length of a link stays about 100.
    let side = 100.0 * (routers as f64).sqrt();
    let mut random = Random::seeded();
    let points: Vec<_> = (0..routers)
        .map(|_| Point { x: side * random.next_fraction(), y: side * random.next_fraction() })
        .collect();

    let mut edges = Vec::new();
    for (source, a) in points.iter().enumerate() {
        for (target, b) in points.iter().enumerate().skip(source + 1) {
            if !points.iter().any(|point| point.is_between(a, b)) {
                let length = a.squared_distance(b).sqrt().ceil() as u64;
                edges.push(json!({"source": source, "target": target, "dist": length}));
            }
        }
    }
    let nodes: Vec<_> = (0..routers).map(|id| json!({"id": id})).collect();
    json!({"nodes": nodes, "edges": edges})
}
