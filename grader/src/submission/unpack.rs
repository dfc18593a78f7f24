//! Copies a submission into a folder of its own.
//!
//! Only plain files are ever made, so no link can lead a later write, or a build, outside.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, BufReader, ErrorKind, Read, Seek};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::{Component, Path, PathBuf};

use flate2::read::MultiGzDecoder;
use routelab_text::excerpt;
use walkdir::WalkDir;

use super::tidy::project_root;
use super::{entries, is_archive};

const MAX_BYTES: u64 = 256 << 20;
const MAX_ENTRIES: usize = 10_000;
const MAX_DEPTH: usize = 40;
/// Folders that tools make, which are large and no part of the work.
const LEFT_OUT: [&str; 6] =
    ["__MACOSX", ".git", ".venv", "__pycache__", ".mypy_cache", ".ruff_cache"];
const NOTED_LINKS: usize = 5;

/// Whose fault it is that a submission was not unpacked.
#[derive(Debug)]
pub(crate) enum UnpackError {
    Submission(String),
    /// Such as a full disk, which must cost no student a mark.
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

/// Fills the empty folder `into`, and returns notes on what was left out.
pub(crate) fn unpack(submission: &Path, into: &Path) -> Result<Vec<String>, UnpackError> {
    let mut copier = Copier {
        into: into.to_owned(),
        bytes_left: MAX_BYTES,
        entries_left: MAX_ENTRIES,
        notes: Vec::new(),
    };
    if submission.is_dir() { copier.folder(submission) } else { copier.archive(submission) }?;
    // Course sites wrap each upload in a folder or an archive of their own.
    let root = project_root(into);
    let archives: Vec<_> = entries(&root).into_iter().filter(|path| is_archive(path)).collect();
    if let ([inner], false) = (&archives[..], super::is_project(&root)) {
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
                || !(is_left_out(entry.file_name()) || entry.path().join("CACHEDIR.TAG").exists())
        };
        for entry in
            WalkDir::new(&top).min_depth(1).sort_by_file_name().into_iter().filter_entry(is_wanted)
        {
            let entry = entry.map_err(io::Error::from)?;
            let name = entry.path().strip_prefix(&top).unwrap_or(entry.path());
            // A link to another of the student's own files is as good as that file.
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
                None => self.leave_out(name)?,
            }
        }
        Ok(())
    }

    /// Goes by the content: students rename archives freely.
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
            // Many tools write UTF-8 without saying so, and some on Windows write backslashes.
            let name = str::from_utf8(entry.name_raw()).unwrap_or(entry.name()).replace('\\', "/");
            if name.ends_with('/') {
                self.directory(name.as_ref())?;
            } else if entry.is_symlink() {
                self.leave_out(name.as_ref())?;
            } else {
                self.file(name.as_ref(), entry.unix_mode().unwrap_or(0), &mut entry)?;
            }
        }
        Ok(())
    }

    fn tar(&mut self, stream: impl Read) -> Result<(), UnpackError> {
        // Bounds what is passed over too, such as a name a gigabyte long.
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
                _ => self.leave_out(&name)?,
            }
        }
        Ok(())
    }

    /// Where an entry goes; none if it is not wanted.
    fn place(&mut self, name: &Path) -> Result<Option<PathBuf>, UnpackError> {
        let refuse = |why: String| Err(UnpackError::Submission(why));
        if name.components().any(|part| !matches!(part, Component::Normal(_) | Component::CurDir)) {
            return refuse(format!("its entry `{}` would be outside its folder", shown(name)));
        }
        if name.iter().any(is_left_out) {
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
        Ok(self.place(name)?.map_or(Ok(()), fs::create_dir_all)?)
    }

    fn file(&mut self, name: &Path, mode: u32, content: &mut impl Read) -> Result<(), UnpackError> {
        let Some(path) = self.place(name)? else { return Ok(()) };
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        // Archives from Windows lose the mark of a script.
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

    fn leave_out(&mut self, name: &Path) -> Result<(), UnpackError> {
        if self.place(name)?.is_some() && self.notes.len() < NOTED_LINKS {
            self.notes.push(format!("`{}` was left out: it is a link or a device", shown(name)));
        }
        Ok(())
    }
}

fn is_left_out(name: &OsStr) -> bool {
    LEFT_OUT.iter().any(|it| name == *it) || name.as_encoded_bytes().starts_with(b"._")
}

fn shown(name: &Path) -> String {
    excerpt(&name.to_string_lossy(), 120)
}
