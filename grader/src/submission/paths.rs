//! Recognises projects and archives by their file names.

use std::path::{Path, PathBuf};

/// The file names, in lower case, that identify the root folder of a project.
pub(super) const PROJECT_FILES: [&str; 3] = ["routelab.toml", "makefile", "gnumakefile"];
pub(super) const ARCHIVE_EXTENSIONS: [&str; 4] = [".zip", ".tar.gz", ".tgz", ".tar"];

pub(super) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Returns an archive's name without its extension, or `None` if `name` has no archive extension.
pub(super) fn archive_stem(name: &str) -> Option<&str> {
    ARCHIVE_EXTENSIONS.iter().find_map(|extension| {
        let (stem, end) = name.split_at_checked(name.len().checked_sub(extension.len())?)?;
        end.eq_ignore_ascii_case(extension).then_some(stem)
    })
}

pub(super) fn is_archive(path: &Path) -> bool {
    path.is_file() && archive_stem(&file_name(path)).is_some()
}

/// Lists a folder in sorted order, without hidden files and `__MACOSX`.
pub(super) fn entries(folder: &Path) -> Vec<PathBuf> {
    let found = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let mut found: Vec<_> = found
        .filter(|path| !file_name(path).starts_with('.') && !path.ends_with("__MACOSX"))
        .collect();
    found.sort();
    found
}

pub(super) fn is_project(folder: &Path) -> bool {
    entries(folder)
        .iter()
        .any(|path| PROJECT_FILES.contains(&file_name(path).to_lowercase().as_str()))
}
