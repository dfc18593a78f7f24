//! The most memory that a command and its descendants hold together, sampled from `/proc`.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;
use std::time::{Duration, Instant};

use crate::bench::Result;
use crate::run::{Ran, run_watched};

/// Runs `command`, and gives the highest sum in MB of its living processes' resident peaks. Pages
/// that they share count once for each, so the truth is lower.
pub fn run_weighed(command: &mut Command) -> Result<(Ran, f64)> {
    run_weighed_to(command, 0)
}

/// The same for a command that is to end with `exit_code`.
pub fn run_weighed_to(command: &mut Command, exit_code: i32) -> Result<(Ran, f64)> {
    let mut most = 0;
    let ran = run_watched(command, exit_code, |child| {
        let begun = Instant::now();
        while child.try_wait()?.is_none() {
            let start = Instant::now();
            most = family_kibibytes(child.id()).max(most);
            let pause = (begun.elapsed() / 100).min(Duration::from_millis(20));
            std::thread::sleep(pause.max(start.elapsed()));
        }
        Ok(())
    })?;
    Ok((ran, most as f64 * 1024.0 / 1e6))
}

fn family_kibibytes(head: u32) -> u64 {
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    let processes: Vec<_> = entries
        .filter_map(|entry| {
            let pid: u64 = entry.file_name().to_str()?.parse().ok()?;
            let status = fs::read_to_string(entry.path().join("status")).ok()?;
            let field = |name| status.split_once(name)?.1.split_whitespace().next()?.parse().ok();
            Some((pid, field("\nPPid:")?, field("\nVmHWM:")?))
        })
        .collect();
    let mut family = BTreeSet::from([u64::from(head)]);
    loop {
        let known = family.len();
        for &(pid, parent, _) in &processes {
            if family.contains(&parent) {
                family.insert(pid);
            }
        }
        if family.len() == known {
            return processes.iter().filter(|it| family.contains(&it.0)).map(|it| it.2).sum();
        }
    }
}
