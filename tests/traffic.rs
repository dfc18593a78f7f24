//! Traffic under the routers of each lab, and its measures.

use std::fs;

use serde_json::Value;

use crate::support::{ROUTELAB, Ran, Scratch, has_tool, project_file};

/// 500 packets from A to C, whose link fails half way through.
const TRIANGLE: &str = r#"
links = ["A B", "B C", "A C"]
[defaults]
bandwidth = "10Mbps"
delay = "2ms"
[traffic]
start = "100s"
duration = "50s"
[[flow]]
from = "A"
to = "C"
gap = "100ms"
[[event]]
at = "125001ms"
down = "A C"
"#;

fn shipped(name: &str) -> String {
    fs::read_to_string(project_file(&format!("inputs/traffic/{name}.toml"))).unwrap()
}

fn run(text: &str, flags: &[&str]) -> Ran {
    let scratch = Scratch::new();
    scratch.write("net.toml", text);
    scratch.routelab(&[&["run", "net.toml"], flags].concat())
}

fn csv(text: &str, flags: &[&str]) -> String {
    run(text, &[&["--csv", "/dev/stderr"], flags].concat()).exits(0).stderr
}

fn measures(summary: &Value, name: &str) -> Value {
    let rows = summary["traffic"]["measures"].as_array().unwrap();
    rows.iter().find(|row| row["name"] == name).unwrap().clone()
}

/// The starter's solution.
fn python_router(scratch: &Scratch) -> Option<String> {
    for file in ["starters/shared/python/wire.py", "tests/solutions/shortest-path/python/router.py"]
    {
        scratch.write(file.rsplit('/').next().unwrap(), fs::read(project_file(file)).unwrap());
    }
    has_tool("python3").then(|| format!("python3 {}", scratch.path("router.py").display()))
}

#[test]
fn theory_holds_with_the_same_figures_at_two_step_lengths() {
    for name in ["mm1", "md1", "mm1k", "dwrr", "wfq", "window"] {
        let [long, short] = ["1ms", "100us"].map(|step| {
            let text = format!("step = '{step}'\n{}", shipped(name));
            let summary = run(&text, &["--in-process", "--json"]).exits(0).json();
            assert!(summary["expectations"]["held"].as_u64() > Some(0), "{name}");
            summary["traffic"]["measures"].clone()
        });
        assert_eq!(long, short, "{name}");
    }
}

#[test]
fn one_seed_gives_the_same_csv_and_another_another() {
    let text = shipped("transfer");
    let first = csv(&text, &[]);
    assert_eq!(first, csv(&text, &["--in-process"]));
    assert_ne!(first, csv(&format!("seed = 1\n{text}"), &["--in-process"]));
}

#[test]
fn the_csv_has_each_period_and_the_run_and_no_formula() {
    let text = "links = ['A B']\n[traffic]\nduration = '1s'\nperiod = '500ms'\n\
        [[flow]]\nname = '=1+1,\"x\"'\nfrom = 'A'\nto = 'B'\n[[probe]]\nflow = '=1+1,\"x\"'";
    let csv = csv(text, &[]);
    assert!(csv.starts_with("span,from,until,kind,name,sent,delivered,lost,loss,throughput,"));
    let flows: Vec<_> = csv.lines().filter(|line| line.contains(",flow,")).collect();
    let starts = [("period,0,0.5", 50), ("period,0.5,1", 50), ("run,0,1", 100)];
    assert_eq!(flows.len(), starts.len());
    for (line, (span, sent)) in flows.into_iter().zip(starts) {
        let start = format!("{span},flow,\"'=1+1,\"\"x\"\"\",{sent},{sent},0,0,800000,");
        assert!(line.starts_with(&start), "{line}");
    }
    run("links = ['A B']", &["--csv", "out.csv"]).exits(2).complains("no [[flow]]");
}

