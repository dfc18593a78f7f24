//! The shapes of network, which all labs share.

use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

/// How routers link up as they join.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// To one, two or three earlier routers.
    Random,
    /// To the one before.
    Line,
    /// As a line, and the last to router 0 too.
    Ring,
    /// To router 0.
    Star,
    /// To any one earlier router.
    Tree,
    /// To the routers above and to the left, in a square.
    Grid,
    /// To every earlier router.
    Mesh,
}

impl Shape {
    /// Each with its name.
    pub const NAMED: &[(&str, Self)] = &[
        ("random", Self::Random),
        ("line", Self::Line),
        ("ring", Self::Ring),
        ("star", Self::Star),
        ("tree", Self::Tree),
        ("grid", Self::Grid),
        ("mesh", Self::Mesh),
    ];

    /// The earlier routers that router `id` links to, of `routers` in all. Router 0 has none.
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
                    peers.extend((!peers.contains(&peer)).then_some(peer));
                }
                peers
            }
        }
    }
}
