//! Loads a scenario from a file of any format, and applies the command-line options.

use std::path::Path;

use routelab_protocol::Step;
use routelab_protocol::shortest_path::Ties;
use serde_json::Value;

use crate::change::Change;
use crate::file;
use crate::file_format::{FileFormat, KNOWN_FORMATS, LabFormat};
use crate::import::{RawObject, caida, cs145, cs340, cs438, edge_list, gml, graphml, node_link};
use crate::input::{InputError, Source};
use crate::limits::MAX_STEP;
use crate::model::Scenario;
use crate::timeline::{Action, MessageFaultRule};

/// The options that affect how a scenario file is read. Most come from the command line.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hints<'a> {
    /// The lab to run the scenario in. This overrides the lab named in the file.
    pub lab: Option<&'a str>,
    /// The attribute that holds a link's cost, in an imported topology.
    pub cost: Option<&'a str>,
    /// Keys and values that replace those of the file's `[settings]`.
    pub settings: &'a [(String, String)],
    /// How the chosen router breaks ties, for a format that leaves the rule to the router.
    pub ties: Option<Ties>,
    /// The file formats that belong to a single lab.
    pub formats: &'a [LabFormat],
}

impl Hints<'_> {
    fn format_of(&self, lab: &str) -> Option<LabFormat> {
        self.formats.iter().copied().find(|format| format.lab == lab)
    }

    /// Fails if `--cost` was given. Called for formats whose links have no attributes.
    fn reject_cost_option(&self, file: &str) -> Result<(), InputError> {
        if self.cost.is_none() {
            return Ok(());
        }
        Err(InputError::new(file, "this kind of file has no attributes for --cost to name")
            .help("--cost is for node-link JSON, GraphML and GML; other files state their costs"))
    }
}

impl Scenario {
    /// The file name extensions of scenario files.
    pub const EXTENSIONS: &[&str] =
        &["in", "toml", "json", "graphml", "gml", "edges", "edgelist", "event", "as-rel"];

    /// Whether `path` is a folder that holds a single scenario, in CS438's layout.
    pub fn is_folder(path: &Path) -> bool {
        cs438::matches(path)
    }

    /// Reads the scenario at `path`. The lab must then read the lab-specific keys.
    pub fn load(path: &Path, hints: Hints) -> Result<Self, InputError> {
        if !path.is_dir() {
            return Self::parse(&Source::read(path)?, hints);
        }
        let mut scenario = cs438::load(path)?;
        hints.reject_cost_option(&scenario.name)?;
        if hints.lab.is_none_or(|lab| lab == scenario.lab) {
            let ties = hints.ties.unwrap_or(Ties::LowestPredecessor);
            scenario.settings.put("ties", serde_json::json!(ties));
        }
        scenario.apply_options(hints, None)
    }

    /// Detects the format of `source`, and reads the scenario.
    pub fn parse(source: &Source, hints: Hints) -> Result<Self, InputError> {
        let format_of_named_lab = hints.lab.and_then(|lab| hints.format_of(lab));
        let file_format = match (FileFormat::detect(source, hints.formats), format_of_named_lab) {
            (Some(FileFormat::EdgeList) | None, Some(format)) => FileFormat::OfLab(format),
            (Some(file_format), _) => file_format,
            (None, None) => {
                let first = source.content_lines().next().map_or("", |(_, line)| line);
                return Err(source
                    .error_in(first, "this is not the start of any known scenario format")
                    .help(KNOWN_FORMATS));
            }
        };
        let scenario = match file_format {
            FileFormat::OfLab(format) => (format.parse)(source),
            FileFormat::Toml => file::parse(source),
            FileFormat::Json => Self::parse_json(source, hints),
            FileFormat::GraphMl => graphml::parse(source, hints.cost),
            FileFormat::Gml => gml::parse(source, hints.cost),
            FileFormat::EdgeList => edge_list::parse(source),
            FileFormat::Caida => caida::parse(source, hints.lab),
            FileFormat::Cs340 => cs340::parse(source),
        }?;
        if !matches!(file_format, FileFormat::Json | FileFormat::GraphMl | FileFormat::Gml) {
            hints.reject_cost_option(&source.name)?;
        }
        let lab_format =
            if let FileFormat::OfLab(format) = file_format { Some(format) } else { None };
        scenario.apply_options(hints, lab_format)
    }

