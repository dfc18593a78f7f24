//! The TOML scenario through the real binary, with a process for each router.

use serde_json::{Value, json};

use crate::support::{Ran, Scratch};

/// Keeps what it is given in `heard.ID`, and its process ids in `pids.ID`. Router 1 does the sending:
/// to router 2, in the steps that its arguments name.
const LISTENER: &str = r#"read -r hello; id=${hello#*'"id":'}; id=${id%%,*}
echo $$ >> pids.$id; echo {}
while read -r frame; do
  printf '%s\n' "$frame" >> heard.$id
  step=${frame#*:}; step=${step%%,*}
  case $id$frame in 1*link_down*) [ -e pids.2 ] && kill -0 $(head -1 pids.2) 2>&- && : > survivor ;; esac
  if [ $id != 1 ] || [ $# = 0 ]; then echo {}; continue; fi
  send=; if [ $step = $1 ]; then send="{\"to\":2,\"body\":\"m$1\"}"; shift; fi
  echo "{\"send\":[$send],\"wake\":${1:-null}}"
done"#;

fn run(text: &str, flags: &[&str]) -> (Scratch, Ran) {
    let scratch = Scratch::new();
    scratch.write("net.toml", text);
    scratch.write("listener.sh", LISTENER);
    let ran = scratch.routelab(&[&["run", "net.toml"], flags].concat());
    (scratch, ran)
}

fn listen(text: &str, sends: &str) -> Scratch {
    let (scratch, ran) =
        run(text, &["--router", &format!("sh listener.sh {sends}"), "--trace", "t"]);
    ran.exits(0);
    scratch
}

/// Each item of `field` in what the router was given, with its step.
fn heard(scratch: &Scratch, id: u32, field: &str) -> Vec<(i64, Value)> {
    let text = scratch.read(&format!("heard.{id}"));
    let frames = text.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let items = |frame: Value| {
        let step = frame["step"].as_i64().unwrap();
        frame[field].as_array().unwrap().clone().into_iter().map(move |item| (step, item))
    };
    frames.flat_map(items).collect()
}

/// Its events after step 0, as `STEP TYPE PEER [COST]`.
fn events_received(scratch: &Scratch, id: u32) -> Vec<String> {
    let words = |(step, event): (i64, Value)| {
        let kind = event["type"].as_str().unwrap();
        format!("{step} {kind} {} {}", event["peer"], event["cost"]).replace(" null", "")
    };
    heard(scratch, id, "events").into_iter().filter(|event| event.0 > 0).map(words).collect()
}

fn messages_received(scratch: &Scratch) -> Vec<(i64, Value)> {
    heard(scratch, 2, "inbox")
        .into_iter()
        .map(|(step, message)| (step, message["body"].clone()))
        .collect()
}

/// Each of `events` is an `[[event]]`, with `; ` between its keys.
fn scenario(network: &str, events: &[&str]) -> String {
    let tables = events.iter().map(|keys| format!("\n[[event]]\n{keys}"));
    (network.to_owned() + &tables.collect::<String>()).replace("; ", "\n")
}

#[test]
fn the_example_of_the_manual_passes() {
    let page = include_str!("../docs/reference/scenarios.md");
    let text = page.split("```toml\n").nth(1).unwrap().split("```").next().unwrap();
    run(text, &["--judge", "--in-process"]).1.exits(0).prints("passed");
}

#[test]
fn each_change_reaches_the_routers_that_it_touches() {
    let events = [
        "link = 'B A'; cost = [7, 5]",
        "down = 'A B'",
        "up = 'A B'",
        "join = 'C'",
        "partition = 'C'",
        "heal = true",
        "after = 4; down = 'A B'; told = false",
        "crash = 'C'",
    ];
    let scratch = listen(&scenario("links = ['A B 2', 'A C 3']", &events), "");
    assert_eq!(
        events_received(&scratch, 1),
        [
            "1 link_cost 2 5",
            "2 link_down 2",
            "3 link_up 2 5",
            "4 link_up 3 3",
            "5 link_down 3",
            "6 link_up 3 3",
            "11 link_down 3"
        ]
    );
    assert_eq!(events_received(&scratch, 2), ["1 link_cost 1 7", "2 link_down 1", "3 link_up 1 7"]);
}

#[test]
fn a_segment_stays_with_its_larger_part() {
    let events = [
        "partition = 'A B'",
        "heal = true",
        "detach = 'B'; link = 'lan'",
        "attach = 'B'; link = 'lan'",
    ];
    let scratch =
        listen(&scenario("[[segment]]; name = 'lan'; ends = 'A B C'; cost = 4", &events), "");
    assert_eq!(
        events_received(&scratch, 1),
        ["1 link_down 3", "2 link_up 3 4", "3 link_down 2", "4 link_up 2 4"]
    );
}

#[test]
fn a_crash_kills_the_process_and_a_restart_starts_another() {
    let scratch = listen(
        &scenario("links = ['A B']", &["crash = 'B'", "restart = 'B'", "restart = 'B'"]),
        "",
    );
    let pids = scratch.read("pids.2");
    assert_eq!(pids.lines().collect::<std::collections::BTreeSet<_>>().len(), 3);
    assert!(!scratch.path("survivor").exists());
    assert_eq!(
        events_received(&scratch, 1),
        ["1 link_down 2", "2 link_up 2 1", "3 link_down 2", "3 link_up 2 1"]
    );
}

#[test]
fn accidents_befall_messages_and_a_trace_replays_them() {
    let events = [
        "at = 0; drop = 'A B'",
        "at = 0; double = 'A B'; containing = 'm30'",
        "at = 15; corrupt = 'A B'",
        "at = 41; down = 'A B'",
        "at = 45; up = 'A B'",
    ];
    let scratch =
        listen(&scenario("[[link]]; ends = 'A B'; delay = 3", &events), "0 10 20 30 40 50");
    let expected = [
        (13, json!("m10")),
        (23, json!(null)),
        (33, json!("m30")),
        (33, json!("m30")),
        (53, json!("m50")),
    ];
    assert_eq!(messages_received(&scratch), expected);
    let live = scratch.read("heard.2");
    scratch.write("heard.2", "");
    scratch.routelab(&["replay", "t", "--at", "B", "--router", "sh listener.sh"]).exits(0);
    assert_eq!(scratch.read("heard.2"), live);
}

#[test]
fn bandwidth_queues_messages() {
    // `"m0"` is 32 bits, which take 4 ms.
    let scratch = listen("[[link]]\nends = 'A B'\nbandwidth = '8kbps'", "0 1");
    assert_eq!(messages_received(&scratch), [(5, json!("m0")), (9, json!("m1"))]);
}

#[test]
fn a_stormy_run_is_the_same_on_every_wire_and_each_router_replays() {
    let network = "links = ['A B', 'B C 2', 'C D', 'D A 3']; [defaults]; loss = 0.2; delay = 2; \
        [[random]]; links = 'all'; routers = 'C'; until = 80; fail.exponential = 40; repair.uniform = [2, 9]";
    let text = scenario(
        network,
        &["double = 'A B'; count = 3", "corrupt = 'B A'; count = 2", "restart = 'A'"],
    );
    let (scratch, ran) = run(&text, &["--judge", "--trace", "t", "--log", "first.log"]);
    ran.exits(0);
    for flags in [&["--in-process"][..], &["--wire", "json"], &["--golden", "first.log"]] {
        assert_eq!(scratch.log_of("net.toml", flags), scratch.read("first.log"));
    }
    for router in ["A", "B", "C", "D"] {
        scratch.routelab(&["replay", "t", "--at", router]).exits(0);
    }
    scratch.write("net.toml", format!("seed = 1\n{text}"));
    assert_ne!(scratch.log_of("net.toml", &["--in-process"]), scratch.read("first.log"));
}

#[test]
fn the_reference_router_plays_the_routers_that_are_given_to_it() {
    let scratch = listen("links = ['A B']\nrouter.A.reference = true", "");
    assert!(!scratch.path("pids.1").exists() && !messages_received(&scratch).is_empty());
}

#[test]
fn a_wrong_file_exits_2_with_its_line_and_cause() {
    for (text, line, cause) in [
        ("quite = 5", 2, "did you mean `quiet`?"),
        ("[settings]; tie = 'any'", 3, "did you mean `ties`?"),
        ("[defaults]; los = 0.1", 3, "did you mean `loss`?"),
        ("[router.A]; postion = [1, 2]", 3, "did you mean `position`?"),
        ("[[event]]; down = 'A B'; tolld = false", 4, "did you mean `told`?"),
        ("[[expect]]; route = 'A B'; cots = 1", 4, "did you mean `cost`?"),
        ("lab = 'shortest'", 2, "there is no lab"),
        ("until = 1000000000001", 2, "a time is"),
        ("seed = -1", 2, "-1"),
        ("[defaults]; loss = nan", 3, ""),
        ("[router.A]; position = [inf, 0]", 3, ""),
        ("[defaults]; delay = 0", 3, "one step or more"),
        ("[defaults]; bandwidth = '0bps'", 3, "a rate is"),
    ] {
        let (_, ran) = run(&scenario(&format!("links = ['A B']; {text}"), &[]), &[]);
        ran.exits(2).complains(&format!("net.toml:{line}:")).complains(cause);
    }
}

#[test]
fn too_many_partitions_of_a_large_network_are_refused() {
    let names: Vec<_> = (0..250).map(|id| id.to_string()).collect();
    let network = format!("[[segment]]; ends = '{}'; ", names.join(" ")).repeat(40);
    let (_, ran) = run(&scenario(&network, &["partition = 0"; 1001]), &[]);
    ran.exits(2).complains("past the limit of 10000000");
}

#[test]
fn extreme_values_run_to_their_end() {
    const MOST: &str = "1000000000000";
    for text in [
        format!("until = {MOST}; quiet = {MOST}; patience = {MOST}; seed = 9223372036854775807"),
        format!("step = '1h'; [defaults]; delay = {MOST}; cost = 1000000000"),
        "step = '1us'; [defaults]; bandwidth = 1".to_owned(),
        "step = '1h'; [defaults]; bandwidth = 1e15; delay = '1ns'".to_owned(),
        "[defaults]; loss = 1".to_owned(),
        "quiet = 0".to_owned(),
        format!("[[event]]; at = {MOST}; crash = 'A'; [[event]]; restart = 'A'; [[event]]; after = {MOST}; crash = 'B'"),
        "[[event]]; at = 0; crash = 'A'; [[event]]; at = 0; crash = 'B'; [[event]]; at = 0; crash = 'C'".to_owned(),
        format!("[[random]]; routers = 'all'; until = {MOST}; fail.exponential = {MOST}; repair.uniform = [0, {MOST}]"),
    ] {
        let text = scenario(&format!("links = ['A B', 'B C']; {text}"), &[]);
        let (scratch, ran) = run(&text, &["--in-process", "--trace", "t", "--log", "log"]);
        assert_eq!(ran.code, Some(0), "{text}\n{ran:?}");
        scratch.routelab(&["show", "t", "--golden", "log"]).exits(0);
    }
}
