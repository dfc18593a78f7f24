//! Recognises a wrong route that was computed from the links that a router had before it restarted.

use std::collections::BTreeMap;

use routelab_central::{Network, State, StepRecord};
use routelab_judge::explanation::Mistake;
use routelab_judge::shortest_paths::Paths;
use routelab_protocol::{Attachment, Dest, Route, RouterId, Step};
use routelab_scenario::{Change, Scenario};

/// Records which routers have restarted, and which links they had before.
#[derive(Default)]
pub(crate) struct RestartHistory {
    /// The true network before the current step.
    network: Option<Network>,
    /// Each router's links when it last stopped.
    old_links: BTreeMap<RouterId, Vec<Attachment>>,
    /// The step in which each router of `old_links` started again, if it has.
    restarted: BTreeMap<RouterId, Step>,
}

impl RestartHistory {
    /// Records the routers that stop or start in this step.
    pub fn observe(&mut self, record: &StepRecord, state: &State) {
        for change in &record.changes {
            match (*change, &self.network) {
                (Change::Router { router, up: false }, Some(before)) => {
                    self.old_links.insert(router, before.neighbours(router).collect());
                    self.restarted.remove(&router);
                }
                (Change::Router { router, up: true }, _)
                    if self.old_links.contains_key(&router) =>
                {
                    self.restarted.insert(router, record.step);
                }
                _ => {}
            }
        }
        if !record.changes.is_empty() {
            self.network = Some(state.network.clone());
        }
    }

    /// Names a restart as the cause of `router`'s wrong route to `dest`, if the old links of a
    /// restarted router give exactly that route's cost.
    pub fn explain(
        &self,
        scenario: &Scenario,
        state: &State,
        (router, dest): (RouterId, Dest),
        expected: Option<&Route>,
    ) -> Option<Mistake> {
        let Dest::Router(to) = dest else { return None };
        let network = &state.network;
        let cost = state.route(router, dest).map(|route| route.cost);
        if cost == expected.map(|route| route.cost) {
            return None;
        }
        let (&restarted, step) = self.restarted.iter().find(|&(&restarted, _)| {
            let links = network.running().flat_map(|from| {
                let links = if from == restarted {
                    self.old_links[&from].clone()
                } else {
                    network.neighbours(from).collect()
                };
                links.into_iter().map(move |link| (from, link.peer, link.cost))
            });
            Paths::over(network.running(), links).cost(router, to) == cost
        })?;
        let name = scenario.router_name(restarted);
        let evidence = format!(
            "this row matches the links that {name} had before it restarted in step {step}. A restarted \
             router has no memory: if its sequence numbers start again, other routers discard its updates as old"
        );
        Some(Mistake::cause("links from before a restart", evidence))
    }
}
