//! Finds where a replayed router's answers diverge from the recording.

use std::collections::BTreeSet;
use std::fmt;

use routelab_protocol::label_switching::Switching;
use routelab_protocol::wire::classic::Header;
use routelab_protocol::{Body, Dest, Outgoing, Route, Step, StepOutput};
use routelab_scenario::Scenario;
use routelab_text::excerpt;
use serde_json::Value;

use super::router_history::RouterHistory;
use crate::record::{Message, Turn};
use crate::state::{State, record_label_changes, record_route_changes};

/// How many characters of a body are shown before the first difference, and in total.
const SHOWN_BEFORE: usize = 80;
const SHOWN: usize = 160;
const SHOWN_BYTES: usize = 16;

/// One difference.
#[derive(Clone, Debug)]
pub(super) struct Divergence {
    step: Step,
    subject: String,
    recorded: String,
    actual: String,
    /// Whether the difference is in a part of a classic frame that programs often leave
    /// uninitialised.
    may_be_uninitialised: bool,
}

/// Returns the first divergence. If that one may be caused by uninitialised bytes, the first
/// certain divergence follows it.
pub(super) fn find(history: &RouterHistory, answers: Vec<StepOutput>) -> Vec<Divergence> {
    let scenario = &history.recording.scenario;
    let mut state = State::new(scenario);
    let mut records = history.recording.records.iter().peekable();
    let mut found = Vec::new();
    for (at, (&(record, turn), mut answer)) in history.turns.iter().zip(answers).enumerate() {
        while let Some(earlier) = records.next_if(|other| other.step < record.step) {
            state.apply(earlier);
        }
        let table = if at == 0 { Vec::new() } else { state.table(history.router).to_vec() };
        let labels = (at > 0).then(|| state.switching(history.router).clone());
        records.next().into_iter().for_each(|this| state.apply(this));
        let check = Check { scenario, state: &state, step: record.step, turn };

        let mut all = Vec::new();
        if history.has_messages(record) {
            all = check.messages(&answer.send);
        }
        let lacks_table = history.is_classic() && answer.routes.is_none();
        if history.has_table(record) && !lacks_table {
            all.extend(check.routes(&table, &mut answer).or_else(|| check.wake(answer.wake)));
            all.extend(check.labels(labels.as_ref(), &mut answer));
        }
        for divergence in all {
            if !divergence.may_be_uninitialised {
                found.push(divergence);
                return found;
            } else if found.is_empty() {
                found.push(divergence);
            }
        }
    }
    found
}

struct Check<'a> {
    scenario: &'a Scenario,
    /// The state at the end of the step.
    state: &'a State,
    step: Step,
    turn: &'a Turn,
}

