//! Copies or extracts a submission into a temporary folder.
//!
//! Only regular files and folders are created. With no links, neither a later write nor the build
//! can be redirected outside the folder.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, BufReader, ErrorKind, Read, Seek};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::{Component, Path, PathBuf};

use flate2::read::MultiGzDecoder;
use routelab_text::excerpt;
use walkdir::WalkDir;

use super::paths::{entries, is_archive, is_project};
use super::project::project_root;

const MAX_BYTES: u64 = 256 << 20;
const MAX_ENTRIES: usize = 10_000;
const MAX_DEPTH: usize = 40;
/// Folders that tools generate. They are large and are not the student's work, so they are skipped.
const IGNORED_FOLDERS: [&str; 6] =
    ["__MACOSX", ".git", ".venv", "__pycache__", ".mypy_cache", ".ruff_cache"];
const MAX_NOTES: usize = 5;

/// The reason why a submission could not be unpacked.
#[derive(Debug)]
pub(crate) enum UnpackError {
    /// The submission is invalid. The text is shown to the student.
    Submission(String),
    /// The grading machine has a problem, such as a full disk. This must not cost the student
    /// points.
    System(io::Error),
}

impl From<io::Error> for UnpackError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::OutOfMemory => {
                Self::System(error)
            }
            _ => Self::Submission(format!("it is damaged or cannot be read: {error}")),
        }
    }
}

/// Unpacks `submission` into the empty folder `into`. Returns notes about skipped files.
pub(crate) fn unpack(submission: &Path, into: &Path) -> Result<Vec<String>, UnpackError> {
    let mut copier = Copier {
        into: into.to_owned(),
        bytes_left: MAX_BYTES,
        entries_left: MAX_ENTRIES,
        notes: Vec::new(),
    };
    if submission.is_dir() { copier.folder(submission) } else { copier.archive(submission) }?;
    // Learning management systems wrap each upload in another folder or archive.
    let root = project_root(into);
    let archives: Vec<_> = entries(&root).into_iter().filter(|path| is_archive(path)).collect();
    if let [inner] = &archives[..]
        && !is_project(&root)
    {
        copier.into = root;
        copier.archive(inner)?;
        fs::remove_file(inner)?;
    }
    Ok(copier.notes)
}

struct Copier {
    into: PathBuf,
    bytes_left: u64,
    entries_left: usize,
    notes: Vec<String>,
}

impl Copier {
    fn folder(&mut self, folder: &Path) -> Result<(), UnpackError> {
        let top = folder.canonicalize()?;
        let is_wanted = |entry: &walkdir::DirEntry| {
            entry.depth() == 0
                || !(is_ignored(entry.file_name()) || entry.path().join("CACHEDIR.TAG").exists())
        };
        for entry in
            WalkDir::new(&top).min_depth(1).sort_by_file_name().into_iter().filter_entry(is_wanted)
        {
            let entry = entry.map_err(io::Error::from)?;
            let name = entry.path().strip_prefix(&top).unwrap_or(entry.path());
            // A link to another file inside the submission is copied as that file.
            match entry
                .path()
                .canonicalize()
                .ok()
                .filter(|real| real.starts_with(&top) && real.is_file())
            {
                Some(real) => {
                    self.file(name, real.metadata()?.permissions().mode(), &mut File::open(real)?)?
                }
                None if entry.file_type().is_dir() => self.directory(name)?,
                None => self.skip_special_file(name)?,
            }
        }
        Ok(())
    }

    /// Extracts an archive. The format is detected from the content, because students rename
    /// archives.
    fn archive(&mut self, path: &Path) -> Result<(), UnpackError> {
        let unknown =
            || UnpackError::Submission("it is not a folder, a zip or a tar.gz".to_owned());
        if !path.is_file() {
            return Err(unknown());
        }
        let mut file = BufReader::new(File::open(path)?);
        let mut head = Vec::new();
        file.by_ref().take(262).read_to_end(&mut head)?;
        file.rewind()?;
        match head[..] {
            [b'P', b'K', ..] => self.zip(file),
            [0x1f, 0x8b, ..] => self.tar(MultiGzDecoder::new(file)),
            _ if head.ends_with(b"ustar") => self.tar(file),
            _ => Err(unknown()),
        }
    }

