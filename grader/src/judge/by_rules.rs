//! Holds a run to its scenario's expectations, and to its lab's oracle.

use std::collections::BTreeMap;
use std::io;

use routelab_central::trace::{Checked, Comparison, Recording};
use routelab_central::{Message, Observer, Outcome, Scenario, State, StepRecord};
use routelab_protocol::{Event, Route, RouterId, Step};

use super::by_changes::Goldens;
use super::expectations::Expectations;
use super::{Explanation, Judgement, words};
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
    wrong: Option<Explanation>,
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
            wrong: None,
        })
    }

    /// Also holds the run to any one of `logs`, if there are some.
    pub(super) fn with_goldens(self, logs: &'a [ChangeLog]) -> Self {
        let goldens = (!logs.is_empty()).then(|| Goldens::new(self.scenario, logs));
        Self { has_work: self.has_work || goldens.is_some(), goldens, ..self }
    }

    /// Adds what it found. A failure that the scenario expects is none.
    pub fn conclude(self, mut judgement: Judgement) -> Judgement {
        judgement.outcome.failure.take_if(|_| self.expectations.excuses_failure);
        let wrong = [judgement.wrong, self.wrong].into_iter().flatten();
        let wrong = wrong.min_by_key(|it| it.difference.step);
        Judgement { wrong, expectations: self.expectations.tally, ..judgement }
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
        let finding = reviewer.referee.wrong.map(|wrong| wrong.finding(&recording.scenario));
        let goldens = reviewer.referee.goldens;
        Ok(Comparison {
            finding,
            expected: goldens.map_or(reviewer.expected, |it| it.expected_tables()),
        })
    }

    fn note_input(&mut self, record: &StepRecord) {
        record.wiped().for_each(|router| _ = self.latest_input.remove(&router));
        for turn in record.turns.iter().filter(|it| it.inbox.len() + it.events.len() > 0) {
            let (step, events, inbox) = self.latest_input.entry(turn.router).or_default();
            *step = record.step;
            events.clone_from(&turn.events);
            inbox.clone_from(&turn.inbox);
        }
    }

    /// Keeps the first wrong answer: the oracle's, which says more, or else a failed expectation.
    fn note_wrong(&mut self, found: Option<Explanation>) {
        let unmet = || self.expectations.tally.failed.first().map(|it| it.explanation());
        self.wrong = found.or_else(unmet).map(|mut wrong| {
            let router = wrong.difference.router.as_ref().and_then(|it| self.scenario.id_of(it));
            if let Some(router) = router.filter(|_| wrong.received.is_empty()) {
                wrong.received = self.received(router);
            }
            wrong
        });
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
        let is_open = self.wrong.is_none();
        let found = (is_open && self.asks_oracle).then(|| self.oracle.judge(record, state));
        self.expectations.step(record, state, &mut *self.oracle);
        if is_open {
            let found = found.flatten().or_else(|| self.goldens.as_mut()?.judge(record));
            // A log may have a change in an earlier step, in which no router was called.
            if found.as_ref().is_none_or(|it| it.difference.step >= record.step) {
                self.note_input(record);
            }
            self.note_wrong(found);
        }
        Ok(())
    }

    fn finish(&mut self, outcome: &Outcome) -> io::Result<()> {
        self.expectations.finish(outcome);
        if self.wrong.is_none() {
            let asks = self.asks_oracle && outcome.failure.is_none();
            let found = asks.then(|| self.oracle.judge_end(outcome));
            let goldens = self.goldens.as_mut().filter(|_| outcome.failure.is_none());
            let found = found.flatten().or_else(|| goldens?.judge_end());
            self.note_wrong(found);
        }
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
