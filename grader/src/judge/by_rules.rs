//! Holds a run to its scenario's expectations, and to its lab's oracle.

use std::collections::BTreeMap;
use std::io;

use routelab_central::trace::{Checked, Comparison, Recording};
use routelab_central::{Message, Observer, Outcome, Scenario, State, StepRecord};
use routelab_protocol::{Event, Route, RouterId, Step};

use super::by_changes::Goldens;
use super::expectations::Expectations;
use super::{Criterion, Findings, Judgement, Rerun, words};
use crate::diff::ChangeLog;
use crate::labs::{Oracle, Rules};

/// The observer behind a lab's standard.
pub struct Referee<'a> {
    scenario: &'a Scenario,
    oracle: Box<dyn Oracle + 'a>,
    asks_oracle: bool,
    /// Whether there is anything to hold the run to.
    has_work: bool,
    goldens: Option<Goldens<'a>>,
    expectations: Expectations<'a>,
    latest_input: BTreeMap<RouterId, (Step, Vec<Event>, Vec<Message>)>,
    /// The latest event after the start of the run, in words.
    last_event: Option<String>,
    /// The lab's criteria. An expectation or a golden log counts toward the first, by default.
    criteria: &'static [Criterion],
    findings: Findings,
    /// How many failed expectations are among the findings.
    expectations_noted: usize,
}

impl<'a> Referee<'a> {
    /// It always checks the expectations, and all else that the oracle knows if it `asks_oracle`.
    pub fn new(scenario: &'a Scenario, rules: &dyn Rules, asks_oracle: bool) -> io::Result<Self> {
        let unfit = |why| io::Error::other(format!("{} has unfit rules: {why}", scenario.name));
        let expectations = Expectations::new(scenario);
        Ok(Self {
            scenario,
            oracle: rules.oracle(scenario).map_err(unfit)?,
            asks_oracle,
            goldens: None,
            has_work: asks_oracle || expectations.tally.total() > 0,
            expectations,
            latest_input: BTreeMap::new(),
            last_event: None,
            criteria: rules.criteria(),
            findings: Findings::new(rules.criteria()),
            expectations_noted: 0,
        })
    }

    pub(super) fn judging(self, criteria: &[Criterion]) -> Self {
        Self { findings: Findings::new(criteria), ..self }
    }

    pub(super) fn investigate(&mut self, rerun: Rerun) -> io::Result<()> {
        self.oracle.investigate(&mut self.findings, rerun)
    }

    /// Also holds the run to any one of `logs`, if there are some.
    pub(super) fn with_goldens(self, logs: &'a [ChangeLog]) -> Self {
        let goldens = (!logs.is_empty()).then(|| Goldens::new(self.scenario, logs));
        Self { has_work: self.has_work || goldens.is_some(), goldens, ..self }
    }

    /// Adds what it found. A failure that the scenario expects is none.
    pub fn conclude(self, mut judgement: Judgement) -> Judgement {
        judgement.outcome.failure.take_if(|_| self.expectations.excuses_failure);
        Judgement { expectations: self.expectations.tally, ..judgement.with(self.findings) }
    }

    /// How each expectation fared in a recorded run.
    pub fn expectations_in(mut self, recording: &Recording) -> io::Result<Vec<Checked>> {
        if self.expectations.tally.total() > 0 {
            recording.play(&mut [&mut self])?;
        }
        Ok(self.expectations.checked)
    }

    /// Holds a recorded run to the rules.
    pub(super) fn review(self, recording: &Recording) -> io::Result<Comparison> {
        let mut reviewer = Reviewer { referee: self, since: 0, expected: BTreeMap::new() };
        recording.play(&mut [&mut reviewer])?;
        let first = reviewer.referee.findings.unmet.into_iter().next();
        let finding = first.map(|first| first.explanation.finding(&recording.scenario));
        let goldens = reviewer.referee.goldens;
        Ok(Comparison {
            finding,
            expected: goldens.map_or(reviewer.expected, |it| it.expected_tables()),
        })
    }

