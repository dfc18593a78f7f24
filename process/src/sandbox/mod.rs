//! Contains a submission's build and its routers, with no privilege and no helper program.
//!
//! All that allocates is done beforehand; the new child only makes system calls.

mod bpf;
mod calls;
mod files;
mod home;
mod identity;
mod kernel;
mod toolchains;

use std::io;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use nix::sys::prctl;
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use nix::sys::signal::Signal;
use nix::unistd::{getpid, getppid};

use crate::ROUTER_DISK_BYTES;
use crate::scratch::Scratch;
use files::Readable;
use identity::{Identity, ReadOnlyView};
use kernel::KERNEL;

/// Who is being contained.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Build,
    Router,
}

/// What one submission's build and routers may reach.
#[derive(Debug)]
pub struct Sandbox {
    project: PathBuf,
    readable: Arc<Readable>,
}

impl Sandbox {
    /// A sandbox for the copy of a submission in `project`, which a build may change and routers
    /// may read. `secrets` stay unreadable even inside a system folder.
    pub fn new(project: &Path, secrets: &[PathBuf]) -> io::Result<Self> {
        Ok(Self { project: project.canonicalize()?, readable: Readable::without(secrets) })
    }

    /// The promises that this system cannot enforce, in words.
    pub fn gaps() -> Vec<String> {
        KERNEL.gaps()
    }

    /// Whether killing a process group is sure to kill all that its leader started.
    pub(super) fn keeps_groups_whole(&self) -> bool {
        KERNEL.seccomp
    }

    /// Sets `command` to run contained, with `home` for its temporary files.
    pub(super) fn confine_build(&self, command: &mut Command, home: &Path) -> io::Result<()> {
        let identity = Identity::for_build(KERNEL.identity);
        identity.hand_over(&self.project)?;
        toolchains::set_environment(command, home);
        toolchains::lend_crates(command, home);
        let view = KERNEL.read_only_view.then(|| ReadOnlyView::except(&self.project, home));
        let enter = self.entrance(Role::Build, home, identity, view.transpose()?)?;
        // SAFETY: `enter` makes only system calls that are safe between fork and exec.
        unsafe { command.pre_exec(enter) };
        Ok(())
    }

    /// Gives `command` a folder of its own that looks like `folder`. Its child must call what is
    /// returned with that folder.
    pub(super) fn confine_router(
        &self,
        command: &mut Command,
        folder: &Path,
    ) -> io::Result<(Scratch, impl Fn() -> io::Result<()> + use<>)> {
        let home = Scratch::new()?;
        if home::furnish(home.path(), &std::path::absolute(folder)?).is_some() {
            command.current_dir(home.path());
        }
        toolchains::set_environment(command, home.path());
        let identity = Identity::for_router(KERNEL.identity);
        let enter = self.entrance(Role::Router, home.path(), identity, None)?;
        Ok((home, enter))
    }

    /// What a new child calls to be contained. It only makes system calls, and writes to no memory
    /// but its stack.
    fn entrance(
        &self,
        role: Role,
        home: &Path,
        identity: Identity,
        view: Option<ReadOnlyView>,
    ) -> io::Result<impl Fn() -> io::Result<()> + use<>> {
        let ruleset = self.readable.ruleset(role, &self.project, home)?;
        let filter = KERNEL.seccomp.then(|| calls::filter(role)).flatten();
        let (tasks, file_bytes) = match role {
            Role::Build => (256, 256 << 20),
            Role::Router => (128, ROUTER_DISK_BYTES),
        };
        let (parent, home) = (getpid(), identity::c_path(home)?);
        Ok(move || {
            identity.assume(&home, view.as_ref())?;
            // A change of user cancels the tie to the parent.
            prctl::set_pdeathsig(Signal::SIGKILL)?;
            if getppid() != parent {
                return Err(io::ErrorKind::BrokenPipe.into());
            }
            if identity.is_counted_apart() {
                lower(Resource::RLIMIT_NPROC, tasks)?;
            }
            lower(Resource::RLIMIT_FSIZE, file_bytes)?;
            lower(Resource::RLIMIT_NOFILE, 1024)?;
            prctl::set_no_new_privs()?;
            ruleset.as_ref().map_or(Ok(()), files::enforce)?;
            filter.map_or(Ok(()), calls::enforce)
        })
    }
}

/// Lowers a limit for good.
fn lower(resource: Resource, limit: u64) -> io::Result<()> {
    let limit = getrlimit(resource)?.1.min(limit as nix::libc::rlim_t);
    Ok(setrlimit(resource, limit, limit)?)
}
