//! Searches for the smallest fair scenario that a router fails. A hunt has three stages: it tries
//! random scenarios, shrinks a failing scenario, and tests whether the failure depends on the
//! arrival order.

mod candidate;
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
use candidate::{Candidate, FailedRun};
pub use classify::FailureClass;

/// After a failure on a less important criterion, the search tries this many more scenarios, to
/// look for a failure on a more important criterion.
const FURTHER_SCENARIOS: u64 = 40;

/// The options of a hunt.
pub struct Hunt {
    /// The routers and their limits.
    pub options: Options,
    /// The seed that decides which scenarios and arrival orders are tried.
    pub seed: u64,
    /// The time limit of the search. Shrinking and classification may each add a quarter of it.
    pub time: Duration,
    /// The most fair scenarios to try.
    pub scenarios: u64,
}

/// The result of a hunt.
pub struct SearchResult {
    /// The number of fair scenarios that the router passed in every order that was tried.
    pub passed: u64,
    /// The failure, if there was one.
    pub counterexample: Option<Counterexample>,
}

/// A scenario that the router fails.
pub struct Counterexample {
    /// The text of the scenario file.
    pub text: String,
    /// The seed of the failing arrival order, or `None` for the default order.
    pub seed: Option<u64>,
    /// The result of the failing run.
    pub judgement: Judgement,
    /// Whether shrinking finished within the time limit.
    pub is_smallest: bool,
    /// What the failure depends on.
    pub class: FailureClass,
}

impl Hunt {
    /// Runs the hunt on scenarios from `cases`. If the time limit is not reached, the result
    /// depends only on the seed.
    pub fn over(&self, lab: &'static dyn Lab, cases: &dyn CaseSource) -> io::Result<SearchResult> {
        let deadline = Deadline { at: Instant::now() + self.time, has_passed: false };
        let mut state =
            HuntState { hunt: self, lab, cases, deadline, seen: BTreeSet::new(), passed: 0 };
        let mut worst = None;
        let searched = state.search(&mut worst);
        state.unless_timed_out(searched)?;
        let Some(mut failed) = worst else {
            return Ok(SearchResult { passed: state.passed, counterexample: None });
        };
        state.deadline.extend_to_allow(self.time / 4);
        let shrunk = state.shrink(&mut failed);
        let is_smallest = state.unless_timed_out(shrunk)?.is_some();
        state.deadline.extend_to_allow(self.time / 4);
        let classified = state.classify(&failed);
        let class = state.unless_timed_out(classified)?.unwrap_or(FailureClass::Unknown);
        let FailedRun { candidate, seed, mut judgement } = failed;
        judgement
            .findings
            .sort_by_key(|finding| std::cmp::Reverse(state.weight(finding.criterion)));
        let text = candidate.case.text();
        let counterexample = Counterexample { text, seed, judgement, is_smallest, class };
        Ok(SearchResult { passed: state.passed, counterexample: Some(counterexample) })
    }
}

/// The state of a hunt in progress.
struct HuntState<'a> {
    hunt: &'a Hunt,
    lab: &'static dyn Lab,
    cases: &'a dyn CaseSource,
    deadline: Deadline,
    /// The texts of the scenarios that the current stage has already tried.
    seen: BTreeSet<String>,
    passed: u64,
}

