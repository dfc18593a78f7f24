//! The contents of a change log (events, route changes and convergence), and their comparison.

use std::collections::{BTreeMap, BTreeSet};

use routelab_protocol::{Cost, Step};

use crate::diff::{Difference, Ends, Report};

/// A route as a log stores it, with router names in place of ids.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LoggedRoute {
    pub cost: Cost,
    /// The next hops. Packets take the first, and the others are sorted by name.
    pub hops: Vec<String>,
}

impl LoggedRoute {
    pub fn new(cost: Cost, mut hops: Vec<String>) -> Self {
        hops.get_mut(1..).unwrap_or_default().sort();
        Self { cost, hops }
    }
}

/// A router's name and the key of a row in its tables: a destination, or a key such as `label 16`.
pub(crate) type RowKey = (String, String);

/// The lines of one step.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct StepLines {
    pub events: Vec<String>,
    /// The routers whose tables are cleared. This happens before the route changes of the step.
    pub cleared: BTreeSet<String>,
    pub routes: BTreeMap<RowKey, Option<LoggedRoute>>,
    /// The new values of the label table rows that changed.
    pub labels: BTreeMap<RowKey, String>,
    pub converged: bool,
}

/// A parsed change log. It does not keep the spacing of the text, or the order of its route lines.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ChangeLog {
    pub(crate) steps: BTreeMap<Step, StepLines>,
}

/// The routing tables that result from a log's lines, by router and then by destination.
#[derive(Default)]
pub(crate) struct Tables(pub BTreeMap<String, BTreeMap<String, LoggedRoute>>);

impl Tables {
    /// Applies the lines of one step, and returns the keys of the routes that they set or remove.
    pub fn apply(&mut self, lines: &StepLines) -> Vec<RowKey> {
        let mut touched = Vec::new();
        for router in &lines.cleared {
            let table = self.0.remove(router).unwrap_or_default();
            touched.extend(table.into_keys().map(|dest| (router.clone(), dest)));
        }
        for (key @ (router, dest), row) in &lines.routes {
            let table = self.0.entry(router.clone()).or_default();
            match row {
                Some(row) => table.insert(dest.clone(), row.clone()),
                None => table.remove(dest),
            };
            touched.push(key.clone());
        }
        touched
    }

    fn row(&self, (router, dest): &RowKey) -> Option<&LoggedRoute> {
        self.0.get(router)?.get(dest)
    }
}

/// The expected tables and the actual tables, which advance together one step at a time.
#[derive(Default)]
pub(crate) struct TableComparer {
    expected_tables: Tables,
    actual_tables: Tables,
}

impl TableComparer {
    /// Applies one step to both sets of tables. Reports each difference in the step's events, and
    /// in the rows that the step changes.
    pub fn advance(
        &mut self,
        step: Step,
        [expected, actual]: [&StepLines; 2],
        report: &mut Report,
    ) {
        let Self { expected_tables, actual_tables } = self;
        if expected.events != actual.events {
            report.add(|| log_difference(step, [expected, actual].map(describe_events)));
        }
        let mut keys = expected_tables.apply(expected);
        keys.extend(actual_tables.apply(actual));
        keys.retain(|key| expected_tables.row(key) != actual_tables.row(key));
        keys.sort_by(|a, b| {
            (natural_sort_key(&a.0), natural_sort_key(&a.1))
                .cmp(&(natural_sort_key(&b.0), natural_sort_key(&b.1)))
        });
        keys.dedup();
        for key in keys {
            let words = [expected_tables.row(&key), actual_tables.row(&key)].map(describe_route);
            report.add(|| Difference {
                router: Some(key.0),
                dest: Some(key.1),
                ..log_difference(step, words)
            });
        }
        for key in expected.labels.keys().chain(actual.labels.keys()).collect::<BTreeSet<_>>() {
            let value = [expected, actual].map(|lines| lines.labels.get(key));
            if value[0] != value[1] {
                let words = value.map(|value| match value {
                    Some(value) => format!("{} {value}", key.1),
                    None => format!("no change to {}", key.1),
                });
                report.add(|| Difference {
                    router: Some(key.0.clone()),
                    ..log_difference(step, words)
                });
            }
        }
    }
}

