//! Imports the event files of Northwestern's course CS340. Each line is `time COMMAND arguments`.

use std::collections::BTreeSet;

use routelab_protocol::{Cost, RouterId, Step};
use routelab_text::{did_you_mean, excerpt};

use super::fields::Fields;
use super::link_tracker::{LinkTracker, change_event};
use super::router_names::RouterNames;
use super::warnings::Warnings;
use crate::change::Change;
use crate::input::{InputError, Source};
use crate::limits::{MAX_COST, MAX_EVENTS, MAX_STEP};
use crate::model::Scenario;
use crate::specs::End;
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

/// A command that changes the network or checks the routes.
#[derive(Clone, Copy)]
enum Command {
    AddNode(RouterId),
    DeleteNode(RouterId),
    SetLink(RouterId, RouterId, Cost),
    DeleteLink(RouterId, RouterId),
    /// `DRAW_PATH` or `DRAW_TREE`, which is imported as an expectation of shortest paths.
    ExpectShortest(RouterId, Option<RouterId>),
}

/// A command, with its time and its line in the file.
struct CommandLine<'a> {
    number: usize,
    text: &'a str,
    time: Step,
    command: Command,
}

/// Whether one of the first lines has a CS340 command as its second field.
pub fn matches(source: &Source) -> bool {
    let mut second_fields =
        source.content_lines().take(5).filter_map(|(_, line)| line.split_whitespace().nth(1));
    second_fields.any(|word| COMMANDS.iter().any(|command| command.eq_ignore_ascii_case(word)))
}

/// Reads a CS340 event file.
pub fn parse(source: &Source) -> Result<Scenario, InputError> {
    let mut router_names = RouterNames::default();
    let mut lines = Vec::new();
    for (number, text) in source.content_lines() {
        let error_here = |message| source.error_in(text, message);
        let mut fields = Fields::new(source, text);
        let time = fields.number("a time", 0..=MAX_STEP)?;
        let Some(command) = read_command(source, fields)? else { continue };
        if let Command::AddNode(node) | Command::SetLink(node, ..) = command {
            router_names.add_if_new(&node.to_string()).map_err(error_here)?;
        }
        if let Command::SetLink(_, node, _) = command {
            router_names.add_if_new(&node.to_string()).map_err(error_here)?;
        }
        if lines.len() == MAX_EVENTS {
            return Err(error_here(format!("this is past the limit of {MAX_EVENTS} events")));
        }
        lines.push(CommandLine { number, text, time, command });
    }
    lines.sort_by_key(|line| line.time);

    let mut builder = router_names.into_builder(source)?;
    builder.scenario.medium.drains = true;
    builder.late_routers = builder.scenario.routers.iter().map(|router| router.id).collect();

    let mut timeline = TimelineBuilder {
        link_tracker: LinkTracker::new(builder),
        running: BTreeSet::new(),
        warnings: Warnings::default(),
        step: 0,
        step_has_expectation: false,
    };
    for line in &lines {
        timeline.add(line).map_err(|message| source.error_in(line.text, message))?;
    }
    Ok(Scenario {
        warnings: timeline.warnings.into_messages(source),
        ..timeline.link_tracker.builder.finish()
    })
}

/// Reads the rest of a line. Returns `None` for a command that only displays something.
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
        "DRAW_PATH" => Command::ExpectShortest(fields.node()?, Some(fields.node()?)),
        "DRAW_TREE" => Command::ExpectShortest(fields.node()?, None),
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

/// Turns the file's commands into events. The commands must be added in time order.
struct TimelineBuilder<'a> {
    link_tracker: LinkTracker,
    running: BTreeSet<RouterId>,
    warnings: Warnings<'a>,
    /// The step of the last command.
    step: Step,
    /// Whether an expectation is checked at the end of `step`.
    step_has_expectation: bool,
}

impl<'a> TimelineBuilder<'a> {
    fn add(&mut self, line: &CommandLine<'a>) -> Result<(), String> {
        if line.time > self.step {
            self.step = line.time;
            self.step_has_expectation = false;
        }
        let (changes, description) = match line.command {
            Command::ExpectShortest(from, to) => return self.expect(line, from, to),
            Command::AddNode(node) => (self.start(&[node]), format!("router {node} joins")),
            Command::DeleteNode(node) => (self.stop(node), format!("router {node} is deleted")),
            Command::DeleteLink(a, b) => (
                Vec::from_iter(self.link_tracker.disconnect(a, b)),
                self.link_tracker.describe_link_down(a, b),
            ),
            Command::SetLink(a, b, latency) => {
                if latency == 0 {
                    self.warnings.add(line.text, "a latency of 0 counts as 1");
                }
                let ends = [a, b].map(|node| End::new(node, latency.max(1), latency.max(1)));
                let (changes, description) = self.link_tracker.connect(ends)?;
                ([self.start(&[a, b]), changes].concat(), description)
            }
        };
        if changes.is_empty() {
            self.warnings.add(line.text, "this changes nothing at its time");
            return Ok(());
        }
        // Expectations are checked at the end of a step. A change that follows an expectation in
        // the file moves to the next step, so that the expectation does not see the change.
        if self.step_has_expectation {
            self.step += 1;
            self.step_has_expectation = false;
        }
        self.link_tracker.builder.at(change_event(self.step, changes, description))
    }

    fn start(&mut self, nodes: &[RouterId]) -> Vec<Change> {
        let new = nodes.iter().filter(|&&node| self.running.insert(node));
        new.map(|&router| Change::Router { router, up: true }).collect()
    }

    /// Stops a router and takes its links down, so that the router has no links if it is added
    /// again.
    fn stop(&mut self, router: RouterId) -> Vec<Change> {
        let peers: Vec<_> = self.link_tracker.neighbours(router).collect();
        let cuts = peers.into_iter().filter_map(|peer| self.link_tracker.disconnect(router, peer));
        cuts.chain(self.running.remove(&router).then_some(Change::Router { router, up: false }))
            .collect()
    }

    fn expect(
        &mut self,
        line: &CommandLine<'a>,
        from: RouterId,
        to: Option<RouterId>,
    ) -> Result<(), String> {
        for node in [from].into_iter().chain(to) {
            self.link_tracker
                .builder
                .id(&node.to_string())
                .map_err(|_| format!("there is never a node {node}"))?;
        }
        if !self.running.contains(&from) {
            self.warnings
                .add(line.text, "this asserts nothing: its node is not there at that time");
            return Ok(());
        }
        self.step_has_expectation = true;
        let expectation = Expectation { line: Some(line.number), claim: Claim::Shortest(from, to) };
        self.link_tracker.builder.at(TimedEvent::new(self.step, Action::Expect(expectation), ""))
    }
}
