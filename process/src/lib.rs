//! Starts, supervises and sandboxes programs. It knows nothing of routing.
//!
//! A [`Program`] is a command line. A [`Process`] is a running program with its pipes, which never
//! block. [`ProcessLimits`] says how much time and memory it may use, and a [`Sandbox`] says which
//! files and system calls. A [`Warden`] kills all processes if routelab itself is killed.
//!
//! This is the only crate with `unsafe` code. The calls that only Linux has are in `os`.
//!
//! Its items are public only for routelab's own crates, and may change in any release.

// Clippy must see the items, or it would not ask for their docs.
#![cfg_attr(not(clippy), doc(hidden))]
#![allow(unsafe_code)]

mod alone;
mod audit;
mod build;
#[cfg(target_os = "linux")]
mod cores;
mod family;
mod leader;
mod limits;
#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(not(target_os = "linux"), path = "portable.rs")]
mod os;
mod pipes;
mod program;
#[cfg_attr(not(target_os = "linux"), path = "sandbox/portable.rs")]
mod sandbox;
mod scratch;
mod seating;
mod spawn;
mod tail;
#[cfg(target_os = "linux")]
mod vfork;
mod warden;
mod watch;

pub use alone::{Alone, Ending, run_alone};
pub use audit::Audit;
pub use build::{BuildFailure, build};
pub use family::ProcessSet;
pub use limits::ProcessLimits;
pub use pipes::Process;
pub use program::Program;
pub use sandbox::Sandbox;
pub use scratch::Scratch;
pub use seating::CpuAffinity;
pub use seating::keep_to_own_core;
pub use spawn::{FdLayout, StartError};
pub use warden::Warden;
pub use watch::Watch;

/// What a contained router may write in its own folder.
const ROUTER_DISK_BYTES: u64 = 64 << 20;

fn disk_fault() -> routelab_protocol::fault::Fault {
    let cause = format!("wrote more than {} MiB to files, the disk limit", ROUTER_DISK_BYTES >> 20);
    routelab_protocol::fault::Fault::new(routelab_protocol::fault::FailureKind::OutputLimit, cause)
}

/// What a process group has used so far.
#[derive(Clone, Copy, Debug, Default)]
struct Usage {
    /// Time on a processor.
    cpu: std::time::Duration,
    /// Time spent ready to run while others had the processors.
    queued: std::time::Duration,
    /// Resident bytes: of all its processes now, or of one at its peak.
    memory: u64,
    /// The size of the open files that are in no folder.
    unnamed_files: u64,
    threads: u32,
    /// Whether a process other than its leader is on a processor, or queued for one.
    child_is_busy: bool,
    /// Whether it is one thread, asleep in a `read` of its input.
    awaits_input: bool,
}