    fn note_input(&mut self, record: &StepRecord) {
        if !record.happenings.is_empty() && record.step > self.scenario.first_step() {
            self.last_event =
                Some(format!("step {}: {}", record.step, record.happenings.join("; ")));
        }
        record.wiped().for_each(|router| _ = self.latest_input.remove(&router));
        for turn in record.turns.iter().filter(|it| it.inbox.len() + it.events.len() > 0) {
            let (step, events, inbox) = self.latest_input.entry(turn.router).or_default();
            *step = record.step;
            events.clone_from(&turn.events);
            inbox.clone_from(&turn.inbox);
        }
    }

    /// These come after the oracle's findings of the same step, which say more.
    fn note_failed_expectations(&mut self) {
        let failed = &self.expectations.tally.failed;
        for unmet in &failed[std::mem::replace(&mut self.expectations_noted, failed.len())..] {
            let criterion = unmet.criterion.filter(|own| self.criteria.contains(own));
            self.findings.add(criterion.unwrap_or(self.criteria[0]), unmet.explanation());
        }
    }

    /// Gives each new wrong answer the latest input of its router, if `is_due` accepts its step.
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

    fn received(&self, router: RouterId) -> Vec<String> {
        let Some((step, events, inbox)) = self.latest_input.get(&router) else {
            return vec!["nothing since it started".to_owned()];
        };
        let events = events.iter().map(|event| format!(": {}", words::event(self.scenario, event)));
        let mail = inbox.iter().map(|message| {
            let parts = self.oracle.dissector()(&message.body);
            format!(
                ", from {}: {} {}",
                self.scenario.name_of(message.from),
                parts.kind,
                parts.summary
            )
        });
        events.chain(mail).map(|what| format!("in step {step}{what}")).collect()
    }
}

impl Observer for Referee<'_> {
    fn step(&mut self, record: &StepRecord, state: &State) -> io::Result<()> {
        // Tables that a failure cut short are no wrong answer.
        if !record.unreported.is_empty() || !self.has_work {
            return Ok(());
        }
        self.oracle.observe(record, state);
        let is_open = !self.findings.is_complete();
        if is_open && self.asks_oracle {
            self.oracle.judge(record, state, &mut self.findings);
        }
        self.expectations.step(record, state, &mut *self.oracle);
        if !is_open {
            return Ok(());
        }
        if let Some(goldens) = self.goldens.as_mut().filter(|_| self.findings.unmet.is_empty()) {
            self.findings.add(self.criteria[0], goldens.judge(record));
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
        let is_open = outcome.failure.is_none() && self.findings.unmet.is_empty();
        if let Some(goldens) = self.goldens.as_mut().filter(|_| is_open) {
            self.findings.add(self.criteria[0], goldens.judge_end());
        }
        self.note_failed_expectations();
        self.add_inputs(|_| true);
        Ok(())
    }
}

/// Also collects the tables that are right from each event on.
struct Reviewer<'a> {
    referee: Referee<'a>,
    since: Step,
    expected: BTreeMap<RouterId, BTreeMap<Step, Vec<Route>>>,
}

impl Observer for Reviewer<'_> {
    fn step(&mut self, record: &StepRecord, state: &State) -> io::Result<()> {
        self.referee.step(record, state)?;
        let has_events = !record.happenings.is_empty();
        if has_events {
            self.since = record.step;
        }
        // Only once they have settled is it known which of several right routes the routers take.
        if self.referee.asks_oracle && (has_events || record.settled) {
            let mut tables = self.referee.oracle.expected_tables(state);
            for router in &self.referee.scenario.routers {
                let table = tables.remove(&router.id).unwrap_or_default();
                let versions = self.expected.entry(router.id).or_default();
                if versions.values().next_back() != Some(&table) {
                    versions.insert(self.since, table);
                }
            }
        }
        if record.settled {
            self.since = record.step + 1;
        }
        Ok(())
    }

    fn finish(&mut self, outcome: &Outcome) -> io::Result<()> {
        self.referee.finish(outcome)
    }
}
