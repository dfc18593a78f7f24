//! The routing table and the router's own tables.

use routelab_scenario::Scenario;

use super::{Section, Tone};
use crate::moment::{Mark, OwnTable, Portrait, RouteRow, words};

/// One line for each of the portrait's routes.
pub(crate) fn routes(scenario: &Scenario, router: &Portrait) -> Section {
    let rows = &router.routes;
    let count = |test: fn(&RouteRow) -> bool| rows.iter().filter(|row| test(row)).count();
    let (changed, wrong) = (count(|row| row.mark() != Mark::Same), count(|row| row.is_wrong));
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
        let (tone, sign) = if row.is_wrong { (Tone::Wrong, '!') } else { look(row.mark()) };
        let dest = format!("{sign} {}", scenario.dest_name(row.dest));
        let mut cells = vec![dest, words::route(scenario, row.now.as_ref())];
        cells.extend(router.has_expected.then(|| words::route(scenario, row.expected.as_ref())));
        cells.extend(has_old_value(row).then(|| words::route(scenario, row.was.as_ref())));
        (tone, cells)
    };
    let heading = (!rows.is_empty()).then(|| heading.into_iter().map(str::to_owned).collect());
    Section::table(title, heading, rows.iter().map(line).collect())
}

pub(crate) fn own_table(table: &OwnTable) -> Section {
    let signed = |sign: char, row: &[String]| {
        let first = format!("{sign} {}", row.first().map_or("", String::as_str));
        std::iter::once(first).chain(row.iter().skip(1).cloned()).collect()
    };
    let line = |(mark, row): &(Mark, Vec<String>)| {
        let (tone, sign) = look(*mark);
        (tone, signed(sign, row))
    };
    let present = table.rows.iter().filter(|(mark, _)| *mark != Mark::Removed).count();
    Section::table(
        format!("{}: {present}", table.name),
        (!table.columns.is_empty()).then(|| signed(' ', &table.columns)),
        table.rows.iter().map(line).collect(),
    )
}

fn has_old_value(row: &RouteRow) -> bool {
    matches!(row.mark(), Mark::Changed | Mark::Removed)
}

fn look(mark: Mark) -> (Tone, char) {
    match mark {
        Mark::Same => (Tone::Plain, ' '),
        Mark::Added => (Tone::Added, '+'),
        Mark::Changed => (Tone::Changed, '~'),
        Mark::Removed => (Tone::Removed, '-'),
    }
}
