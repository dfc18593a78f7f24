//! All the processes of one run: the routers and whatever they start.
//!
//! Each router leads a process group, which is killed as a whole. A child that leaves its group is
//! found by a mark that it inherits and has no reason to shed.

use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering};

use nix::sys::signal::{Signal, kill, killpg};
use nix::sys::wait::waitpid;
use nix::unistd::Pid;

use crate::os;
use crate::sandbox::Sandbox;

/// The upper half of every mark that this routelab gives; the lower half counts its runs.
static OWNER: LazyLock<u64> =
    LazyLock::new(|| RandomState::new().hash_one(std::process::id()) >> 34 | 1 << 30);
static RUNS: AtomicU32 = AtomicU32::new(0);

pub struct ProcessSet {
    mark: u64,
    groups: Vec<Pid>,
    /// Whether any process is able to leave its group.
    may_stray: bool,
}

impl ProcessSet {
    pub fn new() -> Self {
        Self {
            mark: *OWNER << 32 | u64::from(RUNS.fetch_add(1, Ordering::Relaxed)),
            groups: Vec::new(),
            may_stray: false,
        }
    }

    /// For a router that stays in our own group, so that only its mark tells it.
    pub(super) fn on_terminal() -> Self {
        let mut family = Self::new();
        family.may_stray = true;
        family
    }

    pub(super) fn mark(&self) -> u64 {
        self.mark
    }

    pub(super) fn adopt(&mut self, group: Pid, sandbox: Option<&Sandbox>) {
        self.groups.push(group);
        self.may_stray |= !sandbox.is_some_and(Sandbox::keeps_groups_whole);
    }

    pub(super) fn leaders(&self) -> &[Pid] {
        &self.groups
    }

    /// The group has been ended, and its number may be given to a stranger.
    pub(super) fn forget(&mut self, group: Pid) {
        self.groups.retain(|&other| other != group);
    }

    pub(super) fn signal_others(&self, except: Pid, signal: Signal) {
        for &group in self.groups.iter().filter(|&&group| group != except) {
            let _ = killpg(group, signal);
        }
    }
}

impl Drop for ProcessSet {
    fn drop(&mut self) {
        if self.may_stray {
            kill_marked(|mark| mark == self.mark);
        }
    }
}

/// What tells this routelab from others that are running.
pub(super) fn owner() -> u64 {
    *OWNER
}

/// Tells whether a mark is of any run of this routelab.
pub(super) fn is_ours() -> impl Fn(u64) -> bool {
    let owner = *OWNER;
    move |mark| mark >> 32 == owner
}

pub(super) fn kill_group(group: Pid) {
    let _ = killpg(group, Signal::SIGKILL);
}

/// Kills the processes with such a mark, again and again in case they were forking meanwhile.
pub(super) fn kill_marked(wanted: impl Fn(u64) -> bool) {
    const ROUNDS: usize = 50;
    for _ in 0..ROUNDS {
        let found = os::marked_processes(&wanted);
        if found.is_empty() {
            return;
        }
        let killed: Vec<_> =
            found.into_iter().filter(|&pid| kill(pid, Signal::SIGKILL).is_ok()).collect();
        for pid in killed {
            let _ = waitpid(pid, None);
        }
    }
}
