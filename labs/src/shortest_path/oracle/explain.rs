//! Finds out why a router chose the wrong one of two paths with equal costs.
//!
//! Either the router breaks ties wrongly, or it does not know the other path. Both mistakes give
//! the same row. The scenario is therefore run again with a higher cost on the link that the router
//! chose. Only a router that knows the other path then switches to it.

use std::io;

use routelab_central::{Observer, State, StepRecord};
use routelab_judge::oracle::Rerun;
use routelab_protocol::{Cost, Dest, RouterId};
use routelab_scenario::{Action, Change, Scenario};

/// A row that has the least cost, but a next hop that the tie rule does not allow.
pub(super) struct WrongTie {
    pub router: RouterId,
    pub dest: Dest,
    pub cost: Cost,
    pub next_hop: RouterId,
    /// How many events had happened when the row was found.
    pub event_count: usize,
}

impl WrongTie {
    /// Runs the changed scenario, and returns whether the router switched to another next hop.
    pub fn knows_another_path(&self, scenario: &Scenario, rerun: Rerun) -> io::Result<bool> {
        let mut probe = RouteProbe { tie: self, event_count: 0, has_switched: false };
        rerun(&self.with_costlier_next_hop(scenario), &mut probe)?;
        Ok(probe.has_switched)
    }

    /// A copy of `scenario` in which every link from the router to its next hop costs one more.
    fn with_costlier_next_hop(&self, scenario: &Scenario) -> Scenario {
        let mut scenario = scenario.clone();
        let mut raised = Vec::new();
        for (link, spec) in (0..).zip(&mut scenario.links) {
            if spec.ends.iter().any(|end| end.router == self.next_hop)
                && let Some(own_end) = spec.ends.iter_mut().find(|end| end.router == self.router)
            {
                own_end.cost += 1;
                raised.push(link);
            }
        }
        for event in scenario.events_mut() {
            let Action::Change(changes, _) = &mut event.action else { continue };
            for change in changes {
                if let Change::Cost { link, router, cost } = change
                    && *router == self.router
                    && raised.contains(link)
                {
                    *cost += 1;
                }
            }
        }
        scenario
    }
}

/// Observes the second run, and reads the row when the routers have converged after the same
/// events.
struct RouteProbe<'a> {
    tie: &'a WrongTie,
    event_count: usize,
    /// Whether the row has the same cost as in the first run, with another next hop.
    has_switched: bool,
}

impl Observer for RouteProbe<'_> {
    fn step(&mut self, record: &StepRecord, state: &State) -> io::Result<()> {
        self.event_count += record.event_texts.len();
        if record.converged && self.event_count == self.tie.event_count {
            let WrongTie { router, dest, cost, next_hop, .. } = *self.tie;
            self.has_switched = (state.route(router, dest))
                .is_some_and(|route| route.cost == cost && route.next_hop != Some(next_hop));
        }
        Ok(())
    }
}
