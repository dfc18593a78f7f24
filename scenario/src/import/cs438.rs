//! The folder of Illinois's CS438: `topofile`, `messagefile` and `changesfile`.

use std::path::{Path, PathBuf};

use routelab_protocol::{Cost, RouterId};
use serde::{Deserialize, Serialize};

use super::fields::{Fields, whole};
use super::oddities::Oddities;
use super::roster::Roster;
use super::wiring::{Wiring, told};
use crate::change::Change;
use crate::input::{InputError, Source};
use crate::limits::{MAX_COST, MAX_EVENTS};
use crate::model::Scenario;
use crate::parts::End;

const REMOVED: Cost = -999;

/// A line of the `messagefile`. The log shows its path each time the routers have settled.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cs438Message {
    /// Its source.
    pub from: RouterId,
    /// Its target.
    pub to: RouterId,
    /// What it says.
    pub text: String,
}

/// A line of the other two files.
struct Link<'a> {
    place: &'a str,
    nodes: [RouterId; 2],
    cost: Cost,
}

impl Link<'_> {
    fn ends(&self) -> [End; 2] {
        self.nodes.map(|node| End::new(node, self.cost, 1))
    }
}

/// Whether `folder` holds a `topofile`.
pub fn is_one(folder: &Path) -> bool {
    find(folder, "topofile").is_some()
}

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

/// Editors like to add `.txt`.
fn find(folder: &Path, file: &str) -> Option<PathBuf> {
    ["", "txt"].map(|it| folder.join(file).with_extension(it)).into_iter().find(|it| it.is_file())
}

pub(super) fn parse(
    name: &str,
    topology: &Source,
    messages: &Source,
    changes: &Source,
) -> Result<Scenario, InputError> {
    let mut roster = Roster::default();
    let first = read_links(topology, &mut roster, false)?;
    if first.is_empty() {
        return Err(topology.error("it has no links"));
    }
    let later = read_links(changes, &mut roster, true)?;
    let mut wiring = Wiring::new(roster.into_builder(&Source::new(name, ""))?);
    for link in first {
        wiring.start_with(link.ends()).map_err(|why| topology.error_in(link.place, why))?;
    }
    let ids = wiring.builder.scenario.routers.iter().map(|router| router.id);
    wiring.builder.late_routers =
        ids.filter(|&id| wiring.neighbours(id).next().is_none()).collect();

    let mut absent = wiring.builder.late_routers.clone();
    let mut oddities = Oddities::default();
    for link in later {
        let (wrong, [a, b]) = (|why| changes.error_in(link.place, why), link.nodes);
        let (made, words) = if link.cost == REMOVED {
            (Vec::from_iter(wiring.cut(a, b)), wiring.goes_down(a, b))
        } else {
            let (made, words) = wiring.connect(link.ends()).map_err(wrong)?;
            let new = link.nodes.into_iter().filter(|node| absent.remove(node));
            (new.map(|router| Change::Router { router, up: true }).chain(made).collect(), words)
        };
        if made.is_empty() {
            oddities.note(link.place, "this removes a link that is not there");
        }
        wiring.builder.then(None, told(0, made, words)).map_err(wrong)?;
    }
    let (letters, warnings) = (Some(read_letters(messages)?), oddities.warnings(changes));
    Ok(Scenario { letters, warnings, ..wiring.builder.finish() })
}

fn read_links<'a>(
    source: &'a Source,
    roster: &mut Roster,
    may_remove: bool,
) -> Result<Vec<Link<'a>>, InputError> {
    let mut links = Vec::new();
    for (_, place) in source.content_lines() {
        let wrong = |why| source.error_in(place, why);
        let mut fields = Fields::new(source, place);
        let (nodes, word) = ([fields.node()?, fields.node()?], fields.word("a cost")?);
        let cost = match whole(source, word, "a cost", 1..=MAX_COST) {
            Err(error) if may_remove => whole(source, word, "a cost", REMOVED..=REMOVED)
                .map_err(|_| error.help("-999 removes a link")),
            cost => cost,
        }?;
        fields.end()?;
        if cost != REMOVED {
            nodes.iter().try_for_each(|node| roster.mention(&node.to_string())).map_err(wrong)?;
        }
        if links.len() == MAX_EVENTS {
            return Err(wrong(format!("this is past the limit of {MAX_EVENTS} lines")));
        }
        links.push(Link { place, nodes, cost });
    }
    Ok(links)
}

/// A message's text may hold `#`, so this file has no comments.
fn read_letters(source: &Source) -> Result<Vec<Cs438Message>, InputError> {
    let mut letters = Vec::new();
    for line in source.text.lines().map(str::trim).filter(|line| !line.is_empty()) {
        if letters.len() == MAX_EVENTS {
            return Err(
                source.error_in(line, format!("this is past the limit of {MAX_EVENTS} lines"))
            );
        }
        let mut fields = Fields::new(source, line);
        let (from, to) = (fields.node()?, fields.node()?);
        letters.push(Cs438Message { from, to, text: fields.rest().to_owned() });
    }
    Ok(letters)
}
