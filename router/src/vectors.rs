//! The exchange of distance vectors, which `distance-vector` and `path-finding` share.
//!
//! A router keeps each neighbour's whole vector, and what it last told that neighbour. Only the
//! entries that change are sent.

use std::collections::BTreeMap;

use routelab_protocol::shortest_path::Config;
use routelab_protocol::{Cost, RouterId, Step, StepInput, StepOutput, Table};
use serde::{Deserialize, Serialize};

use crate::by_id::ById;
use crate::neighbours::{Neighbours, News, Way};

/// What a router says of its path to one destination.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Distance {
    pub cost: Cost,
    /// The last router before the destination, if the protocol tells that.
    pub predecessor: Option<RouterId>,
}

impl Distance {
    const TO_ITSELF: Self = Self { cost: 0, predecessor: None };
}

/// The destinations that a router offers to reach.
pub(crate) type Vector = ById<Distance>;

/// One entry of a vector, as it is sent. A cost of `null` is infinite.
#[derive(Serialize, Deserialize)]
struct Entry {
    dest: RouterId,
    cost: Option<Cost>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pred: Option<RouterId>,
}

pub(crate) struct Vectors {
    id: RouterId,
    neighbours: Neighbours,
    heard: BTreeMap<Way, Vector>,
    told: BTreeMap<Way, Vector>,
}

impl Vectors {
    pub fn new(id: RouterId, config: Config) -> Self {
        let (heard, told) = Default::default();
        Self { id, neighbours: Neighbours::new(config), heard, told }
    }

    /// Begins a step, and says whether a vector or a link may have changed.
    pub fn receive(&mut self, input: &StepInput) -> bool {
        let news = self.neighbours.receive(input);
        let is_any = !news.is_empty();
        for news in news {
            match news {
                News::Met(way) => {
                    // That a neighbour reaches itself goes without saying.
                    self.heard.insert(way, Vector::from_iter([(way.peer, Distance::TO_ITSELF)]));
                    // The neighbour may still hold what it was last told, so that is put right too.
                    let told = self.told.insert(way, Vector::default()).unwrap_or_default();
                    self.neighbours.owe(way, told.ids());
                }
                News::Lost(way) => {
                    self.heard.remove(&way);
                    self.told.remove(&way);
                }
                News::Heard(way, entries) => self.note(way, entries),
                News::NewCost => {}
            }
        }
        is_any
    }

    fn note(&mut self, way: Way, entries: Vec<Entry>) {
        let vector = self.heard.entry(way).or_default();
        for Entry { dest, cost, pred } in entries {
            match cost.filter(|&cost| cost >= 0) {
                Some(cost) => vector.insert(dest, Distance { cost, predecessor: pred }),
                None => vector.remove(dest),
            };
        }
    }

    /// Each neighbour, with the cost of reaching it and its vector.
    pub fn offers(&self) -> impl Iterator<Item = (RouterId, Cost, &Vector)> {
        let cheapest = self.neighbours.cheapest().into_iter();
        cheapest.filter_map(|(peer, (way, cost))| Some((peer, cost, self.heard.get(&way)?)))
    }

    /// Brings each neighbour up to date. `vector_for` is given the way and what was last told there.
    pub fn tell(&mut self, mut vector_for: impl FnMut(Way, &Vector) -> Vector) {
        for (&way, told) in &mut self.told {
            let mut vector = vector_for(way, told);
            // With this entry even a router that knows nothing opens the conversation.
            vector.insert(self.id, Distance::TO_ITSELF);
            let gone = told.ids().filter(|&dest| vector.get(dest).is_none());
            let changed = vector.iter().filter(|&(dest, it)| told.get(dest) != Some(it));
            self.neighbours.owe(way, gone.chain(changed.map(|(dest, _)| dest)));
            *told = vector;
        }
    }

    /// Ends a step. The router is woken at its `own_deadline`, if not before.
    pub fn send(&mut self, output: &mut StepOutput, own_deadline: Option<Step>) {
        self.neighbours.send(output, own_deadline, |way, dest| {
            let distance = self.told.get(&way)?.get(dest);
            let pred = distance.and_then(|it| it.predecessor);
            Some(Entry { dest, cost: distance.map(|it| it.cost), pred })
        });
    }

    /// The neighbours' vectors, for the viewers.
    pub fn table(&self) -> Table {
        let mut rows = Vec::new();
        for (peer, link_cost, vector) in self.offers() {
            rows.extend(vector.iter().map(|(dest, Distance { cost, predecessor })| {
                let total = cost.saturating_add(link_cost);
                let predecessor = predecessor.map(|it| it.to_string()).unwrap_or_default();
                [format!("{dest} via {peer}"), cost.to_string(), total.to_string(), predecessor]
            }));
        }
        Table::new("vectors", ["offer", "its cost", "with link", "predecessor"], rows)
    }
}
