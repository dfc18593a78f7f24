//! The observer that gives a run's records to the oracles, and checks the scenario's expectations.

use std::collections::BTreeMap;
use std::io;

use routelab_central::trace::{Checked, Comparison, Recording};
use routelab_central::{Message, Observer, Outcome, State, StepRecord};
use routelab_protocol::{Event, RouterId, Step};
use routelab_scenario::Scenario;

use crate::expectations::Expectations;
use crate::findings::{Criterion, Findings};
use crate::judgement::Judgement;
use crate::lab::Lab;
use crate::oracle::{Oracle, Rerun, TableHistory};

/// Judges one run as it goes.
pub(crate) struct OracleObserver<'a> {
    scenario: &'a Scenario,
    oracle: Box<dyn Oracle + 'a>,
    asks_oracle: bool,
    /// The oracle of the golden logs, if the run is compared with some.
    golden: Option<Box<dyn Oracle + 'a>>,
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

impl<'a> OracleObserver<'a> {
    /// The expectations are always checked. The lab's oracle judges the run only if `asks_oracle`.
    pub fn new(
        scenario: &'a Scenario,
        lab: &dyn Lab,
        judged: &[Criterion],
        asks_oracle: bool,
        golden: Option<Box<dyn Oracle + 'a>>,
    ) -> io::Result<Self> {
        let unfit = |why| io::Error::other(format!("{} has unfit rules: {why}", scenario.name));
        Ok(Self {
            scenario,
            oracle: lab.oracle(scenario).map_err(unfit)?,
            asks_oracle,
            golden,
            expectations: Expectations::new(scenario),
            latest_input: BTreeMap::new(),
            last_event: None,
            criteria: lab.criteria(),
            findings: Findings::new(judged),
            expectations_noted: 0,
        })
    }

    /// A failure that the scenario expects does not count as one.
    pub fn into_judgement(mut self, mut outcome: Outcome, rerun: Rerun) -> io::Result<Judgement> {
        self.conclude(Some(rerun))?;
        outcome.failure.take_if(|_| self.expectations.excuses_failure);
        let judgement = Judgement::of(outcome).with(self.findings);
        Ok(Judgement { expectations: self.expectations.tally, ..judgement })
    }

    fn conclude(&mut self, rerun: Option<Rerun>) -> io::Result<()> {
        if self.asks_oracle {
            self.oracle.conclude(&mut self.findings, rerun)?;
        }
        self.golden.as_mut().map_or(Ok(()), |golden| golden.conclude(&mut self.findings, rerun))
    }

    /// How each expectation fared in a recorded run.
    pub fn expectations_in(mut self, recording: &Recording) -> io::Result<Vec<Checked>> {
        if self.expectations.tally.total() > 0 {
            recording.play(&mut [&mut self])?;
        }
        Ok(self.expectations.checked)
    }

    /// Holds a recorded run to the rules.
    pub fn review(self, recording: &Recording) -> io::Result<Comparison> {
        let mut reviewer = Reviewer { judge: self, since: 0, expected: BTreeMap::new() };
        recording.play(&mut [&mut reviewer])?;
        let Reviewer { mut judge, expected, .. } = reviewer;
        judge.conclude(None)?;
        let oracle = judge.golden.or(judge.asks_oracle.then_some(judge.oracle));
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
        let name_of = |id| self.scenario.router_name(id);
        let events = events.iter().map(|event| format!(": {}", event.describe(name_of)));
        let mail = inbox.iter().map(|message| {
            let parts = (self.scenario.capabilities.dissect)(&message.body);
            format!(
                ", from {}: {} {}",
                self.scenario.router_name(message.from),
                parts.kind,
                parts.summary
            )
        });
        events.chain(mail).map(|what| format!("in step {step}{what}")).collect()
    }
}

impl Observer for OracleObserver<'_> {
    fn step(&mut self, record: &StepRecord, state: &State) -> io::Result<()> {
        let needs_oracle = self.asks_oracle || self.expectations.tally.total() > 0;
        // Tables that a failure cut short are not a wrong answer.
        if !record.unreported.is_empty() || !(needs_oracle || self.golden.is_some()) {
            return Ok(());
        }
        if needs_oracle {
            self.oracle.observe(record, state);
        }
        self.golden.iter_mut().for_each(|golden| golden.observe(record, state));
        let is_open = !self.findings.is_complete();
        if is_open && self.asks_oracle {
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
        if self.asks_oracle {
            self.oracle.finish(outcome, &mut self.findings);
        }
        self.golden.iter_mut().for_each(|golden| golden.finish(outcome, &mut self.findings));
        self.note_failed_expectations();
        self.add_inputs(|_| true);
        Ok(())
    }
}

/// Also collects the tables that are right from each event on.
struct Reviewer<'a> {
    judge: OracleObserver<'a>,
    since: Step,
    expected: TableHistory,
}

impl Observer for Reviewer<'_> {
    fn step(&mut self, record: &StepRecord, state: &State) -> io::Result<()> {
        self.judge.step(record, state)?;
        let has_events = !record.event_texts.is_empty();
        if has_events {
            self.since = record.step;
        }
        // Only once they have settled is it known which of several right routes the routers take.
        if self.judge.asks_oracle && (has_events || record.converged) {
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
