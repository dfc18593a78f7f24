//! Temporary folders for untrusted programs, which may leave anything in them.

use std::fs::{self, Permissions};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use crate::tag;

/// Every file counts as at least this size, so that the disk limit also bounds the number of files.
const MIN_FILE_BYTES: u64 = 4096;

/// A private temporary folder. It is removed on drop, or by the watchdog if routelab is killed.
#[derive(Debug)]
pub struct Scratch(PathBuf);

impl Scratch {
    /// Creates an empty folder in the system's temporary folder.
    pub fn new() -> io::Result<Self> {
        let parent = std::env::temp_dir();
        let make = || {
            let mut builder = tempfile::Builder::new();
            let prefix = prefix();
            builder.prefix(&prefix).rand_bytes(10).permissions(Permissions::from_mode(0o700));
            builder.tempdir_in(parent.canonicalize()?)
        };
        make().map(|folder| Self(folder.keep())).map_err(|error: io::Error| {
            let parent_name = parent.display();
            io::Error::new(error.kind(), format!("cannot make a folder in {parent_name}: {error}"))
        })
    }

    /// The folder's canonical path.
    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        remove(&self.0);
    }
}

fn prefix() -> String {
    format!("routelab-{:08x}-", tag::instance_id())
}

/// Removes every scratch folder of this instance of routelab.
pub(super) fn remove_all() {
    let prefix = prefix();
    for entry in fs::read_dir(std::env::temp_dir()).into_iter().flatten().flatten() {
        let is_folder = entry.file_type().is_ok_and(|kind| kind.is_dir());
        if is_folder && entry.file_name().to_string_lossy().starts_with(&prefix) {
            remove(&entry.path());
        }
    }
}

/// Removes `root` and all its contents. Each subfolder is made accessible and is moved directly
/// under `root` before it is emptied, so that deep nesting cannot exceed the limit on path length.
fn remove(root: &Path) {
    let unlock = |folder: &Path| fs::set_permissions(folder, Permissions::from_mode(0o700));
    let _ = unlock(root);
    let names = RandomState::new();
    let mut folders = vec![root.to_owned()];
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(&folder).into_iter().flatten().flatten() {
            let path = entry.path();
            if !entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                let _ = fs::remove_file(path);
                continue;
            }
            let _ = unlock(&path);
            let moved = root.join(format!("{:x}", names.hash_one(&path)));
            if folder == root {
                folders.push(path);
            } else if fs::rename(path, &moved).is_ok() {
                folders.push(moved);
            }
        }
        if folder != root {
            let _ = fs::remove_dir(folder);
        }
    }
    let _ = fs::remove_dir(root);
}

/// The disk space used under `root`, in bytes. Returns `limit + 1` as soon as the total exceeds
/// `limit`, or if a folder cannot be read because of its permissions or the length of its path.
pub(super) fn disk_usage(root: &Path, limit: u64) -> u64 {
    let mut total = 0;
    let mut folders = vec![root.to_owned()];
    while let Some(folder) = folders.pop() {
        let counted = fs::read_dir(folder).and_then(|entries| {
            for entry in entries.flatten() {
                let metadata = match entry.metadata() {
                    Err(error) if error.kind() == ErrorKind::NotFound => continue,
                    metadata => metadata?,
                };
                total += (metadata.blocks() * 512 / metadata.nlink().max(1)).max(MIN_FILE_BYTES);
                if total > limit {
                    break;
                }
                if metadata.is_dir() {
                    folders.push(entry.path());
                }
            }
            Ok(())
        });
        let is_unreadable = |error: io::Error| {
            matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::InvalidFilename)
        };
        if total > limit || counted.is_err_and(is_unreadable) {
            return limit + 1;
        }
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unreadable_folders_are_removed_and_symlink_targets_are_kept() {
        let (scratch, other) = (Scratch::new().unwrap(), Scratch::new().unwrap());
        let root = scratch.path().to_owned();
        fs::write(other.path().join("kept"), "").unwrap();
        fs::create_dir_all(root.join("a/b/c")).unwrap();
        std::os::unix::fs::symlink(other.path(), root.join("a/b/link")).unwrap();
        for folder in ["a/b/c", "a/b", "a", ""] {
            fs::set_permissions(root.join(folder), Permissions::from_mode(0o0)).unwrap();
        }
        drop(scratch);
        assert!(!root.exists() && other.path().join("kept").exists());
    }
}
