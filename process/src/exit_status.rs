//! Describes how a process ended, for error messages.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use nix::sys::signal::Signal;

/// Describes the exit of a process that should still have been running.
pub(super) fn describe(status: ExitStatus) -> String {
    match (status.signal(), status.code().unwrap_or_default()) {
        (Some(signal), _) => format!("crashed with {}{}", signal_name(signal), usual_cause(signal)),
        (None, code @ 129..=159) => {
            format!("exited with code {code}, which a shell gives for {}", signal_name(code - 128))
        }
        (None, code) => format!("exited with code {code} before the run was over"),
    }
}

fn signal_name(number: i32) -> String {
    Signal::try_from(number).map_or(format!("signal {number}"), |signal| signal.to_string())
}

fn usual_cause(signal: i32) -> &'static str {
    match Signal::try_from(signal) {
        Ok(Signal::SIGSEGV) => " (segmentation fault: a bad pointer or index)",
        Ok(Signal::SIGABRT) => {
            " (abort: a failed assertion, an uncaught exception or a damaged heap)"
        }
        Ok(Signal::SIGFPE) => " (division by zero)",
        _ => "",
    }
}
