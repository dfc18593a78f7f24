//! No router, and no child of one, outlives routelab. These routers ignore every polite signal.

use std::os::unix::process::CommandExt;
use std::process::Stdio;
use std::time::{Duration, Instant};
use std::{fs, thread};

use nix::sys::signal::{Signal, kill, killpg};
use nix::unistd::Pid;

use crate::support::{ROUTELAB, Scratch, misbehaving};

const TWO_ROUTERS: &str = "1\n1 1 1 0 1\n";
/// Each router, a child in its group and a child in a session of its own.
const PROCESSES: usize = 2 * 3;

fn noted(scratch: &Scratch) -> Vec<String> {
    let pids = fs::read_to_string(scratch.path("pids")).unwrap_or_default();
    pids.lines().map(str::to_owned).collect()
}

fn survivors(scratch: &Scratch) -> Vec<String> {
    // A zombie, which waits only for a lazy init, has no command line.
    let lives = |pid: &String| {
        fs::read_to_string(format!("/proc/{pid}/cmdline"))
            .is_ok_and(|command| command.contains("parent-"))
    };
    noted(scratch).into_iter().filter(lives).collect()
}

fn eventually(what: &str, holds: impl Fn() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(30);
    while !holds() {
        assert!(Instant::now() < deadline, "never came true: {what}");
        thread::sleep(Duration::from_millis(10));
    }
}

fn none_after_the_run(how: &str, code: i32) {
    for wire in ["json", "classic"] {
        let (scratch, router) = (Scratch::with_events(TWO_ROUTERS), misbehaving(how));
        scratch.routelab(&["run", "net.in", "--wire", wire, "--router", &router]).exits(code);
        assert_eq!(noted(&scratch).len(), PROCESSES);
        assert_eq!(survivors(&scratch), [""; 0], "{wire}");
    }
}

fn none_after(signal: Signal, send: fn(Pid, Signal) -> nix::Result<()>) {
    for wire in ["json", "classic"] {
        let (scratch, router) = (Scratch::with_events(TWO_ROUTERS), misbehaving("parent-sleep"));
        // Tests that a shell runs in the background inherit a deafness to SIGINT.
        let mut command = scratch.command("env");
        command.args(["--default-signal=INT", ROUTELAB]);
        command.args(["run", "net.in", "--wire", wire, "--router", &router, "--time-limit", "30"]);
        let mut routelab = command.process_group(0).stdout(Stdio::null()).spawn().unwrap();
        eventually("all have started", || survivors(&scratch).len() == PROCESSES);
        send(Pid::from_raw(routelab.id().cast_signed()), signal).unwrap();
        assert!(!routelab.wait().unwrap().success());
        eventually("all have ended", || survivors(&scratch).is_empty());
    }
}

#[test]
fn none_after_a_good_run() {
    none_after_the_run("parent-behave", 0);
}

#[test]
fn none_after_routers_that_will_not_exit() {
    none_after_the_run("parent-linger", 0);
}

#[test]
fn none_after_a_crash_whose_children_hold_the_pipes() {
    none_after_the_run("parent-crash", 1);
}

#[test]
fn none_after_ctrl_c() {
    none_after(Signal::SIGINT, killpg);
}

#[test]
fn none_after_sigterm() {
    none_after(Signal::SIGTERM, kill);
}

#[test]
fn none_after_sigkill() {
    none_after(Signal::SIGKILL, kill);
}

#[test]
fn none_after_sigkill_to_the_whole_group() {
    none_after(Signal::SIGKILL, killpg);
}
