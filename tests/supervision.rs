//! No router can hang routelab, and each failure names router, step and cause.

use crate::support::{EVENTS, Ran, Scratch, misbehaving};

fn run(scratch: &Scratch, how: &str, wire: &str, flags: &[&str]) -> Ran {
    let router = misbehaving(how);
    let run = ["run", "net.in", "--router", &router, "--wire", wire, "--log", "run.log"];
    scratch.routelab(&[&run, flags].concat())
}

/// Checks on two wires the exit code, the message and that the log so far is kept.
fn fails(how: &str, flags: &[&str], cause: &str) {
    for wire in ["json", "classic"] {
        let scratch = Scratch::with_events(EVENTS);
        run(&scratch, how, wire, flags)
            .exits(1)
            .complains("router 1, step 0: ")
            .complains(cause)
            .complains(&format!("| about to {how}"));
        assert!(scratch.read("run.log").contains("Timp -1, tabela rutare ruter 0"), "{wire}");
    }
}

const IMPATIENT: &[&str] = &["--time-limit", "0.5"];

#[test]
fn crashes() {
    fails("crash", &[], "crashed with SIGSEGV");
    fails("abort", &[], "crashed with SIGABRT");
    let ran = run(&Scratch::with_events(EVENTS), "crash", "json", &[]);
    insta::assert_snapshot!(ran.stderr, @r"
    error: router 1, step 0: crashed with SIGSEGV (segmentation fault: a bad pointer or index)
      its last output:
      | about to crash
    to see it again: add `--trace FILE`, then `routelab step FILE` or `routelab replay FILE`
    ");
}

#[test]
fn exits() {
    fails("exit", &[], "exited with code 0 before the run was over");
}

#[test]
fn spins() {
    fails("spin", IMPATIENT, "the time limit");
}

#[test]
fn sleeps() {
    fails("sleep", IMPATIENT, "slept or waited for more than 1s");
}

#[test]
fn stops_itself() {
    fails("stop", IMPATIENT, "the time limit");
}

#[test]
fn never_finishes_its_step() {
    fails("ignore", IMPATIENT, "help: answer e");
}

#[test]
fn closes_its_output() {
    fails("close", &[], "closed the pipe");
}

#[test]
fn floods_its_pipe() {
    fails("flood", &[], "more than 16 MiB in one step");
}

#[test]
fn writes_garbage() {
    fails("garbage", &[], "wrote a ");
    let ran = run(&Scratch::with_events(EVENTS), "garbage", "classic", &[]);
    insta::assert_snapshot!(ran.stderr, @r"
    error: router 1, step 0: wrote a frame of type 2021161080, which routers do not send: type=2021161080 creator=2021161080 seq_no=2021161080 sender=2021161080 next_hop=2021161080 time=2021161080 add=2021161080 len=2021161080
      its last output:
      | about to garbage
      help: a frame is eight ints (type, creator, seq_no, sender, next_hop, time, add, len) and 1400 bytes
    to see it again: add `--trace FILE`, then `routelab step FILE` or `routelab replay FILE`
    ");
}

#[test]
fn writes_half_a_frame() {
    fails("half", IMPATIENT, "after half a");
    fails("half-exit", &[], "after half a");
}

#[test]
#[cfg(target_os = "linux")]
fn hoards_memory() {
    fails("hoard", &["--memory-limit", "50"], "more than 50 MiB, the memory limit");
}

#[test]
fn prints_without_end() {
    for wire in ["json", "classic"] {
        let ran = run(&Scratch::with_events(EVENTS), "babble", wire, IMPATIENT);
        let ran = ran.exits(1).complains("router 1, step 0: ").complains("the time limit");
        // Which limit it meets first depends on the machine, but it was not asleep.
        let ran = ran.complains("look for a loop that never ends");
        assert!(ran.stderr.len() < 5000);
    }
}

#[test]
fn prints_hundreds_of_megabytes_and_just_runs() {
    let ran = run(&Scratch::with_events(EVENTS), "chatter", "json", &[]).exits(0);
    assert!(ran.stderr.len() < 5000);
}

#[test]
fn sends_in_every_step_for_ever() {
    for wire in ["json", "classic"] {
        run(&Scratch::with_events("1\n1 1 1 0 1\n"), "echo", wire, &[])
            .exits(1)
            .complains("never settled");
    }
}

#[test]
fn answers_twice() {
    run(&Scratch::with_events(EVENTS), "twice", "json", &[])
        .exits(1)
        .complains("router 1, ")
        .complains("more answers than it was asked for");
}

#[test]
fn breaks_the_binary_wire() {
    let scratch = Scratch::with_events(EVENTS);
    for (router, cause) in [
        ("echo hello; sleep 60;", "past the limit: `hello"),
        (r"printf '\002\000\000\000\377\377'; sleep 60;", "not an answer"),
        (r"printf '\011\000\000\000\000'", "after half a frame (5 bytes)"),
    ] {
        let ran = scratch.routelab(&["run", "net.in", "--wire", "binary", "--router", router]);
        ran.exits(1).complains("router 0, step -1: ").complains(cause);
    }
}

#[test]
fn cannot_be_started() {
    let scratch = Scratch::with_events(EVENTS);
    scratch.write("plain", "#!/bin/sh\n");
    scratch.write("windows", "#!/bin/sh\r\n");
    scratch.execute("chmod", &["+x", "windows"]).exits(0);
    let complaint =
        |router| scratch.routelab(&["run", "net.in", "--router", router]).exits(1).stderr;
    let complaints = ["./absent", "./plain", "./windows", "windows"].map(complaint);
    insta::assert_snapshot!(complaints.concat(), @r"
    error: router 0, step -1: cannot start `./absent`: there is no such program
      help: build it first, or check the path
    error: router 0, step -1: cannot start `./plain`: it is not executable
      help: run chmod +x ./plain, or name its interpreter before it
    error: router 0, step -1: cannot start `./windows`: its interpreter is missing
      help: check its #! line, also for a Windows line end; or rebuild it here
    error: router 0, step -1: cannot start `windows`: it is not on the PATH
      help: write it as ./windows
    ");
}

#[test]
fn its_last_output_cannot_drive_the_terminal() {
    let router = r"printf '\033[2Jgone\007\n' >&2; exit 7;";
    let ran = Scratch::with_events(EVENTS).routelab(&["run", "net.in", "--router", router]);
    let ran = ran.exits(1).complains("exited with code 7").complains("gone");
    assert!(!ran.stderr.contains(['\x1b', '\x07']));
}
