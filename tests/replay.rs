//! One router, fed its recorded input: alone, and under debuggers.

use std::fs;

use crate::support::{
    EVENTS, ROUTELAB, Ran, Scratch, c_router, has_tool, misbehaving, project_file, python_router,
};

/// A folder whose `run.trace` is of a run that exits with `code`.
fn recorded(router: &str, wire: &str, code: i32) -> Scratch {
    let scratch = Scratch::with_events(EVENTS);
    let run = ["run", "net.in", "--trace", "run.trace", "--router", router, "--wire", wire];
    scratch.routelab(&run).exits(code);
    scratch
}

fn replay(scratch: &Scratch, router: &str, flags: &[&str]) -> Ran {
    scratch.routelab(&[&["replay", "run.trace", "--router", router], flags].concat())
}

/// Replays router 1 while `keys` are typed.
fn replay_typing(scratch: &Scratch, router: &str, keys: &str) -> Ran {
    scratch.write("keys", keys);
    let script = r#""$0" replay run.trace --at 1 --router "$1" <keys"#;
    scratch.execute("sh", &["-c", script, ROUTELAB, router])
}

/// The trace of a router that crashes, that router, and the place of the fault in its source.
fn crash() -> (Scratch, String, String) {
    let router = c_router(&["CRASH_ON_EVENT=3"]);
    let source = fs::read_to_string(project_file("tests/routers/link_state.c")).unwrap();
    let line = source.lines().position(|line| line.contains("*nothing = 1")).unwrap() + 1;
    (recorded(&router, "classic", 1), router, format!("link_state.c:{line}"))
}

#[test]
fn the_same_router_agrees_on_each_wire() {
    let routers = ["json", "binary", "classic"].map(|wire| ("reference".to_owned(), wire));
    let others = [(c_router(&[]), "classic")].into_iter().chain(python_router().zip(Some("json")));
    for (router, wire) in routers.into_iter().chain(others) {
        let scratch = recorded(&router, wire, 0);
        for (name, first) in [("0", -1), ("3", 4)] {
            let agrees = format!("router {name} agrees with the recording in steps {first} to ");
            replay(&scratch, &router, &["--at", name, "--wire", wire]).exits(0).prints(&agrees);
        }
    }
}

