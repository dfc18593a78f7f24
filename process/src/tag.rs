//! Tags, which identify the processes that routelab has started and all their descendants.
//!
//! A tag is a 64-bit number that a process inherits from its parent (see `os::tie_to_parent`). The
//! upper half identifies this instance of routelab, and the lower half identifies one of its runs.

use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering};

use nix::sys::signal::{Signal, kill};
use nix::sys::wait::waitpid;

use crate::os;

/// A random 31-bit number. Its top bit is always set, so a tag is never a small number.
static INSTANCE_ID: LazyLock<u64> =
    LazyLock::new(|| (RandomState::new().hash_one(std::process::id()) >> 34) | (1 << 30));
static RUN_COUNT: AtomicU32 = AtomicU32::new(0);

/// Returns the tag for a new run.
pub(super) fn next() -> u64 {
    (*INSTANCE_ID << 32) | u64::from(RUN_COUNT.fetch_add(1, Ordering::Relaxed))
}

/// The number that distinguishes this instance of routelab from others on the same machine.
pub(super) fn instance_id() -> u64 {
    *INSTANCE_ID
}

/// Returns a test of whether a tag belongs to any run of this instance of routelab.
pub(super) fn is_ours() -> impl Fn(u64) -> bool {
    let instance_id = instance_id();
    move |tag| tag >> 32 == instance_id
}

/// Kills every process whose tag is `wanted`. The search is repeated, because a process may fork
/// between being found and being killed.
pub(super) fn kill_tagged(wanted: impl Fn(u64) -> bool) {
    const MAX_ROUNDS: usize = 50;
    for _ in 0..MAX_ROUNDS {
        let found = os::tagged_processes(&wanted);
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
