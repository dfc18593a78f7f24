//! The topology shapes of generated scenarios, which all labs share.

use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

/// The shape of a topology. Routers are added one at a time, and the shape decides to which earlier
/// routers each new router is linked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// Each router is linked to one, two or three random earlier routers.
    Random,
    /// Each router is linked to the previous router.
    Line,
    /// A line in which the last router is also linked to router 0.
    Ring,
    /// Each router is linked to router 0.
    Star,
    /// Each router is linked to one random earlier router.
    Tree,
    /// The routers fill a square. Each is linked to the routers above it and to its left.
    Grid,
    /// Each router is linked to every earlier router.
    Mesh,
}

impl Shape {
    /// Every shape, with its name in `--shape`.
    pub const NAMED: &[(&str, Self)] = &[
        ("random", Self::Random),
        ("line", Self::Line),
        ("ring", Self::Ring),
        ("star", Self::Star),
        ("tree", Self::Tree),
        ("grid", Self::Grid),
        ("mesh", Self::Mesh),
    ];

    /// Returns the earlier routers to which router `id` is linked, in a network of `routers`
    /// routers.
    pub fn peers(self, id: u32, routers: u32, random: &mut ChaCha8Rng) -> Vec<u32> {
        if id == 0 {
            return Vec::new();
        }
        match self {
            Shape::Ring if id + 1 == routers && id > 1 => vec![0, id - 1],
            Shape::Line | Shape::Ring => vec![id - 1],
            Shape::Star => vec![0],
            Shape::Tree => vec![random.random_range(0..id)],
            Shape::Grid => {
                let width = (routers - 1).isqrt() + 1;
                let left = (!id.is_multiple_of(width)).then(|| id - 1);
                id.checked_sub(width).into_iter().chain(left).collect()
            }
            Shape::Mesh => (0..id).collect(),
            Shape::Random => {
                let links = [1, 1, 2, 2, 3].choose(random).map_or(1, |&links| id.min(links));
                let mut peers = Vec::new();
                while peers.len() < links as usize {
                    let peer = random.random_range(0..id);
                    if !peers.contains(&peer) {
                        peers.push(peer);
                    }
                }
                peers
            }
        }
    }
}
