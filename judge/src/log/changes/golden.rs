//! Holds a run to logs of changes as it goes. When the routers settle counts only through its events.

use std::collections::{BTreeMap, HashMap};

use routelab_central::{Outcome, State, StepRecord};
use routelab_protocol::{Dest, Route, Step};
use routelab_scenario::{Change, Scenario};
use routelab_text::excerpt;

use super::labels::LabelChanges;
use super::model::{ChangeLog, Lines, Row, Tables, Tandem};
use crate::diff::Report;
use crate::explanation::{Explanation, Mistake};
use crate::findings::{Criterion, Findings};
use crate::log::format::GoldenLogs;
use crate::oracle::{Oracle, TableHistory};

#[derive(Debug)]
pub(super) struct ChangeLogs(pub Vec<ChangeLog>);

impl GoldenLogs for ChangeLogs {
    fn oracle<'a>(&'a self, scenario: &'a Scenario, criterion: Criterion) -> Box<dyn Oracle + 'a> {
        Box::new(Goldens {
            scenario,
            criterion,
            followed: self.0.iter().map(|log| (log, Tandem::default())).collect(),
            labels: LabelChanges::default(),
            next_step: Step::MIN,
        })
    }
}

struct Goldens<'a> {
    scenario: &'a Scenario,
    criterion: Criterion,
    /// Those that the run has followed so far; once it has left all, the one that it followed longest.
    followed: Vec<(&'a ChangeLog, Tandem)>,
    labels: LabelChanges,
    next_step: Step,
}

impl Oracle for Goldens<'_> {
    fn judge(&mut self, record: &StepRecord, _: &State, findings: &mut Findings) {
        if findings.unmet.is_empty() {
            findings.add(self.criterion, self.judge_step(record));
        }
    }

    /// The logs may go on past the end of the run.
    fn finish(&mut self, outcome: &Outcome, findings: &mut Findings) {
        if outcome.failure.is_none() && findings.unmet.is_empty() {
            findings.add(self.criterion, self.judge_up_to(Step::MAX, &Lines::default()));
        }
    }

    fn expected_history(&self) -> Option<TableHistory> {
        Some(self.tables_of_closest_log())
    }
}

impl Goldens<'_> {
    /// The wrong answer, if with this record the run leaves the last of the logs.
    fn judge_step(&mut self, record: &StepRecord) -> Option<Explanation> {
        let mut lines = self.lines_of(record);
        for (router, about, says) in self.labels.follow(self.scenario, record) {
            let says = says.split_whitespace().collect::<Vec<_>>().join(" ");
            lines.labels.insert((self.scenario.router_name(router), about), says);
        }
        self.judge_up_to(record.step, &lines)
    }

    fn judge_up_to(&mut self, step: Step, actual: &Lines) -> Option<Explanation> {
        let (first, nothing) = (self.next_step.min(step), Lines::default());
        self.next_step = step.saturating_add(1);
        let mut departures = Vec::new();
        self.followed.retain_mut(|(log, tandem)| {
            let missed =
                log.steps.range(first..step).map(|(&step, lines)| (step, [lines, &nothing]));
            let present = (step, [log.steps.get(&step).unwrap_or(&nothing), actual]);
            let departure = missed.chain([present]).find_map(|(step, lines)| {
                let mut report = Report::default();
                tandem.advance(step, lines, &mut report);
                report.first.into_iter().next()
            });
            departure.map(|difference| departures.push((*log, difference))).is_none()
        });
        let latest = departures.into_iter().rev().max_by_key(|(_, difference)| difference.step);
        let (log, difference) = latest.filter(|_| self.followed.is_empty())?;
        self.followed.push((log, Tandem::default()));
        let why =
            "an event waits until the routers have settled, and the log's took more or fewer steps";
        let mistake =
            difference.router.is_none().then(|| Mistake::symptom("settles in another step", why));
        Some(Explanation { mistake, ..Explanation::of(difference) })
    }

    fn lines_of(&self, record: &StepRecord) -> Lines {
        let name = |router| self.scenario.router_name(router);
        let as_read = |words: &String| {
            excerpt(words, usize::MAX).split_whitespace().collect::<Vec<_>>().join(" ")
        };
        let mut lines =
            Lines { events: record.event_texts.iter().map(as_read).collect(), ..Lines::default() };
        for change in &record.changes {
            if let Change::Router { router, up: false } = *change {
                lines.cleared.insert(name(router));
            }
        }
        for turn in &record.turns {
            let cell = |dest| (name(turn.router), self.scenario.dest_name(dest));
            lines.routes.extend(turn.withdrawn.iter().map(|&dest| (cell(dest), None)));
            lines.routes.extend(turn.updated.iter().map(|route| {
                let hops = route.hops().map(name).collect();
                (cell(route.dest), Some(Row::new(route.cost, hops)))
            }));
        }
        lines
    }

    /// Each version of each router's table in the closest log.
    fn tables_of_closest_log(&self) -> TableHistory {
        let routers = &self.scenario.routers;
        let ids: HashMap<_, _> = routers.iter().map(|it| (it.name.as_str(), it.id)).collect();
        let route = |(dest, row): (&String, &Row)| {
            let dest = ids.get(&dest[..]).map(|&id| Dest::Router(id)).or(dest.parse().ok())?;
            let mut hops = row.hops.iter().filter_map(|hop| ids.get(&hop[..]).copied());
            Some(Route { dest, cost: row.cost, next_hop: hops.next(), other_hops: hops.collect() })
        };
        let empty = BTreeMap::from([(self.scenario.first_step(), Vec::new())]);
        let mut expected: BTreeMap<_, _> =
            routers.iter().map(|it| (it.id, empty.clone())).collect();
        let mut tables = Tables::default();
        for (&step, lines) in self.followed.first().iter().flat_map(|(log, _)| &log.steps) {
            let mut changed: Vec<_> = tables.apply(lines).into_iter().map(|cell| cell.0).collect();
            changed.dedup();
            for (router, &id) in changed.iter().filter_map(|it| Some((it, ids.get(&it[..])?))) {
                let mut table: Vec<_> =
                    tables.0.get(router).into_iter().flatten().filter_map(route).collect();
                table.sort_by_key(|route| route.dest);
                expected.entry(id).or_default().insert(step, table);
            }
        }
        expected
    }
}
