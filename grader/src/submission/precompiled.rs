//! Finds compiled programs in a submission. Nobody can read them, so they may be anyone's work.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use routelab_text::excerpt;

use super::project::files;

/// The magic numbers of compiler output: ELF, `ar`, Mach-O (64 and 32 bits), and Java classes or fat
/// Mach-O.
const COMPILED_MAGIC: [&[u8]; 5] =
    [b"\x7fELF", b"!<arch>", b"\xcf\xfa\xed\xfe", b"\xce\xfa\xed\xfe", b"\xca\xfe\xba\xbe"];
/// Packaged code that a build may need, such as a library or a build tool's wrapper.
const PACKAGE_EXTENSIONS: [&str; 5] = ["jar", "pyc", "pyz", "whl", "wasm"];
/// Text that every release of the routelab program contains.
const ROUTELAB_MARKS: [&[u8]; 2] = [b"serve-reference", b"routelab-trace"];

/// What to do with each kind of compiled file. A copy of routelab is always removed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Policy {
    /// Keep them all.
    Keep,
    /// Remove compiler output, which the build will make again. Keep packages.
    Rebuild,
    /// Remove them all.
    Forbid,
}

#[derive(Clone, Copy, PartialEq)]
enum FileKind {
    Routelab,
    CompilerOutput,
    Package,
    Other,
}

fn kind_of(path: &Path) -> io::Result<FileKind> {
    let mut head = Vec::new();
    File::open(path)?.take(64).read_to_end(&mut head)?;
    let is_windows_program = head.starts_with(b"MZ") && head.contains(&0);
    if is_windows_program || COMPILED_MAGIC.iter().any(|magic| head.starts_with(magic)) {
        let bytes = fs::read(path)?;
        let is_routelab =
            ROUTELAB_MARKS.iter().all(|mark| memchr::memmem::find(&bytes, mark).is_some());
        return Ok(if is_routelab { FileKind::Routelab } else { FileKind::CompilerOutput });
    }
    let extension = path.extension().unwrap_or_default();
    let is_package = head.starts_with(b"\0asm")
        || PACKAGE_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known));
    Ok(if is_package { FileKind::Package } else { FileKind::Other })
}

/// Applies `policy` to the compiled files under `root`. Returns the notes for the report.
pub(crate) fn screen(root: &Path, policy: Policy) -> io::Result<Vec<String>> {
    let mut notes = [
        "a copy of routelab itself is not the student's work, and was removed",
        "this suite forbids precompiled programs, so these were removed",
        "compiled files were removed before the build",
        "precompiled programs were handed in, and may be used as they are",
    ]
    .map(|note| (note, Vec::new()));
    for path in files(root) {
        let path = path?;
        let (note, removes) = match (kind_of(&path)?, policy) {
            (FileKind::Other, _) => continue,
            (FileKind::Routelab, _) => (0, true),
            (_, Policy::Forbid) => (1, true),
            (FileKind::CompilerOutput, Policy::Rebuild) => (2, true),
            _ => (3, false),
        };
        if removes {
            fs::remove_file(&path)?;
        }
        notes[note].1.push(path.strip_prefix(root).unwrap_or(&path).to_string_lossy().into_owned());
    }
    let used = notes.into_iter().filter(|(_, names)| !names.is_empty());
    Ok(used.map(|(note, names)| format!("{note}: {}", excerpt(&names.join(", "), 200))).collect())
}
