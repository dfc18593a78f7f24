//! What happened in a step, and what went wrong in it.

use routelab_scenario::Change;

use super::{LineStyle, Section};
use crate::snapshot::{RouterSnapshot, RouterStatus, Snapshot, describe};

/// The events and errors that concern the whole network, most serious first.
pub(crate) fn network_events(snapshot: &Snapshot) -> Section {
    let scenario = snapshot.scenario();
    let mut section = Section::titled("Events");
    if let Some(failure) = snapshot.failure() {
        let text = format!("FAILED: {failure}");
        let mut lines = text.lines();
        lines.next().inspect(|headline| section.add_line(LineStyle::Wrong, headline));
        lines.for_each(|line| section.add_line(LineStyle::Plain, line));
    }
    if let Some(finding) = snapshot.finding() {
        let router = finding.router.map(|id| format!(", router {}", scenario.router_name(id)));
        let dest = finding.dest.map(|dest| format!(", route to {}", scenario.dest_name(dest)));
        let (router, dest) = (router.unwrap_or_default(), dest.unwrap_or_default());
        section.add_line(
            LineStyle::Wrong,
            format!("FIRST DIFFERENCE: step {}{router}{dest}", finding.step),
        );
        section.add_line(LineStyle::Plain, format!("  expected: {}", finding.expected));
        section.add_line(LineStyle::Plain, format!("  actual:   {}", finding.actual));
        let label = if finding.is_established { "cause:  " } else { "symptom:" };
        finding
            .cause
            .iter()
            .for_each(|cause| section.add_line(LineStyle::Plain, format!("  {label}  {cause}")));
    }
    if snapshot.is_truncated_here() {
        section.add_line(LineStyle::Warning, "CUT: the trace ends here, before the run did");
    }
    snapshot
        .event_texts()
        .iter()
        .for_each(|happening| section.add_line(LineStyle::Plain, happening));
    for violation in snapshot.violations() {
        let router = scenario.router_name(violation.router);
        section
            .add_line(LineStyle::Warning, format!("violation: router {router} {}", violation.kind));
    }
    for history in snapshot.lost() {
        let [from, to] =
            [history.message.from, history.message.to].map(|id| scenario.router_name(id));
        let (kind, sent) = (&history.content.kind, history.sent_in);
        section.add_line(
            LineStyle::Warning,
            format!("lost: {kind} from {from} to {to}, sent in step {sent}"),
        );
    }
    if snapshot.record.is_none() && snapshot.failure().is_none() {
        section.add_line(LineStyle::Plain, "nothing happens in this step");
    }
    section
}

/// The events that one router received, and the changes to its links that it was not told about.
pub(crate) fn router_events(snapshot: &Snapshot, router: &RouterSnapshot) -> Section {
    let (scenario, name) = (snapshot.scenario(), &router.name);
    let mut section = Section::titled("Events");
    let events = router.turn.map_or(&[][..], |turn| &turn.events);
    for event in events {
        section.add_line(
            LineStyle::Plain,
            format!("{name} is told: {}", describe::event(scenario, event)),
        );
    }
    if events.is_empty() && router.status == RouterStatus::Running {
        let of_links =
            snapshot.changes().iter().filter(|change| !matches!(change, Change::Router { .. }));
        for (change, touched) in of_links.map(|change| describe::change(scenario, change)) {
            if touched.contains(&router.id) {
                section.add_line(LineStyle::Plain, format!("{name} is not told: {change}"));
            }
        }
    }
    if let Some(wake) = router.turn.and_then(|turn| turn.wake) {
        section.add_line(LineStyle::Plain, format!("{name} asks to be woken in step {wake}"));
    }
    if router.status == RouterStatus::Unreported {
        section.add_line(
            LineStyle::Warning,
            format!("the run failed before {name} told its table of this step"),
        );
    }
    section
}

/// What the router printed in this step.
pub(crate) fn output(router: &RouterSnapshot) -> Section {
    let mut output = Section::titled("Output");
    let lines = router.turn.into_iter().flat_map(|turn| turn.output.lines());
    lines.for_each(|line| output.add_line(LineStyle::Plain, line));
    output
}
