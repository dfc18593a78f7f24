//! Finds the submissions at the paths given on the command line, and names them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use routelab_scenario::input::InputError;

use super::Submission;
use super::paths::{archive_stem, entries, file_name, is_archive, is_project};

/// How to interpret the paths on the command line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    /// Each path is one submission.
    Single,
    /// Each path is a folder of submissions.
    Class,
    /// `Class` if the only path is a folder that is not a project but contains two or more
    /// submissions. Otherwise `Single`.
    Guess,
}

/// Returns the submissions at `paths`, sorted by name, and the files in a class folder that are not
/// submissions. The report folder `output` is skipped.
pub fn find(
    paths: &[PathBuf],
    layout: Layout,
    output: Option<&Path>,
) -> Result<(Vec<Submission>, Vec<PathBuf>), InputError> {
    for path in paths {
        path.metadata().map_err(|error| InputError::unreadable(path, &error))?;
    }
    let output = output.and_then(|path| path.canonicalize().ok());
    let is_output = |path: &PathBuf| output.is_some() && path.canonicalize().ok() == output;
    let is_class = layout == Layout::Class
        || (layout == Layout::Guess && matches!(paths, [only] if is_class_folder(only)));
    let (mut found, skipped) = if is_class {
        paths
            .iter()
            .flat_map(|path| entries(path))
            .partition(|path| path.is_dir() || is_archive(path))
    } else {
        (paths.to_vec(), Vec::new())
    };
    found.retain(|path| !is_output(path));
    found.sort();
    found.dedup();
    if found.is_empty() {
        let folder = paths.first().map(|path| path.display().to_string()).unwrap_or_default();
        return Err(InputError::new(folder, "there are no submissions here")
            .help("a submission is a folder, a zip or a tar.gz"));
    }
    Ok((assign_names(found), skipped))
}

fn is_class_folder(folder: &Path) -> bool {
    fn contains_submission(path: &Path, depth: u32) -> bool {
        is_archive(path)
            || is_project(path)
            || (depth > 0
                && entries(path).iter().any(|inner| contains_submission(inner, depth - 1)))
    }
    !is_project(folder)
        && entries(folder).iter().filter(|path| contains_submission(path, 1)).take(2).count() == 2
}

/// Gives each submission a unique name. Submissions whose short names clash all get longer names.
fn assign_names(paths: Vec<PathBuf>) -> Vec<Submission> {
    let base_name = |path: &Path| match path.file_name() {
        Some(_) => file_name(path),
        None => file_name(&path.canonicalize().unwrap_or_default()),
    };
    let short = |path: &Path| {
        let name = base_name(path);
        archive_stem(&name)
            .filter(|stem| path.is_file() && !stem.is_empty())
            .unwrap_or(&name)
            .to_owned()
    };
    let mut found: Vec<_> =
        paths.into_iter().map(|path| Submission { name: short(&path), path }).collect();
    let longer: [&dyn Fn(&Path) -> String; 3] =
        [&base_name, &|path| path.display().to_string(), &|path| format!("{path:?}")];
    for rename in longer {
        let mut uses = BTreeMap::<String, usize>::new();
        found.iter().for_each(|submission| *uses.entry(submission.name.clone()).or_default() += 1);
        found
            .iter_mut()
            .filter(|submission| uses[&submission.name] > 1)
            .for_each(|submission| submission.name = rename(&submission.path));
    }
    found.sort_by(|a, b| a.name.cmp(&b.name));
    found
}
