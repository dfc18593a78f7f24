//! The measures of traffic as CSV: a row for each subject of each period, and then of the run.

use std::io::{self, Write};

use routelab_central::{Observer, Outcome, State, StepRecord};
use routelab_scenario::Scenario;
use routelab_text::spreadsheet_cell;
use routelab_traffic::Measure;

/// Writes the rows as the run goes.
pub struct Writer<'a, W: Write> {
    scenario: &'a Scenario,
    sheet: csv::Writer<W>,
}

impl<'a, W: Write> Writer<'a, W> {
    /// Writes the heading.
    pub fn new(scenario: &'a Scenario, mut out: W) -> io::Result<Self> {
        let flows = scenario.traffic.iter().flat_map(|plan| &plan.flows).map(|flow| &flow.name);
        let links = scenario.links.iter().flat_map(|link| &link.name);
        let mut names =
            scenario.routers.iter().map(|router| &router.name).chain(links).chain(flows);
        // Without the mark, Excel takes UTF-8 for the system's code page.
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
            let [from, until] = [report.from, report.until].map(|it| (it as f64 / 1e9).to_string());
            for row in &report.rows {
                let (kind, name) = self.scenario.name_of_subject(row.of);
                for cell in [span, &from, &until, kind, &spreadsheet_cell(&name)] {
                    self.sheet.write_field(cell)?;
                }
                let values = Measure::ALL.iter().map(|&measure| row.value(measure));
                self.sheet
                    .write_record(values.map(|it| it.map_or(String::new(), |it| it.to_string())))?;
            }
        }
        Ok(())
    }

    fn finish(&mut self, _: &Outcome) -> io::Result<()> {
        self.sheet.flush()
    }
}
