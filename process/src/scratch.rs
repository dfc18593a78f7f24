//! Temporary folders in which untrusted programs work, and so may leave anything.

use std::fs::{self, Permissions};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use crate::family;

/// What even an empty file is taken to cost, so that their number is bounded too.
const LEAST_FILE_BYTES: u64 = 4096;

/// A private, empty folder. It is removed on drop, or by the warden if routelab is killed.
#[derive(Debug)]
pub struct Scratch(PathBuf);

impl Scratch {
    /// Makes one in the system's temporary folder.
    pub fn new() -> io::Result<Self> {
        let parent = std::env::temp_dir();
        let make = || {
            let mut builder = tempfile::Builder::new();
            let prefix = prefix();
            builder.prefix(&prefix).rand_bytes(10).permissions(Permissions::from_mode(0o700));
            builder.tempdir_in(parent.canonicalize()?)
        };
        make().map(|folder| Self(folder.keep())).map_err(|error: io::Error| {
            let place = parent.display();
            io::Error::new(error.kind(), format!("cannot make a folder in {place}: {error}"))
        })
    }

    /// Its canonical path.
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
    format!("routelab-{:08x}-", family::owner())
}

/// Removes every scratch folder of this routelab.
pub(super) fn remove_all() {
    let prefix = prefix();
    for entry in fs::read_dir(std::env::temp_dir()).into_iter().flatten().flatten() {
        let is_folder = entry.file_type().is_ok_and(|kind| kind.is_dir());
        if is_folder && entry.file_name().to_string_lossy().starts_with(&prefix) {
            remove(&entry.path());
        }
    }
}

/// Each folder is unlocked and moved to the top before it is emptied, so no depth is too great.
fn remove(top: &Path) {
    let unlock = |folder: &Path| fs::set_permissions(folder, Permissions::from_mode(0o700));
    let _ = unlock(top);
    let names = RandomState::new();
    let mut folders = vec![top.to_owned()];
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(&folder).into_iter().flatten().flatten() {
            let path = entry.path();
            if !entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                let _ = fs::remove_file(path);
                continue;
            }
            let _ = unlock(&path);
            let moved = top.join(format!("{:x}", names.hash_one(&path)));
            if folder == top {
                folders.push(path);
            } else if fs::rename(path, &moved).is_ok() {
                folders.push(moved);
            }
        }
        if folder != top {
            let _ = fs::remove_dir(folder);
        }
    }
    let _ = fs::remove_dir(top);
}

/// The disk space under `top`, counted until it passes `limit`. What is hidden from us, by its
/// mode or its depth, counts as too much.
pub(super) fn disk_use(top: &Path, limit: u64) -> u64 {
    let mut total = 0;
    let mut folders = vec![top.to_owned()];
    while let Some(folder) = folders.pop() {
        let counted = fs::read_dir(folder).and_then(|entries| {
            for entry in entries.flatten() {
                let about = match entry.metadata() {
                    Err(error) if error.kind() == ErrorKind::NotFound => continue,
                    about => about?,
                };
                total += (about.blocks() * 512 / about.nlink().max(1)).max(LEAST_FILE_BYTES);
                if total > limit {
                    break;
                }
                folders.extend(about.is_dir().then(|| entry.path()));
            }
            Ok(())
        });
        let is_hidden = |error: io::Error| {
            matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::InvalidFilename)
        };
        if total > limit || counted.is_err_and(is_hidden) {
            return limit + 1;
        }
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn locked_folders_go_and_what_links_point_to_stays() {
        let (scratch, other) = (Scratch::new().unwrap(), Scratch::new().unwrap());
        let top = scratch.path().to_owned();
        fs::write(other.path().join("kept"), "").unwrap();
        fs::create_dir_all(top.join("a/b/c")).unwrap();
        std::os::unix::fs::symlink(other.path(), top.join("a/b/link")).unwrap();
        for folder in ["a/b/c", "a/b", "a", ""] {
            fs::set_permissions(top.join(folder), Permissions::from_mode(0o0)).unwrap();
        }
        drop(scratch);
        assert!(!top.exists() && other.path().join("kept").exists());
    }
}
