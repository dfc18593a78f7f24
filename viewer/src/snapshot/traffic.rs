//! The measures of one router's links and flows, as a table.

use routelab_central::describe::quantity;
use routelab_protocol::{Dest, RouterId};
use routelab_traffic::Measure::{self, Delay, Lost, Throughput, Utilisation};
use routelab_traffic::{Nanos, Report, Row, Subject};

use super::{DebugTable, RowChange, Snapshot};

const SHOWN: [(Measure, &str); 4] =
    [(Utilisation, "load"), (Lost, "lost"), (Throughput, "throughput"), (Delay, "delay")];

impl Snapshot<'_> {
    /// The report for the period in which this step begins, or for the whole run after the traffic
    /// has ended.
    fn report(&self) -> Option<&Report> {
        let step_ns = self.scenario().step_us.saturating_mul(1000);
        let now = u64::try_from(self.step).ok()?.saturating_mul(step_ns);
        let records = self.subject().recording.records.iter();
        let mut reports = records.flat_map(|record| &record.measures);
        let found = reports
            .find(|report| report.is_of_run() || now < report.start.saturating_add(report.until));
        found.filter(|report| report.start <= now)
    }

    /// None if no traffic was measured at the router.
    pub(super) fn traffic_table(&self, router: RouterId) -> Option<DebugTable> {
        let scenario = self.scenario();
        let (flows, report) = (&scenario.traffic.as_ref()?.flows, self.report()?);
        let is_here = |row: &&Row| match row.of {
            Subject::Flow(at) => flows
                .get(at as usize)
                .is_some_and(|flow| flow.from == router || flow.to == Dest::Router(router)),
            Subject::Link(_, from) => from == router,
            Subject::Network | Subject::Queue(..) => false,
        };
        let line = |row: &Row| {
            let cell = |(measure, _)| row.value(measure).map(|value| quantity(measure, value));
            let cells = SHOWN.map(|measure| cell(measure).unwrap_or_else(|| "-".to_owned()));
            [scenario.words_for(row.of)].into_iter().chain(cells).collect()
        };
        let mut rows: Vec<Vec<_>> = report.rows.iter().filter(is_here).map(line).collect();
        if let Some(lost) = report.unforwarded.get(&router) {
            rows.push(["not forwarded", "-", &lost.to_string(), "-", "-"].map(String::from).into());
        }
        let time = |at: Nanos| quantity(Delay, report.start.saturating_add(at) as f64 / 1e9);
        let span = format!("{} to {}", time(report.from), time(report.until));
        (!rows.is_empty()).then(|| DebugTable {
            name: "traffic".to_owned(),
            columns: [span].into_iter().chain(SHOWN.map(|(_, name)| name.to_owned())).collect(),
            rows: rows.into_iter().map(|row| (RowChange::Same, row)).collect(),
        })
    }
}
