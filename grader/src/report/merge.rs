//! Reads saved reports, and merges them into one report.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use routelab_scenario::input::{InputError, Source};
use serde::Deserialize;

use super::folder::REPORT_FILE;
use super::marks::{ClassReport, SubmissionReport};

const MAX_REPORT_BYTES: u64 = 1 << 30;
/// The maximum number of missing shards that a message lists.
const MAX_LISTED_SHARDS: usize = 12;

/// The result of merging reports.
#[derive(Debug)]
pub struct Merged {
    /// The merged report, in which each submission appears once.
    pub report: ClassReport,
    /// A message that lists the missing shards, if any are missing.
    pub missing: Option<String>,
}

/// Merges reports of the same suite. Each path is a report file, or a folder that contains one.
pub fn merge(first: &Path, others: &[PathBuf]) -> Result<Merged, InputError> {
    let paths = [first].into_iter().chain(others.iter().map(PathBuf::as_path));
    let parts = paths.map(read).collect::<Result<Vec<_>, _>>()?;
    let (first_file, first) = &parts[0];
    let mut marks = BTreeMap::<&str, (&str, &SubmissionReport)>::new();
    let mut first_mark = None;
    let mut not_enforced = Vec::new();
    for (file, part) in &parts {
        if part.suite_digest != first.suite_digest {
            let why = format!(
                "it was graded with another suite than {first_file}, or another version of it"
            );
            return Err(InputError::new(file, why).help("grade every part with the same suite"));
        }
        for mark in &part.submissions {
            let (earlier_file, earlier) = *marks.entry(&mark.name).or_insert((file, mark));
            if earlier != mark {
                let why = format!("`{}` is also in {earlier_file}, with another result", mark.name);
                return Err(
                    InputError::new(file, why).help("leave out the report that is out of date")
                );
            }
            if !same_rubric(mark, first_mark.get_or_insert(mark)) {
                return Err(InputError::new(
                    file,
                    format!("`{}` has other groups or scenarios than the rest", mark.name),
                ));
            }
        }
        for gap in &part.not_enforced {
            if !not_enforced.contains(gap) {
                not_enforced.push(gap.clone());
            }
        }
    }
    let missing = missing_shards(&parts)?;
    let report = ClassReport {
        shard: first.shard.filter(|_| missing.is_some() && parts.len() == 1),
        not_enforced,
        submissions: marks.into_values().map(|(_, mark)| mark.clone()).collect(),
        ..first.clone()
    };
    Ok(Merged { report, missing })
}

fn read(path: &Path) -> Result<(String, ClassReport), InputError> {
    #[derive(Deserialize)]
    #[serde(expecting = "a report of `routelab grade`")]
    struct Versioned {
        format: u32,
    }
    let path = if path.is_dir() { path.join(REPORT_FILE) } else { path.to_owned() };
    let source = Source::read_up_to(&path, MAX_REPORT_BYTES)?;
    let with_help = |error: InputError| {
        error.help("a report is what `routelab grade` prints with --json or writes with --out")
    };
    let Versioned { format } = source.json().map_err(with_help)?;
    if format != ClassReport::FORMAT {
        return Err(source.error(format!(
            "this is format {format}, and this routelab reads format {}",
            ClassReport::FORMAT
        )));
    }
    let report: ClassReport = source.json().map_err(with_help)?;
    match report.shard {
        Some((part, parts)) if !(1..=parts).contains(&part) => {
            Err(source.error(format!("there is no shard {part}/{parts}")))
        }
        _ => Ok((source.name, report)),
    }
}

/// Whether two marks have the same groups and scenarios.
fn same_rubric(one: &SubmissionReport, other: &SubmissionReport) -> bool {
    let [groups, other_groups] =
        [one, other].map(|report| report.groups.iter().map(|group| &group.name));
    let [tests, other_tests] =
        [one, other].map(|report| report.tests.iter().map(|test| &test.scenario));
    groups.eq(other_groups) && tests.eq(other_tests)
}

fn missing_shards(parts: &[(String, ClassReport)]) -> Result<Option<String>, InputError> {
    let shards: Vec<_> =
        parts.iter().filter_map(|(file, part)| Some((file, part.shard?))).collect();
    let Some(&(first_file, (_, total))) = shards.first() else { return Ok(None) };
    if let Some((file, (_, other))) = shards.iter().find(|(_, (_, of))| *of != total) {
        return Err(InputError::new(
            file,
            format!("it is one of {other} shards, and {first_file} is one of {total}"),
        ));
    }
    let present: BTreeSet<_> = shards.iter().map(|(_, (part, _))| *part).collect();
    let absent = (1..=total).filter(|part| !present.contains(part));
    let named: Vec<_> =
        absent.take(MAX_LISTED_SHARDS).map(|part| format!("{part}/{total}")).collect();
    Ok(match (&named[..], total - present.len() - named.len()) {
        ([], _) => None,
        ([only], _) => Some(format!("shard {only} is missing")),
        (_, 0) => Some(format!("shards {} are missing", named.join(", "))),
        (_, more) => Some(format!("shards {} and {more} more are missing", named.join(", "))),
    })
}