impl Check<'_> {
    fn divergence(&self, subject: String, [recorded, actual]: [String; 2]) -> Divergence {
        Divergence { step: self.step, subject, recorded, actual, may_be_uninitialised: false }
    }

    fn messages(&self, sent: &[Outgoing]) -> Vec<Divergence> {
        let mut recorded = self.turn.sent.iter().peekable();
        let mut found = Vec::new();
        for (at, actual) in sent.iter().enumerate() {
            // A message to a whole link is recorded once for each receiver, of which there may be none.
            let mut receivers = BTreeSet::new();
            while (actual.to.is_none() || receivers.is_empty())
                && recorded
                    .next_if(|message| is_same(message, actual) && receivers.insert(message.to))
                    .is_some()
            {}
            let mut attachments = self.state.network.neighbours(self.turn.router);
            let has_receiver = actual.to.is_some()
                || attachments.any(|attachment| Some(attachment.link) == actual.link);
            if receivers.is_empty() && has_receiver {
                found.push(self.message(at, recorded.next(), Some(actual)));
            }
        }
        found.extend(recorded.next().map(|missing| self.message(sent.len(), Some(missing), None)));
        found
    }

    fn message(
        &self,
        at: usize,
        recorded: Option<&Message>,
        actual: Option<&Outgoing>,
    ) -> Divergence {
        let recorded = recorded.map(|message| Outgoing {
            to: Some(message.to),
            link: message.link,
            body: message.body.clone(),
        });
        let both = [recorded.as_ref(), actual];
        let [old, new] =
            both.map(|message| message.map_or(&[][..], |message| message.body.as_bytes()));
        let differs_at = old.iter().zip(new).position(|(a, b)| a != b);
        let has_one_receiver =
            both[0].map(|message| message.to) == actual.map(|message| message.to);
        let describe = |message: &Outgoing| {
            let to =
                message.to.map(|to| format!("to {} ", excerpt(&self.scenario.router_name(to), 80)));
            let names_link = message.to.is_none() || (has_one_receiver && old == new);
            let link = message.link.filter(|_| names_link).map(|link| format!("on link {link} "));
            let address = to.unwrap_or_default() + &link.unwrap_or_default();
            format!("{}: {}", address.trim_end(), show(&message.body, differs_at))
        };
        let key_fields = |frame| {
            Header::split(frame)
                .map(|(header, _)| (header.kind, header.creator, header.seq_no, header.next_hop))
        };
        let words = both.map(|message| message.map_or("no such message".to_owned(), describe));
        Divergence {
            may_be_uninitialised: has_one_receiver
                && key_fields(old).is_some()
                && key_fields(old) == key_fields(new)
                && actual.is_some_and(|message| matches!(message.body, Body::Bytes(_))),
            ..self.divergence(format!("its message {}", at + 1), words)
        }
    }

    fn routes(&self, table: &[Route], answer: &mut StepOutput) -> Option<Divergence> {
        let mut actual = Turn { router: self.turn.router, ..Turn::default() };
        record_route_changes(table, answer, &mut actual);
        let turns = [self.turn, &actual];
        let changed = turns.iter().flat_map(|turn| {
            turn.updated.iter().map(|route| route.dest).chain(turn.withdrawn.iter().copied())
        });
        let routes_to = |dest| turns.map(|turn| route_after(table, turn, dest));
        let dest = changed.filter(|&dest| matches!(routes_to(dest), [a, b] if a != b)).min()?;
        let describe = |route: &Route| {
            let hops: Vec<_> = route.hops().map(|hop| self.scenario.router_name(hop)).collect();
            let via = if hops.is_empty() { "" } else { " via " };
            excerpt(&format!("cost {}{via}{}", route.cost, hops.join(", ")), SHOWN)
        };
        Some(self.divergence(
            format!("its route to {}", excerpt(&self.scenario.dest_name(dest), 80)),
            routes_to(dest).map(|route| route.map_or("no route".to_owned(), describe)),
        ))
    }

    fn labels(&self, old: Option<&Switching>, answer: &mut StepOutput) -> Option<Divergence> {
        let mut actual = Turn::default();
        let refusal = record_label_changes(old, answer, &mut actual).err();
        if refusal.is_none() && actual.label_tables == self.turn.label_tables {
            return None;
        }
        let bodies = [self.turn, &actual].map(|turn| turn.label_tables.as_deref().map(Body::json));
        let [old, new] =
            bodies.each_ref().map(|body| body.as_ref().map_or(&[][..], Body::as_bytes));
        let differs_at = old.iter().zip(new).position(|(a, b)| a != b);
        let [recorded, actual] =
            bodies.map(|body| body.map_or("no change".to_owned(), |body| show(&body, differs_at)));
        Some(self.divergence("its label tables".to_owned(), [recorded, refusal.unwrap_or(actual)]))
    }

    fn wake(&self, actual: Option<Step>) -> Option<Divergence> {
        let describe =
            |wake: Option<Step>| wake.map_or("none".to_owned(), |step| format!("step {step}"));
        (actual != self.turn.wake).then(|| {
            self.divergence("its `wake`".to_owned(), [self.turn.wake, actual].map(describe))
        })
    }
}

fn route_after<'a>(table: &'a [Route], turn: &'a Turn, dest: Dest) -> Option<&'a Route> {
    let find = |routes: &'a [Route]| {
        routes.get(routes.binary_search_by_key(&dest, |route| route.dest).ok()?)
    };
    find(&turn.updated)
        .or_else(|| find(table).filter(|_| turn.withdrawn.binary_search(&dest).is_err()))
}

/// Compares a recorded message with a new one, ignoring the order of JSON keys.
fn is_same(recorded: &Message, actual: &Outgoing) -> bool {
    let same_value =
        || recorded.body.parse::<Value>().is_some_and(|value| Some(value) == actual.body.parse());
    actual.to.is_none_or(|to| to == recorded.to)
        && (actual.link == recorded.link
            || (actual.to.is_some() && actual.link.and(recorded.link).is_none()))
        && (recorded.body == actual.body || same_value())
}

/// Formats the part of a body around the first differing byte.
fn show(body: &Body, differs_at: Option<usize>) -> String {
    let (bytes, at) = (body.as_bytes(), differs_at.unwrap_or(0));
    if let Body::Json(_) = body {
        let from = at.saturating_sub(SHOWN_BEFORE);
        let ellipsis = if from > 0 { "…" } else { "" };
        return format!("{ellipsis}{}", excerpt(&String::from_utf8_lossy(&bytes[from..]), SHOWN));
    }
    let hex = |bytes: &[u8]| {
        bytes.iter().take(SHOWN_BYTES).map(|byte| format!(" {byte:02x}")).collect::<String>()
    };
    match Header::split(bytes) {
        None => format!("{} bytes, from byte {at}:{}", bytes.len(), hex(&bytes[at..])),
        Some((header, payload)) => match at.checked_sub(bytes.len() - payload.len()) {
            Some(at) => format!("{header}, payload from byte {at}:{}", hex(&payload[at..])),
            None => header.to_string(),
        },
    }
}

impl fmt::Display for Divergence {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { step, subject, recorded, actual, may_be_uninitialised } = self;
        write!(
            f,
            "step {step}: differs from the recording in {subject}\n  recorded  {recorded}\n  actual    {actual}"
        )?;
        if *may_be_uninitialised {
            f.write_str("\n  help: bytes that were never initialised change with a new build or a debugger; memset each frame")?;
        }
        Ok(())
    }
}
