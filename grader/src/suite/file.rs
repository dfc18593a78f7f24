//! Parses and validates a suite's TOML file.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Duration;

use routelab_central::Limits;
use routelab_judge::lab::Lab;
use routelab_judge::registry::Registry;
use routelab_judge::standard::Standard;
use routelab_process::ProcessLimits;
use routelab_scenario::Hints;
use routelab_scenario::input::{InputError, Source};
use routelab_text::did_you_mean;
use serde::Deserialize;
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, Deserializer, MapAccess, Visitor};
use toml::Spanned;

use super::criteria::{self, Names, Weights};
use super::number::number;
use super::recipe::{KnownFormat, Recipe};
use super::{Group, Suite, Test};

/// The files and labs that are available when a suite is loaded.
pub trait Library {
    /// Reads a file, or a `builtin:` name.
    fn read(&self, path: &Path) -> Result<Source, InputError>;
    /// The labs that a suite may name.
    fn labs(&self) -> Registry;
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SuiteFile {
    #[serde(default, rename = "format")]
    _format: KnownFormat,
    lab: Spanned<String>,
    title: Option<String>,
    algorithm: Option<Spanned<String>>,
    #[serde(default)]
    fixed_commands: bool,
    allow_precompiled: Option<bool>,
    submission: Option<Recipe>,
    #[serde(default)]
    limits: LimitsTable,
    partial: Option<bool>,
    criteria: Option<Weights>,
    essential: Option<Names>,
    group: Spanned<Vec<GroupTable>>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct LimitsTable {
    step_seconds: Option<Spanned<f64>>,
    run_seconds: Option<Spanned<f64>>,
    build_seconds: Option<Spanned<f64>>,
    memory_mib: Option<Spanned<f64>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct GroupTable {
    name: Spanned<String>,
    points: Spanned<f64>,
    #[serde(default)]
    requires: Vec<Spanned<String>>,
    partial: Option<bool>,
    #[serde(default)]
    bonus: bool,
    criteria: Option<Weights>,
    essential: Option<Names>,
    visible: Option<bool>,
    scenarios: Vec<Spanned<ScenarioEntry>>,
}

/// An item of `scenarios`: a file name, or a table with more settings.
struct ScenarioEntry(TestTable);

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct TestTable {
    file: String,
    #[serde(default)]
    golden: Vec<String>,
    seed: Option<u64>,
    weight: Option<f64>,
    visible: Option<bool>,
}

impl<'de> Deserialize<'de> for ScenarioEntry {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct NameOrTable;
        impl<'de> Visitor<'de> for NameOrTable {
            type Value = TestTable;

            fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                f.write_str("a file's name, or a table with the key `file`")
            }

            fn visit_str<E: de::Error>(self, file: &str) -> Result<TestTable, E> {
                Ok(TestTable { file: file.to_owned(), ..TestTable::default() })
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<TestTable, A::Error> {
                TestTable::deserialize(MapAccessDeserializer::new(map))
            }
        }
        deserializer.deserialize_any(NameOrTable).map(ScenarioEntry)
    }
}

/// The top-level keys. They apply to each group that does not override them.
struct GroupDefaults {
    partial: Option<bool>,
    criteria: Option<Weights>,
    essential: Option<Names>,
}

struct Loader<'a> {
    source: &'a Source,
    folder: &'a Path,
    library: &'a dyn Library,
    lab: &'static dyn Lab,
    files: Vec<(PathBuf, Source)>,
    defaults: GroupDefaults,
}

pub(super) fn load(path: &Path, library: &dyn Library) -> Result<Suite, InputError> {
    let source = &library.read(path)?;
    let SuiteFile {
        lab,
        title,
        submission,
        limits,
        group,
        partial,
        criteria,
        essential,
        algorithm,
        fixed_commands,
        allow_precompiled,
        ..
    } = source.toml()?;
    let defaults = GroupDefaults { partial, criteria, essential };
    let lab =
        library.labs().named(lab.get_ref()).map_err(|why| source.error_at(lab.span(), why))?;
    let default_recipe =
        if lab.capabilities().classic_wire { Recipe::classic } else { Recipe::standard };
    let (folder, files) =
        (path.parent().unwrap_or(Path::new("")), vec![(path.to_owned(), source.clone())]);
    let mut loader = Loader { source, folder, library, lab, files, defaults };
    if group.get_ref().is_empty() {
        return Err(source.error_at(group.span(), "a suite needs a group"));
    }
    let mut groups = Vec::new();
    for table in group.into_inner() {
        groups.push(loader.group(table, &groups)?);
    }
    let limit = |value: &Option<Spanned<f64>>, default| {
        value.as_ref().map_or(Ok(default), |value| number(source, value, 0.001))
    };
    Ok(Suite {
        title: title.unwrap_or_else(|| lab.name().to_owned()),
        recipe: submission.unwrap_or_else(default_recipe),
        limits: Limits {
            process: ProcessLimits {
                step_time: Duration::from_secs_f64(limit(&limits.step_seconds, 2.0)?),
                memory: (limit(&limits.memory_mib, 512.0)? * f64::from(1 << 20)) as u64,
                run_time: Some(Duration::from_secs_f64(limit(&limits.run_seconds, 20.0)?)),
                ..ProcessLimits::default()
            },
            in_flight_bytes: 64 << 20,
        },
        build_time: Duration::from_secs_f64(limit(&limits.build_seconds, 180.0)?),
        groups,
        files: loader.files,
        lab,
        algorithm: algorithm.map(|name| read_algorithm(source, lab, &name)).transpose()?,
        fixed_commands,
        allow_precompiled: allow_precompiled.unwrap_or(true),
    })
}

fn read_algorithm(
    source: &Source,
    lab: &dyn Lab,
    name: &Spanned<String>,
) -> Result<&'static str, InputError> {
    let known = lab.algorithms();
    known.iter().copied().find(|known| known == name.get_ref()).ok_or_else(|| match known {
        [] => source
            .error_at(name.span(), format!("the {} lab has no choice of algorithm", lab.name())),
        _ => source
            .error_at(name.span(), "this lab has no such algorithm")
            .help(format!("the algorithms are {}", known.join(" and "))),
    })
}