impl HuntState<'_> {
    /// Searches for the most severe failure. The result is stored in `worst`, so that it is kept
    /// when the deadline ends the search with an error.
    fn search(&mut self, worst: &mut Option<FailedRun>) -> io::Result<()> {
        let mut random = ChaCha8Rng::seed_from_u64(self.hunt.seed);
        let (mut size, mut tried, mut limit) = (0, 0, self.hunt.scenarios);
        while tried < limit {
            self.deadline.check()?;
            let case = self.cases.generate(&mut random, size)?;
            size = size.saturating_add(1);
            let Some(case) = case else { continue };
            let Some(candidate) = self.prepare_candidate(case)? else { continue };
            let mut shuffled = || Some(random.random_range(1..self.cases.orders()));
            let orders = [None, shuffled(), shuffled()];
            let known_severity =
                worst.as_ref().map_or(0, |failed| self.severity(&failed.judgement));
            let orders = if worst.is_some() { &orders[..1] } else { &orders };
            match self.first_failure(&candidate, orders, known_severity + 1)? {
                None => self.passed += u64::from(worst.is_none()),
                Some((seed, judgement))
                    if self.is_fair(&candidate.scenario, self.cases.orders())? =>
                {
                    let is_worst = self.severity(&judgement) == self.lab.criteria().len();
                    limit = if is_worst { 0 } else { limit.min(tried + FURTHER_SCENARIOS) };
                    *worst = Some(FailedRun { candidate, seed, judgement });
                }
                Some(_) => continue,
            }
            tried += 1;
        }
        Ok(())
    }

    /// Ranks a result by its most important failed criterion. A pass is 0. A run that ended with a
    /// failure, such as a crash, ranks the same as the lab's first criterion.
    fn severity(&self, judgement: &Judgement) -> usize {
        let unmet = judgement.findings.iter().map(|finding| self.weight(finding.criterion));
        let failure = judgement.outcome.failure.as_ref().map(|_| self.lab.criteria().len());
        unmet.chain(failure).max().unwrap_or(0)
    }

    /// The importance of a criterion. The lab's last criterion has weight 1, and its first has the
    /// most.
    fn weight(&self, criterion: Criterion) -> usize {
        self.lab.criteria().iter().skip_while(|other| **other != criterion).count()
    }

    /// Repeatedly replaces `failed` with the first smaller case that fails in the same way.
    fn shrink(&mut self, failed: &mut FailedRun) -> io::Result<()> {
        let (verdict, severity) = (failed.judgement.verdict(), self.severity(&failed.judgement));
        self.seen.clear();
        'smaller: loop {
            // The same seed gives another order in a smaller scenario, so try other seeds too.
            let seeds = match failed.seed {
                None => vec![None],
                seed => vec![None, seed, Some(1), Some(2), Some(3)],
            };
            for case in failed.candidate.case.shrink()? {
                let Some(candidate) = self.prepare_candidate(case)? else { continue };
                if let Some((seed, judgement)) = self.first_failure(&candidate, &seeds, severity)?
                    && judgement.verdict() == verdict
                    && self.is_fair(&candidate.scenario, self.cases.orders())?
                {
                    *failed = FailedRun { candidate, seed, judgement };
                    continue 'smaller;
                }
            }
            return Ok(());
        }
    }

    /// Parses a case. Returns `None` if the case was already tried, is invalid, or fails a quick
    /// fairness check. The full fairness check runs later, and only if the router fails the case.
    fn prepare_candidate(&mut self, case: Box<dyn Shrinkable>) -> io::Result<Option<Candidate>> {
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

    /// Checks fairness with only the default reference router, to keep the search fast.
    fn is_fair(&self, scenario: &Scenario, orders: u64) -> io::Result<bool> {
        let routers = &self.lab.reference_routers()[..1];
        Ok(fairness_check::check_with(self.lab, routers, scenario, orders)?.is_fair())
    }

    /// Runs the candidate with each of `seeds`, and returns the first failure that is severe
    /// enough.
    fn first_failure(
        &mut self,
        candidate: &Candidate,
        seeds: &[Option<u64>],
        least_severity: usize,
    ) -> io::Result<Option<(Option<u64>, Judgement)>> {
        for &seed in seeds {
            let judgement = self.judge(candidate, seed)?;
            if self.severity(&judgement) >= least_severity {
                return Ok(Some((seed, judgement)));
            }
        }
        Ok(None)
    }

    fn judge(&mut self, candidate: &Candidate, seed: Option<u64>) -> io::Result<Judgement> {
        self.deadline.check()?;
        let options = Options { seed, ..self.hunt.options.clone() };
        let mut deadline_observer =
            DeadlineObserver { deadline: &mut self.deadline, late_steps: 0 };
        candidate.standard.judge(&candidate.scenario, &options, &mut [&mut deadline_observer])
    }

    /// Converts the result of a stage to `None` if the deadline ended the stage.
    fn unless_timed_out<T>(&mut self, result: io::Result<T>) -> io::Result<Option<T>> {
        if std::mem::take(&mut self.deadline.has_passed) { Ok(None) } else { result.map(Some) }
    }
}

/// The time limit of a stage. After the limit, `check` returns an error that ends the stage.
struct Deadline {
    at: Instant,
    has_passed: bool,
}

impl Deadline {
    fn check(&mut self) -> io::Result<()> {
        self.has_passed = Instant::now() > self.at;
        if self.has_passed { Err(io::ErrorKind::TimedOut.into()) } else { Ok(()) }
    }

    /// Moves the deadline later if less time than `at_least` remains.
    fn extend_to_allow(&mut self, at_least: Duration) {
        self.at = self.at.max(Instant::now() + at_least);
    }
}

/// Ends a slow router's run at the deadline.
struct DeadlineObserver<'a> {
    deadline: &'a mut Deadline,
    late_steps: u32,
}

impl Observer for DeadlineObserver<'_> {
    fn step(&mut self, _: &StepRecord, _: &State) -> io::Result<()> {
        // Allow two late records, so that a run in which a router hangs can still report that
        // failure.
        self.late_steps += u32::from(Instant::now() > self.deadline.at);
        if self.late_steps > 2 { self.deadline.check() } else { Ok(()) }
    }
}
