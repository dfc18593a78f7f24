//! Atomic file writes: a file is written completely or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, Seek, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

/// A file that is being written. The data stays in an unnamed temporary file until
/// [`commit`](Self::commit), so an interrupted run leaves no partial file and keeps any older file.
pub struct AtomicFile {
    path: PathBuf,
    temporary: BufWriter<File>,
}

impl AtomicFile {
    /// Starts writing the file. An unwritable folder is reported here, before any work is done.
    pub fn create(path: &Path) -> io::Result<Self> {
        if path.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let (path, temporary) = if is_stream(path) {
            (path.to_owned(), tempfile::tempfile()?)
        } else {
            // If the path is a symbolic link, replace its target and keep the link.
            let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
            let temporary = tempfile::tempfile_in(folder_of(&path))?;
            (path, temporary)
        };
        Ok(Self { path, temporary: BufWriter::with_capacity(1 << 16, temporary) })
    }

    /// Stores the written data at the file's path.
    pub fn commit(self) -> io::Result<()> {
        let mut temporary = self.temporary.into_inner()?;
        temporary.rewind()?;
        if is_stream(&self.path) {
            let mut stream = File::options().append(true).open(&self.path)?;
            return match io::copy(&mut temporary, &mut stream) {
                Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error),
                _ => Ok(()),
            };
        }
        let permissions =
            fs::metadata(&self.path).map_or(Permissions::from_mode(0o666), |old| old.permissions());
        let mut named =
            tempfile::Builder::new().permissions(permissions).tempfile_in(folder_of(&self.path))?;
        io::copy(&mut temporary, named.as_file_mut())?;
        named.persist(&self.path).map(drop).map_err(|error| error.error)
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.temporary.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.temporary.flush()
    }
}

/// Writes `bytes` to `path` through an [`AtomicFile`].
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = AtomicFile::create(path)?;
    file.write_all(bytes)?;
    file.commit()
}

/// Whether `path` is a device, a pipe or a name such as `/dev/stdout`. Such a path is appended to,
/// and never replaced.
fn is_stream(path: &Path) -> bool {
    let names_descriptor =
        ["/dev/stdout", "/dev/stderr", "/dev/fd"].map(|prefix| path.starts_with(prefix));
    names_descriptor.contains(&true) || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
