//! Packs the traffic measurements: one time series for each measure of the network, a flow, a link
//! or a queue.

use std::collections::{BTreeMap, BTreeSet};

use routelab_central::StepRecord;
use routelab_protocol::{Dest, LinkId, RouterId};
use routelab_scenario::Scenario;
use routelab_text::printable;
use routelab_traffic::{Distribution, Ledger, Measure, Nanos, Report, Subject};
use serde::Serialize;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Measures<'a> {
    /// The start time of each period, and the end time of the last period, measured from step 0.
    edges: Vec<Nanos>,
    /// The end time of the warm-up, measured from step 0.
    warm: Nanos,
    units: BTreeMap<Measure, String>,
    subjects: Vec<Measured<'a>>,
    /// For each period, the number of packets that each router could not forward.
    unforwarded: Vec<&'a BTreeMap<RouterId, u64>>,
    ledger: Option<Ledger>,
}

#[derive(Serialize)]
struct Measured<'a> {
    kind: &'static str,
    name: String,
    link: Option<LinkId>,
    from: Option<RouterId>,
    to: Option<Dest>,
    /// A series that is 0 or has no value throughout is left out.
    series: BTreeMap<Measure, Vec<Option<f64>>>,
    totals: BTreeMap<Measure, f64>,
    distributions: Option<&'a BTreeMap<Measure, Distribution>>,
    probed: bool,
}

/// Packs at most `limit` values in total. Returns `None` if no period was measured.
pub(super) fn pack<'a>(
    scenario: &Scenario,
    records: &'a [StepRecord],
    limit: usize,
    omissions: &mut Vec<String>,
) -> Option<Measures<'a>> {
    let plan = scenario.traffic.as_ref()?;
    let reports = || records.iter().flat_map(|record| &record.measures);
    let run = reports().find(|report| report.is_of_run());
    let mut periods: Vec<_> = reports().filter(|report| !report.is_of_run()).collect();
    let Report { start, from, .. } = **periods.first()?;

    let mut measures_by_subject = BTreeMap::<Subject, BTreeSet<Measure>>::new();
    for row in periods.iter().flat_map(|period| &period.rows) {
        measures_by_subject.entry(row.of).or_default().extend(row.values.keys());
    }
    for row in run.iter().flat_map(|run| &run.rows) {
        measures_by_subject.entry(row.of).or_default();
    }
    let max_periods =
        (limit / measures_by_subject.values().map(BTreeSet::len).sum::<usize>().max(1)).max(1);
    if periods.len() > max_periods {
        let all = periods.len();
        omissions
            .push(format!("Of {all} periods of traffic, the first {max_periods} are plotted."));
        periods.truncate(max_periods);
    }

    let measured = |(subject, measures): (Subject, BTreeSet<Measure>)| {
        let (kind, name) = scenario.name_of_subject(subject);
        let (link, from, to) = match subject {
            Subject::Network => (None, None, None),
            Subject::Flow(index) => {
                let flow = plan.flows.get(index as usize);
                (None, flow.map(|flow| flow.from), flow.map(|flow| scenario.address_of(flow.to)))
            }
            Subject::Link(link, from) | Subject::Queue(link, from, _) => {
                (Some(link), Some(from), None)
            }
        };
        let over_time =
            |measure| periods.iter().map(|period| period.value(subject, measure)).collect();
        let total = |&measure| Some((measure, run?.value(subject, measure)?));
        let is_probed = plan.probes.is_empty() || plan.probes.contains(&subject);
        Measured {
            kind,
            name: printable(&name),
            link,
            from,
            to,
            probed: subject == Subject::Network || is_probed && !measures.is_empty(),
            series: measures.into_iter().map(|measure| (measure, over_time(measure))).collect(),
            totals: Measure::ALL.iter().filter_map(total).collect(),
            distributions: run.and_then(|run| run.row(subject)).map(|row| &row.distributions),
        }
    };
    let edges = [from].into_iter().chain(periods.iter().map(|period| period.until));
    let unit = |&measure: &Measure| (measure, format!("{:?}", measure.unit()).to_lowercase());
    Some(Measures {
        edges: edges.map(|edge| start.saturating_add(edge)).collect(),
        warm: start.saturating_add(plan.warm_up),
        units: Measure::ALL.iter().map(unit).collect(),
        subjects: measures_by_subject.into_iter().map(measured).collect(),
        unforwarded: periods.iter().map(|period| &period.unforwarded).collect(),
        ledger: run.and_then(|run| run.ledger),
    })
}
