//! The exchange of distance vectors, shared by the `distance-vector` and `path-finding` routers.
//!
//! For each neighbour, a router stores the whole vector that it has received and the whole vector
//! that it has advertised. A message carries only the entries that have changed.

use std::collections::BTreeMap;

use routelab_protocol::shortest_path::Config;
use routelab_protocol::{Cost, RouterId, Step, StepInput, StepOutput, Table};
use serde::{Deserialize, Serialize};

use crate::neighbours::{NeighbourEvent, NeighbourKey, Neighbours};

/// What a router advertises about its path to one destination.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Distance {
    pub cost: Cost,
    /// The last router before the destination, if the protocol advertises predecessors.
    pub predecessor: Option<RouterId>,
}

impl Distance {
    /// The distance from a router to itself.
    const ZERO: Self = Self { cost: 0, predecessor: None };
}

/// A distance vector: the distance to each destination that a router advertises as reachable.
pub(crate) type Vector = BTreeMap<RouterId, Distance>;

/// One entry of a vector, in the form in which it is sent.
#[derive(Serialize, Deserialize)]
struct VectorEntry {
    dest: RouterId,
    /// `None` (`null` in JSON) means that the destination is unreachable.
    cost: Option<Cost>,
    #[serde(rename = "pred", default, skip_serializing_if = "Option::is_none")]
    predecessor: Option<RouterId>,
}

/// The vectors that a router has exchanged with its neighbours.
pub(crate) struct VectorExchange {
    id: RouterId,
    neighbours: Neighbours,
    received: BTreeMap<NeighbourKey, Vector>,
    advertised: BTreeMap<NeighbourKey, Vector>,
}

impl VectorExchange {
    pub fn new(id: RouterId, config: Config) -> Self {
        Self {
            id,
            neighbours: Neighbours::new(config),
            received: BTreeMap::new(),
            advertised: BTreeMap::new(),
        }
    }

    /// Begins a step. Returns true if a received vector or a link may have changed.
    pub fn receive(&mut self, input: &StepInput) -> bool {
        let events = self.neighbours.receive(input);
        let may_have_changed = !events.is_empty();
        for event in events {
            match event {
                NeighbourEvent::Up(neighbour) => self.on_neighbour_up(neighbour),
                NeighbourEvent::Down(neighbour) => {
                    self.received.remove(&neighbour);
                    self.advertised.remove(&neighbour);
                }
                NeighbourEvent::Received(neighbour, entries) => self.on_entries(neighbour, entries),
                NeighbourEvent::CostChanged => {}
            }
        }
        may_have_changed
    }

    fn on_neighbour_up(&mut self, neighbour: NeighbourKey) {
        // A neighbour always reaches itself, so that entry is known before any message arrives.
        self.received.insert(neighbour, Vector::from([(neighbour.peer, Distance::ZERO)]));
        // The neighbour may still store our earlier vector, so each of its entries is sent again.
        if let Some(earlier) = self.advertised.insert(neighbour, Vector::new()) {
            self.neighbours.enqueue(neighbour, earlier.into_keys());
        }
    }

    fn on_entries(&mut self, neighbour: NeighbourKey, entries: Vec<VectorEntry>) {
        let vector = self.received.entry(neighbour).or_default();
        for VectorEntry { dest, cost, predecessor } in entries {
            match cost {
                Some(cost) if cost >= 0 => vector.insert(dest, Distance { cost, predecessor }),
                _ => vector.remove(&dest),
            };
        }
    }

    /// Each neighbour's id, the cost of the cheapest link to it, and the vector received from it.
    pub fn received_vectors(&self) -> impl Iterator<Item = (RouterId, Cost, &Vector)> {
        self.neighbours.cheapest_links().into_values().filter_map(|(neighbour, link_cost)| {
            let vector = self.received.get(&neighbour)?;
            Some((neighbour.peer, link_cost, vector))
        })
    }

    /// Advertises a new vector to each neighbour. `vector_for(neighbour, previous)` returns the new
    /// vector, where `previous` is the vector last advertised to that neighbour.
    pub fn advertise(&mut self, mut vector_for: impl FnMut(NeighbourKey, &Vector) -> Vector) {
        for (&neighbour, previous) in &mut self.advertised {
            let mut vector = vector_for(neighbour, previous);
            // This entry makes even a router without routes send a first update to a new neighbour.
            vector.insert(self.id, Distance::ZERO);
            let all_dests = previous.keys().chain(vector.keys());
            let changed = all_dests.filter(|dest| previous.get(dest) != vector.get(dest));
            self.neighbours.enqueue(neighbour, changed.copied());
            *previous = vector;
        }
    }

    /// Ends a step by sending the changed entries. The router will be called again no later than
    /// `protocol_deadline`.
    pub fn send(&mut self, output: &mut StepOutput, protocol_deadline: Option<Step>) {
        self.neighbours.send(output, protocol_deadline, |neighbour, dest| {
            let distance = self.advertised.get(&neighbour)?.get(&dest);
            Some(VectorEntry {
                dest,
                cost: distance.map(|distance| distance.cost),
                predecessor: distance.and_then(|distance| distance.predecessor),
            })
        });
    }

    /// The received vectors, as a table for the viewers.
    pub fn table(&self) -> Table {
        let mut rows = Vec::new();
        for (peer, link_cost, vector) in self.received_vectors() {
            for (dest, distance) in vector {
                rows.push([
                    format!("{dest} via {peer}"),
                    distance.cost.to_string(),
                    distance.cost.saturating_add(link_cost).to_string(),
                    distance.predecessor.map(|id| id.to_string()).unwrap_or_default(),
                ]);
            }
        }
        Table::new("vectors", ["offer", "its cost", "with link", "predecessor"], rows)
    }
}