impl Loader<'_> {
    fn group(&mut self, table: GroupTable, earlier: &[Group]) -> Result<Group, InputError> {
        let names = || earlier.iter().map(|group| group.name.as_str());
        if names().any(|name| name == table.name.get_ref()) {
            return Err(self.source.error_at(table.name.span(), "an earlier group has this name"));
        }
        if table.scenarios.is_empty() {
            return Err(self.source.error_at(table.name.span(), "this group has no scenarios"));
        }
        if let Some(unknown) =
            table.requires.iter().find(|required| names().all(|name| name != required.get_ref()))
        {
            let error =
                self.source.error_at(unknown.span(), "no group above this one has that name");
            let near = did_you_mean(unknown.get_ref(), names());
            return Err(match near {
                Some(suggestion) => error.help(suggestion),
                None => error,
            });
        }
        let visible = table.visible.unwrap_or(true);
        let criteria = criteria::read(
            self.source,
            self.lab.criteria(),
            table.criteria.as_ref().or(self.defaults.criteria.as_ref()),
            table.essential.as_ref().or(self.defaults.essential.as_ref()),
        )?;
        let weighted = table.scenarios.iter().find(|entry| entry.get_ref().0.weight.is_some());
        // A group that uses none of the keys for partial credit earns either all its points or
        // none.
        let partial = table.partial.or(self.defaults.partial);
        let partial = partial.unwrap_or(weighted.is_some() || !criteria.is_empty());
        if let Some(entry) = weighted.filter(|_| !partial) {
            return Err(self
                .source
                .error_at(entry.span(), "a `weight` has no effect with `partial = false`"));
        }
        let judged = if criteria.is_empty() {
            self.lab.default_criteria()
        } else {
            criteria.iter().map(|weighted| weighted.criterion).collect()
        };
        let tests = table.scenarios.into_iter().map(|entry| {
            let test = self.test(entry.span(), entry.into_inner().0, visible)?;
            Ok(Test { standard: test.standard.judging(&judged), ..test })
        });
        Ok(Group {
            tests: tests.collect::<Result<_, InputError>>()?,
            points: number(self.source, &table.points, 0.0)?.into(),
            name: table.name.into_inner(),
            requires: table.requires.into_iter().map(Spanned::into_inner).collect(),
            partial,
            bonus: table.bonus,
            criteria,
            visible,
        })
    }

    fn test(
        &mut self,
        span: Range<usize>,
        table: TestTable,
        group_is_visible: bool,
    ) -> Result<Test, InputError> {
        let (path, source) = self.read(&table.file, &span)?;
        let scenario = self
            .library
            .labs()
            .parse(&source, Hints { lab: Some(self.lab.name()), ..Hints::default() })?;
        let mut goldens = Vec::new();
        let mut logs = Vec::new();
        for golden in &table.golden {
            let (path, source) = self.read(golden, &span)?;
            logs.push(source);
            goldens.push(path);
        }
        let standard = if logs.is_empty() {
            Standard::of_lab(&scenario, self.lab)
                .map_err(|error| source.error(error.to_string()))?
        } else {
            Standard::of_goldens(&logs, self.lab)?
        };
        let visible = group_is_visible && table.visible.unwrap_or(true);
        let weight = table.weight.unwrap_or(1.0);
        if !(0.001..=1e6).contains(&weight) {
            return Err(self.source.error_at(span, "`weight` must be from 0.001 to a million"));
        }
        Ok(Test {
            name: table.file,
            path,
            scenario,
            goldens,
            standard,
            weight,
            seed: table.seed,
            visible,
        })
    }

    fn read(&mut self, name: &str, span: &Range<usize>) -> Result<(PathBuf, Source), InputError> {
        let path = if name.starts_with("builtin:") { name.into() } else { self.folder.join(name) };
        let source = self.library.read(&path).map_err(|error| {
            if path.exists() {
                return error;
            }
            self.source
                .error_at(span.clone(), format!("there is no file {}", path.display()))
                .help("paths start at the suite's own folder")
        })?;
        if self.files.iter().all(|(known, _)| *known != path) {
            self.files.push((path.clone(), source.clone()));
        }
        Ok((path, source))
    }
}
