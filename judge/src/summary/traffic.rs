//! The traffic measures of a run, as text and as JSON.

use routelab_central::describe::{causes_of_loss, quantity};
use routelab_scenario::Scenario;
use routelab_text::columns;
use routelab_traffic::Measure::{self, *};
use routelab_traffic::{Report, Row, Subject, Unit};
use serde_json::{Map, Value, json};

const SHOWN_FLOWS: usize = 12;
const SHOWN_LINKS: usize = 6;

/// The measures that one table shows.
struct MeasureColumns {
    always: &'static [Measure],
    /// Each of these is shown only if some row has a value for it.
    optional: &'static [Measure],
}

const FLOW_COLUMNS: MeasureColumns = MeasureColumns {
    always: &[Sent, Delivered, Lost, Throughput, Delay, DelayP99, Jitter],
    optional: &[Retransmissions, TransferTime, ResponseTime],
};
const LINK_COLUMNS: MeasureColumns = MeasureColumns {
    always: &[Utilisation, RoutingUtilisation, Lost, Wait, QueuePackets, QueuePacketsMax],
    optional: &[],
};

pub(super) fn text(scenario: &Scenario, run: &Report) -> String {
    let time = |nanos: u64| quantity(Delay, nanos as f64 / 1e9);
    let mut text =
        format!("\nTraffic: began at {} and ran for {}", time(run.start), time(run.until));
    if run.from > 0 {
        text += &format!(", of which {} are warm-up", time(run.from));
    }
    let of_kind =
        |is_wanted: fn(&Subject) -> bool| run.rows.iter().filter(move |row| is_wanted(&row.of));
    let mut flows: Vec<_> = of_kind(|subject| matches!(subject, Subject::Flow(_))).collect();
    let count = flows.len();
    flows.truncate(SHOWN_FLOWS);
    flows.extend(of_kind(|subject| *subject == Subject::Network).filter(|_| count > 1));
    text += &format!("\n{}", table(scenario, "flow", &flows, FLOW_COLUMNS));
    if count > SHOWN_FLOWS {
        text += &format!("  `all` is {count} flows, which --json and --csv list\n");
    }
    let causes = causes_of_loss(run, Subject::Network);
    if !causes.is_empty() {
        text += &format!("  by cause: {causes}\n");
    }

    let mut links: Vec<_> = of_kind(|subject| matches!(subject, Subject::Link(..))).collect();
    links.retain(|row| row.values.contains_key(&Sent));
    let load = |row: &Row| row.value(Utilisation).unwrap_or(0.0);
    links.sort_by(|a, b| load(b).total_cmp(&load(a)));
    links.truncate(SHOWN_LINKS);
    if !links.is_empty() {
        text += &format!("\nBusiest links\n{}", table(scenario, "link", &links, LINK_COLUMNS));
    }
    text
}

fn table(scenario: &Scenario, kind: &str, rows: &[&Row], shown: MeasureColumns) -> String {
    let has_values = |measure: &&Measure| rows.iter().any(|row| row.values.contains_key(measure));
    let measures: Vec<_> =
        shown.always.iter().chain(shown.optional.iter().filter(has_values)).collect();
    let heading =
        [kind].into_iter().chain(measures.iter().map(|measure| measure.name())).map(str::to_owned);
    let line = |row: &&Row| {
        let cell = |&&measure: &&Measure| {
            row.value(measure).map_or("-".to_owned(), |value| quantity(measure, value))
        };
        [scenario.name_of_subject(row.of).1].into_iter().chain(measures.iter().map(cell)).collect()
    };
    columns([heading.collect()].into_iter().chain(rows.iter().map(line)))
}

pub(super) fn json(scenario: &Scenario, run: &Report) -> Value {
    let row = |row: &Row| {
        let (kind, name) = scenario.name_of_subject(row.of);
        let values = Measure::ALL.iter().filter_map(|&measure| {
            let value = row.value(measure)?;
            let value =
                if measure.unit() == Unit::Count { json!(value as u64) } else { json!(value) };
            Some((measure.name().to_owned(), value))
        });
        let names = [("kind".to_owned(), kind.into()), ("name".to_owned(), name.into())];
        names.into_iter().chain(values).collect::<Map<_, _>>()
    };
    let [start, from, until] = [run.start, run.from, run.until].map(|nanos| nanos as f64 / 1e9);
    let measures: Vec<_> = run.rows.iter().map(row).collect();
    json!({ "start": start, "from": from, "until": until, "ledger": run.ledger, "measures": measures })
}
