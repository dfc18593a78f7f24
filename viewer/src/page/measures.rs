//! The measures of traffic, as one series over the periods for each subject and measure.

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
    /// Where each period begins, and the last one ends, from step 0.
    edges: Vec<Nanos>,
    /// When the warm-up ends, from step 0.
    warm: Nanos,
    units: BTreeMap<Measure, String>,
    subjects: Vec<Measured<'a>>,
    /// For each period.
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

/// None if no period was measured. The series hold at most `limit` numbers in all.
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

    let mut taken = BTreeMap::<Subject, BTreeSet<Measure>>::new();
    for row in periods.iter().flat_map(|period| &period.rows) {
        taken.entry(row.of).or_default().extend(row.values.keys());
    }
    for row in run.iter().flat_map(|run| &run.rows) {
        taken.entry(row.of).or_default();
    }
    let fitting = (limit / taken.values().map(BTreeSet::len).sum::<usize>().max(1)).max(1);
    if periods.len() > fitting {
        let all = periods.len();
        omissions.push(format!("Of {all} periods of traffic, the first {fitting} are plotted."));
        periods.truncate(fitting);
    }

    let measured = |(subject, measures): (Subject, BTreeSet<Measure>)| {
        let (kind, name) = scenario.name_of_subject(subject);
        let (link, from, to) = match subject {
            Subject::Network => (None, None, None),
            Subject::Flow(at) => {
                let flow = plan.flows.get(at as usize);
                (None, flow.map(|it| it.from), flow.map(|it| scenario.address_of(it.to)))
            }
            Subject::Link(link, from) | Subject::Queue(link, from, _) => {
                (Some(link), Some(from), None)
            }
        };
        let over_time = |measure| periods.iter().map(|it| it.value(subject, measure)).collect();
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
        subjects: taken.into_iter().map(measured).collect(),
        unforwarded: periods.iter().map(|period| &period.unforwarded).collect(),
        ledger: run.and_then(|run| run.ledger),
    })
}
