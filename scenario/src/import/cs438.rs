//! Imports a scenario of Illinois's course CS438: a folder with a `topofile`, a `messagefile` and a
//! `changesfile`.

use std::path::{Path, PathBuf};

use routelab_protocol::{Cost, RouterId};

use super::fields::{Fields, parse_integer};
use super::link_tracker::{LinkTracker, change_event};
use super::router_names::RouterNames;
use super::warnings::Warnings;
use crate::change::Change;
use crate::input::{InputError, Source};
use crate::limits::{MAX_COST, MAX_EVENTS};
use crate::model::Scenario;
use crate::specs::{Cs438Message, End};

/// The cost that removes a link in the `changesfile`.
const REMOVAL_COST: Cost = -999;

/// A line of the `topofile` or the `changesfile`.
struct LinkLine<'a> {
    source_text: &'a str,
    nodes: [RouterId; 2],
    cost: Cost,
}

impl LinkLine<'_> {
    fn ends(&self) -> [End; 2] {
        self.nodes.map(|node| End::new(node, self.cost, 1))
    }
}

/// Whether `folder` holds a `topofile`.
pub fn matches(folder: &Path) -> bool {
    find(folder, "topofile").is_some()
}

/// Reads the three files in `folder`.
pub fn load(folder: &Path) -> Result<Scenario, InputError> {
    let name = folder.display().to_string();
    let read = |file| {
        let missing = || {
            InputError::new(&name, format!("this folder has no `{file}`"))
                .help("a scenario is one file, or a CS438 folder of topofile, messagefile and changesfile; the last two may be empty")
        };
        Source::read(&find(folder, file).ok_or_else(missing)?)
    };
    parse(&name, &read("topofile")?, &read("messagefile")?, &read("changesfile")?)
}

/// Finds `file` in `folder`, with or without the `.txt` that some editors add.
fn find(folder: &Path, file: &str) -> Option<PathBuf> {
    ["", "txt"]
        .map(|extension| folder.join(file).with_extension(extension))
        .into_iter()
        .find(|path| path.is_file())
}

pub(super) fn parse(
    name: &str,
    topology: &Source,
    messages: &Source,
    changes: &Source,
) -> Result<Scenario, InputError> {
    let mut router_names = RouterNames::default();
    let initial_links = read_links(topology, &mut router_names, false)?;
    if initial_links.is_empty() {
        return Err(topology.error("the file has no links"));
    }
    let changed_links = read_links(changes, &mut router_names, true)?;
    let mut link_tracker = LinkTracker::new(router_names.into_builder(&Source::new(name, ""))?);
    for link in initial_links {
        link_tracker
            .add_initial_link(link.ends())
            .map_err(|message| topology.error_in(link.source_text, message))?;
    }
    let ids = link_tracker.builder.scenario.routers.iter().map(|router| router.id);
    link_tracker.builder.late_routers =
        ids.filter(|&id| link_tracker.neighbours(id).next().is_none()).collect();

    let mut absent = link_tracker.builder.late_routers.clone();
    let mut warnings = Warnings::default();
    for link in changed_links {
        let error_here = |message| changes.error_in(link.source_text, message);
        let [a, b] = link.nodes;
        let (link_changes, description) = if link.cost == REMOVAL_COST {
            (Vec::from_iter(link_tracker.disconnect(a, b)), link_tracker.describe_link_down(a, b))
        } else {
            let (link_changes, description) =
                link_tracker.connect(link.ends()).map_err(error_here)?;
            let new = link.nodes.into_iter().filter(|node| absent.remove(node));
            (
                new.map(|router| Change::Router { router, up: true }).chain(link_changes).collect(),
                description,
            )
        };
        if link_changes.is_empty() {
            warnings.add(link.source_text, "this removes a link that is not there");
        }
        link_tracker
            .builder
            .then(None, change_event(0, link_changes, description))
            .map_err(error_here)?;
    }
    let messages = read_messages(messages)?;
    Ok(Scenario {
        letters: Some(messages),
        warnings: warnings.into_messages(changes),
        ..link_tracker.builder.finish()
    })
}

fn read_links<'a>(
    source: &'a Source,
    router_names: &mut RouterNames,
    may_remove: bool,
) -> Result<Vec<LinkLine<'a>>, InputError> {
    let mut links = Vec::new();
    for (_, source_text) in source.content_lines() {
        let error_here = |message| source.error_in(source_text, message);
        let mut fields = Fields::new(source, source_text);
        let (nodes, word) = ([fields.node()?, fields.node()?], fields.word("a cost")?);
        let cost = match parse_integer(source, word, "a cost", 1..=MAX_COST) {
            Err(error) if may_remove => {
                parse_integer(source, word, "a cost", REMOVAL_COST..=REMOVAL_COST)
                    .map_err(|_| error.help("-999 removes a link"))
            }
            cost => cost,
        }?;
        fields.end()?;
        if cost != REMOVAL_COST {
            nodes
                .iter()
                .try_for_each(|node| router_names.add_if_new(&node.to_string()))
                .map_err(error_here)?;
        }
        if links.len() == MAX_EVENTS {
            return Err(error_here(format!("this is past the limit of {MAX_EVENTS} lines")));
        }
        links.push(LinkLine { source_text, nodes, cost });
    }
    Ok(links)
}

/// Reads the `messagefile`. The file has no comments, because the text of a message may contain
/// `#`.
fn read_messages(source: &Source) -> Result<Vec<Cs438Message>, InputError> {
    let mut messages = Vec::new();
    for line in source.text.lines().map(str::trim).filter(|line| !line.is_empty()) {
        if messages.len() == MAX_EVENTS {
            return Err(
                source.error_in(line, format!("this is past the limit of {MAX_EVENTS} lines"))
            );
        }
        let mut fields = Fields::new(source, line);
        let (from, to) = (fields.node()?, fields.node()?);
        messages.push(Cs438Message { from, to, text: fields.rest().to_owned() });
    }
    Ok(messages)
}
