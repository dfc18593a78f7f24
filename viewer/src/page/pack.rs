//! Builds the block named `run`, which the page loads first. Its time-dependent data is indexed by
//! step.

use std::collections::BTreeSet;
use std::io;

use routelab_central::packet_paths::PacketPaths;
use routelab_central::trace::{End, Finding};
use routelab_central::{Observer, State, StepRecord};
use routelab_protocol::Step;
use routelab_text::{excerpt, printable};
use serde::Serialize;
use serde_json::{Value, json};

use super::blocks::Blocks;
use super::limits::Limits;
use super::{labels, measures, messages, network, routers};
use crate::subject::Subject;

const MAX_PACKETS: usize = 10_000;

#[derive(Serialize)]
struct Run<'a> {
    facts: Value,
    network: network::Drawing<'a>,
    /// The steps at which the slider stops.
    steps: BTreeSet<Step>,
    routes: routers::RouteChanges,
    expected: Option<routers::RouteChanges>,
    messages: messages::Messages,
    measures: Option<measures::Measures<'a>>,
    labels: Option<labels::Labels>,
    omissions: &'a [String],
}

/// Returns the page's data blocks, and a sentence for each part of the run that was left out.
pub(super) fn pack(subject: &Subject, limits: Limits) -> io::Result<(Blocks, Vec<String>)> {
    let Subject { recording, comparison, expectations } = subject;
    let dissect = recording.scenario.capabilities.dissect;
    let (mut blocks, mut omissions) = (Blocks::default(), Vec::new());
    let records = records_within(&recording.records, limits.changes);
    let left_out = recording.records.get(records.len()).map(|record| record.step);
    omissions.extend(left_out.map(|step| format!("The run is left out from step {step} on.")));

    let finding = comparison.as_ref().and_then(|comparison| comparison.finding.as_ref());
    let failure = match &recording.end {
        End::Failed(failure) => Some(failure),
        _ => None,
    };
    let notable =
        finding.map(|finding| finding.step).into_iter().chain(failure.map(|failure| failure.step));
    let focus = notable.clone().next().map_or(0, |step| recording.index_at(step));
    let mut steps: BTreeSet<_> = records.iter().map(|record| record.step).collect();
    steps.extend(notable.filter(|&step| left_out.is_none_or(|end| step < end)));
    let last = steps.last().copied().unwrap_or(0);
    steps.insert(last);

    let mut packets = PacketPaths::new(&recording.scenario, MAX_PACKETS);
    let unused = State::new(&recording.scenario);
    records.iter().try_for_each(|record| packets.step(record, &unused))?;
    if packets.total > MAX_PACKETS {
        omissions
            .push(format!("Of {} packets, the first {MAX_PACKETS} are listed.", packets.total));
    }
    let messages = messages::pack(records, focus, dissect, limits, &mut blocks, &mut omissions)?;
    routers::pack_router_blocks(
        recording,
        records,
        limits.router_bytes,
        &mut blocks,
        &mut omissions,
    )?;

    let converged = records.iter().filter(|record| record.converged).map(|record| record.step);
    let shorten = |text: &str| excerpt(text, 400);
    let expectations = expectations.iter().filter(|checked| checked.step <= last).map(|checked| {
        (checked.step, shorten(&checked.expected), checked.instead.as_deref().map(shorten))
    });
    let facts = json!({
        "title": excerpt(&recording.scenario.name, 200),
        "lab": excerpt(&recording.scenario.lab, 40),
        "program": excerpt(&recording.about.router, 200),
        "live": recording.scenario.live,
        "stepUs": recording.scenario.step_us,
        "changes": by_step(records, |record| record.changes.clone()),
        "eventTexts": by_step(records, |record| {
            record.event_texts.iter().map(|text| printable(text)).collect()
        }),
        "violations": by_step(records, |record| {
            record.violations.iter().map(|violation| (violation.router, violation.kind.to_string())).collect()
        }),
        "unreported": by_step(records, |record| record.unreported.clone()),
        "converged": converged.collect::<Vec<_>>(),
        "expectations": expectations.collect::<Vec<_>>(),
        "packets": packets.paths,
        "finding": finding.map(finding_as_json),
        "failure": failure.map(|failure| json!({
            "step": failure.step,
            "router": failure.id,
            "cause": printable(&failure.fault.cause),
            "help": failure.fault.help.as_deref().map(printable),
            "output": printable(&failure.output),
        })),
        "cut": recording.end == End::Cut,
    });
    let run = Run {
        facts,
        network: network::draw(&recording.scenario),
        steps,
        routes: routers::actual_routes(records),
        expected: comparison.as_ref().map(|comparison| routers::expected_routes(comparison, last)),
        messages,
        measures: measures::pack(&recording.scenario, records, limits.measures, &mut omissions),
        labels: labels::pack(&recording.scenario, records, limits.label_hops, &mut omissions),
        omissions: &omissions,
    };
    blocks.add("run", &run)?;
    Ok((blocks, omissions))
}

