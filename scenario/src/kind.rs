//! Tells the kinds of scenario file apart by how they begin.

use crate::import::{cs340, edge_list, gml};
use crate::input::{InputError, Source};
use crate::model::Scenario;

/// A kind of scenario file that belongs to one lab. That lab accepts no other kind.
#[derive(Clone, Copy, Debug)]
pub struct LabFormat {
    /// The lab's name.
    pub lab: &'static str,
    /// What such a file is called.
    pub name: &'static str,
    /// Says whether a file looks like one.
    pub recognise: fn(&Source) -> Recognition,
    /// Reads a file into a scenario that is complete.
    pub parse: fn(&Source) -> Result<Scenario, InputError>,
}

/// How much a file looks like one of a [`LabFormat`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Recognition {
    /// It does not.
    No,
    /// It is one, unless it is a valid edge list.
    Possible,
    /// It is one, even if it is also a valid edge list.
    Certain,
}

/// What to say of a file of none of these kinds.
pub(super) const KNOWN: &str = "routelab reads TOML scenarios, event files, node-link JSON, GraphML, GML, lists of `a b cost`, AS relationships, and the files of CS145, CS340 and CS438";

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    OfLab(LabFormat),
    Toml,
    /// A node-link graph or a CS145 scenario.
    Json,
    GraphMl,
    Gml,
    EdgeList,
    Caida,
    Cs340,
}

impl Kind {
    /// A broken file counts as the kind that it is most like, whose reader then says what is wrong.
    pub fn of(source: &Source, formats: &[LabFormat]) -> Option<Self> {
        let first = source.content_lines().next().map_or("", |(_, line)| line);
        let of_lab = |level| {
            let format = formats.iter().find(|format| (format.recognise)(source) == level);
            format.copied().map(Self::OfLab)
        };
        Some(match first.chars().next() {
            _ if first.starts_with("```") || first.starts_with("//") => return None,
            Some('{') => Self::Json,
            Some('<') => Self::GraphMl,
            _ if gml::is_one(source) => Self::Gml,
            _ if cs340::is_one(source) => Self::Cs340,
            _ if first.starts_with('[') || first.contains('=') => Self::Toml,
            _ if first.contains('|') => Self::Caida,
            _ => of_lab(Recognition::Certain)
                .or_else(|| edge_list::is_one(source).then_some(Self::EdgeList))
                .or_else(|| of_lab(Recognition::Possible))?,
        })
    }
}