#[test]
fn the_same_traffic_runs_under_every_labs_routers() {
    let scratch = Scratch::new();
    let python = python_router(&scratch);
    let routers =
        ["flooding", "distance-vector", "path-finding"].into_iter().chain(python.as_deref());
    for flags in
        routers.map(|router| ["--router", router]).chain([["--lab", "ospf"], ["--lab", "bgp"]])
    {
        let summary = run(TRIANGLE, &[&flags[..], &["--json"]].concat()).exits(0).json();
        let count = |name, measure: &str| measures(&summary, name)[measure].as_u64().unwrap();
        // Packet 251 is on the link when it fails, and the next comes 99 ms later.
        assert_eq!((count("A>C", "delivered"), count("A>C", "lost_down")), (250, 1), "{flags:?}");
        assert_eq!((count("A-C", "delivered"), count("B>C", "delivered")), (499, 249), "{flags:?}");
        assert!(measures(&summary, "A>B")["routing_utilisation"].as_f64() > Some(0.0), "{flags:?}");
    }
}

#[test]
fn a_crash_loses_what_is_sent_until_the_router_is_back() {
    let events =
        "[[event]]\nat = '110050ms'\ncrash = 'A'\n[[event]]\nat = '112050ms'\nrestart = 'A'";
    let summary = run(&format!("{TRIANGLE}{events}"), &["--json"]).exits(0).json();
    assert_eq!(measures(&summary, "A-C")["lost_down"], 20 + 1);
}

#[test]
fn compare_shows_each_routers_losses() {
    let ran = Scratch::new().routelab(&["compare", "builtin:traffic/link-failure"]).exits(0);
    insta::assert_snapshot!(ran.stdout);
}

#[test]
fn the_summary_has_flows_causes_and_links() {
    let ran = Scratch::new().routelab(&["run", "builtin:traffic/link-failure"]).exits(0);
    insta::assert_snapshot!(ran.stdout);
}

#[test]
fn a_suite_grades_on_packets_lost_after_a_failure() {
    if !crate::support::has_tool("python3") {
        return;
    }
    let scratch = Scratch::with_solution("shortest-path", &[]);
    scratch.write("loose.toml", shipped("link-failure"));
    scratch.write("tight.toml", shipped("link-failure").replace("at_most = 30", "at_most = 1"));
    let suite = "format = 1\nlab = 'shortest-path'\ntitle = 'Loss'\npartial = true\n\
        [[group]]\nname = 'loss'\npoints = 10\nscenarios = ['loose.toml', 'tight.toml']";
    scratch.write("suite.toml", suite);
    let mark = scratch.grade(&["suite.toml", ".", "--no-check"]).remove(0);
    assert_eq!(mark["score"], 5);
    assert!(mark["tests"][1]["detail"].as_str().unwrap().contains("lost_down"), "{mark:#}");
}

#[test]
fn a_trace_holds_the_measures() {
    let scratch = Scratch::new();
    scratch.routelab(&["run", "builtin:traffic/swing", "--trace", "run.trace"]).exits(0);
    let recording = routelab_central::trace::Recording::open(&scratch.path("run.trace")).unwrap();
    let reports: Vec<_> = recording.records.iter().flat_map(|record| &record.measures).collect();
    assert_eq!(reports.iter().position(|report| report.is_of_run()), Some(20));
    assert_eq!(recording.scenario.traffic.unwrap().flows[0].name, "A-D");
}

#[test]
fn routers_that_never_converge_say_why_there_was_no_traffic() {
    let text = format!("patience = 1\n{}", shipped("window"));
    run(&text, &[]).exits(1).complains("the traffic, which has no `start`, never began");
}

#[test]
fn memory_does_not_grow_with_the_length_of_a_run() {
    const PEAK: &str = "import resource, subprocess, sys\n\
        subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)\n\
        print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)";
    if !has_tool("python3") {
        return;
    }
    let [short, long] = ["60s", "3000s"].map(|duration| {
        let scratch = Scratch::new();
        let text = shipped("bottleneck").replace("60s", duration).replace("steady =", "#");
        scratch.write("net.toml", text.split("[[expect]]").next().unwrap());
        let command = ["-c", PEAK, ROUTELAB, "run", "net.toml", "--in-process", "--csv", "out.csv"];
        scratch.execute("python3", &command).exits(0).stdout.trim().parse::<f64>().unwrap()
    });
    assert!(long < 1.1 * short, "{short} grew to {long}");
}