/// Returns the longest prefix of `records` that has at most `limit` changes in total.
fn records_within(records: &[StepRecord], limit: usize) -> &[StepRecord] {
    let mut changes = 0;
    let fits = |record: &&StepRecord| {
        let routes = record.turns.iter().map(|turn| turn.updated.len() + turn.withdrawn.len());
        changes += 1 + record.changes.len() + record.violations.len() + routes.sum::<usize>();
        changes <= limit
    };
    &records[..records.iter().take_while(fits).count()]
}

fn by_step<T>(records: &[StepRecord], of: impl Fn(&StepRecord) -> Vec<T>) -> Vec<(Step, Vec<T>)> {
    let all = records.iter().map(|record| (record.step, of(record)));
    all.filter(|(_, items)| !items.is_empty()).collect()
}

fn finding_as_json(finding: &Finding) -> Value {
    json!({
        "step": finding.step,
        "router": finding.router,
        "dest": finding.dest,
        "expected": printable(&finding.expected),
        "actual": printable(&finding.actual),
        "cause": finding.cause.as_deref().map(printable),
    })
}

#[cfg(test)]
mod tests {
    use std::fmt::Write;
    use std::sync::Arc;

    use routelab_central::trace::{Recording, RunInfo, Writer};
    use routelab_central::{Launch, Options};
    use routelab_scenario::Scenario;
    use routelab_scenario::input::Source;

    use super::*;

    /// A run of ten steps. In each step, router 0 prints ten bytes and sends a distinct message.
    fn sample_run() -> Subject {
        let scenario =
            Scenario::parse(&Source::new("net.toml", "links = ['0 1']"), Default::default())
                .unwrap();
        let mut header = Vec::new();
        Writer::new(&scenario, &RunInfo::default(), &mut header).unwrap();
        let mut text = io::read_to_string(flate2::read::GzDecoder::new(&header[..])).unwrap();
        for step in 0..10 {
            let sent = json!([{ "to": 1, "due": step + 1, "body": step }]);
            let turn = json!({ "router": 0, "output": "0123456789", "sent": sent });
            writeln!(text, "{}", json!({ "step": step, "turns": [turn] })).unwrap();
        }
        let recording = Recording::read("trace", text.as_bytes()).unwrap();
        Subject { recording, comparison: None, expectations: Vec::new() }
    }

    #[test]
    fn periods_and_paths_past_their_limits_are_left_out() {
        let text = "links = ['A B']\ntraffic = { duration = '1s' }\n\
                    flow = [{ from = 'A', to = 'B' }]";
        let scenario = Scenario::parse(&Source::new("net.toml", text), Default::default()).unwrap();
        let silent = Launch::InProcess(Arc::new(|_| Ok(Box::new(|_| Default::default()))));
        let mut trace = Vec::new();
        let mut writer = Writer::new(&scenario, &RunInfo::default(), &mut trace).unwrap();
        routelab_central::run(&scenario, &Options::new(silent), &mut [&mut writer]).unwrap();
        drop(writer);
        let mut recording = Recording::read("trace", &trace[..]).unwrap();
        recording.scenario.capabilities.label_forwarding = true;
        let subject = Subject { recording, ..sample_run() };
        let omissions = |limits| pack(&subject, limits).unwrap().1.join(" ");
        let defaults = crate::page::limits::LIMITS;
        assert_eq!(omissions(defaults), "");
        assert!(omissions(Limits { measures: 1, ..defaults }).contains("Of 100 periods"));
        assert!(omissions(Limits { label_hops: 0, ..defaults }).contains("from step 0 on"));
    }

    #[test]
    fn each_limit_reports_its_omissions() {
        let omissions = |limits| pack(&sample_run(), limits).unwrap().1.join(" ");
        let defaults = crate::page::limits::LIMITS;
        assert_eq!(omissions(defaults), "");
        assert!(omissions(Limits { changes: 4, ..defaults }).contains("from step 4 on"));
        assert!(omissions(Limits { messages: 3, ..defaults }).contains("from step 0 to step 2"));
        assert!(omissions(Limits { body_bytes: 30, ..defaults }).contains("later messages"));
        assert!(omissions(Limits { router_bytes: 100, ..defaults }).contains("of 1 router"));
    }
}
