//! What a log of changes says: the events, what became of each route, and when the routers settled.

use std::collections::{BTreeMap, BTreeSet};

use routelab_protocol::{Cost, Step};

use crate::diff::{Difference, Ends, Report};

/// A route, by names.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Row {
    pub cost: Cost,
    /// The first is the one that packets take; the others are sorted.
    pub hops: Vec<String>,
}

impl Row {
    pub fn new(cost: Cost, mut hops: Vec<String>) -> Self {
        hops.get_mut(1..).unwrap_or_default().sort();
        Self { cost, hops }
    }
}

/// A router and a destination.
pub(crate) type Cell = (String, String);

/// The lines of one step.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Lines {
    pub events: Vec<String>,
    /// The routers that lose their tables, before any route changes.
    pub cleared: BTreeSet<String>,
    pub routes: BTreeMap<Cell, Option<Row>>,
    /// What rows of label tables now say, by router and by what they are about.
    pub labels: BTreeMap<Cell, String>,
    pub settled: bool,
}

/// A log of changes, without its layout and order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ChangeLog {
    pub(crate) steps: BTreeMap<Step, Lines>,
}

/// What a log's lines add up to, by router and destination.
#[derive(Default)]
pub(crate) struct Tables(pub BTreeMap<String, BTreeMap<String, Row>>);

impl Tables {
    /// Moves on by one step, and returns the cells that it touches.
    pub fn apply(&mut self, lines: &Lines) -> Vec<Cell> {
        let mut touched = Vec::new();
        for router in &lines.cleared {
            let table = self.0.remove(router).unwrap_or_default();
            touched.extend(table.into_keys().map(|dest| (router.clone(), dest)));
        }
        for (cell @ (router, dest), row) in &lines.routes {
            let table = self.0.entry(router.clone()).or_default();
            match row {
                Some(row) => table.insert(dest.clone(), row.clone()),
                None => table.remove(dest),
            };
            touched.push(cell.clone());
        }
        touched
    }

    fn row(&self, (router, dest): &Cell) -> Option<&Row> {
        self.0.get(router)?.get(dest)
    }
}

/// The expected tables and the actual ones, side by side.
#[derive(Default)]
pub(crate) struct Tandem(Tables, Tables);

impl Tandem {
    /// Moves both on by one step, and reports its events and the routes that it touches, if they differ.
    pub fn advance(&mut self, step: Step, [expected, actual]: [&Lines; 2], report: &mut Report) {
        let Self(ours, theirs) = self;
        if expected.events != actual.events {
            report.add(|| of_log(step, [expected, actual].map(event_words)));
        }
        let mut cells = ours.apply(expected);
        cells.extend(theirs.apply(actual));
        cells.retain(|cell| ours.row(cell) != theirs.row(cell));
        cells.sort_by(|a, b| (natural(&a.0), natural(&a.1)).cmp(&(natural(&b.0), natural(&b.1))));
        cells.dedup();
        for cell in cells {
            let words = [ours.row(&cell), theirs.row(&cell)].map(row_words);
            report.add(|| Difference {
                router: Some(cell.0),
                dest: Some(cell.1),
                ..of_log(step, words)
            });
        }
        for cell in expected.labels.keys().chain(actual.labels.keys()).collect::<BTreeSet<_>>() {
            let says = [expected, actual].map(|lines| lines.labels.get(cell));
            if says[0] != says[1] {
                let words = says.map(|says| match says {
                    Some(says) => format!("{} {says}", cell.1),
                    None => format!("no change to {}", cell.1),
                });
                report.add(|| Difference { router: Some(cell.0.clone()), ..of_log(step, words) });
            }
        }
    }
}

