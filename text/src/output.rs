//! Files that are written whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, Seek, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

/// A file under construction. Until [`commit`](Self::commit) it has no name, so an interrupted
/// run leaves nothing behind and any older file stands.
pub struct AtomicFile {
    path: PathBuf,
    draft: BufWriter<File>,
}

impl AtomicFile {
    /// Begins the file. A place that cannot be written is found out now, before any work is done.
    pub fn create(path: &Path) -> io::Result<Self> {
        if path.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let (path, draft) = if is_stream(path) {
            (path.to_owned(), tempfile::tempfile()?)
        } else {
            // Through a symbolic link, it is the target that is replaced.
            let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
            let draft = tempfile::tempfile_in(folder_of(&path))?;
            (path, draft)
        };
        Ok(Self { path, draft: BufWriter::with_capacity(1 << 16, draft) })
    }

    /// Puts the file in its place.
    pub fn commit(self) -> io::Result<()> {
        let mut draft = self.draft.into_inner()?;
        draft.rewind()?;
        if is_stream(&self.path) {
            let mut stream = File::options().append(true).open(&self.path)?;
            return match io::copy(&mut draft, &mut stream) {
                Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error),
                _ => Ok(()),
            };
        }
        let permissions =
            fs::metadata(&self.path).map_or(Permissions::from_mode(0o666), |old| old.permissions());
        let mut named =
            tempfile::Builder::new().permissions(permissions).tempfile_in(folder_of(&self.path))?;
        io::copy(&mut draft, named.as_file_mut())?;
        named.persist(&self.path).map(drop).map_err(|error| error.error)
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.draft.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.draft.flush()
    }
}

/// Writes `bytes` as one [`WholeFile`].
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = AtomicFile::create(path)?;
    file.write_all(bytes)?;
    file.commit()
}

/// Devices, pipes and `/dev/stdout` are written to, never replaced.
fn is_stream(path: &Path) -> bool {
    let names_descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd"].map(|it| path.starts_with(it));
    names_descriptor.contains(&true) || fs::metadata(path).is_ok_and(|found| !found.is_file())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
