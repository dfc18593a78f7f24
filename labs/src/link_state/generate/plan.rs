//! The plan of one random event file.

use routelab_judge::generate::{MAX_EVENTS, MAX_ROUTERS, Shape, find_kind};
use routelab_protocol::Cost;
use routelab_scenario::{MAX_COST, MAX_LINKS};
use routelab_text::count;

/// The maximum numbers of routers and events in a plan.
const LARGEST: (u32, u32) = (MAX_ROUTERS, MAX_EVENTS);
/// The maximums for a fair plan. They are lower because fairness is checked after every event.
const LARGEST_FAIR: (u32, u32) = (20, 100);
/// The kinds of event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum EventKind {
    /// A router joins. Every plan has joins, even if the user does not ask for them.
    Join,
    /// A link is added.
    Add,
    /// A link is removed.
    Remove,
    /// A packet is sent.
    Packet,
}

impl EventKind {
    /// Each kind with its name on the command line.
    pub const NAMED: &[(&str, Self)] = &[
        ("join", Self::Join),
        ("add", Self::Add),
        ("remove", Self::Remove),
        ("packet", Self::Packet),
    ];

    /// The kinds that `words` name, or all kinds if `words` is empty.
    pub fn choose(words: &[String]) -> Result<Vec<Self>, String> {
        match words {
            [] => Ok(Self::NAMED.iter().map(|&(_, kind)| kind).collect()),
            _ => words.iter().map(|word| find_kind(word, Self::NAMED)).collect(),
        }
    }
}

/// What to generate.
#[derive(Clone, Debug)]
pub struct Plan {
    /// The number of routers, including router 0.
    pub routers: u32,
    /// The number of events, including joins.
    pub events: u32,
    /// The shape of the network.
    pub shape: Shape,
    /// The allowed kinds of event, other than joins.
    pub kinds: Vec<EventKind>,
    /// The highest cost of a link.
    pub max_cost: Cost,
    /// Whether the scenario must be fair.
    pub fair: bool,
    /// The random seed.
    pub seed: u64,
}

impl Plan {
    pub(super) fn why_impossible(&self) -> Option<String> {
        let (routers, events) = if self.fair { LARGEST_FAIR } else { LARGEST };
        let condition = if self.fair { "with --fair, " } else { "" };
        let joins = self.routers.saturating_sub(1);
        Some(if !(1..=routers).contains(&self.routers) {
            format!("{condition}--routers must be from 1 to {routers}")
        } else if self.events > events {
            format!("{condition}--events must be at most {events}")
        } else if self.events < joins {
            format!("{} routers need {} to join", self.routers, count(joins, "event"))
        } else if !(1..=MAX_COST).contains(&self.max_cost) {
            format!("--max-cost must be from 1 to {MAX_COST}")
        } else if self.shape == Shape::Mesh && (self.routers * joins / 2) as usize > MAX_LINKS {
            format!("this mesh is past the limit of {MAX_LINKS} links")
        } else {
            return None;
        })
    }
}
