//! Detects the format of a scenario file from its first lines.

use crate::import::{cs340, edge_list, gml};
use crate::input::{InputError, Source};
use crate::model::Scenario;

/// A scenario file format that belongs to one lab. That lab accepts no other format.
#[derive(Clone, Copy, Debug)]
pub struct LabFormat {
    /// The lab's name.
    pub lab: &'static str,
    /// The name of the format in error messages, such as "event file".
    pub name: &'static str,
    /// Checks whether a file appears to be in this format.
    pub recognise: fn(&Source) -> Recognition,
    /// Reads a file into a complete scenario, with no keys left for the lab to read.
    pub parse: fn(&Source) -> Result<Scenario, InputError>,
}

/// How closely a file matches a [`LabFormat`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Recognition {
    /// The file is not in the format.
    No,
    /// The file is in the format, unless the file is a valid edge list.
    Possible,
    /// The file is in the format, even if the file is also a valid edge list.
    Certain,
}

/// The help text for a file whose format is not recognised.
pub(super) const KNOWN_FORMATS: &str = "routelab reads TOML scenarios, event files, node-link JSON, GraphML, GML, lists of `a b cost`, AS relationships, and the files of CS145, CS340 and CS438";

/// The formats that a scenario file can have.
#[derive(Clone, Copy, Debug)]
pub(super) enum FileFormat {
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

impl FileFormat {
    /// Detects the format of `source`. An invalid file gets the format that it resembles most, so
    /// that the reader of that format can report the error.
    pub fn detect(source: &Source, formats: &[LabFormat]) -> Option<Self> {
        let first_line = source.content_lines().next().map_or("", |(_, line)| line);
        let lab_format = |level| {
            let format = formats.iter().find(|format| (format.recognise)(source) == level);
            format.copied().map(Self::OfLab)
        };
        if first_line.starts_with("```") || first_line.starts_with("//") {
            None
        } else if first_line.starts_with('{') {
            Some(Self::Json)
        } else if first_line.starts_with('<') {
            Some(Self::GraphMl)
        } else if gml::matches(source) {
            Some(Self::Gml)
        } else if cs340::matches(source) {
            Some(Self::Cs340)
        } else if first_line.starts_with('[') || first_line.contains('=') {
            Some(Self::Toml)
        } else if first_line.contains('|') {
            Some(Self::Caida)
        } else {
            lab_format(Recognition::Certain)
                .or_else(|| edge_list::matches(source).then_some(Self::EdgeList))
                .or_else(|| lab_format(Recognition::Possible))
        }
    }
}
