//! The event files of Northwestern's CS340: `time COMMAND arguments`.

use std::collections::BTreeSet;

use routelab_protocol::{Cost, RouterId, Step};
use routelab_text::{did_you_mean, excerpt};

use super::fields::Fields;
use super::oddities::Oddities;
use super::roster::Roster;
use super::wiring::{Wiring, told};
use crate::change::Change;
use crate::input::{InputError, Source};
use crate::limits::{MAX_COST, MAX_EVENTS, MAX_STEP};
use crate::model::Scenario;
use crate::parts::End;
use crate::timeline::{Action, Claim, Expectation, TimedEvent};

const COMMANDS: [&str; 11] = [
    "ADD_NODE",
    "DELETE_NODE",
    "ADD_LINK",
    "CHANGE_LINK",
    "DELETE_LINK",
    "DRAW_PATH",
    "DRAW_TREE",
    "PRINT",
    "DRAW_TOPOLOGY",
    "DUMP_NODE",
    "DUMP_SIM",
];

#[derive(Clone, Copy)]
enum Command {
    AddNode(RouterId),
    DeleteNode(RouterId),
    SetLink(RouterId, RouterId, Cost),
    DeleteLink(RouterId, RouterId),
    Draw(RouterId, Option<RouterId>),
}

struct Line<'a> {
    number: usize,
    text: &'a str,
    time: Step,
    command: Command,
}

/// Whether one of the first lines has a command in its second place.
pub fn is_one(source: &Source) -> bool {
    let mut words = source.content_lines().take(5).filter_map(|it| it.1.split_whitespace().nth(1));
    words.any(|word| COMMANDS.iter().any(|command| command.eq_ignore_ascii_case(word)))
}

pub fn parse(source: &Source) -> Result<Scenario, InputError> {
    let mut roster = Roster::default();
    let mut lines = Vec::new();
    for (number, text) in source.content_lines() {
        let wrong = |why| source.error_in(text, why);
        let mut fields = Fields::new(source, text);
        let time = fields.number("a time", 0..=MAX_STEP)?;
        let Some(command) = read_command(source, fields)? else { continue };
        if let Command::AddNode(node) | Command::SetLink(node, ..) = command {
            roster.mention(&node.to_string()).map_err(wrong)?;
        }
        if let Command::SetLink(_, node, _) = command {
            roster.mention(&node.to_string()).map_err(wrong)?;
        }
        if lines.len() == MAX_EVENTS {
            return Err(wrong(format!("this is past the limit of {MAX_EVENTS} events")));
        }
        lines.push(Line { number, text, time, command });
    }
    lines.sort_by_key(|line| line.time);

    let mut builder = roster.into_builder(source)?;
    builder.scenario.medium.drains = true;
    builder.late_routers = builder.scenario.routers.iter().map(|router| router.id).collect();
    let (running, oddities) = Default::default();
    let mut story =
        Story { wiring: Wiring::new(builder), running, oddities, step: 0, drawn: false };
    for line in &lines {
        story.add(line).map_err(|why| source.error_in(line.text, why))?;
    }
    Ok(Scenario { warnings: story.oddities.warnings(source), ..story.wiring.builder.finish() })
}

/// None for a command that only shows something.
fn read_command(source: &Source, mut fields: Fields) -> Result<Option<Command>, InputError> {
    let word = fields.word("a command")?;
    let command = match word.to_ascii_uppercase().as_str() {
        "ADD_NODE" => Command::AddNode(fields.node()?),
        "DELETE_NODE" => Command::DeleteNode(fields.node()?),
        "ADD_LINK" | "CHANGE_LINK" => Command::SetLink(
            fields.node()?,
            fields.node()?,
            fields.number("a latency", 0..=MAX_COST)?,
        ),
        "DELETE_LINK" => Command::DeleteLink(fields.node()?, fields.node()?),
        "DRAW_PATH" => Command::Draw(fields.node()?, Some(fields.node()?)),
        "DRAW_TREE" => Command::Draw(fields.node()?, None),
        known if COMMANDS.contains(&known) => return Ok(None),
        _ => {
            let word_shown = excerpt(word, 40);
            let help = did_you_mean(&word_shown, COMMANDS)
                .unwrap_or_else(|| format!("the commands are {}", COMMANDS.join(", ")));
            return Err(source
                .error_in(word, format!("unknown command `{word_shown}`"))
                .help(help));
        }
    };
    fields.end().map(|()| Some(command))
}

/// The file's commands so far, in the order of their times.
struct Story<'a> {
    wiring: Wiring,
    running: BTreeSet<RouterId>,
    oddities: Oddities<'a>,
    /// The step of the last command, and whether an assertion is due at its end.
    step: Step,
    drawn: bool,
}

impl<'a> Story<'a> {
    fn add(&mut self, line: &Line<'a>) -> Result<(), String> {
        if line.time > self.step {
            (self.step, self.drawn) = (line.time, false);
        }
        let (changes, words) = match line.command {
            Command::Draw(from, to) => return self.expect(line, from, to),
            Command::AddNode(node) => (self.start(&[node]), format!("router {node} joins")),
            Command::DeleteNode(node) => (self.stop(node), format!("router {node} is deleted")),
            Command::DeleteLink(a, b) => {
                (Vec::from_iter(self.wiring.cut(a, b)), self.wiring.goes_down(a, b))
            }
            Command::SetLink(a, b, latency) => {
                if latency == 0 {
                    self.oddities.note(line.text, "a latency of 0 counts as 1");
                }
                let ends = [a, b].map(|node| End::new(node, latency.max(1), latency.max(1)));
                let (changes, words) = self.wiring.connect(ends)?;
                ([self.start(&[a, b]), changes].concat(), words)
            }
        };
        if changes.is_empty() {
            self.oddities.note(line.text, "this changes nothing at its time");
            return Ok(());
        }
        // Assertions are checked at the end of a step, and must not see the changes below them.
        self.step += Step::from(std::mem::take(&mut self.drawn));
        self.wiring.builder.at(told(self.step, changes, words))
    }

    fn start(&mut self, nodes: &[RouterId]) -> Vec<Change> {
        let new = nodes.iter().filter(|&&node| self.running.insert(node));
        new.map(|&router| Change::Router { router, up: true }).collect()
    }

    /// Its links go with it, so that it has none if it comes back.
    fn stop(&mut self, router: RouterId) -> Vec<Change> {
        let peers: Vec<_> = self.wiring.neighbours(router).collect();
        let cuts = peers.into_iter().filter_map(|peer| self.wiring.cut(router, peer));
        cuts.chain(self.running.remove(&router).then_some(Change::Router { router, up: false }))
            .collect()
    }

    fn expect(
        &mut self,
        line: &Line<'a>,
        from: RouterId,
        to: Option<RouterId>,
    ) -> Result<(), String> {
        for node in [from].into_iter().chain(to) {
            self.wiring
                .builder
                .id(&node.to_string())
                .map_err(|_| format!("there is never a node {node}"))?;
        }
        if !self.running.contains(&from) {
            self.oddities
                .note(line.text, "this asserts nothing: its node is not there at that time");
            return Ok(());
        }
        self.drawn = true;
        let expectation = Expectation { line: Some(line.number), claim: Claim::Shortest(from, to) };
        self.wiring.builder.at(TimedEvent::new(self.step, Action::Expect(expectation), ""))
    }
}
