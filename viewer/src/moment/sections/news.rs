//! What happened in a step, and what went wrong in it.

use routelab_scenario::Change;

use super::{Section, Tone};
use crate::moment::{Moment, Portrait, Status, words};

/// What concerns everyone, the gravest first.
pub(crate) fn network_news(moment: &Moment) -> Section {
    let scenario = moment.scenario();
    let mut news = Section::titled("Events");
    if let Some(failure) = moment.failure() {
        let text = format!("FAILED: {failure}");
        let mut lines = text.lines();
        lines.next().inspect(|headline| news.say(Tone::Wrong, headline));
        lines.for_each(|line| news.say(Tone::Plain, line));
    }
    if let Some(finding) = moment.finding() {
        let router = finding.router.map(|id| format!(", router {}", scenario.router_name(id)));
        let dest = finding.dest.map(|dest| format!(", route to {}", scenario.dest_name(dest)));
        let (router, dest) = (router.unwrap_or_default(), dest.unwrap_or_default());
        news.say(Tone::Wrong, format!("FIRST DIFFERENCE: step {}{router}{dest}", finding.step));
        news.say(Tone::Plain, format!("  expected: {}", finding.expected));
        news.say(Tone::Plain, format!("  actual:   {}", finding.actual));
        let label = if finding.is_established { "cause:  " } else { "symptom:" };
        finding.cause.iter().for_each(|it| news.say(Tone::Plain, format!("  {label}  {it}")));
    }
    if moment.is_at_cut() {
        news.say(Tone::Warning, "CUT: the trace ends here, before the run did");
    }
    moment.happenings().iter().for_each(|happening| news.say(Tone::Plain, happening));
    for violation in moment.violations() {
        let router = scenario.router_name(violation.router);
        news.say(Tone::Warning, format!("violation: router {router} {}", violation.kind));
    }
    for mail in moment.lost() {
        let [from, to] = [mail.message.from, mail.message.to].map(|id| scenario.router_name(id));
        let (kind, sent) = (&mail.content.kind, mail.sent_in);
        news.say(Tone::Warning, format!("lost: {kind} from {from} to {to}, sent in step {sent}"));
    }
    if moment.record.is_none() && moment.failure().is_none() {
        news.say(Tone::Plain, "nothing happens in this step");
    }
    news
}

/// What one router was told, or was not.
pub(crate) fn router_news(moment: &Moment, router: &Portrait) -> Section {
    let (scenario, name) = (moment.scenario(), &router.name);
    let mut news = Section::titled("Events");
    let events = router.turn.map_or(&[][..], |turn| &turn.events);
    for event in events {
        news.say(Tone::Plain, format!("{name} is told: {}", words::event(scenario, event)));
    }
    if events.is_empty() && router.status == Status::Running {
        let of_links = moment.changes().iter().filter(|it| !matches!(it, Change::Router { .. }));
        for (change, touched) in of_links.map(|change| words::change(scenario, change)) {
            if touched.contains(&router.id) {
                news.say(Tone::Plain, format!("{name} is not told: {change}"));
            }
        }
    }
    if let Some(wake) = router.turn.and_then(|turn| turn.wake) {
        news.say(Tone::Plain, format!("{name} asks to be woken in step {wake}"));
    }
    if router.status == Status::Unreported {
        news.say(
            Tone::Warning,
            format!("the run failed before {name} told its table of this step"),
        );
    }
    news
}

/// What the router printed in this step.
pub(crate) fn output(router: &Portrait) -> Section {
    let mut output = Section::titled("Output");
    let lines = router.turn.into_iter().flat_map(|turn| turn.output.lines());
    lines.for_each(|line| output.say(Tone::Plain, line));
    output
}
