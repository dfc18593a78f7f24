//! The classic lab's event file.

mod event;
mod warnings;

use std::collections::{BTreeMap, BTreeSet};

use routelab_protocol::wire::classic::ROUTERS;
use routelab_protocol::{Cost, Event, LinkId, RouterId, Step, link_state};
use routelab_scenario::input::{InputError, Source};
use routelab_scenario::{
    Action, Change, End, Ending, LabFormat, LinkSpec, MAX_COST, MAX_EVENTS, MAX_LINKS, MAX_ROUTERS,
    Medium, Notification, Recognition, RouterSpec, Scenario, TimedEvent,
};
use routelab_text::count;

pub use event::ClassicEvent;

/// How the scenario reader finds and reads event files.
pub(super) const FORMAT: LabFormat =
    LabFormat { lab: link_state::LAB, name: "event file", recognise, parse };

fn recognise(source: &Source) -> Recognition {
    let first = source.content_lines().next().map_or("", |(_, line)| line);
    if has_a_join(source) {
        Recognition::Certain
    } else if first.starts_with(|c: char| c.is_ascii_digit())
        || !first.contains(char::is_whitespace)
    {
        Recognition::Possible
    } else {
        Recognition::No
    }
}

/// Whether a line near the top is an event file's `1 id count neighbour cost ...`.
fn has_a_join(source: &Source) -> bool {
    source.content_lines().take(5).any(|(_, line)| {
        let words: Vec<_> = line.split_whitespace().take(5).collect();
        matches!(words[..], ["1", _, _, _, _])
            && words.iter().all(|word| word.parse::<u32>().is_ok())
    })
}

/// The text of an event file.
pub fn write(events: &[ClassicEvent]) -> String {
    events.iter().fold(format!("{}\n", events.len()), |text, event| text + &format!("{event}\n"))
}

/// Reads an event file as a scenario.
pub fn parse(source: &Source) -> Result<Scenario, InputError> {
    read(source).map(|(scenario, _)| scenario)
}

/// Reads an event file as a scenario, and also returns its events.
pub fn read(source: &Source) -> Result<(Scenario, Vec<ClassicEvent>), InputError> {
    let mut lines = source.content_lines();
    let Some((_, first)) = lines.next() else {
        return Err(source
            .error("it is empty")
            .help("an event file begins with its number of events"));
    };
    let mut header = LineParser::new(source, first);
    let stated = header
        .number("the number of events", 0..=MAX_EVENTS as i64)
        .and_then(|(stated, _)| header.end().map(|()| stated as usize))
        .map_err(|error| {
            error.help("an event file begins with its number of events, alone on a line")
        })?;

    let mut builder = Builder::new(source);
    let mut events = Vec::new();
    let mut line_numbers = Vec::new();
    for (number, line) in lines {
        if events.len() == stated {
            let message =
                format!("this is one event more than the {stated} that the first line states");
            return Err(source.error_in(line, message));
        }
        events.push(builder.add(line, 2 * events.len() as Step)?);
        line_numbers.push(number);
    }
    if events.len() < stated {
        let message =
            format!("this states {}, but the file has {}", count(stated, "event"), events.len());
        return Err(source.error_in(first, message));
    }

    let mut scenario = builder.finish(events.len());
    scenario.warnings = warnings::find(&events)
        .into_iter()
        .map(|(event, warning)| format!("{}:{}: {warning}", source.name, line_numbers[event]))
        .collect();
    Ok((scenario, events))
}

/// The numbers on one line.
struct LineParser<'a> {
    source: &'a Source,
    line: &'a str,
    rest: std::str::SplitWhitespace<'a>,
}

impl<'a> LineParser<'a> {
    fn new(source: &'a Source, line: &'a str) -> Self {
        Self { source, line, rest: line.split_whitespace() }
    }

    fn number(
        &mut self,
        what: &str,
        range: std::ops::RangeInclusive<i64>,
    ) -> Result<(i64, &'a str), InputError> {
        let Some(word) = self.rest.next() else {
            let end = &self.line[self.line.len()..];
            return Err(self.source.error_in(end, format!("the line ends where {what} should be")));
        };
        match word.parse() {
            Ok(number) if range.contains(&number) => Ok((number, word)),
            _ => {
                let (low, high) = range.into_inner();
                let message =
                    format!("{what} must be a whole number from {low} to {high}, not {word}");
                Err(self.source.error_in(word, message))
            }
        }
    }

    fn id(&mut self, what: &str) -> Result<(RouterId, &'a str), InputError> {
        self.number(what, 0..=i32::MAX.into()).map(|(id, word)| (id as RouterId, word))
    }

    fn cost(&mut self) -> Result<Cost, InputError> {
        self.number("a cost", 1..=MAX_COST).map(|(cost, _)| cost)
    }

    fn end(&mut self) -> Result<(), InputError> {
        match self.rest.next() {
            Some(word) => Err(self.source.error_in(word, "the line should end before this")),
            None => Ok(()),
        }
    }
}

/// Checks each event against the network so far, and turns it into changes.
struct Builder<'a> {
    source: &'a Source,
    routers: BTreeSet<RouterId>,
    /// A link keeps its id when it is removed and added again.
    link_ids: BTreeMap<(RouterId, RouterId), LinkId>,
    links: Vec<LinkSpec>,
    up: BTreeSet<LinkId>,
    timeline: Vec<TimedEvent>,
    beyond_classic_wire: Option<InputError>,
}

