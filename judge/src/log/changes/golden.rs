//! Compares a run with golden change logs, step by step. The `settled` lines are not compared. A
//! different convergence time shows only when it moves an event to another step.

use std::collections::{BTreeMap, HashMap};

use routelab_central::{Outcome, State, StepRecord};
use routelab_protocol::{Dest, Route, Step};
use routelab_scenario::{Change, Scenario};
use routelab_text::excerpt;

use super::labels::LabelChanges;
use super::model::{ChangeLog, LoggedRoute, StepLines, TableComparer, Tables};
use crate::diff::Report;
use crate::explanation::{Explanation, Mistake};
use crate::findings::{Criterion, Findings};
use crate::log::format::GoldenLogs;
use crate::oracle::{Oracle, TableHistory};

/// The golden logs of one scenario. A run must match one of them.
#[derive(Debug)]
pub(super) struct ChangeLogs(pub Vec<ChangeLog>);

impl GoldenLogs for ChangeLogs {
    fn oracle<'a>(&'a self, scenario: &'a Scenario, criterion: Criterion) -> Box<dyn Oracle + 'a> {
        Box::new(GoldenOracle {
            scenario,
            criterion,
            matching: self.0.iter().map(|log| (log, TableComparer::default())).collect(),
            labels: LabelChanges::default(),
            next_step: Step::MIN,
        })
    }
}

/// The oracle that compares one run with the golden logs.
struct GoldenOracle<'a> {
    scenario: &'a Scenario,
    criterion: Criterion,
    /// The logs that match the run so far. When no log matches any more, this holds only the log
    /// that matched for the most steps.
    matching: Vec<(&'a ChangeLog, TableComparer)>,
    labels: LabelChanges,
    next_step: Step,
}

impl Oracle for GoldenOracle<'_> {
    fn judge(&mut self, record: &StepRecord, _: &State, findings: &mut Findings) {
        if findings.unmet.is_empty() {
            findings.add(self.criterion, self.judge_step(record));
        }
    }

    /// Checks the lines that the logs have after the end of the run.
    fn finish(&mut self, outcome: &Outcome, findings: &mut Findings) {
        if outcome.failure.is_none() && findings.unmet.is_empty() {
            findings.add(self.criterion, self.judge_up_to(Step::MAX, &StepLines::default()));
        }
    }

    fn expected_history(&self) -> Option<TableHistory> {
        Some(self.tables_of_closest_log())
    }
}

impl GoldenOracle<'_> {
    /// Returns a wrong answer if no log matches the run after this record.
    fn judge_step(&mut self, record: &StepRecord) -> Option<Explanation> {
        let mut lines = self.lines_of(record);
        for (router, row_key, value) in self.labels.follow(self.scenario, record) {
            let value = value.split_whitespace().collect::<Vec<_>>().join(" ");
            lines.labels.insert((self.scenario.router_name(router), row_key), value);
        }
        self.judge_up_to(record.step, &lines)
    }

    /// Compares the steps up to `step` with each matching log. The run had the lines `actual` in
    /// `step`, and no lines in the steps since the previous call.
    fn judge_up_to(&mut self, step: Step, actual: &StepLines) -> Option<Explanation> {
        let (first, no_lines) = (self.next_step.min(step), StepLines::default());
        self.next_step = step.saturating_add(1);
        let mut mismatches = Vec::new();
        self.matching.retain_mut(|(log, comparer)| {
            let missed =
                log.steps.range(first..step).map(|(&step, lines)| (step, [lines, &no_lines]));
            let present = (step, [log.steps.get(&step).unwrap_or(&no_lines), actual]);
            let mismatch = missed.chain([present]).find_map(|(step, lines)| {
                let mut report = Report::default();
                comparer.advance(step, lines, &mut report);
                report.first.into_iter().next()
            });
            let Some(difference) = mismatch else { return true };
            mismatches.push((*log, difference));
            false
        });
        let latest = mismatches.into_iter().rev().max_by_key(|(_, difference)| difference.step);
        let (log, difference) = latest.filter(|_| self.matching.is_empty())?;
        self.matching.push((log, TableComparer::default()));
        let why = "each event waits for convergence, and these routers converged in a different step \
                   than the routers of the golden log";
        let mistake =
            difference.router.is_none().then(|| Mistake::symptom("converges in another step", why));
        Some(Explanation { mistake, ..Explanation::of(difference) })
    }

    /// Returns the event and route lines of a record, in the form that the log reader produces.
    fn lines_of(&self, record: &StepRecord) -> StepLines {
        let name = |router| self.scenario.router_name(router);
        let normalise = |words: &String| {
            excerpt(words, usize::MAX).split_whitespace().collect::<Vec<_>>().join(" ")
        };
        let mut lines = StepLines {
            events: record.event_texts.iter().map(normalise).collect(),
            ..StepLines::default()
        };
        for change in &record.changes {
            if let Change::Router { router, up: false } = *change {
                lines.cleared.insert(name(router));
            }
        }
        for turn in &record.turns {
            let key = |dest| (name(turn.router), self.scenario.dest_name(dest));
            lines.routes.extend(turn.withdrawn.iter().map(|&dest| (key(dest), None)));
            lines.routes.extend(turn.updated.iter().map(|route| {
                let hops = route.hops().map(name).collect();
                (key(route.dest), Some(LoggedRoute::new(route.cost, hops)))
            }));
        }
        lines
    }

    /// Returns every version of each router's table in the log that best matches the run.
    fn tables_of_closest_log(&self) -> TableHistory {
        let routers = &self.scenario.routers;
        let ids: HashMap<_, _> =
            routers.iter().map(|router| (router.name.as_str(), router.id)).collect();
        let route = |(dest, row): (&String, &LoggedRoute)| {
            let dest = ids.get(&dest[..]).map(|&id| Dest::Router(id)).or(dest.parse().ok())?;
            let mut hops = row.hops.iter().filter_map(|hop| ids.get(&hop[..]).copied());
            Some(Route { dest, cost: row.cost, next_hop: hops.next(), other_hops: hops.collect() })
        };
        let empty = BTreeMap::from([(self.scenario.first_step(), Vec::new())]);
        let mut expected: BTreeMap<_, _> =
            routers.iter().map(|router| (router.id, empty.clone())).collect();
        let mut tables = Tables::default();
        for (&step, lines) in self.matching.first().iter().flat_map(|(log, _)| &log.steps) {
            let mut changed: Vec<_> = tables.apply(lines).into_iter().map(|key| key.0).collect();
            changed.dedup();
            for router in &changed {
                let Some(&id) = ids.get(router.as_str()) else { continue };
                let mut table: Vec<_> =
                    tables.0.get(router).into_iter().flatten().filter_map(route).collect();
                table.sort_by_key(|route| route.dest);
                expected.entry(id).or_default().insert(step, table);
            }
        }
        expected
    }
}
