//! Runs one command to its end, and records its time and its output.

use std::fs::File;
use std::io::{ErrorKind, Read, Seek};
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use serde_json::Value;

use crate::error::{BenchError, Result};

/// The time and the output of a command that has ended.
pub struct RunOutput {
    pub wall_seconds: f64,
    /// User and system time of the command and of the processes that it started.
    pub cpu_seconds: f64,
    pub stdout: String,
    pub stderr: String,
}

impl RunOutput {
    /// Parses stdout as JSON.
    pub fn json(&self) -> Result<Value> {
        Ok(serde_json::from_str(&self.stdout)?)
    }

    /// The words of stdout that are whole numbers.
    pub fn numbers(&self) -> Vec<u64> {
        self.stdout.split_whitespace().filter_map(|word| word.parse().ok()).collect()
    }
}

/// The elements of a JSON array. Any other value has no elements.
pub fn elements(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().into_iter().flatten()
}

/// Runs `command`, and fails unless its exit code is 0.
pub fn run(command: &mut Command) -> Result<RunOutput> {
    run_watched(command, 0, |_| Ok(()))
}

/// Starts `command`, calls `watch` with the running process, and waits for the process to end.
/// Fails unless it ends with `expected_exit_code`.
pub fn run_watched(
    command: &mut Command,
    expected_exit_code: i32,
    watch: impl FnOnce(&mut Child) -> Result<()>,
) -> Result<RunOutput> {
    // Files, not pipes: reading a pipe during the run would disturb the measurement.
    let stdout_file = tempfile::tempfile()?;
    let stderr_file = tempfile::tempfile()?;
    command.stdin(Stdio::null()).stdout(stdout_file.try_clone()?).stderr(stderr_file.try_clone()?);

    let cpu_before = children_cpu_seconds()?;
    let start = Instant::now();
    let mut child = command.spawn().map_err(|error| match error.kind() {
        ErrorKind::NotFound => {
            BenchError::Missing(format!("the program `{}`", command.get_program().display()))
        }
        _ => error.into(),
    })?;
    let watch_result = watch(&mut child);
    let status = child.wait()?;
    let wall_seconds = start.elapsed().as_secs_f64();
    let cpu_seconds = children_cpu_seconds()? - cpu_before;
    watch_result?;

    let stdout = read_from_start(stdout_file)?;
    let stderr = read_from_start(stderr_file)?;
    if status.code() != Some(expected_exit_code) {
        let last_line = stdout.lines().last().unwrap_or_default();
        let report = format!("{status}\n{command:?}\n{last_line:.500}\n{stderr}");
        return Err(BenchError::Failed(report));
    }
    Ok(RunOutput { wall_seconds, cpu_seconds, stdout, stderr })
}

fn read_from_start(mut file: File) -> Result<String> {
    let mut text = String::new();
    file.rewind()?;
    file.read_to_string(&mut text)?;
    Ok(text)
}

/// The user and system time of all child processes that have ended so far.
fn children_cpu_seconds() -> Result<f64> {
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN)?;
    Ok((usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6)
}
