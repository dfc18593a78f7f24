//! Prepares the built project, which all the routers of a submission share.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::time::{Duration, SystemTime};

use nix::fcntl::AT_FDCWD;
use nix::sys::stat::{UtimensatFlags, utimensat};
use nix::sys::time::TimeSpec;

const TEN_YEARS: Duration = Duration::from_secs(10 * 365 * 24 * 60 * 60);

/// Stops routers from signalling to each other by reading files. With the usual `relatime` mount
/// option, a read never updates an access time that is in the future.
///
/// If `open_to_all`, every user may also read the files, because each router has its own user id.
pub(super) fn freeze(project: &Path, open_to_all: bool) -> io::Result<()> {
    let now = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
    let (future, no_follow) = (TimeSpec::from(now + TEN_YEARS), UtimensatFlags::NoFollowSymlink);
    let mut paths = vec![project.to_owned()];
    while let Some(path) = paths.pop() {
        let metadata = path.symlink_metadata()?;
        if metadata.is_dir() {
            paths.extend(path.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()));
        }
        if open_to_all && !metadata.is_symlink() {
            let is_executable = metadata.is_dir() || metadata.permissions().mode() & 0o100 != 0;
            fs::set_permissions(
                &path,
                Permissions::from_mode(if is_executable { 0o755 } else { 0o644 }),
            )?;
        }
        utimensat(AT_FDCWD, &path, &future, &TimeSpec::UTIME_OMIT, no_follow)?;
    }
    Ok(())
}

/// Lets every user pass through the scratch folders that enclose `project`.
pub(super) fn open_enclosing_folders(project: &Path) -> io::Result<()> {
    let temporary = std::env::temp_dir().canonicalize()?;
    let is_scratch = |folder: &&Path| folder.starts_with(&temporary) && *folder != temporary;
    let mut folders = project.ancestors().skip(1).take_while(is_scratch);
    folders.try_for_each(|folder| fs::set_permissions(folder, Permissions::from_mode(0o711)))
}
