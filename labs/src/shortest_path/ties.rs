//! Tells a router that breaks ties wrongly from one that does not know the other path.
//!
//! Both give the same row. So the scenario is run again with the router's own choice made dearer: only
//! the first kind then finds the least cost.

use std::io;

use routelab_central::{Observer, State, StepRecord};
use routelab_judge::oracle::Rerun;
use routelab_protocol::{Cost, Dest, RouterId};
use routelab_scenario::{Action, Change, Scenario};

/// A row that has the least cost, by a next hop that the rule for ties does not allow.
pub(super) struct WrongTie {
    pub router: RouterId,
    pub dest: Dest,
    pub cost: Cost,
    pub next_hop: RouterId,
    /// How many events had happened by then.
    pub events: usize,
}

impl WrongTie {
    pub fn knows_another_path(&self, scenario: &Scenario, rerun: Rerun) -> io::Result<bool> {
        let mut probe = Probe { tie: self, events: 0, has_switched: false };
        rerun(&self.with_dearer_hop(scenario), &mut probe)?;
        Ok(probe.has_switched)
    }

    fn with_dearer_hop(&self, scenario: &Scenario) -> Scenario {
        let mut scenario = scenario.clone();
        let mut raised = Vec::new();
        for (link, spec) in (0..).zip(&mut scenario.links) {
            if spec.ends.iter().any(|end| end.router == self.next_hop)
                && let Some(own) = spec.ends.iter_mut().find(|end| end.router == self.router)
            {
                own.cost += 1;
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

/// Reads the row when the routers have converged after the same events.
struct Probe<'a> {
    tie: &'a WrongTie,
    events: usize,
    /// Whether it has the least cost by another next hop.
    has_switched: bool,
}

impl Observer for Probe<'_> {
    fn step(&mut self, record: &StepRecord, state: &State) -> io::Result<()> {
        self.events += record.event_texts.len();
        if record.converged && self.events == self.tie.events {
            let WrongTie { router, dest, cost, next_hop, .. } = *self.tie;
            self.has_switched = (state.route(router, dest))
                .is_some_and(|route| route.cost == cost && route.next_hop != Some(next_hop));
        }
        Ok(())
    }
}