    fn zip(&mut self, file: impl Read + Seek) -> Result<(), UnpackError> {
        let mut archive = zip::ZipArchive::new(file).map_err(io::Error::from)?;
        for index in 0..archive.len() {
            let mut entry = archive.by_index(index).map_err(io::Error::from)?;
            // Many tools write UTF-8 names without setting the UTF-8 flag, and some Windows tools
            // write backslashes.
            let name = str::from_utf8(entry.name_raw()).unwrap_or(entry.name()).replace('\\', "/");
            if name.ends_with('/') {
                self.directory(name.as_ref())?;
            } else if entry.is_symlink() {
                self.skip_special_file(name.as_ref())?;
            } else {
                self.file(name.as_ref(), entry.unix_mode().unwrap_or(0), &mut entry)?;
            }
        }
        Ok(())
    }

    fn tar(&mut self, stream: impl Read) -> Result<(), UnpackError> {
        // The limit also covers data that is never extracted, such as a file name of one gigabyte.
        let mut archive = tar::Archive::new(stream.take(MAX_BYTES + (32 << 20)));
        for entry in archive.entries()? {
            let mut entry = entry?;
            let name = entry.path()?.into_owned();
            match entry.header().entry_type() {
                kind if kind.is_dir() => self.directory(&name)?,
                kind if kind.is_file() => {
                    self.file(&name, entry.header().mode().unwrap_or(0), &mut entry)?
                }
                kind if kind.is_pax_global_extensions() => {}
                _ => self.skip_special_file(&name)?,
            }
        }
        Ok(())
    }

    /// Checks an entry against the limits, and returns its destination. Returns `None` for an entry
    /// that is skipped.
    fn destination(&mut self, name: &Path) -> Result<Option<PathBuf>, UnpackError> {
        let refuse = |why: String| Err(UnpackError::Submission(why));
        if name.components().any(|part| !matches!(part, Component::Normal(_) | Component::CurDir)) {
            return refuse(format!(
                "its entry `{}` would be outside its folder",
                display_name(name)
            ));
        }
        if name.iter().any(is_ignored) {
            return Ok(None);
        }
        if name.iter().count() > MAX_DEPTH {
            return refuse(format!("its folders go more than {MAX_DEPTH} deep"));
        }
        match self.entries_left.checked_sub(1) {
            Some(left) => self.entries_left = left,
            None => return refuse(format!("it has more than {MAX_ENTRIES} files")),
        }
        Ok(Some(self.into.join(name)))
    }

    fn directory(&mut self, name: &Path) -> Result<(), UnpackError> {
        Ok(self.destination(name)?.map_or(Ok(()), fs::create_dir_all)?)
    }

    fn file(&mut self, name: &Path, mode: u32, content: &mut impl Read) -> Result<(), UnpackError> {
        let Some(path) = self.destination(name)? else { return Ok(()) };
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        // Archives from Windows have no executable bit, so a file that starts with `#!` is made
        // executable.
        let mut head = Vec::new();
        content.take(2).read_to_end(&mut head)?;
        let mode = if mode & 0o100 != 0 || head == b"#!" { 0o755 } else { 0o644 };
        let mut file =
            File::options().write(true).create(true).truncate(true).mode(mode).open(path)?;
        let copied = io::copy(&mut head.chain(content).take(self.bytes_left + 1), &mut file)?;
        let too_large =
            || UnpackError::Submission(format!("it unpacks to more than {} MiB", MAX_BYTES >> 20));
        self.bytes_left = self.bytes_left.checked_sub(copied).ok_or_else(too_large)?;
        Ok(())
    }

    fn skip_special_file(&mut self, name: &Path) -> Result<(), UnpackError> {
        if self.destination(name)?.is_some() && self.notes.len() < MAX_NOTES {
            self.notes
                .push(format!("`{}` was left out: it is a link or a device", display_name(name)));
        }
        Ok(())
    }
}

fn is_ignored(name: &OsStr) -> bool {
    IGNORED_FOLDERS.iter().any(|ignored| name == *ignored)
        || name.as_encoded_bytes().starts_with(b"._")
}

fn display_name(name: &Path) -> String {
    excerpt(&name.to_string_lossy(), 120)
}
