//! Writes traffic measures as CSV. Each measured subject, such as a flow or a link, has one row for
//! each period and one row for the whole run.

use std::io::{self, Write};

use routelab_central::{Observer, Outcome, State, StepRecord};
use routelab_scenario::Scenario;
use routelab_text::spreadsheet_cell;
use routelab_traffic::Measure;

/// The observer that writes the CSV rows during a run.
pub struct Writer<'a, W: Write> {
    scenario: &'a Scenario,
    sheet: csv::Writer<W>,
}

impl<'a, W: Write> Writer<'a, W> {
    /// Creates a writer, and writes the header row.
    pub fn new(scenario: &'a Scenario, mut out: W) -> io::Result<Self> {
        let flows = scenario.traffic.iter().flat_map(|plan| &plan.flows).map(|flow| &flow.name);
        let links = scenario.links.iter().flat_map(|link| &link.name);
        let mut names =
            scenario.routers.iter().map(|router| &router.name).chain(links).chain(flows);
        // Without a byte order mark, Excel decodes the file with the system's code page.
        if !names.all(|name| name.is_ascii()) {
            out.write_all("\u{feff}".as_bytes())?;
        }
        let mut sheet = csv::Writer::from_writer(out);
        let measures = Measure::ALL.iter().map(|measure| measure.name());
        sheet
            .write_record(["span", "from", "until", "kind", "name"].into_iter().chain(measures))?;
        Ok(Self { scenario, sheet })
    }
}

impl<W: Write> Observer for Writer<'_, W> {
    fn step(&mut self, record: &StepRecord, _: &State) -> io::Result<()> {
        for report in &record.measures {
            let span = if report.is_of_run() { "run" } else { "period" };
            let [from, until] =
                [report.from, report.until].map(|nanos| (nanos as f64 / 1e9).to_string());
            for row in &report.rows {
                let (kind, name) = self.scenario.name_of_subject(row.of);
                for cell in [span, &from, &until, kind, &spreadsheet_cell(&name)] {
                    self.sheet.write_field(cell)?;
                }
                let cells = Measure::ALL.iter().map(|&measure| {
                    row.value(measure).map_or(String::new(), |value| value.to_string())
                });
                self.sheet.write_record(cells)?;
            }
        }
        Ok(())
    }

    fn finish(&mut self, _: &Outcome) -> io::Result<()> {
        self.sheet.flush()
    }
}
