//! Compares the routers' tables with the golden log, after convergence and in every step.
//!
//! The homework does not define a router's row for itself, so that row is never judged.

use std::io;
use std::sync::Arc;

use routelab_judge::explanation::{Explanation, Mistake};
use routelab_judge::oracle::Rerun;
use routelab_protocol::{RouterId, Step};

use super::evidence::Evidence;
use super::explain::LATE;
use super::lsdb::Lsdb;
use super::rows::{WrongRow, row_in};
use crate::link_state::log::ClassicLog;
use crate::link_state::log::model::{describe_row, find_row};

/// The first wrong row of each kind.
#[derive(Default)]
pub(super) struct FirstWrongRows {
    /// The first row with a wrong cost, or with a next hop that does not match its cost.
    pub cost: Option<WrongRow>,
    /// The first row with the right cost but the wrong choice between equal paths.
    pub tie: Option<WrongRow>,
}

pub(super) fn odd_own_row(log: &ClassicLog) -> Option<String> {
    let mut tables = log.tables.values().flatten();
    tables.find_map(|(&router, rows)| {
        let own = find_row(rows, router).filter(|own| (own.cost, own.next_hop) != (0, -1))?;
        Some(format!(
            "router {router}'s row for itself is {} {}, where the reference has 0 -1; that row is not judged",
            own.cost, own.next_hop
        ))
    })
}

impl Evidence<'_> {
    fn wrong_rows_of(&self, step: Step, router: RouterId) -> impl Iterator<Item = WrongRow> {
        let expected =
            self.golden.tables_in(step).get(&router).into_iter().flat_map(|rows| &**rows);
        expected.filter(move |row| row.dest != router).filter_map(move |&expected| {
            let actual = row_in(self.actual.log(), step, router, expected.dest)?;
            (actual != expected).then_some(WrongRow { step, router, expected, actual })
        })
    }

    pub(super) fn first_wrong_rows(&self) -> FirstWrongRows {
        let mut first = FirstWrongRows::default();
        for step in self.steps() {
            let is_as_before = |log: &ClassicLog, router| {
                let [before, now] = [step - 1, step].map(|step| log.tables_in(step).get(router));
                before.zip(now).is_some_and(|(before, now)| Arc::ptr_eq(before, now))
            };
            for router in self.golden.tables_in(step).keys() {
                if is_as_before(self.golden, router) && is_as_before(self.actual.log(), router) {
                    continue;
                }
                for row in self.wrong_rows_of(step, *router) {
                    if first.cost.is_some() && first.tie.is_some() {
                        return first;
                    }
                    let kind = if self.loses_tie(row) { &mut first.tie } else { &mut first.cost };
                    kind.get_or_insert(row);
                }
            }
        }
        first
    }

    /// Whether the row breaks a tie wrongly. A router that never received the other path is not at
    /// fault.
    fn loses_tie(&self, row: WrongRow) -> bool {
        let given = || Lsdb::of(self.actual, row.router, row.step).links(&self.history);
        row.actual.next_hop > row.expected.next_hop
            && self.is_tie(row)
            && !(self.actual.is_decodable
                && row.actual.is_best(&self.history.paths(&given()), row.router))
    }

    /// Whether the row takes a path of the right cost: in the true network, or in the network that
    /// a correct router believes in at that step.
    pub(super) fn is_tie(&self, WrongRow { step, router, expected, actual }: WrongRow) -> bool {
        let fits = |links| actual.fits(&self.history.paths(&links), router);
        expected.cost == actual.cost
            && actual.hop().is_some()
            && (fits(Lsdb::of(self.reference(), router, step).links(&self.history))
                || fits(self.history.links(step)))
    }

    /// Among the rows that are wrong at the end, finds the one that has been wrong for longest.
    pub(super) fn wrong_converged_row(&self) -> Option<Explanation> {
        let end = self.steps().last()?;
        let truth = self.history.paths(&self.history.links(end));
        let rows = truth.routers().iter().flat_map(|&router| self.wrong_rows_of(end, router));
        // The way in which "no route" is written for a router that never joined is judged by
        // `steps`.
        let rows = rows.filter(|row| {
            self.history.joins.contains_key(&row.actual.dest)
                && !row.actual.fits(&truth, row.router)
                && !self.is_tie(*row)
        });
        let first = rows.map(|row| self.since_when(row)).min_by_key(|row| row.step)?;
        // A late router explains why a row becomes wrong, but not why it stays wrong.
        let at_onset =
            Some(self.diagnose(first)).filter(|found| found.is_cause && found.name != LATE);
        let mistake = at_onset.unwrap_or_else(|| self.diagnose(WrongRow { step: end, ..first }));
        Some(self.show_row(first, mistake))
    }

    /// The same wrong row, at the first step since which it has not changed.
    fn since_when(&self, row: WrongRow) -> WrongRow {
        let stands = |&step: &Step| {
            let [expected, actual] = [self.golden, self.actual.log()]
                .map(|log| row_in(log, step, row.router, row.actual.dest));
            (expected, actual) == (Some(row.expected), Some(row.actual))
        };
        let end = self.actual.log().last_step().unwrap_or(row.step).min(row.step);
        let earlier = (self.scenario.first_step()..=end).rev().take_while(stands);
        WrongRow { step: earlier.last().unwrap_or(row.step), ..row }
    }

    pub(super) fn explain_row(&self, row: WrongRow) -> Explanation {
        self.show_row(row, self.diagnose(row))
    }

    pub(super) fn explain_tie(
        &self,
        row: WrongRow,
        rerun: Option<Rerun>,
    ) -> io::Result<Explanation> {
        Ok(self.show_row(row, self.diagnose_tie(row, rerun)?))
    }

    fn show_row(&self, row: WrongRow, mistake: Mistake) -> Explanation {
        let words = [row.expected, row.actual].map(|row| describe_row(Some(row)));
        self.explain(row.step, row.router, Some(row.actual.dest), words, Some(mistake))
    }

    /// A table or a row that only one of the logs has, as when the golden log is another scenario's.
    pub(super) fn missing_table(&self) -> Option<Explanation> {
        self.steps().find_map(|step| {
            let [expected, actual] =
                [self.golden, self.actual.log()].map(|log| log.tables_in(step));
            expected.keys().chain(actual.keys()).find_map(|&router| {
                let tables = [expected, actual].map(|tables| tables.get(&router));
                let [Some(expected), Some(actual)] = tables else {
                    let words = tables.map(|table| table.map_or("no table", |_| "a table").into());
                    return Some(self.explain(step, router, None, words, None));
                };
                let mut dests = expected.iter().chain(actual.iter()).map(|row| row.dest);
                let rows = |dest| [expected, actual].map(|rows| find_row(rows, dest));
                let dest = dests.find(|&dest| dest != router && rows(dest).contains(&None))?;
                Some(self.explain(step, router, Some(dest), rows(dest).map(describe_row), None))
            })
        })
    }
}
