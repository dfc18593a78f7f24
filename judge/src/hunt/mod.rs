//! Looks for the smallest fair scenario that a router gets wrong. It searches, shrinks what it finds,
//! and then tests whether the failure depends on the arrival order.

mod classify;

use std::collections::BTreeSet;
use std::io;
use std::time::{Duration, Instant};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use routelab_central::{Observer, Options, State, StepRecord};
use routelab_scenario::Scenario;
use routelab_scenario::input::Source;

use crate::findings::Criterion;
use crate::generate::{CaseSource, Shrinkable};
use crate::judgement::Judgement;
use crate::lab::Lab;
use crate::standard::Standard;
use crate::{fairness, fairness_check};
pub use classify::FailureClass;

/// After a failure on a lesser criterion, so many more scenarios are searched for a costlier one.
const FURTHER_SCENARIOS: u64 = 40;

/// What to hunt, and for how long.
pub struct Hunt {
    /// The routers and their limits.
    pub options: Options,
    /// Which scenarios and orders are tried.
    pub seed: u64,
    /// How long to search. Shrinking and the last runs may each add a quarter.
    pub time: Duration,
    /// How many fair scenarios to try at most.
    pub scenarios: u64,
}

/// What came of a hunt.
pub struct SearchResult {
    /// How many fair scenarios the router passed, in every order tried.
    pub passed: u64,
    /// The failure, if there was one.
    pub counterexample: Option<Counterexample>,
}

/// A scenario that the router fails.
pub struct Counterexample {
    /// Its file.
    pub text: String,
    /// The arrival order.
    pub seed: Option<u64>,
    /// What went wrong.
    pub judgement: Judgement,
    /// Whether shrinking ended before the time did.
    pub is_smallest: bool,
    /// What the failure depends on.
    pub class: FailureClass,
}

/// A case that is valid and seems fair.
struct Candidate {
    case: Box<dyn Shrinkable>,
    scenario: Scenario,
    standard: Standard,
}

struct Failed {
    trap: Candidate,
    seed: Option<u64>,
    judgement: Judgement,
}

impl Hunt {
    /// Hunts among `cases`. Given time enough, the result depends on the seed alone.
    pub fn over(&self, lab: &'static dyn Lab, cases: &dyn CaseSource) -> io::Result<SearchResult> {
        let deadline = Deadline { at: Instant::now() + self.time, was_met: false };
        let mut hunter =
            Hunter { hunt: self, lab, cases, deadline, seen: BTreeSet::new(), passed: 0 };
        let mut worst = None;
        let searched = hunter.search(&mut worst);
        hunter.in_time(searched)?;
        let Some(mut failed) = worst else {
            return Ok(SearchResult { passed: hunter.passed, counterexample: None });
        };
        hunter.deadline.leave(self.time / 4);
        let shrunk = hunter.shrink(&mut failed);
        let is_smallest = hunter.in_time(shrunk)?.is_some();
        hunter.deadline.leave(self.time / 4);
        let probed = hunter.nature_of(&failed);
        let nature = hunter.in_time(probed)?.unwrap_or(FailureClass::Unknown);
        let Failed { trap, seed, mut judgement } = failed;
        judgement
            .findings
            .sort_by_key(|finding| std::cmp::Reverse(hunter.weight(finding.criterion)));
        let catch =
            Counterexample { text: trap.case.text(), seed, judgement, is_smallest, class: nature };
        Ok(SearchResult { passed: hunter.passed, counterexample: Some(catch) })
    }
}

struct Hunter<'a> {
    hunt: &'a Hunt,
    lab: &'static dyn Lab,
    cases: &'a dyn CaseSource,
    deadline: Deadline,
    /// The texts already tried in this phase.
    seen: BTreeSet<String>,
    passed: u64,
}

