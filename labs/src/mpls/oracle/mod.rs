//! The lab's oracle. It reads tables and never messages, so any way of signalling can pass.
//!
//! | When | Module | Holds |
//! |---|---|---|
//! | Each step | `preemption` | Who may take bandwidth from whom |
//! | Each step | `books` | What a router reserves fits its link |
//! | Settled | `standing` | A path that is up has a route that it may take, and that works |
//! | Settled | `forwarding` | Each FEC's packets follow those routes |
//! | Settled | `books` | Labels and reservations are those of the paths that are up |
//! | Settled | `room` | No path is down that could be up |

mod books;
mod forwarding;
mod orders;
mod preemption;
mod room;
mod standing;

use std::collections::BTreeMap;

use routelab_central::{State, StepRecord};
use routelab_judge::explanation::Explanation;
use routelab_judge::findings::Findings;
use routelab_judge::oracle::{Check, Oracle};
use routelab_protocol::shortest_path::Ties;
use routelab_protocol::{Route, RouterId, Settings};
use routelab_scenario::Scenario;

use super::criteria::{PATHS, PREEMPTION, RESOURCES, ROUTES};
use super::expectations::Expectations;
use crate::shortest_path::{Restarts, Truth};
use orders::{Orders, Scene};
use preemption::Watch;

/// The first wrong answer that a check finds.
type Verdict<T = ()> = Result<T, Box<Explanation>>;

pub(super) struct LabelOracle<'a> {
    scenario: &'a Scenario,
    expectations: Expectations<'a>,
    orders: Orders,
    watch: Watch,
    restarts: Restarts,
}

impl<'a> LabelOracle<'a> {
    pub fn new(scenario: &'a Scenario) -> Result<Self, String> {
        let (expectations, orders) = (Expectations::new(scenario), Orders::new(scenario)?);
        Ok(Self {
            scenario,
            expectations,
            orders,
            watch: Watch::default(),
            restarts: Restarts::default(),
        })
    }
}

fn wrong<T>(verdict: Verdict<T>) -> Option<Explanation> {
    verdict.err().map(|wrong| *wrong)
}

/// What must hold of the paths once the routers have converged.
fn judge_paths(scene: Scene, findings: &mut Findings) {
    let standing = match standing::find(scene) {
        Ok(standing) => standing,
        Err(wrong) => return findings.add(PATHS, *wrong),
    };
    findings.add(RESOURCES, wrong(books::check_loads(scene, &standing)));
    let seen = forwarding::check(scene, &standing).map_err(|wrong| findings.add(PATHS, *wrong));
    findings.add(RESOURCES, wrong(books::check_reservations(scene, &standing)));
    if let Ok(seen) = seen {
        findings.add(RESOURCES, wrong(books::check_labels(scene, &standing, &seen)));
    }
    findings.add(PATHS, wrong(room::check(scene, &standing)));
}

impl Oracle for LabelOracle<'_> {
    fn observe(&mut self, record: &StepRecord, _: &State) {
        self.expectations.observe(record);
    }

    fn judge(&mut self, record: &StepRecord, state: &State, findings: &mut Findings) {
        self.orders.follow(record);
        self.restarts.observe(record, state);
        let scene = Scene { scenario: self.scenario, orders: &self.orders, state };
        if findings.is_open(PREEMPTION) {
            findings.add(PREEMPTION, wrong(self.watch.follow(scene, record)));
        }
        for turn in record.turns.iter().filter(|turn| turn.label_tables.is_some()) {
            findings.add(RESOURCES, wrong(books::check_claims(scene, turn.router)));
        }
        if record.converged {
            let truth = Truth::new(self.scenario, state, Ties::Any);
            if let Some(warning) = truth.odd_own_row().filter(|_| findings.warnings.is_empty()) {
                findings.warn(warning);
            }
            findings.add(ROUTES, truth.first_wrong(&self.restarts));
            judge_paths(scene, findings);
        }
    }

    fn check(&mut self, claim: &Settings, state: &State) -> Check {
        self.expectations.check(claim, state)
    }

    fn expected_tables(&mut self, state: &State) -> BTreeMap<RouterId, Vec<Route>> {
        Truth::new(self.scenario, state, Ties::Any).expected_tables()
    }
}
