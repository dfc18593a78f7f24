//! Finds submissions, and turns each into a folder that is ready to build.

mod find;
mod tidy;
mod unpack;

use std::path::{Path, PathBuf};

pub use find::{Layout, find};
pub(crate) use tidy::{digest, project_root, remove_stale_programs};
pub(crate) use unpack::{UnpackError, unpack};

/// A folder or an archive to grade.
#[derive(Clone, Debug, PartialEq)]
pub struct Submission {
    /// The name used in reports. It is unique within a class.
    pub name: String,
    /// The path of the folder or archive. routelab never modifies it.
    pub path: PathBuf,
}

/// The file names, in lower case, that identify the root folder of a project.
const PROJECT_FILES: [&str; 3] = ["routelab.toml", "makefile", "gnumakefile"];
const ARCHIVE_EXTENSIONS: [&str; 4] = [".zip", ".tar.gz", ".tgz", ".tar"];

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Returns an archive's name without its extension, or `None` if `name` has no archive extension.
fn archive_stem(name: &str) -> Option<&str> {
    ARCHIVE_EXTENSIONS.iter().find_map(|extension| {
        let (stem, end) = name.split_at_checked(name.len().checked_sub(extension.len())?)?;
        end.eq_ignore_ascii_case(extension).then_some(stem)
    })
}

fn is_archive(path: &Path) -> bool {
    path.is_file() && archive_stem(&file_name(path)).is_some()
}

/// Lists a folder in sorted order, without hidden files and `__MACOSX`.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let found = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let mut found: Vec<_> = found
        .filter(|path| !file_name(path).starts_with('.') && !path.ends_with("__MACOSX"))
        .collect();
    found.sort();
    found
}

fn is_project(folder: &Path) -> bool {
    entries(folder).iter().any(|path| PROJECT_FILES.contains(&file_name(path).to_lowercase().as_str()))
}
