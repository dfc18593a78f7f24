//! The Landlock rules, which restrict the files that a sandboxed process can open.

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
use super::role::Role;
use super::toolchains;

const LANDLOCK_ABI: ABI = ABI::V6;

/// A file or a folder, and what may be done with it.
type Allowed = (File, BitFlags<AccessFs>);

/// The readable files of the system and the toolchains, without the secrets. The files are kept
/// open, so that building a ruleset for each process is fast.
#[derive(Debug)]
pub(super) struct ReadablePaths {
    secrets: Vec<PathBuf>,
    allowed: Vec<Allowed>,
    allowed_for_builds: Vec<Allowed>,
}

impl ReadablePaths {
    /// Returns the readable paths without `secrets`. The last result is cached, because all the
    /// submissions of a class have the same secrets.
    pub fn without(secrets: &[PathBuf]) -> Arc<Self> {
        static LAST: Mutex<Option<Arc<ReadablePaths>>> = Mutex::new(None);
        let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
        last.take_if(|last| last.secrets != secrets);
        last.get_or_insert_with(|| Arc::new(Self::find(secrets))).clone()
    }

    fn find(secrets: &[PathBuf]) -> Self {
        let hidden = secrets.iter().cloned().chain(toolchains::always_hidden());
        let mut hidden: Vec<_> = hidden.filter_map(|path| resolve(&path)).collect();
        let registry = toolchains::cargo_registry();
        let allowed_for_builds = Self::open_readable(registry.as_slice(), &hidden);
        hidden.extend(registry.and_then(|registry| resolve(&registry)));
        let mut allowed = Self::open_readable(&toolchains::readable(), &hidden);
        let devices =
            ["/dev/null", "/dev/zero", "/dev/full"].map(|device| open_path(Path::new(device)));
        let access = AccessFs::ReadFile | AccessFs::WriteFile;
        allowed.extend(devices.into_iter().flatten().map(|device| (device, access)));
        Self { secrets: secrets.to_owned(), allowed, allowed_for_builds }
    }

    /// Opens everything under `paths` for reading, except what is under `hidden`.
    fn open_readable(paths: &[PathBuf], hidden: &[PathBuf]) -> Vec<Allowed> {
        let mut wanted: Vec<_> = paths.iter().filter_map(|path| path.canonicalize().ok()).collect();
        wanted.sort();
        wanted.dedup_by(|inner, outer| inner.starts_with(outer));

        let mut allowed = Vec::new();
        while let Some(path) = wanted.pop() {
            if hidden.iter().any(|secret| path.starts_with(secret)) {
                continue;
            }
            if hidden.iter().any(|secret| secret.starts_with(&path)) {
                // Landlock has no deny rules. To exclude a secret inside this folder, allow the
                // folder's other entries one by one.
                let entries = path.read_dir().into_iter().flatten().flatten();
                wanted
                    .extend(entries.map(|entry| entry.path()).filter(|child| !child.is_symlink()));
            } else if let Ok(file) = open_path(&path) {
                let access = if path.is_dir() {
                    AccessFs::from_read(LANDLOCK_ABI)
                } else {
                    AccessFs::ReadFile | AccessFs::Execute
                };
                allowed.push((file, access));
            }
        }
        allowed
    }

    /// Builds the ruleset for one process. Returns `None` if the kernel has no Landlock.
    pub fn ruleset(&self, role: Role, project: &Path, home: &Path) -> io::Result<Option<OwnedFd>> {
        if KERNEL.landlock == 0 {
            return Ok(None);
        }
        let read = AccessFs::from_read(LANDLOCK_ABI);
        let write = AccessFs::from_all(LANDLOCK_ABI) & !(AccessFs::MakeBlock | AccessFs::MakeChar);
        let mut private = vec![(open_path(home)?, write)];
        private.push((open_path(project)?, if role == Role::Build { write } else { read }));
        if role == Role::Build {
            // A build has many processes, and each may need to read its own entry in `/proc`.
            private.extend(open_path(Path::new("/proc")).map(|file| (file, read)));
        }
        let mut rules = private.iter().map(|(file, access)| PathBeneath::new(file, *access));
        let explain =
            |error: &dyn Display| io::Error::other(format!("cannot set up Landlock: {error}"));
        let ruleset: Option<OwnedFd> = Ruleset::default()
            .handle_access(AccessFs::from_all(LANDLOCK_ABI))
            .and_then(|ruleset| ruleset.scope(Scope::from_all(LANDLOCK_ABI)))
            .and_then(Ruleset::create)
            .and_then(|ruleset| rules.try_fold(ruleset, RulesetCreatedAttr::add_rule))
            .map_err(|error| explain(&error))?
            .into();
        if let Some(ruleset) = &ruleset {
            let for_role = if role == Role::Build { &self.allowed_for_builds[..] } else { &[] };
            for (file, access) in self.allowed.iter().chain(for_role) {
                allow(ruleset, file, *access).map_err(|error| explain(&error))?;
            }
        }
        Ok(ruleset)
    }
}

/// Adds a rule with one system call, where the `landlock` crate makes two. `access` must be valid
/// in every Landlock version, and for the type of `file` (a file or a folder).
fn allow(ruleset: &OwnedFd, file: &impl AsRawFd, access: BitFlags<AccessFs>) -> nix::Result<()> {
    const PATH_BENEATH: libc::c_int = 1;
    #[repr(C, packed)]
    struct Rule(u64, i32);

    let (ruleset, rule) = (ruleset.as_raw_fd(), Rule(access.bits(), file.as_raw_fd()));
    // SAFETY: `rule` has the layout of `struct landlock_path_beneath_attr`.
    Errno::result(unsafe {
        libc::syscall(libc::SYS_landlock_add_rule, ruleset, PATH_BENEATH, &raw const rule, 0)
    })
    .map(drop)
}

/// Opens `path` with `O_PATH`, which refers to a file without giving access to its contents.
fn open_path(path: &Path) -> io::Result<File> {
    File::options().read(true).custom_flags(libc::O_PATH).open(path)
}

/// Returns the canonical form of `path`, even if the file does not exist yet.
fn resolve(path: &Path) -> Option<PathBuf> {
    let path = std::path::absolute(path).ok()?;
    path.canonicalize().ok().or_else(|| Some(resolve(path.parent()?)?.join(path.file_name()?)))
}

/// Runs in a new child, and restricts the child to `ruleset`.
///
/// Sanitizers and Java read `/proc/self`. That rule is added here, because only the child can open
/// its own entry. The rest of `/proc` stays unreadable, because it would reveal the other routers.
pub(super) fn enforce(ruleset: &OwnedFd) -> io::Result<()> {
    if let Ok(private) = open(c"/proc/self", OFlag::O_PATH | OFlag::O_CLOEXEC, Mode::empty()) {
        let _ = allow(ruleset, &private, AccessFs::ReadFile | AccessFs::ReadDir);
    }
    let ruleset = ruleset.as_raw_fd();
    // SAFETY: the call takes plain numbers.
    Errno::result(unsafe { libc::syscall(libc::SYS_landlock_restrict_self, ruleset, 0) })?;
    Ok(())
}
