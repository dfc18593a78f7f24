//! Measures the peak memory of a command and its descendants, by sampling `/proc`.

use std::collections::BTreeSet;
use std::fs::{self, DirEntry};
use std::process::Command;
use std::time::{Duration, Instant};

use crate::error::Result;
use crate::run::{RunOutput, run_watched};

/// A finished run, with the memory that it used.
pub struct MeasuredRun {
    pub output: RunOutput,
    /// The highest sum, over all samples, of the peak resident sizes of the running processes.
    /// A shared page counts once for each process, so the real use is lower.
    pub megabytes: f64,
}

/// Runs `command` and measures its memory. Fails unless its exit code is 0.
pub fn measure_memory(command: &mut Command) -> Result<MeasuredRun> {
    measure_memory_expecting(command, 0)
}

/// Like [`measure_memory`], for a command that must end with `exit_code`.
pub fn measure_memory_expecting(command: &mut Command, exit_code: i32) -> Result<MeasuredRun> {
    let mut peak_kibibytes = 0;
    let output = run_watched(command, exit_code, |child| {
        let run_start = Instant::now();
        while child.try_wait()?.is_none() {
            let sample_start = Instant::now();
            peak_kibibytes = peak_kibibytes.max(process_tree_kibibytes(child.id()));
            // Short runs are sampled often. Sampling never takes more than half of one core.
            let pause = (run_start.elapsed() / 100).min(Duration::from_millis(20));
            std::thread::sleep(pause.max(sample_start.elapsed()));
        }
        Ok(())
    })?;
    Ok(MeasuredRun { output, megabytes: peak_kibibytes as f64 * 1024.0 / 1e6 })
}

/// The fields of `/proc/PID/status` that a sample needs.
struct ProcessStatus {
    pid: u64,
    parent_pid: u64,
    peak_kibibytes: u64,
}

impl ProcessStatus {
    /// Returns `None` if this entry of `/proc` is not a running process with memory of its own.
    fn read(entry: &DirEntry) -> Option<Self> {
        let pid = entry.file_name().to_str()?.parse().ok()?;
        let status = fs::read_to_string(entry.path().join("status")).ok()?;
        let field = |name| {
            let (_, after_name) = status.split_once(name)?;
            after_name.split_whitespace().next()?.parse().ok()
        };
        Some(Self { pid, parent_pid: field("\nPPid:")?, peak_kibibytes: field("\nVmHWM:")? })
    }
}

/// The sum of the peak resident sizes of the process `root_pid` and its descendants.
fn process_tree_kibibytes(root_pid: u32) -> u64 {
    let Ok(entries) = fs::read_dir("/proc") else { return 0 };
    let processes: Vec<_> =
        entries.flatten().filter_map(|entry| ProcessStatus::read(&entry)).collect();

    let mut tree = BTreeSet::from([u64::from(root_pid)]);
    let mut has_grown = true;
    while has_grown {
        has_grown = false;
        for process in &processes {
            if tree.contains(&process.parent_pid) {
                has_grown |= tree.insert(process.pid);
            }
        }
    }
    let members = processes.iter().filter(|process| tree.contains(&process.pid));
    members.map(|process| process.peak_kibibytes).sum()
}
