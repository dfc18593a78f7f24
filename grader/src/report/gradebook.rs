//! The gradebook: a row of CSV for each submission.

use std::io;

use routelab_text::spreadsheet_cell as cell;

use super::marks::ClassReport;

/// Returns the gradebook for the staff. Cells are escaped, so that a spreadsheet never runs them as
/// formulas.
pub fn gradebook(report: &ClassReport) -> io::Result<String> {
    let mut sheet = csv::Writer::from_writer(Vec::new());
    let groups = report.groups().iter().map(|group| cell(&group.name));
    let (before, after) = (["name", "score", "max_score"], ["first_failure", "verdict", "cause"]);
    sheet.write_record(before.map(cell).into_iter().chain(groups).chain(after.map(cell)))?;
    for submission in &report.submissions {
        let mut row = vec![
            cell(&submission.name),
            submission.score.to_string(),
            submission.max_score.to_string(),
        ];
        row.extend(submission.groups.iter().map(|group| group.score.to_string()));
        row.extend(submission.first_failure().map_or_else(Default::default, |test| {
            [cell(&test.scenario), test.verdict.to_string(), cell(&test.reason.cause)]
        }));
        sheet.write_record(row)?;
    }
    let bytes = sheet.into_inner().map_err(|error| error.into_error())?;
    // Without a byte order mark (BOM), Excel decodes the file with the system's code page.
    let bom = if bytes.is_ascii() { "" } else { "\u{feff}" };
    Ok(format!("{bom}{}", String::from_utf8_lossy(&bytes)))
}
