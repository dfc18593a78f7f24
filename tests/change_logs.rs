//! The log of changes: what it holds, and `diff`, `test` and golden logs on it.

use crate::support::{EVENTS, Scratch};

const NET: &str = "links = ['A B 2']\n[[event]]\nat = 5\ncrash = 'B'\n";
/// Each router takes its neighbour's word at once, and so the log can be worked out by hand.
const ROUTER: &str = r#"read hello; echo {}
while read -r frame; do
  peer=${frame##*'"peer":'}
  case $frame in
    *link_up*) echo "{\"routes\":[{\"dest\":${peer%%,*},\"cost\":2,\"next_hop\":${peer%%,*}}]}" ;;
    *) echo '{"routes":[]}' ;;
  esac
done"#;
const LOG: &str = "routelab changes 1
0 event the network starts
0 route A B cost 2 via B
0 route B A cost 2 via A
0 settled
5 event B crashes
5 clear B
5 route A B none
5 settled
";

fn scratch() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("inputs/net.toml", NET);
    scratch.write("router.sh", ROUTER);
    scratch.write("right.log", LOG);
    scratch
}

#[test]
fn the_log_has_a_line_for_each_event_route_change_and_convergence() {
    assert_eq!(scratch().log_of("inputs/net.toml", &["--router", "sh router.sh"]), LOG);
}

#[test]
fn diff_goes_by_meaning_and_by_content() {
    let scratch = scratch();
    scratch.write(
        "saved.txt",
        format!("\u{feff}{}", LOG.replace("clear B", "route  \"B\"\tA NONE").replace('\n', "\r\n")),
    );
    scratch.routelab(&["diff", "--strict", "right.log", "saved.txt"]).exits(0);
    scratch.write("wrong.log", LOG.replace("5 route A B none\n", ""));
    scratch.routelab(&["diff", "right.log", "wrong.log"]).exits(1).prints(
        "first difference: step 5, router A, destination B\n  expected  no route\n  actual    cost 2 via B",
    );
    scratch.write("net.in", EVENTS);
    scratch.log_of("net.in", &["--in-process"]);
    for pair in [["right.log", "run.log"], ["run.log", "right.log"]] {
        scratch
            .routelab(&["diff", pair[0], pair[1]])
            .exits(2)
            .complains("run.log: this is not a log of changes");
    }
    scratch.routelab(&["run", "inputs/net.toml", "--golden", "run.log"]).exits(2);
    scratch.routelab(&["run", "net.in", "--golden", "right.log"]).exits(2);
}

#[test]
fn test_blesses_and_compares_it() {
    let scratch = scratch();
    scratch.routelab(&["test", "--bless", "--router", "sh router.sh"]).exits(0);
    assert_eq!(scratch.read("expected/net.log"), LOG);
    scratch.write("expected/net.log", LOG.replace("B A cost 2", "B A cost 3"));
    scratch
        .routelab(&["test", "--router", "sh router.sh"])
        .exits(1)
        .prints("step 0, router B, destination A: expected cost 3 via A, found cost 2 via A");
}

#[test]
fn a_run_is_held_to_the_golden_log_that_it_follows_longest() {
    let scratch = scratch();
    scratch.write("early.log", LOG.replace("A B cost 2", "A B cost 1"));
    scratch.write("quiet.log", format!("{LOG}3 route A B cost 7 via B"));
    scratch.write("longer.log", format!("{LOG}9 route A B cost 8 via B"));
    let judge = |command, logs: &[&str]| {
        let mut words = vec![command, "inputs/net.toml", "--router", "sh router.sh"];
        words.extend(logs.iter().flat_map(|log| ["--golden", log]));
        scratch.routelab(&words)
    };
    judge("run", &["early.log", "right.log"]).exits(0).prints("passed");
    judge("run", &["quiet.log", "early.log"]).exits(1).prints("step 3, router A, destination B");
    judge("run", &["quiet.log", "longer.log"]).exits(1).prints("step 9, router A, destination B");
    judge("show", &["early.log"]).prints("cost 1 via B");
}

#[test]
fn a_suite_may_name_golden_logs() {
    let scratch = scratch();
    scratch.write("wrong.log", LOG.replace("A B cost 2", "A B cost 1"));
    let group = |log, points| {
        format!(
            "[[group]]\nname = '{log}'\npoints = {points}\nscenarios = [{{ file = 'inputs/net.toml', golden = ['{log}.log'] }}]\n"
        )
    };
    scratch.write(
        "suite.toml",
        format!("format = 1\nlab = 'shortest-path'\n{}{}", group("right", 70), group("wrong", 30)),
    );
    scratch.write("mine/router.sh", ROUTER);
    scratch.write("mine/routelab.toml", "run = 'sh router.sh'");
    let ran = scratch.routelab(&[
        "grade",
        "suite.toml",
        "mine",
        "--uncontained",
        "--out",
        "marks",
        "--json",
    ]);
    assert_eq!(
        ran.exits(0).prints("cost 1 via B").json()["submissions"][0]["score"].as_f64(),
        Some(70.0)
    );
}