impl ChangeLog {
    /// Where `actual` departs from this log. A route counts in each step that changes it in either.
    pub fn compare(&self, actual: &Self, ends: Ends) -> Report {
        let (logs, nothing) = ([self, actual], Lines::default());
        let last_change = logs.map(Self::last_change).into_iter().max().flatten();
        let (mut tandem, mut report) = (Tandem::default(), Report::default());
        for &step in logs.iter().flat_map(|log| log.steps.keys()).collect::<BTreeSet<_>>() {
            let lines = logs.map(|log| log.steps.get(&step).unwrap_or(&nothing));
            tandem.advance(step, lines, &mut report);
            if lines[0].settled != lines[1].settled
                && (ends == Ends::Strict || Some(step) < last_change)
            {
                let words = |it: &Lines| if it.settled { "settling" } else { "no settling" };
                report.add(|| of_log(step, lines.map(|it| words(it).to_owned())));
            }
        }
        report
    }

    pub(crate) fn last_change(&self) -> Option<Step> {
        let changes = |it: &Lines| {
            !(it.events.is_empty()
                && it.cleared.is_empty()
                && it.routes.is_empty()
                && it.labels.is_empty())
        };
        self.steps.iter().rfind(|(_, lines)| changes(lines)).map(|(&step, _)| step)
    }
}

fn of_log(step: Step, [expected, actual]: [String; 2]) -> Difference {
    Difference { step, router: None, dest: None, expected, actual }
}

/// Puts 2 before 10, and R2 before R10.
fn natural(name: &str) -> (&str, usize, &str) {
    (name.trim_end_matches(|c: char| c.is_ascii_digit()), name.len(), name)
}

fn event_words(lines: &Lines) -> String {
    match lines.events.is_empty() {
        true => "no event".to_owned(),
        false => format!("the event: {}", lines.events.join("; ")),
    }
}

fn row_words(row: Option<&Row>) -> String {
    match row {
        None => "no route".to_owned(),
        Some(Row { cost, hops }) if hops.is_empty() => format!("cost {cost} with no next hop"),
        Some(Row { cost, hops }) => format!("cost {cost} via {}", hops.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use routelab_scenario::input::Source;

    use super::*;

    fn differences(expected: &str, actual: &str, ends: Ends) -> Vec<String> {
        let parse = |text| {
            ChangeLog::parse(&Source::new("log", format!("routelab changes 1\n{text}"))).unwrap()
        };
        parse(expected)
            .compare(&parse(actual), ends)
            .first
            .iter()
            .map(|it| it.to_string())
            .collect()
    }

    #[test]
    fn lines_that_come_to_the_same_tables_agree() {
        let one = "0 route A B cost 1 via B C D\n0 route \"A\" C cost 2\n4 clear A\n";
        let other = "4 route A C none\n4 route A B none\n# why\n0  ROUTE A C cost 2\n\
                     0 route A B cost 1 via B D C\n2 route A C cost 2\n";
        assert_eq!(differences(one, other, Ends::Strict), [""; 0]);
    }

    #[test]
    fn a_late_route_differs_once_and_routers_come_in_order() {
        let routes =
            |step| format!("{step} route R10 X cost 1 via X\n{step} route R2 X cost 3 via Y\n");
        assert_eq!(
            differences(&routes(1), &routes(2), Ends::Lenient),
            [
                "step 1, router R2, destination X: expected cost 3 via Y, found no route",
                "step 1, router R10, destination X: expected cost 1 via X, found no route"
            ]
        );
    }

    #[test]
    fn a_row_of_a_label_table_is_compared_by_its_words() {
        let swap = "3 mpls B label 16 swap 20 via C\n";
        assert_eq!(differences(swap, "3 MPLS B label 16  swap 20 via C", Ends::Strict), [""; 0]);
        assert_eq!(
            differences(swap, "3 mpls B label 16 pop", Ends::Strict),
            ["step 3, router B: expected label 16 swap 20 via C, found label 16 pop"]
        );
    }

    #[test]
    fn the_last_settling_counts_only_when_strict() {
        let (early, late) = ("0 event go\n1 settled\n", "0 event go\n2 settled\n");
        assert_eq!(differences(early, late, Ends::Lenient), [""; 0]);
        let first = "step 1: expected settling, found no settling";
        assert_eq!(differences(early, late, Ends::Strict)[0], first);
        assert_eq!(
            differences(&format!("{early}2 event A crashes"), late, Ends::Lenient),
            [first, "step 2: expected the event: A crashes, found no event"]
        );
    }
}
