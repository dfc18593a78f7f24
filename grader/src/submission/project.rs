//! Operations on the unpacked copy of a submission: finding its root, cleaning it and hashing it.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use sha2::{Digest, Sha256};
use walkdir::WalkDir;

use super::paths::{entries, is_project};

/// Finds the project's root by descending from `top` through folders that only wrap another folder.
pub(crate) fn project_root(top: &Path) -> PathBuf {
    let mut folder = top.to_owned();
    while !is_project(&folder) {
        let inner: Vec<_> = entries(&folder).into_iter().filter(|path| path.is_dir()).collect();
        let projects: Vec<_> = inner.iter().filter(|path| is_project(path)).collect();
        match (&projects[..], &inner[..]) {
            (&[only], _) | (_, [only]) if projects.len() == 1 || entries(&folder).len() == 1 => {
                folder = only.clone()
            }
            _ => break,
        }
    }
    folder
}

pub(super) fn files(folder: &Path) -> impl Iterator<Item = io::Result<PathBuf>> {
    let all = WalkDir::new(folder).sort_by_file_name().into_iter();
    all.filter(|entry| !entry.as_ref().is_ok_and(|entry| entry.file_type().is_dir()))
        .map(|entry| Ok(entry?.into_path()))
}

/// Gives `program` and object files an old modification time, so that `make` rebuilds them.
pub(crate) fn outdate_build_output(root: &Path, program: &Path) -> io::Result<()> {
    let now = SystemTime::now() - Duration::from_secs(2);
    for path in files(root) {
        let path = path?;
        let is_build_output = path == root.join(program)
            || path.extension().is_some_and(|extension| extension == "o");
        File::open(&path)?.set_modified(if is_build_output {
            now - Duration::from_secs(3600)
        } else {
            now
        })?;
    }
    Ok(())
}

/// Adds the names and contents of a folder's files to `digest`.
pub(crate) fn digest(folder: &Path, digest: &mut Sha256) -> io::Result<()> {
    for path in files(folder) {
        let path = path?;
        digest.update(path.strip_prefix(folder).unwrap_or(&path).as_os_str().as_encoded_bytes());
        digest.update([0]);
        let length = io::copy(&mut File::open(&path)?, digest)?;
        digest.update(length.to_le_bytes());
    }
    Ok(())
}
