//! The sandbox for a submission's build and routers. It needs no privileges and no helper program.
//!
//! The sandbox combines Landlock (`file_access`), seccomp (`seccomp`), resource limits (`rlimit`),
//! and a separate user id or user namespace (`identity`). Everything that allocates memory is done
//! before the fork, so the new child only makes system calls.

mod file_access;
mod identity;
mod kernel;
mod rlimit;
mod role;
mod seccomp;
mod shared_project;
mod toolchains;
mod working_folder;

use std::io;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use nix::sys::prctl;
use nix::sys::resource::Resource;
use nix::sys::signal::Signal;
use nix::unistd::{getpid, getppid};

use crate::limits::ROUTER_DISK_BYTES;
use crate::scratch::Scratch;
use file_access::ReadablePaths;
use identity::{Identity, ReadOnlyView};
use kernel::KERNEL;
use rlimit::lower_limit;
use role::Role;

/// The restrictions on one submission's build and routers.
#[derive(Debug)]
pub struct Sandbox {
    project: PathBuf,
    readable: Arc<ReadablePaths>,
    /// Whether the built project has been prepared for the routers.
    is_frozen: AtomicBool,
}

impl Sandbox {
    /// Creates a sandbox for the copy of a submission in `project`. A build may write to that
    /// folder, and routers may read it. The paths in `secrets` are unreadable, even inside a system
    /// folder.
    pub fn new(project: &Path, secrets: &[PathBuf]) -> io::Result<Self> {
        crate::os::seal_inherited_descriptors()?;
        let project = project.canonicalize()?;
        if KERNEL.relies_on_permissions() {
            shared_project::open_enclosing_folders(&project)?;
        }
        Ok(Self { project, readable: ReadablePaths::without(secrets), is_frozen: false.into() })
    }

    /// Whether a sandbox can keep a submission from reading the secret file at `path`.
    pub fn can_hide(path: &Path) -> bool {
        let denies_others = |path: &Path| {
            let needed = if path.is_dir() { 0o001 } else { 0o004 };
            path.metadata().is_ok_and(|metadata| metadata.permissions().mode() & needed == 0)
        };
        KERNEL.landlock > 0
            || KERNEL.relies_on_permissions()
                && path.canonicalize().is_ok_and(|path| path.ancestors().any(denies_others))
    }

    /// Describes each protection that this system cannot enforce.
    pub fn gaps() -> Vec<String> {
        KERNEL.gaps()
    }

    /// Whether sandboxed processes are unable to leave their process group.
    pub(super) fn prevents_group_escape(&self) -> bool {
        KERNEL.seccomp
    }

    /// Makes the build `command` run in the sandbox, with `home` for its temporary files.
    pub(super) fn confine_build(&self, command: &mut Command, home: &Path) -> io::Result<()> {
        let identity = Identity::for_build(KERNEL.identity, KERNEL.landlock > 0);
        identity.take_ownership(&self.project)?;
        toolchains::set_environment(command, home);
        toolchains::share_cargo_registry(command, home);
        let view = KERNEL.read_only_view.then(|| ReadOnlyView::except(&self.project, home));
        let enter = self.prepare_entry(Role::Build, home, identity, view.transpose()?)?;
        // SAFETY: `enter` makes only system calls that are safe between fork and exec.
        unsafe { command.pre_exec(enter) };
        Ok(())
    }

    /// Gives the router `command` a private working folder that mirrors `folder`. Returns the
    /// private folder, and a function that the child must call before exec to enter the sandbox.
    pub(super) fn confine_router(
        &self,
        command: &mut Command,
        folder: &Path,
    ) -> io::Result<(Scratch, impl Fn() -> io::Result<()> + use<>)> {
        if !self.is_frozen.swap(true, Ordering::Relaxed) {
            shared_project::freeze(&self.project, KERNEL.relies_on_permissions())?;
        }
        let home = Scratch::new()?;
        if working_folder::mirror_project(home.path(), &std::path::absolute(folder)?).is_some() {
            command.current_dir(home.path());
        }
        toolchains::set_environment(command, home.path());
        let identity = Identity::for_router(KERNEL.identity, KERNEL.landlock > 0);
        let enter = self.prepare_entry(Role::Router, home.path(), identity, None)?;
        Ok((home, enter))
    }

    /// Returns the function that a new child calls to enter the sandbox. That function only makes
    /// system calls, and writes to no memory except its stack.
    fn prepare_entry(
        &self,
        role: Role,
        home: &Path,
        identity: Identity,
        view: Option<ReadOnlyView>,
    ) -> io::Result<impl Fn() -> io::Result<()> + use<>> {
        let ruleset = self.readable.ruleset(role, &self.project, home)?;
        let filters = KERNEL.seccomp_filters(role)?;
        let (max_tasks, max_file_bytes) = match role {
            Role::Build => (256, 256 << 20),
            Role::Router => (128, ROUTER_DISK_BYTES),
        };
        let (parent, home) = (getpid(), identity::c_path(home)?);
        Ok(move || {
            identity.switch_to(&home, view.as_ref())?;
            // Changing the user id clears the parent-death signal, so set the signal again.
            prctl::set_pdeathsig(Signal::SIGKILL)?;
            if getppid() != parent {
                return Err(io::ErrorKind::BrokenPipe.into());
            }
            if identity.has_own_process_count() {
                lower_limit(Resource::RLIMIT_NPROC, max_tasks)?;
            }
            lower_limit(Resource::RLIMIT_FSIZE, max_file_bytes)?;
            lower_limit(Resource::RLIMIT_NOFILE, 1024)?;
            prctl::set_no_new_privs()?;
            if let Some(ruleset) = &ruleset {
                file_access::enforce(ruleset)?;
            }
            seccomp::install(filters)
        })
    }
}
