//! Finds out which sandbox features the running kernel supports, by trying each one.

use std::sync::{LazyLock, OnceLock};

use nix::libc;
use nix::sys::prctl;
use nix::sys::resource::Resource;
use nix::sys::wait::{WaitStatus, waitpid};
use nix::unistd::{ForkResult, fork};
use seccompiler::BpfProgram;

use super::identity::{self, Identity, Isolation, ReadOnlyView};
use super::rlimit::lower_limit;
use super::role::Role;
use super::seccomp::{self, Policy};
use crate::scratch::Scratch;

/// The environment variable that lists features to turn off, to simulate an older kernel.
const DISABLE_VARIABLE: &str = "ROUTELAB_WITHOUT";
/// The first Landlock ABI versions that can restrict truncation and signals.
const LANDLOCK_TRUNCATE: i64 = 3;
const LANDLOCK_SIGNALS: i64 = 6;

pub(super) static KERNEL: LazyLock<Kernel> = LazyLock::new(Kernel::probe);

/// The sandbox features that are available.
pub(super) struct Kernel {
    /// The Landlock ABI version, or 0 if Landlock is not available.
    pub landlock: i64,
    pub seccomp: bool,
    pub identity: Isolation,
    /// Whether a build can get a mount namespace in which the file system is read-only.
    pub read_only_view: bool,
    /// The compiled seccomp filters, which are made on first use.
    build_filters: OnceLock<Option<Vec<BpfProgram>>>,
    router_filters: OnceLock<Option<Vec<BpfProgram>>>,
}

impl Kernel {
    fn probe() -> Self {
        let disabled_features = std::env::var(DISABLE_VARIABLE).unwrap_or_default();
        let may_use = |feature: &str| {
            !disabled_features.split(',').any(|disabled| disabled.trim() == feature)
        };
        // Without a temporary folder nothing can be graded, and that is reported elsewhere.
        let scratch = Scratch::new().ok();
        let folder = scratch.as_ref().map(Scratch::path);
        let landlock = if may_use("landlock") { landlock_version() } else { 0 };
        let can_switch_to = |isolation: Isolation, view: Option<&ReadOnlyView>| {
            let identity = Identity::for_router(isolation, landlock > 0);
            let Some(Ok(home)) = folder.map(identity::c_path) else { return false };
            succeeds_in_child(|| identity.switch_to(&home, view).is_ok() && forks_are_limited())
        };
        let methods = [(Isolation::OwnUser, "setuid"), (Isolation::UserNamespace, "namespaces")];
        let identity = methods
            .into_iter()
            .find(|&(isolation, feature)| may_use(feature) && can_switch_to(isolation, None))
            .map_or(Isolation::Shared, |(isolation, _)| isolation);
        let view = folder.and_then(|folder| ReadOnlyView::except(folder, folder).ok());
        let filters = seccomp::compile(Policy::STRICTEST);
        Self {
            landlock,
            seccomp: may_use("seccomp")
                && filters.is_some_and(|filters| {
                    succeeds_in_child(|| {
                        prctl::set_no_new_privs().is_ok() && seccomp::install(&filters).is_ok()
                    })
                }),
            identity,
            read_only_view: may_use("namespaces")
                && identity != Isolation::Shared
                && view.is_some_and(|view| can_switch_to(identity, Some(&view))),
            build_filters: OnceLock::new(),
            router_filters: OnceLock::new(),
        }
    }

    /// Whether only the files' permissions keep a submission, with its own user id, away from them.
    pub fn relies_on_permissions(&self) -> bool {
        self.landlock == 0 && self.identity == Isolation::OwnUser
    }

    /// Describes each protection that these features cannot enforce.
    pub fn gaps(&self) -> Vec<String> {
        let own_user = self.identity == Isolation::OwnUser;
        let gaps = [
            (
                self.relies_on_permissions(),
                "files: submissions can read and write whatever is open to every user, and cannot use toolchains in a private folder such as /root (needs Landlock, Linux 5.13)",
            ),
            (
                self.landlock == 0 && !own_user,
                "files: submissions can read and write outside their folder (needs Landlock, Linux 5.13)",
            ),
            (
                (1..LANDLOCK_TRUNCATE).contains(&self.landlock) && !self.seccomp,
                "truncation: submissions can empty files outside their folder (needs Linux 6.2 or seccomp)",
            ),
            (
                self.landlock < LANDLOCK_SIGNALS && !own_user,
                "signals: submissions can signal your other processes (needs Landlock of Linux 6.12, or root)",
            ),
            (
                !self.seccomp,
                "system calls: submissions can reach the network, talk to fellow routers and leave their process group (needs seccomp)",
            ),
            (
                self.identity == Isolation::Shared,
                "processes: their number is not limited (needs root or user namespaces)",
            ),
            (
                !own_user && !self.read_only_view,
                "file modes: a build can change the modes of your files (needs root or user namespaces)",
            ),
        ];
        gaps.into_iter().filter(|(applies, _)| *applies).map(|(_, gap)| gap.to_owned()).collect()
    }

    /// The seccomp filters for `role`. The list is empty if this kernel has no seccomp.
    pub fn seccomp_filters(&self, role: Role) -> std::io::Result<&[BpfProgram]> {
        if !self.seccomp {
            return Ok(&[]);
        }
        let cache = match role {
            Role::Build => &self.build_filters,
            Role::Router => &self.router_filters,
        };
        let policy = Policy {
            role,
            protect_file_times: role == Role::Router || !self.read_only_view,
            prevent_truncation: self.landlock < LANDLOCK_TRUNCATE,
        };
        let filters = cache.get_or_init(|| seccomp::compile(policy));
        filters.as_deref().ok_or_else(|| std::io::Error::other("cannot build the seccomp filters"))
    }
}

fn landlock_version() -> i64 {
    const ASK_VERSION: libc::c_long = 1;
    // SAFETY: with this flag the call reads no memory.
    let version =
        unsafe { libc::syscall(libc::SYS_landlock_create_ruleset, 0usize, 0usize, ASK_VERSION) };
    version.max(0) as _
}

/// Tests whether `RLIMIT_NPROC` counts only this process and its descendants: a limit of two must
/// allow a fork, and a limit of one must refuse it. Root is exempt from the limit, even in a user
/// namespace, and older kernels count all of a user's processes together.
///
/// Call this only in a child process, because it lowers the limit permanently.
fn forks_are_limited() -> bool {
    let forks_within =
        |tasks| lower_limit(Resource::RLIMIT_NPROC, tasks).is_ok() && succeeds_in_child(|| true);
    forks_within(2) && !forks_within(1)
}

/// Runs `trial` in a forked child, and returns its result. `trial` may only make system calls.
fn succeeds_in_child(trial: impl FnOnce() -> bool) -> bool {
    // SAFETY: the child does not allocate or take a lock, and leaves by `_exit`.
    match unsafe { fork() } {
        // SAFETY: `_exit` ends the child without flushing the buffers that it shares with the
        // parent.
        Ok(ForkResult::Child) => unsafe { libc::_exit(i32::from(!trial())) },
        Ok(ForkResult::Parent { child }) => {
            matches!(waitpid(child, None), Ok(WaitStatus::Exited(_, 0)))
        }
        Err(_) => false,
    }
}
