//! The gradebook: a row of CSV for each submission.

use std::io;

use routelab_text::spreadsheet_cell as cell;

use super::marks::ClassReport;

/// For the staff. No cell is a formula.
pub fn gradebook(report: &ClassReport) -> io::Result<String> {
    let mut sheet = csv::Writer::from_writer(Vec::new());
    let groups = report.groups().iter().map(|group| cell(&group.name));
    let (before, after) = (["name", "score", "max_score"], ["first_failure", "verdict", "cause"]);
    sheet.write_record(before.map(cell).into_iter().chain(groups).chain(after.map(cell)))?;
    for it in &report.submissions {
        let mut row = vec![cell(&it.name), it.score.to_string(), it.max_score.to_string()];
        row.extend(it.groups.iter().map(|group| group.score.to_string()));
        row.extend(it.first_failure().map_or_else(Default::default, |test| {
            [cell(&test.scenario), test.verdict.to_string(), cell(&test.reason.cause)]
        }));
        sheet.write_record(row)?;
    }
    let bytes = sheet.into_inner().map_err(|error| error.into_error())?;
    // Without the mark, Excel takes UTF-8 for the system's code page.
    let mark = if bytes.is_ascii() { "" } else { "\u{feff}" };
    Ok(format!("{mark}{}", String::from_utf8_lossy(&bytes)))
}