impl Hunter<'_> {
    /// Leaves the costliest failure that it finds in `worst`, which stands if the time runs out.
    fn search(&mut self, worst: &mut Option<Failed>) -> io::Result<()> {
        let mut random = ChaCha8Rng::seed_from_u64(self.hunt.seed);
        let (mut size, mut tried, mut most) = (0, 0, self.hunt.scenarios);
        while tried < most {
            self.deadline.check()?;
            let case = self.cases.generate(&mut random, size)?;
            size = size.saturating_add(1);
            let Some(trap) = case.map(|case| self.set(case)).transpose()?.flatten() else {
                continue;
            };
            let mut shuffled = || Some(random.random_range(1..self.cases.orders()));
            let orders = [None, shuffled(), shuffled()];
            let known = worst.as_ref().map_or(0, |failed| self.severity(&failed.judgement));
            let orders = if worst.is_some() { &orders[..1] } else { &orders };
            match self.first_failure(&trap, orders, known + 1)? {
                None => self.passed += u64::from(worst.is_none()),
                Some((seed, judgement)) if self.is_fair(&trap.scenario, self.cases.orders())? => {
                    let is_worst = self.severity(&judgement) == self.lab.criteria().len();
                    most = if is_worst { 0 } else { most.min(tried + FURTHER_SCENARIOS) };
                    *worst = Some(Failed { trap, seed, judgement });
                }
                Some(_) => continue,
            }
            tried += 1;
        }
        Ok(())
    }

    /// 0 for a pass. A run that breaks off costs as much as the lab's first criterion.
    fn severity(&self, judgement: &Judgement) -> usize {
        let unmet = judgement.findings.iter().map(|finding| self.weight(finding.criterion));
        let failure = judgement.outcome.failure.as_ref().map(|_| self.lab.criteria().len());
        unmet.chain(failure).max().unwrap_or(0)
    }

    fn weight(&self, criterion: Criterion) -> usize {
        self.lab.criteria().iter().skip_while(|other| **other != criterion).count()
    }

    /// Takes the first smaller case that fails in the same way, until there is none.
    fn shrink(&mut self, failed: &mut Failed) -> io::Result<()> {
        let (verdict, severity) = (failed.judgement.verdict(), self.severity(&failed.judgement));
        self.seen.clear();
        'smaller: loop {
            // A seed shuffles a smaller scenario differently, so others get their chance too.
            let seeds = match failed.seed {
                None => vec![None],
                seed => vec![None, seed, Some(1), Some(2), Some(3)],
            };
            for case in failed.trap.case.shrink()? {
                let Some(trap) = self.set(case)? else { continue };
                if let Some((seed, judgement)) = self.first_failure(&trap, &seeds, severity)?
                    && judgement.verdict() == verdict
                    && self.is_fair(&trap.scenario, self.cases.orders())?
                {
                    *failed = Failed { trap, seed, judgement };
                    continue 'smaller;
                }
            }
            return Ok(());
        }
    }

    /// None for a case that is old, invalid or plainly unfair. The full check waits for a failure.
    fn set(&mut self, case: Box<dyn Shrinkable>) -> io::Result<Option<Candidate>> {
        self.deadline.check()?;
        let source = Source::new("the hunt's scenario", case.text());
        let Ok(scenario) = self.lab.read(&source) else { return Ok(None) };
        let is_usable = self.seen.insert(source.text)
            && scenario.warnings.is_empty()
            && self.hunt.options.launch.check(&scenario).is_ok()
            && self.is_fair(&scenario, fairness::FEW_ORDERS)?;
        if !is_usable {
            return Ok(None);
        }
        Ok(Some(Candidate { case, standard: Standard::of_lab(&scenario, self.lab)?, scenario }))
    }

    /// Only the default reference router is asked, to keep the search quick.
    fn is_fair(&self, scenario: &Scenario, orders: u64) -> io::Result<bool> {
        let routers = &self.lab.reference_routers()[..1];
        Ok(fairness_check::check_with(self.lab, routers, scenario, orders)?.is_fair())
    }

    fn first_failure(
        &mut self,
        trap: &Candidate,
        seeds: &[Option<u64>],
        least_severity: usize,
    ) -> io::Result<Option<(Option<u64>, Judgement)>> {
        for &seed in seeds {
            let judgement = self.judge(trap, seed)?;
            if self.severity(&judgement) >= least_severity {
                return Ok(Some((seed, judgement)));
            }
        }
        Ok(None)
    }

    fn judge(&mut self, trap: &Candidate, seed: Option<u64>) -> io::Result<Judgement> {
        self.deadline.check()?;
        let options = Options { seed, ..self.hunt.options.clone() };
        let mut stopwatch = Stopwatch { deadline: &mut self.deadline, late_steps: 0 };
        trap.standard.judge(&trap.scenario, &options, &mut [&mut stopwatch])
    }

    /// None if it was the deadline that ended a phase.
    fn in_time<T>(&mut self, result: io::Result<T>) -> io::Result<Option<T>> {
        if std::mem::take(&mut self.deadline.was_met) { Ok(None) } else { result.map(Some) }
    }
}

/// Ends a phase with an error.
struct Deadline {
    at: Instant,
    was_met: bool,
}

impl Deadline {
    fn check(&mut self) -> io::Result<()> {
        self.was_met = Instant::now() > self.at;
        if self.was_met { Err(io::ErrorKind::TimedOut.into()) } else { Ok(()) }
    }

    fn leave(&mut self, at_least: Duration) {
        self.at = self.at.max(Instant::now() + at_least);
    }
}

/// Ends a slow router's run at the deadline.
struct Stopwatch<'a> {
    deadline: &'a mut Deadline,
    late_steps: u32,
}

impl Observer for Stopwatch<'_> {
    fn step(&mut self, _: &StepRecord, _: &State) -> io::Result<()> {
        // The last two records of a hang may come late, and that failure must not be lost.
        self.late_steps += u32::from(Instant::now() > self.deadline.at);
        if self.late_steps > 2 { self.deadline.check() } else { Ok(()) }
    }
}
