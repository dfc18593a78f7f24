//! Starts, supervises and sandboxes programs. This crate knows nothing of routing: to this crate, a
//! "router" is any program that reads requests from one pipe and writes answers to another.
//!
//! - A [`Program`] is a command line, and a [`Process`] is a running program with non-blocking pipes.
//! - A [`ProcessSet`] holds all the processes of one run, so that none of them outlives the run.
//! - [`ProcessLimits`] bounds their time and memory. An [`AnswerMonitor`] enforces the limits on one
//!   answer, and a [`RunMonitor`] enforces the limits on a whole run.
//! - A [`Sandbox`] restricts the files and system calls that a program can use.
//! - [`build()`] runs a build command, and [`run_standalone`] runs one program on the user's terminal.
//! - A watchdog process kills all these processes if routelab itself is killed.
//!
//! This is the only crate with `unsafe` code. Its items are public only for routelab's own crates,
//! and may change in any release.

// Clippy must see the items, or it would not ask for their docs.
#![cfg_attr(not(clippy), doc(hidden))]
#![allow(unsafe_code)]

mod affinity;
mod answer_monitor;
mod build;
mod exit_status;
mod graded;
mod group_leader;
mod limits;
mod os;
mod output_tail;
mod process;
mod process_set;
mod program;
mod run_monitor;
#[cfg_attr(not(target_os = "linux"), path = "sandbox/portable.rs")]
mod sandbox;
mod scratch;
mod spawn;
mod standalone;
mod tag;
mod watchdog;

pub use affinity::{CpuAffinity, keep_to_own_core};
pub use answer_monitor::AnswerMonitor;
pub use build::{BuildFailure, build};
pub use graded::{is_being_graded, mark_as_grading};
pub use limits::ProcessLimits;
pub use process::Process;
pub use process_set::ProcessSet;
pub use program::Program;
pub use run_monitor::RunMonitor;
pub use sandbox::Sandbox;
pub use scratch::Scratch;
pub use spawn::{FdLayout, StartError};
pub use standalone::{StandaloneOutput, Termination, run_standalone};
pub use watchdog::Warden;