    fn parse_json(source: &Source, hints: Hints) -> Result<Self, InputError> {
        let top: RawObject = source.json().map_err(|error| {
            // Python's `json` module writes these values by default, but they are not valid JSON.
            if source.text.contains("NaN") || source.text.contains("Infinity") {
                error.help("JSON has no NaN or Infinity; write null, or leave the key out")
            } else {
                error
            }
        })?;
        if top.contains_key("nodes") {
            node_link::parse(source, &top, hints.cost)
        } else if top.keys().any(|key| key.eq_ignore_ascii_case("routers")) {
            hints.reject_cost_option(&source.name)?;
            cs145::parse(source, &top)
        } else {
            Err(source
                .error("this JSON has neither `nodes` nor `routers`")
                .help("a node-link graph has `nodes`, and a CS145 scenario has `routers`"))
        }
    }

    /// Applies the lab and the settings from the command line. `format` is the file's format, if
    /// that format belongs to a single lab.
    fn apply_options(
        mut self,
        hints: Hints,
        format: Option<LabFormat>,
    ) -> Result<Self, InputError> {
        self.lab = hints.lab.map_or(self.lab, str::to_owned);
        let error = |message: String| InputError::new(&self.name, message);
        let required = hints.format_of(&self.lab);
        if let Some(LabFormat { lab, name, .. }) = format.or(required) {
            if format.map(|format| format.lab) != required.map(|format| format.lab) {
                let help =
                    format!("{name}s are for the {lab} lab, and all others for the other labs");
                let message = format!("this kind of file cannot run in the {} lab", self.lab);
                return Err(error(message).help(help));
            } else if !hints.settings.is_empty() {
                return Err(error(format!("{name}s have no settings for --set to change")));
            }
        }
        for (key, text) in hints.settings {
            let value = serde_json::from_str(text).unwrap_or_else(|_| Value::from(text.as_str()));
            self.settings.put(key, value);
        }
        Ok(self)
    }

    /// Rejects a `kind` of message that the lab's protocol does not have.
    pub fn check_message_kinds(&self) -> Result<(), InputError> {
        let known = self.capabilities.message_kinds;
        for event in self.events().filter(|_| !known.is_empty()) {
            if let Action::Tamper(MessageFaultRule { kind: Some(kind), .. }) = &event.action
                && !known.contains(&kind.as_str())
            {
                let keys = event.keys.as_deref().unwrap_or(&self.keys);
                let error = keys.error_at("kind", "this lab has no such kind of message");
                return Err(error.help(format!("the kinds are {}", known.join(", "))));
            }
        }
        Ok(())
    }

    /// Rejects any key that has not been read, and fills in the limits on convergence. Call this
    /// after the lab has read its keys.
    pub fn complete(&mut self) -> Result<(), InputError> {
        let ends = self.links.iter().flat_map(|link| &link.ends);
        let tables = [&self.keys, &self.settings]
            .into_iter()
            .chain(self.routers.iter().map(|router| &router.keys))
            .chain(self.links.iter().map(|link| &link.keys))
            .chain(ends.map(|end| &end.keys))
            .chain(self.events().filter_map(|event| event.keys.as_deref()));
        for keys in tables {
            keys.finish()?;
        }
        self.events().try_for_each(file::check_completed)?;

        let longest_delay = self.longest_delay();
        let quiet = *self.ending.quiet.get_or_insert((100 + 20 * longest_delay).min(MAX_STEP));
        if self.ending.step_limit == 0 {
            let longest_path_delay = (self.routers.len() as Step * longest_delay).min(MAX_STEP);
            self.ending.step_limit = 1000 + 10 * quiet + 10 * longest_path_delay;
        }
        let neighbour_pairs: usize = self.links.iter().map(|link| link.ends.len().pow(2) / 4).sum();
        self.ending.message_limit = 100_000 + 50 * (self.routers.len() * neighbour_pairs) as u64;
        Ok(())
    }

    /// The longest propagation delay that any link has at any time, in steps.
    pub fn longest_delay(&self) -> Step {
        let changed_delays = self.changes().filter_map(|change| match change {
            Change::Delay { delay, .. } => Some(*delay),
            _ => None,
        });
        self.links
            .iter()
            .flat_map(|link| &link.ends)
            .map(|end| end.delay)
            .chain(changed_delays)
            .max()
            .unwrap_or(1)
    }
}
