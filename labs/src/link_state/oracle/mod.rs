//! The link-state lab's oracle. It records a whole run, and then checks it against a golden log and the
//! handout's rules, one criterion at a time.
//!
//! | Module | Job |
//! |---|---|
//! | `transcript`, `history` | What the routers did, and what happened to the network |
//! | `tables` | The criteria `routes`, `steps` and `ties` |
//! | `packets` | Whether data packets arrive, and the criterion `fields` |
//! | `messages` | The criterion `messages` |
//! | `lsdb`, `causes`, `ties` | What a router had been sent, and so why a row is wrong |

mod evidence;
mod explain;
mod history;
mod lsdb;
mod messages;
mod packets;
mod rows;
mod tables;
mod transcript;

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::io;

use routelab_central::{Observer, Outcome, State, StepRecord};
use routelab_judge::explanation::Explanation;
use routelab_judge::findings::{Criterion, Findings};
use routelab_judge::oracle::{Oracle, Rerun, TableHistory};
use routelab_protocol::Step;
use routelab_protocol::wire::classic;
use routelab_scenario::Scenario;

use super::log::ClassicLog;
use evidence::{Evidence, reference_run};
use explain::ties::OVERLOOKED_PATH;
use history::History;
use transcript::Transcript;

const ROUTES: Criterion = Criterion::new(
    "routes",
    "the converged tables have the right costs and working next hops, and data packets arrive",
);
const STEPS: Criterion = Criterion::new("steps", "the tables have the right costs in every step");
const TIES: Criterion =
    Criterion::new("ties", "among paths of equal cost, the lowest next hop wins");
const FIELDS: Criterion =
    Criterion::new("fields", "each hop of a data packet has the right fields in the log");
/// The first four criteria together are the original course's test, that the log must match. This
/// criterion is an addition.
const MESSAGES: Criterion = Criterion {
    is_opt_in: true,
    ..Criterion::new("messages", "requests, replies and LSAs are sent as the handout says")
};

/// The lab's criteria.
pub const CRITERIA: &[Criterion] = &[ROUTES, STEPS, TIES, FIELDS, MESSAGES];

/// Observes one run, and judges it against the closest of its golden logs.
pub(crate) struct LogOracle<'a> {
    scenario: &'a Scenario,
    /// If there are none, the reference router's log is the golden one.
    goldens: &'a [ClassicLog],
    reference: OnceCell<Transcript>,
    transcript: Transcript,
}

impl<'a> LogOracle<'a> {
    pub fn new(scenario: &'a Scenario, goldens: &'a [ClassicLog]) -> Self {
        Self {
            scenario,
            goldens,
            reference: OnceCell::new(),
            transcript: Transcript::new(scenario),
        }
    }

    /// The evidence for the first golden log that matches the run, or else for the one that matches
    /// longest.
    fn closest(&self) -> Option<Evidence<'_>> {
        let goldens = match self.goldens {
            [] => std::slice::from_ref(
                self.reference.get_or_init(|| reference_run(self.scenario)).log(),
            ),
            goldens => goldens,
        };
        let all = goldens.iter().rev().map(|golden| Evidence {
            scenario: self.scenario,
            history: History::of(self.scenario),
            golden,
            actual: &self.transcript,
            reference: &self.reference,
        });
        all.max_by_key(|evidence| evidence.first_difference().unwrap_or(Step::MAX))
    }
}

impl Oracle for LogOracle<'_> {
    fn observe(&mut self, record: &StepRecord, state: &State) {
        // A transcript is kept in memory, so this cannot fail.
        let _ = self.transcript.step(record, state);
    }

    fn finish(&mut self, outcome: &Outcome, _: &mut Findings) {
        self.transcript.is_complete = outcome.failure.is_none();
    }

    /// Without `rerun`, a cause that needs an experiment is given as its symptom.
    fn conclude(&mut self, findings: &mut Findings, rerun: Option<Rerun>) -> io::Result<()> {
        let Some(evidence) = self.closest() else { return Ok(()) };
        if let Some(warning) = tables::odd_own_row(self.transcript.log()) {
            findings.warn(warning);
        }
        let wrong_rows = evidence.first_wrong_rows();
        let wrong_message = evidence.wrong_message(wrong_rows.cost.is_some());
        if evidence.first_difference().is_some() {
            if self.transcript.is_complete {
                findings.add(ROUTES, evidence.wrong_end(rerun)?);
            }
            findings.add(STEPS, wrong_rows.cost.map(|row| evidence.explain_row(row)));
            if let Some(row) = wrong_rows.tie {
                // If the router has next hops off every shortest path elsewhere, this tie may be a
                // coincidence.
                let has_stray_hops =
                    wrong_rows.cost.is_some_and(|row| row.actual.cost == row.expected.cost);
                let wrong = evidence.explain_tie(row, rerun.filter(|_| !has_stray_hops))?;
                findings.add(if wrong.name() == OVERLOOKED_PATH { STEPS } else { TIES }, wrong);
            }
            // A mistake that another criterion has charged may also have changed the packets' paths
            // or numbers.
            let is_charged = wrong_rows.cost.or(wrong_rows.tie).is_some()
                || findings.has_failed(ROUTES)
                || wrong_message.is_some() && findings.is_open(MESSAGES);
            findings.add(FIELDS, evidence.wrong_hop(is_charged));
            findings.add(STEPS, evidence.missing_table());
        }
        findings.add(MESSAGES, wrong_message);
        Ok(())
    }

    /// Each version of each router's table in the closest golden log.
    fn expected_history(&self) -> Option<TableHistory> {
        let mut expected = BTreeMap::<_, BTreeMap<_, Vec<_>>>::new();
        for (&step, tables) in self.closest().iter().flat_map(|closest| &closest.golden.tables) {
            for (&router, rows) in tables {
                let routes = rows
                    .iter()
                    .filter_map(|row| classic::route(router, row.dest, row.cost, row.next_hop));
                let (routes, versions) = (routes.collect(), expected.entry(router).or_default());
                if versions.values().next_back() != Some(&routes) {
                    versions.insert(step, routes);
                }
            }
        }
        Some(expected)
    }
}

impl Evidence<'_> {
    /// Checks the converged tables. A run ends in the first step with no messages, which may be too
    /// soon for a router that works one step late. That mistake belongs to `steps`, so such a
    /// router is rerun for longer.
    fn wrong_end(&self, rerun: Option<Rerun>) -> io::Result<Option<Explanation>> {
        let judge = |run: &Evidence| run.wrong_converged_row().or_else(|| run.lost_packet());
        let wrong = judge(self);
        let Some(rerun) = rerun.filter(|_| wrong.is_some() && self.actual.control_messages > 0)
        else {
            return Ok(wrong);
        };
        let mut longer = self.scenario.clone();
        longer.ending.not_before += 4 * (longer.routers.len() as Step + 1);
        let mut actual = Transcript::new(&longer);
        if rerun(&longer, &mut actual)?.failure.is_some() {
            return Ok(wrong);
        }
        Ok(judge(&Evidence { history: History::of(&longer), actual: &actual, ..*self }))
    }
}