#[test]
fn a_changed_router_is_shown_its_first_departure() {
    let scratch = recorded(&c_router(&[]), "classic", 0);
    let tie = c_router(&["WRONG_TIE"]);
    // From 0, router 3 is 2 + 3 away through 1 and through 2, whose LSAs arrive in step 6.
    insta::assert_snapshot!(replay(&scratch, &tie, &["--at", "0"]).exits(1).stdout, @r"
    router 0, step 6: differs from the recording in its route to 3
      recorded  cost 5 via 1
      actual    cost 5 via 2
    ");
    replay(&scratch, &tie, &["--at", "0", "--until", "5"]).exits(0).prints("steps -1 to 5");
    replay(&scratch, &c_router(&["IGNORE_LINK_ADDED"]), &["--at", "1"])
        .exits(1)
        .prints("router 1, step 6: differs from the recording in its message")
        .prints("recorded  to 2: type=2 creator=1")
        .prints("actual    no such message");
}

#[test]
fn uninitialised_bytes_do_not_hide_a_later_departure() {
    let scratch = recorded(&c_router(&[]), "classic", 0);
    replay(&scratch, &c_router(&["UNINITIALISED", "WRONG_TIE"]), &["--at", "0"])
        .exits(1)
        .prints("never initialised")
        .prints("step 6: differs from the recording in its route to 3");
}

#[test]
fn the_blamed_router_dies_again_until_it_is_mended() {
    let (scratch, router, _) = crash();
    replay(&scratch, &router, &[])
        .exits(1)
        .prints("router 0, step 12: crashed with SIGSEGV")
        .prints("until then its answers agree")
        .complains("handling an event of type 3");
    replay(&scratch, &c_router(&[]), &[]).exits(0).prints("this time it answered that step");
    replay(&scratch, &c_router(&[]), &["--at", "3"]).exits(0);
}

#[test]
fn a_failed_run_says_how_to_see_it_again() {
    let (scratch, router) = (Scratch::with_events(EVENTS), misbehaving("crash"));
    let ran =
        scratch.routelab(&["run", "net.in", "--router", &router, "--trace", "my run"]).exits(1);
    let command = ran.stderr.trim_end().rsplit_once("routelab replay").unwrap().1;
    let script = format!("\"$0\" replay {}", command.trim_end_matches('`'));
    scratch.execute("sh", &["-c", &script, ROUTELAB]).exits(1).prints("router 1, step 0: crashed");
}

#[test]
fn what_is_no_answer_is_named() {
    let scratch = recorded(&misbehaving("nothing"), "json", 0);
    for (how, cause) in [
        ("garbage", "step 0: wrote a line that is not an answer"),
        ("half-exit", "step 0: wrote half an answer"),
        ("exit", "step 0: exited with code 0 and did not answer"),
        ("twice", "more answers than it was asked for"),
        ("flood", "stopped for writing more than"),
    ] {
        replay(&scratch, &misbehaving(how), &["--at", "1"]).exits(1).prints(cause);
    }
    replay(&scratch, "./absent", &["--at", "1"]).exits(1).prints("there is no such program");
}

#[test]
fn an_interrupt_ends_the_router_and_not_routelab() {
    let scratch = recorded("reference", "json", 0);
    replay(&scratch, "kill -INT $PPID $$;", &["--at", "1"])
        .exits(1)
        .prints("step 0: was interrupted");
}

#[test]
fn the_command_in_a_trace_is_shown_and_never_run() {
    let scratch = recorded(&format!("touch ran; {}", misbehaving("crash")), "json", 1);
    fs::remove_file(scratch.path("ran")).unwrap();
    scratch
        .routelab(&["replay", "run.trace"])
        .exits(2)
        .complains("--router")
        .complains("touch ran");
    assert!(!scratch.path("ran").exists());
}

#[test]
fn a_project_needs_no_flags() {
    let (scratch, router, _) = crash();
    scratch.write("routelab.toml", format!("run = '{router}'\nwire = 'classic'\n"));
    scratch.routelab(&["replay", "run.trace"]).exits(1).prints("step 12: crashed with SIGSEGV");
}

#[test]
fn what_cannot_be_replayed_exits_2() {
    let scratch = recorded("reference", "json", 0);
    for (flags, complaint) in [
        (&[][..], "blames no router"),
        (&["--at", "9"], "no router \"9\""),
        (&["--at", "3", "--until", "-1"], "does not start until step 4"),
        (&["--at", "3", "--wire", "classic"], "not recorded on the classic wire"),
    ] {
        replay(&scratch, "reference", flags).exits(2).complains(complaint);
    }
}

#[test]
fn the_input_is_byte_for_byte_what_the_run_gave() {
    // Router 0 starts first, so only it finds no file.
    let serve = format!("'{ROUTELAB}' serve-reference link-state reference");
    let framed = |wire| format!("if mkdir first; then tee heard; else cat; fi | {serve} {wire}");
    let classic = format!(r#"sh -c "tee heard\$2 <&4 | {serve} classic 3 0 \$2""#);
    for (wire, router, heard) in [
        ("json", framed("json"), "heard"),
        ("binary", framed("binary"), "heard"),
        ("classic", classic, "heard0"),
    ] {
        let scratch = recorded(&router, wire, 0);
        scratch.routelab(&["replay", "run.trace", "--at", "0", "--input", "input"]).exits(0);
        let [input, heard] = ["input", heard].map(|name| fs::read(scratch.path(name)).unwrap());
        assert!(input == heard, "{wire}: {} and {} bytes", input.len(), heard.len());
    }
}

#[test]
fn gdb_stops_at_the_faulting_line_in_each_run() {
    if !has_tool("gdb") {
        return;
    }
    let (scratch, router, place) = crash();
    let gdb = format!("gdb -nx -batch -ex run -ex run -ex 'print (nothing)' '{router}'");
    let ran = replay(&scratch, &gdb, &[]).exits(1).prints("= (int * volatile) 0x0");
    assert_eq!(ran.stdout.matches(&place).count(), 2, "{}", ran.stdout);
    ran.prints("router 0, step 12: had not answered when the debugger ended");
}

#[test]
fn gdb_keeps_the_keyboard_on_the_json_wire() {
    if !has_tool("gdb") {
        return;
    }
    let router = misbehaving("nothing");
    let keys = "break misbehave\nrun\nprint how\ncontinue\nquit\n";
    replay_typing(&recorded(&router, "json", 0), &format!("gdb -nx -q --args {router}"), keys)
        .exits(0)
        .prints("\"nothing\"")
        .prints("router 1 agrees");
}

#[test]
fn valgrind_names_the_faulting_line() {
    if !has_tool("valgrind") {
        return;
    }
    let (scratch, router, place) = crash();
    replay(&scratch, &format!("valgrind -q '{router}'"), &[])
        .exits(1)
        .complains("Invalid write of size 4")
        .complains(&place)
        .prints("router 0, step 12: crashed with SIGSEGV");
}

#[test]
fn pdb_may_restart_a_starter_that_moves_stdout() {
    if python_router().is_none() {
        return;
    }
    let starter = Scratch::new();
    starter.routelab(&["new", "link-state", ".", "--lang", "python"]).exits(0);
    let router = starter.path("router.py").display().to_string();
    let scratch = recorded(&format!("python3 {router}"), "json", 0);
    let keys = "continue\ncontinue\nquit\n";
    let ran = replay_typing(&scratch, &format!("python3 -m pdb {router}"), keys).exits(0);
    assert_eq!(ran.stderr.matches("will be restarted").count(), 2, "{}", ran.stderr);
}

#[test]
fn pdb_keeps_the_keyboard_and_may_restart_the_router() {
    let Some(router) = python_router() else { return };
    let scratch = recorded(&router, "json", 0);
    let source = fs::read_to_string(project_file("tests/routers/link_state.py")).unwrap();
    let compute = "        self.compute_table()\n";
    let line = source[..source.find(compute).unwrap()].lines().count() + 1;
    let ask = "p 'now', self.now\ncontinue\n";
    let keys = format!(
        "tbreak {line}\ncontinue\nrun\ntbreak {line}, self.now == 6\ncontinue\n{ask}quit\n"
    );
    replay_typing(&scratch, &router.replace("python3", "python3 -m pdb"), &keys)
        .exits(0)
        .complains("('now', 6)");

    for call in ["breakpoint()", "import pdb; pdb.set_trace()"] {
        let stop = format!("        if self.now == 6: {call}\n{compute}");
        scratch.write("stops.py", source.replace(compute, &stop));
        replay_typing(&scratch, "python3 stops.py", ask).exits(0).complains("('now', 6)");
    }
}