impl<'a> Builder<'a> {
    fn new(source: &'a Source) -> Self {
        let start =
            Action::Change(vec![Change::Router { router: 0, up: true }], Notification::Joiner(0));
        Self {
            source,
            routers: BTreeSet::from([0]),
            link_ids: BTreeMap::new(),
            links: Vec::new(),
            up: BTreeSet::new(),
            timeline: vec![TimedEvent::new(-1, start, "router 0 starts")],
            beyond_classic_wire: None,
        }
    }

    fn add(&mut self, line: &'a str, step: Step) -> Result<ClassicEvent, InputError> {
        let mut words = LineParser::new(self.source, line);
        let (kind, _) = words.number("an event's type", 1..=4).map_err(|error| {
            error.help("1 is a join, 2 a link added, 3 a link removed, 4 a data packet")
        })?;
        let (event, action) = match kind {
            1 => self.join(&mut words)?,
            2 => {
                let ((a, _), (b, word)) = (self.router(&mut words)?, self.router(&mut words)?);
                let cost = words.cost()?;
                let changes = self.connect(a, b, cost, word)?.into();
                (ClassicEvent::AddLink(a, b, cost), Action::Change(changes, Notification::Ends))
            }
            3 => {
                let ((a, _), (b, _)) = (self.router(&mut words)?, self.router(&mut words)?);
                let link = self.link_ids.get(&(a.min(b), a.max(b))).copied();
                let Some(link) = link.filter(|link| self.up.remove(link)) else {
                    return Err(self
                        .source
                        .error_in(line, format!("there is no link {a}-{b} to remove")));
                };
                let changes = vec![Change::Link { link, up: false }];
                (ClassicEvent::RemoveLink(a, b), Action::Change(changes, Notification::Ends))
            }
            _ => {
                let ((source, _), (target, _)) =
                    (self.router(&mut words)?, words.id("the target")?);
                (
                    ClassicEvent::Packet(source, target),
                    Action::Tell(source, Event::Packet { target }),
                )
            }
        };
        words.end()?;
        self.timeline.push(TimedEvent {
            line: Some(event.to_string()),
            ..TimedEvent::new(step, action, event.describe())
        });
        Ok(event)
    }

    fn join(&mut self, words: &mut LineParser<'a>) -> Result<(ClassicEvent, Action), InputError> {
        let (id, word) = words.id("the new router's id")?;
        let turn = self.routers.len();
        if !self.routers.insert(id) {
            return Err(self.source.error_in(word, format!("router {id} exists already")));
        }
        if turn == MAX_ROUTERS {
            return Err(self
                .source
                .error_in(word, format!("this is past the limit of {MAX_ROUTERS} routers")));
        }
        if (id >= ROUTERS || id as usize != turn) && self.beyond_classic_wire.is_none() {
            let message = "the classic wire needs routers numbered 0 to 9 in order of joining";
            let error = self.source.error_in(word, message);
            self.beyond_classic_wire = Some(error.help("the json and binary wires take any ids"));
        }
        let mut changes = vec![Change::Router { router: id, up: true }];
        let mut links = Vec::new();
        for _ in 0..words.number("the number of links", 0..=MAX_ROUTERS as i64)?.0 {
            let ((peer, word), cost) = (self.router(words)?, words.cost()?);
            changes.extend(self.connect(id, peer, cost, word)?);
            links.push((peer, cost));
        }
        Ok((ClassicEvent::Join(id, links), Action::Change(changes, Notification::Joiner(id))))
    }

    fn router(&self, words: &mut LineParser<'a>) -> Result<(RouterId, &'a str), InputError> {
        let (id, word) = words.id("a router's id")?;
        if !self.routers.contains(&id) {
            return Err(self
                .source
                .error_in(word, format!("unknown router {id}: it has not joined yet")));
        }
        Ok((id, word))
    }

    fn connect(
        &mut self,
        a: RouterId,
        b: RouterId,
        cost: Cost,
        at: &str,
    ) -> Result<[Change; 3], InputError> {
        if a == b {
            return Err(self
                .source
                .error_in(at, format!("router {a} cannot have a link to itself")));
        }
        let link = *self.link_ids.entry((a.min(b), a.max(b))).or_insert_with(|| {
            self.links.push(LinkSpec {
                ends: [a, b].map(|router| End::new(router, cost, 1)).into(),
                ..LinkSpec::default()
            });
            (self.links.len() - 1) as LinkId
        });
        if self.links.len() > MAX_LINKS {
            return Err(self
                .source
                .error_in(at, format!("this is past the limit of {MAX_LINKS} links")));
        }
        if !self.up.insert(link) {
            return Err(self.source.error_in(at, format!("link {a}-{b} exists already")));
        }
        let cost_at = |router| Change::Cost { link, router, cost };
        Ok([Change::Link { link, up: true }, cost_at(a), cost_at(b)])
    }

    fn finish(self, events: usize) -> Scenario {
        let spec = |id: RouterId| RouterSpec { id, name: id.to_string(), ..RouterSpec::default() };
        let (routers, links) = (self.routers.len(), self.links.len());
        Scenario {
            name: self.source.name.clone(),
            lab: link_state::LAB.to_owned(),
            routers: self.routers.into_iter().map(spec).collect(),
            links: self.links,
            timeline: self.timeline,
            // These limits are far above what flooding needs: one message per LSA and link
            // direction.
            ending: Ending {
                not_before: 2 * events as Step,
                quiet: None,
                step_limit: 200 + 2 * routers as Step,
                message_limit: 100_000 + 10 * (routers * links) as u64,
            },
            step_us: 1_000_000,
            medium: Medium { drains: true, ..Medium::default() },
            beyond_classic_wire: self.beyond_classic_wire,
            ..Scenario::default()
        }
    }
}
