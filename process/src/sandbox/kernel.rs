//! What this kernel can enforce, found out by trying.

use std::sync::LazyLock;

use nix::libc;
use nix::sys::prctl;
use nix::sys::resource::Resource;
use nix::sys::wait::{WaitStatus, waitpid};
use nix::unistd::{ForkResult, fork};

use super::identity::{self, Identity, ReadOnlyView, Way};
use super::{Role, calls, lower};
use crate::scratch::Scratch;

/// Names features to do without, to show what a poorer kernel gives.
const WITHOUT: &str = "ROUTELAB_WITHOUT";
/// The versions of Landlock that first governed truncation and signals.
const LANDLOCK_TRUNCATE: i64 = 3;
const LANDLOCK_SIGNALS: i64 = 6;

pub(super) static KERNEL: LazyLock<Kernel> = LazyLock::new(Kernel::probe);

pub(super) struct Kernel {
    /// Landlock's version; 0 if there is none.
    pub landlock: i64,
    pub seccomp: bool,
    pub identity: Way,
    /// Whether a build can be shown the file system as read-only.
    pub read_only_view: bool,
}

impl Kernel {
    fn probe() -> Self {
        let without = std::env::var(WITHOUT).unwrap_or_default();
        let may_use = |feature: &str| !without.split(',').any(|it| it.trim() == feature);
        // Without a temporary folder nothing can be graded, and that is reported elsewhere.
        let scratch = Scratch::new().ok();
        let folder = scratch.as_ref().map(Scratch::path);
        let can_assume = |way: Way, view: Option<&ReadOnlyView>| {
            let identity = Identity::for_router(way);
            let Some(Ok(home)) = folder.map(identity::c_path) else { return false };
            works_in_a_child(|| identity.assume(&home, view).is_ok() && forks_are_limited())
        };
        let ways = [(Way::OwnUser, "setuid"), (Way::UserNamespace, "namespaces")];
        let identity = ways
            .into_iter()
            .find(|&(way, feature)| may_use(feature) && can_assume(way, None))
            .map_or(Way::Shared, |(way, _)| way);
        let view = folder.and_then(|folder| ReadOnlyView::except(folder, folder).ok());
        let filter = calls::trial_filter();
        Self {
            landlock: if may_use("landlock") { landlock_version() } else { 0 },
            seccomp: may_use("seccomp")
                && filter.is_some_and(|filter| {
                    works_in_a_child(|| {
                        prctl::set_no_new_privs().is_ok() && calls::enforce(&filter).is_ok()
                    })
                }),
            identity,
            read_only_view: may_use("namespaces")
                && identity != Way::Shared
                && view.is_some_and(|view| can_assume(identity, Some(&view))),
        }
    }

    pub fn gaps(&self) -> Vec<String> {
        let own_user = self.identity == Way::OwnUser;
        let gaps = [
            (
                self.landlock == 0,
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
                self.identity == Way::Shared,
                "processes: their number is not limited (needs root or user namespaces)",
            ),
            (
                !own_user && !self.read_only_view,
                "file modes: a build can change the modes of your files (needs root or user namespaces)",
            ),
        ];
        gaps.into_iter().filter(|(open, _)| *open).map(|(_, gap)| gap.to_owned()).collect()
    }

    /// Whether `role` could set the times of files outside its folder, but for the filter.
    pub fn exposes_file_times(&self, role: Role) -> bool {
        role == Role::Router || !self.read_only_view
    }

    /// Whether Landlock is too old to keep files from being truncated.
    pub fn exposes_file_lengths(&self) -> bool {
        self.landlock < LANDLOCK_TRUNCATE
    }
}

fn landlock_version() -> i64 {
    const ASK_VERSION: libc::c_long = 1;
    // SAFETY: with this flag the call reads no memory.
    let version =
        unsafe { libc::syscall(libc::SYS_landlock_create_ruleset, 0usize, 0usize, ASK_VERSION) };
    version.max(0) as _
}

/// In a child. Root is exempt from the limit, even in a user namespace, and older kernels count
/// all of a user's processes together; so a limit of one must refuse a fork, and a higher allow it.
fn forks_are_limited() -> bool {
    let forks_within =
        |tasks| lower(Resource::RLIMIT_NPROC, tasks).is_ok() && works_in_a_child(|| true);
    forks_within(2) && !forks_within(1)
}

/// `trial` may only make system calls.
fn works_in_a_child(trial: impl FnOnce() -> bool) -> bool {
    // SAFETY: the child does not allocate or take a lock, and leaves by `_exit`.
    match unsafe { fork() } {
        // SAFETY: ends the copy without flushing buffers that belong to the original.
        Ok(ForkResult::Child) => unsafe { libc::_exit(i32::from(!trial())) },
        Ok(ForkResult::Parent { child }) => {
            matches!(waitpid(child, None), Ok(WaitStatus::Exited(_, 0)))
        }
        Err(_) => false,
    }
}
