//! Which files a contained process may open: the Landlock rules.

use std::fmt::Display;
use std::fs::File;
use std::io;
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use landlock::{
    ABI, Access, AccessFs, BitFlags, PathBeneath, Ruleset, RulesetAttr, RulesetCreatedAttr, Scope,
};
use nix::errno::Errno;
use nix::fcntl::{OFlag, open};
use nix::libc;
use nix::sys::stat::Mode;

use super::kernel::KERNEL;
use super::{Role, toolchains};

const VERSION: ABI = ABI::V6;

/// The system's and the toolchains' files, less the secrets, held open so that a ruleset is cheap.
#[derive(Debug)]
pub(super) struct Readable {
    secrets: Vec<PathBuf>,
    places: Vec<(File, BitFlags<AccessFs>)>,
}

impl Readable {
    /// A whole class has the same secrets, so the last answer is kept.
    pub fn without(secrets: &[PathBuf]) -> Arc<Self> {
        static LAST: Mutex<Option<Arc<Readable>>> = Mutex::new(None);
        let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
        last.take_if(|last| last.secrets != secrets);
        last.get_or_insert_with(|| Arc::new(Self::find(secrets))).clone()
    }

    fn find(secrets: &[PathBuf]) -> Self {
        let hidden = secrets.iter().cloned().chain(toolchains::always_hidden());
        let hidden: Vec<_> = hidden.filter_map(|path| resolve(&path)).collect();
        let mut wanted: Vec<_> =
            toolchains::readable().iter().filter_map(|path| path.canonicalize().ok()).collect();
        wanted.sort();
        wanted.dedup_by(|inner, outer| inner.starts_with(outer));

        let mut places = Vec::new();
        while let Some(path) = wanted.pop() {
            if hidden.iter().any(|secret| path.starts_with(secret)) {
                continue;
            }
            if hidden.iter().any(|secret| secret.starts_with(&path)) {
                // Landlock can only allow, so the secret's neighbours are allowed one by one.
                let entries = path.read_dir().into_iter().flatten().flatten();
                wanted.extend(entries.map(|entry| entry.path()).filter(|it| !it.is_symlink()));
            } else if let Ok(place) = hold(&path) {
                let on_files = AccessFs::ReadFile | AccessFs::Execute;
                places.push((
                    place,
                    if path.is_dir() { AccessFs::from_read(VERSION) } else { on_files },
                ));
            }
        }
        let sinks = ["/dev/null", "/dev/zero", "/dev/full"].map(|it| hold(Path::new(it)));
        let access = AccessFs::ReadFile | AccessFs::WriteFile;
        places.extend(sinks.into_iter().flatten().map(|sink| (sink, access)));
        Self { secrets: secrets.to_owned(), places }
    }

    /// The rules for one process; none if the kernel has no Landlock.
    pub fn ruleset(&self, role: Role, project: &Path, home: &Path) -> io::Result<Option<OwnedFd>> {
        if KERNEL.landlock == 0 {
            return Ok(None);
        }
        let read = AccessFs::from_read(VERSION);
        let write = AccessFs::from_all(VERSION) & !(AccessFs::MakeBlock | AccessFs::MakeChar);
        let mut own = vec![(hold(home)?, write)];
        own.push((hold(project)?, if role == Role::Build { write } else { read }));
        if role == Role::Build {
            // Each of its many processes may look at itself.
            own.extend(hold(Path::new("/proc")).map(|place| (place, read)));
        }
        let mut rules = own.iter().map(|(place, access)| PathBeneath::new(place, *access));
        let explain =
            |error: &dyn Display| io::Error::other(format!("cannot set up Landlock: {error}"));
        let ruleset: Option<OwnedFd> = Ruleset::default()
            .handle_access(AccessFs::from_all(VERSION))
            .and_then(|ruleset| ruleset.scope(Scope::from_all(VERSION)))
            .and_then(Ruleset::create)
            .and_then(|ruleset| rules.try_fold(ruleset, RulesetCreatedAttr::add_rule))
            .map_err(|error| explain(&error))?
            .into();
        if let Some(ruleset) = &ruleset {
            let mut places = self.places.iter();
            let allowed = places.try_for_each(|(place, access)| allow(ruleset, place, *access));
            allowed.map_err(|error| explain(&error))?;
        }
        Ok(ruleset)
    }
}

/// Adds a rule by one system call, where the library takes two. Every version of Landlock must know
/// `access`, and it must suit the kind of `place`.
fn allow(ruleset: &OwnedFd, place: &impl AsRawFd, access: BitFlags<AccessFs>) -> nix::Result<()> {
    const PATH_BENEATH: libc::c_int = 1;
    #[repr(C, packed)]
    struct Rule(u64, i32);

    let (ruleset, rule) = (ruleset.as_raw_fd(), Rule(access.bits(), place.as_raw_fd()));
    // SAFETY: `rule` has the layout of `struct landlock_path_beneath_attr`.
    Errno::result(unsafe {
        libc::syscall(libc::SYS_landlock_add_rule, ruleset, PATH_BENEATH, &raw const rule, 0)
    })
    .map(drop)
}

fn hold(path: &Path) -> io::Result<File> {
    File::options().read(true).custom_flags(libc::O_PATH).open(path)
}

/// The canonical path, also of a file that is yet to be written.
fn resolve(path: &Path) -> Option<PathBuf> {
    let path = std::path::absolute(path).ok()?;
    path.canonicalize().ok().or_else(|| Some(resolve(path.parent()?)?.join(path.file_name()?)))
}

/// In a new child: submit to `ruleset`. Sanitizers and Java read `/proc/self`, which only the child
/// can name; the rest of `/proc` would show a router its fellows.
pub(super) fn enforce(ruleset: &OwnedFd) -> io::Result<()> {
    if let Ok(own) = open(c"/proc/self", OFlag::O_PATH | OFlag::O_CLOEXEC, Mode::empty()) {
        let _ = allow(ruleset, &own, AccessFs::ReadFile | AccessFs::ReadDir);
    }
    let ruleset = ruleset.as_raw_fd();
    // SAFETY: the call takes plain numbers.
    Errno::result(unsafe { libc::syscall(libc::SYS_landlock_restrict_self, ruleset, 0) })?;
    Ok(())
}
