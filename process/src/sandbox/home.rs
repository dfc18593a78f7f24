//! A router's working folder: it looks like the project, but what is written there is private.

use std::fs::{self, DirEntry};
use std::path::Path;

/// Past this many entries, a project is itself the working folder, and is read-only.
const MOST_ENTRIES: usize = 200;
const LARGEST_COPY_BYTES: u64 = 64 << 10;

/// Fills `home` with links to what is in `project`. None if that cannot be done.
pub(super) fn furnish(home: &Path, project: &Path) -> Option<()> {
    let entries: Vec<_> = project.read_dir().ok()?.flatten().take(MOST_ENTRIES + 1).collect();
    if entries.len() > MOST_ENTRIES {
        return None;
    }
    entries.iter().try_for_each(|entry| mirror(entry, &home.join(entry.file_name())).ok())
}

/// A log that was handed in, or an empty folder, is probably there to be written.
fn mirror(entry: &DirEntry, place: &Path) -> std::io::Result<()> {
    let (path, kind) = (entry.path(), entry.file_type()?);
    let is_log = path.extension().is_some_and(|it| it == "log" || it == "txt");
    if kind.is_file() && is_log && entry.metadata()?.len() <= LARGEST_COPY_BYTES {
        fs::copy(path, place).map(drop)
    } else if kind.is_dir() && path.read_dir().is_ok_and(|mut it| it.next().is_none()) {
        fs::create_dir(place)
    } else {
        std::os::unix::fs::symlink(path, place)
    }
}
