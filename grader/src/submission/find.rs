//! Which submissions the command line means, and their names.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use routelab_scenario::input::InputError;

use super::{Submission, archive_stem, entries, file_name, is_archive, is_project};

/// What the paths are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    /// Each is one submission.
    Single,
    /// Each is a folder of submissions.
    Class,
    /// As `Class` for one lone folder that is no project but holds two or more; else as `Single`.
    Guess,
}

/// The submissions at `paths`, by name, and the files of a class's folder that are none. What is
/// at `output` is routelab's own.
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
        || (layout == Layout::Guess && matches!(paths, [only] if holds_a_class(only)));
    let (mut found, passed_over) = match is_class {
        true => paths
            .iter()
            .flat_map(|path| entries(path))
            .partition(|path| path.is_dir() || is_archive(path)),
        false => (paths.to_vec(), Vec::new()),
    };
    found.retain(|path| !is_output(path));
    found.sort();
    found.dedup();
    if found.is_empty() {
        let folder = paths.first().map(|path| path.display().to_string()).unwrap_or_default();
        return Err(InputError::new(folder, "there are no submissions here")
            .help("a submission is a folder, a zip or a tar.gz"));
    }
    Ok((named(found), passed_over))
}

fn holds_a_class(folder: &Path) -> bool {
    fn holds_work(path: &Path, depth: u32) -> bool {
        is_archive(path)
            || is_project(path)
            || (depth > 0 && entries(path).iter().any(|inner| holds_work(inner, depth - 1)))
    }
    !is_project(folder)
        && entries(folder).iter().filter(|path| holds_work(path, 1)).take(2).count() == 2
}

/// Where short names clash, longer ones stand for both.
fn named(paths: Vec<PathBuf>) -> Vec<Submission> {
    let own_name = |path: &Path| match path.file_name() {
        Some(_) => file_name(path),
        None => file_name(&path.canonicalize().unwrap_or_default()),
    };
    let short = |path: &Path| {
        let name = own_name(path);
        archive_stem(&name)
            .filter(|stem| path.is_file() && !stem.is_empty())
            .unwrap_or(&name)
            .to_owned()
    };
    let mut found: Vec<_> =
        paths.into_iter().map(|path| Submission { name: short(&path), path }).collect();
    let longer: [&dyn Fn(&Path) -> String; 3] =
        [&own_name, &|path| path.display().to_string(), &|path| format!("{path:?}")];
    for rename in longer {
        let mut uses = BTreeMap::<String, usize>::new();
        found.iter().for_each(|it| *uses.entry(it.name.clone()).or_default() += 1);
        found.iter_mut().filter(|it| uses[&it.name] > 1).for_each(|it| it.name = rename(&it.path));
    }
    found.sort_by(|a, b| a.name.cmp(&b.name));
    found
}
