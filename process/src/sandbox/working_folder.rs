//! Fills a router's private working folder, so that the folder looks like the project but is
//! writable.

use std::fs::{self, DirEntry, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

/// A project with more entries is not mirrored. The router then runs in the read-only project
/// folder.
const MAX_ENTRIES: usize = 200;
const MAX_COPY_BYTES: u64 = 64 << 10;

/// Fills `home` with symbolic links to the entries of `project`. Returns `None` on failure.
pub(super) fn mirror_project(home: &Path, project: &Path) -> Option<()> {
    let entries: Vec<_> = project.read_dir().ok()?.flatten().take(MAX_ENTRIES + 1).collect();
    if entries.len() > MAX_ENTRIES {
        return None;
    }
    entries.iter().try_for_each(|entry| mirror_entry(entry, &home.join(entry.file_name())).ok())
}

/// Mirrors one entry. A small log file or an empty folder is copied and not linked, because the
/// router probably wants to write to it. The copy is writable by any user id, since the router's id is
/// not known yet; the enclosing folder is private.
fn mirror_entry(entry: &DirEntry, destination: &Path) -> std::io::Result<()> {
    let (path, kind) = (entry.path(), entry.file_type()?);
    let is_log = path.extension().is_some_and(|extension| extension == "log" || extension == "txt");
    if kind.is_file() && is_log && entry.metadata()?.len() <= MAX_COPY_BYTES {
        fs::copy(path, destination)?;
        fs::set_permissions(destination, Permissions::from_mode(0o666))
    } else if kind.is_dir() && path.read_dir().is_ok_and(|mut children| children.next().is_none()) {
        fs::create_dir(destination)?;
        fs::set_permissions(destination, Permissions::from_mode(0o777))
    } else {
        std::os::unix::fs::symlink(path, destination)
    }
}
