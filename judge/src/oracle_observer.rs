//! The observer that gives a run's records to the oracles, and checks the scenario's expectations.

use std::collections::BTreeMap;
use std::io;

use routelab_central::trace::{CheckedExpectation, Comparison, Recording};
use routelab_central::{Message, Observer, Outcome, State, StepRecord};
use routelab_protocol::{Event, RouterId, Step};
use routelab_scenario::Scenario;

use crate::expectations::ExpectationChecker;
use crate::findings::{Criterion, Findings};
use crate::judgement::Judgement;
use crate::lab::Lab;
use crate::oracle::{Oracle, Rerun, TableHistory};

/// Judges one run, step by step.
pub(crate) struct OracleObserver<'a> {
    scenario: &'a Scenario,
    oracle: Box<dyn Oracle + 'a>,
    /// Whether the lab's oracle judges the run. If false, the oracle only checks expectations.
    uses_oracle: bool,
    /// The oracle that compares the run with golden logs, if there are any.
    golden: Option<Box<dyn Oracle + 'a>>,
    expectations: ExpectationChecker<'a>,
    /// The step, events and messages of each router's latest input that was not empty.
    latest_input: BTreeMap<RouterId, (Step, Vec<Event>, Vec<Message>)>,
    /// The text of the latest event after the first step.
    last_event: Option<String>,
    /// The lab's criteria. By default, expectations and golden logs belong to the first criterion.
    criteria: &'static [Criterion],
    findings: Findings,
    /// The number of failed expectations that have already been added to `findings`.
    expectations_noted: usize,
}

impl<'a> OracleObserver<'a> {
    /// The expectations are always checked. The lab's oracle judges the run only if `asks_oracle`.
    pub fn new(
        scenario: &'a Scenario,
        lab: &dyn Lab,
        judged: &[Criterion],
        uses_oracle: bool,
        golden: Option<Box<dyn Oracle + 'a>>,
    ) -> io::Result<Self> {
        let invalid = |why| io::Error::other(format!("{} has invalid rules: {why}", scenario.name));
        Ok(Self {
            scenario,
            oracle: lab.oracle(scenario).map_err(invalid)?,
            uses_oracle,
            golden,
            expectations: ExpectationChecker::new(scenario),
            latest_input: BTreeMap::new(),
            last_event: None,
            criteria: lab.criteria(),
            findings: Findings::new(judged),
            expectations_noted: 0,
        })
    }

    /// Finishes the judging. A failure that the scenario expects is removed from the outcome.
    pub fn into_judgement(mut self, mut outcome: Outcome, rerun: Rerun) -> io::Result<Judgement> {
        self.conclude(Some(rerun))?;
        outcome.failure.take_if(|_| self.expectations.failure_is_expected);
        let judgement = Judgement::of(outcome).with(self.findings);
        Ok(Judgement { expectations: self.expectations.results, ..judgement })
    }

    fn conclude(&mut self, rerun: Option<Rerun>) -> io::Result<()> {
        if self.uses_oracle {
            self.oracle.conclude(&mut self.findings, rerun)?;
        }
        self.golden.as_mut().map_or(Ok(()), |golden| golden.conclude(&mut self.findings, rerun))
    }

    /// Returns the result of each expectation in a recorded run.
    pub fn expectations_in(mut self, recording: &Recording) -> io::Result<Vec<CheckedExpectation>> {
        if self.expectations.results.total() > 0 {
            recording.play(&mut [&mut self])?;
        }
        Ok(self.expectations.checked)
    }

    /// Judges a recorded run, and returns its first wrong answer and the expected tables.
    pub fn review(self, recording: &Recording) -> io::Result<Comparison> {
        let mut reviewer = TraceReviewer { judge: self, since: 0, expected: BTreeMap::new() };
        recording.play(&mut [&mut reviewer])?;
        let TraceReviewer { mut judge, expected, .. } = reviewer;
        judge.conclude(None)?;
        let oracle = judge.golden.or(judge.uses_oracle.then_some(judge.oracle));
        let first = judge.findings.unmet.into_iter().next();
        Ok(Comparison {
            finding: first.map(|first| first.explanation.finding(&recording.scenario)),
            expected: oracle.and_then(|oracle| oracle.expected_history()).unwrap_or(expected),
        })
    }

    fn note_input(&mut self, record: &StepRecord) {
        if !record.event_texts.is_empty() && record.step > self.scenario.first_step() {
            self.last_event =
                Some(format!("step {}: {}", record.step, record.event_texts.join("; ")));
        }
        record.reset_routers().for_each(|router| _ = self.latest_input.remove(&router));
        for turn in record.turns.iter().filter(|turn| turn.inbox.len() + turn.events.len() > 0) {
            let (step, events, inbox) = self.latest_input.entry(turn.router).or_default();
            *step = record.step;
            events.clone_from(&turn.events);
            inbox.clone_from(&turn.inbox);
        }
    }

