//! The content of a classic log: every table of every step, and the hops of data packets.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use routelab_judge::diff::{Difference, Ends, Report};
use routelab_protocol::wire::classic::NO_ROUTE;
use routelab_protocol::{Cost, RouterId, Step};

use super::writer::Hop;

/// One row of a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct TableRow {
    pub dest: RouterId,
    pub cost: Cost,
    pub next_hop: i32,
}

/// Each router's rows, by destination. An unchanged table shares its rows with the previous step.
pub(crate) type Tables = BTreeMap<RouterId, Arc<[TableRow]>>;

/// A parsed classic log, independent of the file's layout and order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ClassicLog {
    pub(crate) tables: BTreeMap<Step, Tables>,
    /// The hops, sorted, and grouped by their `time` field.
    pub(crate) hops: BTreeMap<Step, Vec<Hop>>,
}

impl ClassicLog {
    /// Reports where `actual` differs from this log.
    pub fn compare(&self, actual: &Self, ends: Ends) -> Report {
        let steps =
            [self, actual].into_iter().flat_map(|log| log.tables.keys().chain(log.hops.keys()));
        let mut report = Report::default();
        for &step in steps.collect::<BTreeSet<_>>() {
            compare_hops(step, self.hops_in(step), actual.hops_in(step), &mut report);
            compare_tables(step, self.tables_in(step), actual.tables_in(step), &mut report);
        }
        if let (Ends::Strict, Some(expected), Some(actual)) =
            (ends, self.last_step(), actual.last_step())
            && expected != actual
        {
            let [expected_end, actual_end] =
                [expected, actual].map(|step| format!("a log that ends in step {step}"));
            let step = expected.min(actual) + 1;
            report.add(|| Difference {
                step,
                router: None,
                dest: None,
                expected: expected_end,
                actual: actual_end,
            });
        }
        report
    }

    pub(crate) fn last_step(&self) -> Option<Step> {
        self.tables.keys().next_back().copied()
    }

    /// The tables of `step`. After the end of the log, the last tables still apply.
    pub(crate) fn tables_in(&self, step: Step) -> &Tables {
        static NONE: Tables = Tables::new();
        self.last_step().and_then(|last| self.tables.get(&step.min(last))).unwrap_or(&NONE)
    }

    pub(crate) fn hops_in(&self, step: Step) -> &[Hop] {
        self.hops.get(&step).map_or(&[], Vec::as_slice)
    }
}

pub(crate) fn find_row(rows: &[TableRow], dest: RouterId) -> Option<TableRow> {
    rows.binary_search_by_key(&dest, |row| row.dest).ok().map(|at| rows[at])
}

fn compare_tables(step: Step, expected: &Tables, actual: &Tables, report: &mut Report) {
    if expected == actual {
        return;
    }
    for router in expected.keys().chain(actual.keys()).collect::<BTreeSet<_>>() {
        let difference = |dest: Option<RouterId>, expected, actual| {
            let (router, dest) = (Some(router.to_string()), dest.map(|dest| dest.to_string()));
            Difference { step, router, dest, expected, actual }
        };
        let (Some(expected), Some(actual)) = (expected.get(router), actual.get(router)) else {
            let words = |tables: &Tables| {
                if tables.contains_key(router) { "a table" } else { "no table" }.to_owned()
            };
            report.add(|| difference(None, words(expected), words(actual)));
            continue;
        };
        for dest in
            expected.iter().chain(actual.iter()).map(|row| row.dest).collect::<BTreeSet<_>>()
        {
            let (expected, actual) = (find_row(expected, dest), find_row(actual, dest));
            if expected != actual {
                report.add(|| difference(Some(dest), describe_row(expected), describe_row(actual)));
            }
        }
    }
}

pub(crate) fn describe_row(row: Option<TableRow>) -> String {
    match row {
        None => "no row".to_owned(),
        Some(TableRow { cost: NO_ROUTE, next_hop: -1, .. }) => "no route".to_owned(),
        Some(TableRow { cost, next_hop: -1, .. }) => format!("cost {cost} with no next hop"),
        Some(TableRow { cost, next_hop, .. }) => format!("cost {cost} via {next_hop}"),
    }
}

/// Hops that the logs do not share are paired by their sender.
fn compare_hops(step: Step, expected: &[Hop], actual: &[Hop], report: &mut Report) {
    if expected == actual {
        return;
    }
    let mut surplus = BTreeMap::<Hop, i64>::new();
    expected.iter().for_each(|&hop| *surplus.entry(hop).or_default() -= 1);
    actual.iter().for_each(|&hop| *surplus.entry(hop).or_default() += 1);
    let mut by_sender = BTreeMap::<i32, [Vec<Hop>; 2]>::new();
    for (hop, surplus) in surplus {
        let side = &mut by_sender.entry(hop.sender).or_default()[usize::from(surplus > 0)];
        side.extend(std::iter::repeat_n(hop, surplus.unsigned_abs() as usize));
    }
    for (sender, [missing, extra]) in by_sender {
        for at in 0..missing.len().max(extra.len()) {
            report.add(|| Difference {
                step,
                router: Some(sender.to_string()),
                dest: None,
                expected: describe_hop(missing.get(at)),
                actual: describe_hop(extra.get(at)),
            });
        }
    }
}

pub(crate) fn describe_hop(hop: Option<&Hop>) -> String {
    hop.map_or("no such hop".to_owned(), |Hop { creator, seq_no, next_hop, .. }| {
        format!("a hop to {next_hop} of router {creator}'s packet number {seq_no}")
    })
}

#[cfg(test)]
mod tests {
    use routelab_scenario::input::Source;

    use super::*;

    const ONE_STEP: &str = "Timp 0, tabela rutare ruter 1\n0 5 0\n1 0 -1\n";

    fn differences(expected: &str, actual: &str, ends: Ends) -> Vec<String> {
        let parse = |text| ClassicLog::parse(&Source::new("log", text)).unwrap();
        parse(expected)
            .compare(&parse(actual), ends)
            .first
            .iter()
            .map(|difference| difference.to_string())
            .collect()
    }

    #[test]
    fn quiet_steps_at_the_end_count_only_when_strict() {
        let longer = format!("{ONE_STEP}{}", ONE_STEP.replace("Timp 0", "Timp 1"));
        assert!(differences(ONE_STEP, &longer, Ends::Lenient).is_empty());
        assert_eq!(
            differences(ONE_STEP, &longer, Ends::Strict),
            ["step 1: expected a log that ends in step 0, found a log that ends in step 1"]
        );
    }

    #[test]
    fn a_change_after_the_other_log_ends_is_a_difference() {
        let longer = format!("{ONE_STEP}Timp 1, tabela rutare ruter 1\n0 999 -1\n1 0 -1\n");
        assert_eq!(
            differences(&longer, ONE_STEP, Ends::Lenient),
            ["step 1, router 1, destination 0: expected no route, found cost 5 via 0"]
        );
    }

    #[test]
    fn an_empty_log_lacks_every_table() {
        assert_eq!(
            differences(ONE_STEP, "\n", Ends::Lenient),
            ["step 0, router 1: expected a table, found no table"]
        );
    }

    #[test]
    fn a_doubled_hop_is_one_too_many() {
        let hop = "Rutare timp 0, creator 1, nr_secv 2, sender 1, next_hop 0\n";
        assert_eq!(
            differences(hop, &hop.repeat(2), Ends::Lenient),
            [
                "step 0, router 1: expected no such hop, found a hop to 0 of router 1's packet number 2"
            ]
        );
    }
}