impl ChangeLog {
    /// Finds where `actual` differs from this log. A route is compared in each step in which either
    /// log changes it.
    pub fn compare(&self, actual: &Self, ends: Ends) -> Report {
        let (logs, no_lines) = ([self, actual], StepLines::default());
        let last_change = logs.map(Self::last_change).into_iter().max().flatten();
        let (mut comparer, mut report) = (TableComparer::default(), Report::default());
        for &step in logs.iter().flat_map(|log| log.steps.keys()).collect::<BTreeSet<_>>() {
            let lines = logs.map(|log| log.steps.get(&step).unwrap_or(&no_lines));
            comparer.advance(step, lines, &mut report);
            if lines[0].converged != lines[1].converged
                && (ends == Ends::Strict || Some(step) < last_change)
            {
                let describe = |lines: &StepLines| {
                    if lines.converged { "convergence" } else { "no convergence" }
                };
                report.add(|| log_difference(step, lines.map(|lines| describe(lines).to_owned())));
            }
        }
        report
    }

    /// The last step that has an event or a table change.
    pub(crate) fn last_change(&self) -> Option<Step> {
        let changes = |lines: &StepLines| {
            !(lines.events.is_empty()
                && lines.cleared.is_empty()
                && lines.routes.is_empty()
                && lines.labels.is_empty())
        };
        self.steps.iter().rfind(|(_, lines)| changes(lines)).map(|(&step, _)| step)
    }
}

fn log_difference(step: Step, [expected, actual]: [String; 2]) -> Difference {
    Difference { step, router: None, dest: None, expected, actual }
}

/// A sort key that puts 2 before 10, and R2 before R10.
fn natural_sort_key(name: &str) -> (&str, usize, &str) {
    (name.trim_end_matches(|c: char| c.is_ascii_digit()), name.len(), name)
}

fn describe_events(lines: &StepLines) -> String {
    if lines.events.is_empty() {
        "no event".to_owned()
    } else {
        format!("the event: {}", lines.events.join("; "))
    }
}

fn describe_route(row: Option<&LoggedRoute>) -> String {
    match row {
        None => "no route".to_owned(),
        Some(LoggedRoute { cost, hops }) if hops.is_empty() => {
            format!("cost {cost} with no next hop")
        }
        Some(LoggedRoute { cost, hops }) => format!("cost {cost} via {}", hops.join(", ")),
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
            .map(|difference| difference.to_string())
            .collect()
    }

    #[test]
    fn logs_that_give_the_same_tables_agree() {
        let one = "0 route A B cost 1 via B C D\n0 route \"A\" C cost 2\n4 clear A\n";
        let other = "4 route A C none\n4 route A B none\n# why\n0  ROUTE A C cost 2\n\
                     0 route A B cost 1 via B D C\n2 route A C cost 2\n";
        assert_eq!(differences(one, other, Ends::Strict), [""; 0]);
    }

    #[test]
    fn a_late_route_is_reported_once_and_routers_are_sorted() {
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
    fn a_label_table_row_is_compared_without_spacing() {
        let swap = "3 mpls B label 16 swap 20 via C\n";
        assert_eq!(differences(swap, "3 MPLS B label 16  swap 20 via C", Ends::Strict), [""; 0]);
        assert_eq!(
            differences(swap, "3 mpls B label 16 pop", Ends::Strict),
            ["step 3, router B: expected label 16 swap 20 via C, found label 16 pop"]
        );
    }

    #[test]
    fn the_last_convergence_is_compared_only_in_strict_mode() {
        let (early, late) = ("0 event go\n1 settled\n", "0 event go\n2 settled\n");
        assert_eq!(differences(early, late, Ends::Lenient), [""; 0]);
        let first = "step 1: expected convergence, found no convergence";
        assert_eq!(differences(early, late, Ends::Strict)[0], first);
        assert_eq!(
            differences(&format!("{early}2 event A crashes"), late, Ends::Lenient),
            [first, "step 2: expected the event: A crashes, found no event"]
        );
    }
}
