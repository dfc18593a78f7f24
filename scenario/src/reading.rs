//! From a file of any kind to a scenario that is ready to run.

use std::path::Path;

use routelab_protocol::Step;
use routelab_protocol::shortest_path::Ties;
use serde_json::Value;

use crate::change::Change;
use crate::file;
use crate::import::{Object, caida, cs145, cs340, cs438, edge_list, gml, graphml, node_link};
use crate::input::{InputError, Source};
use crate::kind::{KNOWN, Kind, LabFormat};
use crate::limits::MAX_STEP;
use crate::model::Scenario;

/// What the command line says about a file.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hints<'a> {
    /// The lab to run it in, whichever it names.
    pub lab: Option<&'a str>,
    /// The attribute that holds a link's cost, in an imported topology.
    pub cost: Option<&'a str>,
    /// Keys and values that replace those of the file's `[settings]`.
    pub settings: &'a [(String, String)],
    /// How the chosen router breaks ties, for a kind of file that leaves the rule to the router.
    pub ties: Option<Ties>,
    /// The kinds of file that belong to single labs.
    pub formats: &'a [LabFormat],
}

impl Hints<'_> {
    fn format_of(&self, lab: &str) -> Option<LabFormat> {
        self.formats.iter().copied().find(|format| format.lab == lab)
    }

    fn refuse_cost(&self, file: &str) -> Result<(), InputError> {
        self.cost.map_or(Ok(()), |_| {
            Err(InputError::new(file, "this kind of file has no attributes for --cost to name")
                .help(
                    "--cost is for node-link JSON, GraphML and GML; other files state their costs",
                ))
        })
    }
}

impl Scenario {
    /// How the names of scenario files end.
    pub const EXTENSIONS: &[&str] =
        &["in", "toml", "json", "graphml", "gml", "edges", "edgelist", "event", "as-rel"];

    /// Whether `path` is a folder that is one scenario.
    pub fn is_folder(path: &Path) -> bool {
        cs438::is_one(path)
    }

    /// Reads the scenario at `path`. Its lab has yet to read its own keys.
    pub fn load(path: &Path, hints: Hints) -> Result<Self, InputError> {
        if !path.is_dir() {
            return Self::parse(&Source::read(path)?, hints);
        }
        let mut scenario = cs438::load(path)?;
        hints.refuse_cost(&scenario.name)?;
        if hints.lab.is_none_or(|lab| lab == scenario.lab) {
            let ties = hints.ties.unwrap_or(Ties::LowestPredecessor);
            scenario.settings.put("ties", serde_json::json!(ties));
        }
        scenario.follow(hints, None)
    }

    /// Reads a scenario from its text, which tells its kind.
    pub fn parse(source: &Source, hints: Hints) -> Result<Self, InputError> {
        let of_named_lab = hints.lab.and_then(|lab| hints.format_of(lab));
        let kind = match (Kind::of(source, hints.formats), of_named_lab) {
            (Some(Kind::EdgeList) | None, Some(format)) => Kind::OfLab(format),
            (Some(kind), _) => kind,
            (None, None) => {
                let first = source.content_lines().next().map_or("", |(_, line)| line);
                return Err(source
                    .error_in(first, "no kind of scenario begins like this")
                    .help(KNOWN));
            }
        };
        let scenario = match kind {
            Kind::OfLab(format) => (format.parse)(source),
            Kind::Toml => file::parse(source),
            Kind::Json => Self::parse_json(source, hints),
            Kind::GraphMl => graphml::parse(source, hints.cost),
            Kind::Gml => gml::parse(source, hints.cost),
            Kind::EdgeList => edge_list::parse(source),
            Kind::Caida => caida::parse(source, hints.lab),
            Kind::Cs340 => cs340::parse(source),
        }?;
        if !matches!(kind, Kind::Json | Kind::GraphMl | Kind::Gml) {
            hints.refuse_cost(&source.name)?;
        }
        scenario.follow(hints, if let Kind::OfLab(format) = kind { Some(format) } else { None })
    }

    fn parse_json(source: &Source, hints: Hints) -> Result<Self, InputError> {
        let top: Object = source.json().map_err(|error| {
            // Python writes these unless it is told not to.
            match source.text.contains("NaN") || source.text.contains("Infinity") {
                true => error.help("JSON has no NaN or Infinity; write null, or leave the key out"),
                false => error,
            }
        })?;
        if top.contains_key("nodes") {
            node_link::parse(source, &top, hints.cost)
        } else if top.keys().any(|key| key.eq_ignore_ascii_case("routers")) {
            hints.refuse_cost(&source.name)?;
            cs145::parse(source, &top)
        } else {
            Err(source
                .error("this JSON has neither `nodes` nor `routers`")
                .help("a node-link graph has `nodes`, and a CS145 scenario has `routers`"))
        }
    }

    /// Puts the command line's lab and settings in place of the file's.
    fn follow(mut self, hints: Hints, format: Option<LabFormat>) -> Result<Self, InputError> {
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

    /// To be called once the lab has taken its keys: refuses all others, and fills in how long
    /// the routers get to settle.
    pub fn complete(&mut self) -> Result<(), InputError> {
        let ends = self.links.iter().flat_map(|link| &link.ends);
        let tables = [&self.keys, &self.settings].into_iter();
        let tables = tables.chain(self.routers.iter().map(|router| &router.keys));
        let tables =
            tables.chain(self.links.iter().map(|link| &link.keys)).chain(ends.map(|end| &end.keys));
        tables
            .chain(self.events().filter_map(|event| event.keys.as_deref()))
            .try_for_each(|keys| keys.finish())?;
        self.events().try_for_each(file::check_completed)?;

        let longest_delay = self.longest_delay();
        let quiet = *self.ending.quiet.get_or_insert((100 + 20 * longest_delay).min(MAX_STEP));
        if self.ending.step_patience == 0 {
            let across = (self.routers.len() as Step * longest_delay).min(MAX_STEP);
            self.ending.step_patience = 1000 + 10 * quiet + 10 * across;
        }
        let pairs: usize = self.links.iter().map(|link| link.ends.len().pow(2) / 4).sum();
        self.ending.message_patience = 100_000 + 50 * (self.routers.len() * pairs) as u64;
        Ok(())
    }

    /// The most steps that any link ever delays a message by, its bandwidth aside.
    pub fn longest_delay(&self) -> Step {
        let later = self.changes().filter_map(|change| match change {
            Change::Delay { delay, .. } => Some(*delay),
            _ => None,
        });
        self.links
            .iter()
            .flat_map(|link| &link.ends)
            .map(|end| end.delay)
            .chain(later)
            .max()
            .unwrap_or(1)
    }
}
