//! The routing table and the debugging tables.

use routelab_scenario::Scenario;

use super::{LineStyle, Section};
use crate::snapshot::{DebugTable, RouteRow, RouterSnapshot, RowChange, describe};

/// One line for each of the router's routes.
pub(crate) fn routes(scenario: &Scenario, router: &RouterSnapshot) -> Section {
    let rows = &router.routes;
    let count = |test: fn(&RouteRow) -> bool| rows.iter().filter(|row| test(row)).count();
    let (changed, wrong) = (count(|row| row.mark() != RowChange::Same), count(|row| row.is_wrong));
    let mut title = format!("Routes: {}", count(|row| row.now.is_some()));
    for (number, what) in [(changed, "changed"), (wrong, "wrong")] {
        if number > 0 {
            title += &format!(", {number} {what}");
        }
    }
    let mut heading = vec!["  to", if router.has_expected { "actual" } else { "cost" }];
    heading.extend(router.has_expected.then_some("expected"));
    heading.extend(rows.iter().any(has_old_value).then_some("was"));
    let line = |row: &RouteRow| {
        let (line_style, sign) =
            if row.is_wrong { (LineStyle::Wrong, '!') } else { look(row.mark()) };
        let dest = format!("{sign} {}", scenario.dest_name(row.dest));
        let mut cells = vec![dest, describe::route(scenario, row.now.as_ref())];
        cells.extend(router.has_expected.then(|| describe::route(scenario, row.expected.as_ref())));
        cells.extend(has_old_value(row).then(|| describe::route(scenario, row.was.as_ref())));
        (line_style, cells)
    };
    let heading = (!rows.is_empty()).then(|| heading.into_iter().map(str::to_owned).collect());
    Section::table(title, heading, rows.iter().map(line).collect())
}

pub(crate) fn debug_table(table: &DebugTable) -> Section {
    let signed = |sign: char, row: &[String]| {
        let first = format!("{sign} {}", row.first().map_or("", String::as_str));
        std::iter::once(first).chain(row.iter().skip(1).cloned()).collect()
    };
    let line = |(mark, row): &(RowChange, Vec<String>)| {
        let (line_style, sign) = look(*mark);
        (line_style, signed(sign, row))
    };
    let present = table.rows.iter().filter(|(mark, _)| *mark != RowChange::Removed).count();
    Section::table(
        format!("{}: {present}", table.name),
        (!table.columns.is_empty()).then(|| signed(' ', &table.columns)),
        table.rows.iter().map(line).collect(),
    )
}

fn has_old_value(row: &RouteRow) -> bool {
    matches!(row.mark(), RowChange::Changed | RowChange::Removed)
}

fn look(mark: RowChange) -> (LineStyle, char) {
    match mark {
        RowChange::Same => (LineStyle::Plain, ' '),
        RowChange::Added => (LineStyle::Added, '+'),
        RowChange::Changed => (LineStyle::Changed, '~'),
        RowChange::Removed => (LineStyle::Removed, '-'),
    }
}
