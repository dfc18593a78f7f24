//! Operations on the unpacked copy of a submission: finding its root, cleaning it and hashing it.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use routelab_text::excerpt;
use sha2::{Digest, Sha256};
use walkdir::WalkDir;

use super::paths::{entries, is_project};

/// The magic numbers of compiled files: ELF, `ar`, Mach-O (64 and 32 bits), and Java classes or fat
/// Mach-O.
const COMPILED_MAGIC: [&[u8]; 5] =
    [b"\x7fELF", b"!<arch>", b"\xcf\xfa\xed\xfe", b"\xce\xfa\xed\xfe", b"\xca\xfe\xba\xbe"];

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

fn files(folder: &Path) -> impl Iterator<Item = io::Result<PathBuf>> {
    let all = WalkDir::new(folder).sort_by_file_name().into_iter();
    all.filter(|entry| !entry.as_ref().is_ok_and(|entry| entry.file_type().is_dir()))
        .map(|entry| Ok(entry?.into_path()))
}

/// Removes compiled files, and gives `program` an old modification time so that `make` rebuilds it.
/// Returns a note for the student if any file was removed.
pub(crate) fn remove_stale_programs(root: &Path, program: &Path) -> io::Result<Option<String>> {
    let now = SystemTime::now() - Duration::from_secs(2);
    let mut removed = Vec::new();
    for path in files(root) {
        let path = path?;
        let (file, mut head) = (File::open(&path)?, Vec::new());
        (&file).take(64).read_to_end(&mut head)?;
        let is_windows_program = head.starts_with(b"MZ") && head.contains(&0);
        if is_windows_program || COMPILED_MAGIC.iter().any(|magic| head.starts_with(magic)) {
            fs::remove_file(&path)?;
            removed.push(path.strip_prefix(root).unwrap_or(&path).to_string_lossy().into_owned());
        } else {
            let is_build_output = path == root.join(program)
                || path.extension().is_some_and(|extension| extension == "o");
            file.set_modified(if is_build_output { now - Duration::from_secs(3600) } else { now })?;
        }
    }
    Ok((!removed.is_empty()).then(|| {
        format!(
            "compiled files were removed before the build: {}",
            excerpt(&removed.join(", "), 200)
        )
    }))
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