    /// Adds the newly failed expectations to the findings. Call this after the oracle has judged
    /// the step, because the oracle's explanations are more detailed.
    fn note_failed_expectations(&mut self) {
        let failed = &self.expectations.results.failed;
        let newly_failed = &failed[self.expectations_noted..];
        self.expectations_noted = failed.len();
        for unmet in newly_failed {
            let criterion = unmet.criterion.filter(|own| self.criteria.contains(own));
            self.findings.add(criterion.unwrap_or(self.criteria[0]), unmet.explanation());
        }
    }

    /// Adds the router's latest input to each new wrong answer whose step satisfies `is_due`.
    fn add_inputs(&mut self, is_due: impl Fn(Step) -> bool) {
        let mut findings = std::mem::replace(&mut self.findings, Findings::new(&[]));
        for wrong in findings.explanations_mut() {
            if wrong.received.is_empty()
                && is_due(wrong.difference.step)
                && let Some(name) = &wrong.difference.router
                && let Some(router) = self.scenario.id_of(name)
            {
                wrong.received = self.received(router);
                wrong.last_event = self.last_event.clone().filter(|_| !wrong.has_cause());
            }
        }
        self.findings = findings;
    }

    /// Formats a router's latest input, with one line for each event or message.
    fn received(&self, router: RouterId) -> Vec<String> {
        let Some((step, events, inbox)) = self.latest_input.get(&router) else {
            return vec!["nothing since it started".to_owned()];
        };
        let name_of = |id| self.scenario.router_name(id);
        let events = events.iter().map(|event| format!(": {}", event.describe(name_of)));
        let messages = inbox.iter().map(|message| {
            let parts = (self.scenario.capabilities.dissect)(&message.body);
            format!(
                ", from {}: {} {}",
                self.scenario.router_name(message.from),
                parts.kind,
                parts.summary
            )
        });
        events.chain(messages).map(|what| format!("in step {step}{what}")).collect()
    }
}

impl Observer for OracleObserver<'_> {
    fn step(&mut self, record: &StepRecord, state: &State) -> io::Result<()> {
        let needs_oracle = self.uses_oracle || self.expectations.results.total() > 0;
        // If a failure kept some routers from reporting, their tables are not a wrong answer.
        if !record.unreported.is_empty() || !(needs_oracle || self.golden.is_some()) {
            return Ok(());
        }
        if needs_oracle {
            self.oracle.observe(record, state);
        }
        self.golden.iter_mut().for_each(|golden| golden.observe(record, state));
        let is_open = !self.findings.is_complete();
        if is_open && self.uses_oracle {
            self.oracle.judge(record, state, &mut self.findings);
        }
        self.expectations.step(record, state, &mut *self.oracle);
        if !is_open {
            return Ok(());
        }
        if let Some(golden) = &mut self.golden {
            golden.judge(record, state, &mut self.findings);
            // A log may have a change in an earlier step, in which no router was called.
            self.add_inputs(|step| step < record.step);
        }
        self.note_failed_expectations();
        self.note_input(record);
        self.add_inputs(|_| true);
        Ok(())
    }

    fn finish(&mut self, outcome: &Outcome) -> io::Result<()> {
        self.expectations.finish(outcome);
        if self.uses_oracle {
            self.oracle.finish(outcome, &mut self.findings);
        }
        self.golden.iter_mut().for_each(|golden| golden.finish(outcome, &mut self.findings));
        self.note_failed_expectations();
        self.add_inputs(|_| true);
        Ok(())
    }
}

/// Judges a recorded run, and also collects the correct tables after each event.
struct TraceReviewer<'a> {
    judge: OracleObserver<'a>,
    /// The step from which the next expected tables apply.
    since: Step,
    expected: TableHistory,
}

impl Observer for TraceReviewer<'_> {
    fn step(&mut self, record: &StepRecord, state: &State) -> io::Result<()> {
        self.judge.step(record, state)?;
        let has_events = !record.event_texts.is_empty();
        if has_events {
            self.since = record.step;
        }
        // If several routes are correct, the routers' choice is known only after convergence.
        if self.judge.uses_oracle && (has_events || record.converged) {
            let mut tables = self.judge.oracle.expected_tables(state);
            for router in &self.judge.scenario.routers {
                let table = tables.remove(&router.id).unwrap_or_default();
                let versions = self.expected.entry(router.id).or_default();
                if versions.values().next_back() != Some(&table) {
                    versions.insert(self.since, table);
                }
            }
        }
        if record.converged {
            self.since = record.step + 1;
        }
        Ok(())
    }

    fn finish(&mut self, outcome: &Outcome) -> io::Result<()> {
        self.judge.finish(outcome)
    }
}
