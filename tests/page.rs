//! `view`, and the pages of failed runs. The scripts in `browser/` read them in Chromium.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;

use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use serde_json::{Value, json};

use crate::support::{Scratch, c_router, files_in, has_tool, misbehaving, project_file, skip};

const LINE: &str = "6\n1 1 1 0 2\n1 2 1 1 3\n4 0 0\n4 0 2\n4 0 0\n3 1 2\n";
const TIE: &str = "inputs/link-state/equal-cost-tie.in";

#[track_caller]
fn check_in_browser(scratch: &Scratch, script: &str) {
    if !has_tool("chromium") || !has_tool("node") {
        return;
    }
    if !Path::new(&project_file("node_modules/playwright-core")).is_dir() {
        return skip("`npm ci` has not been run");
    }
    scratch.execute("node", &[&project_file(&format!("tests/browser/{script}.js"))]).exits(0);
}

fn trace(scratch: &Scratch) -> Value {
    let arguments = ["run", "net.in", "--in-process", "--trace", "run.trace", "--json"];
    scratch.routelab(&arguments).exits(0).json()
}

#[test]
fn a_trace_gives_the_same_bytes_as_its_scenario() {
    let scratch = Scratch::with_events(LINE);
    trace(&scratch);
    scratch.routelab(&["view", "run.trace"]).exits(0).complains("run.html");
    scratch.routelab(&["view", "net.in", "--in-process", "--out", "again.html"]).exits(0);
    assert!(scratch.read("run.html") == scratch.read("again.html"));
}

#[test]
fn bad_input_leaves_no_page_and_harms_no_file() {
    let scratch = Scratch::with_events("1\n9 9\n");
    scratch.routelab(&["view", "net.in"]).exits(2).complains("net.in:2");
    assert!(!scratch.path("run.html").exists());
    scratch.write("net.in", LINE);
    scratch.routelab(&["view", "net.in", "--out", "absent/run.html"]).exits(2);
    scratch.routelab(&["view", "net.in", "--out", "net.in"]).exits(2);
    assert_eq!(scratch.read("net.in"), LINE);
}

#[test]
fn every_panel_tells_a_small_run() {
    let scratch = Scratch::with_events(LINE);
    scratch.routelab(&["view", "net.in"]).exits(0);
    check_in_browser(&scratch, "walk");
}

#[test]
fn a_hijack_and_the_versions_of_a_rib_are_shown() {
    let scratch = Scratch::new();
    scratch.routelab(&["view", "builtin:bgp/hijack", "--in-process"]).exits(0);
    check_in_browser(&scratch, "bgp");
}

#[test]
fn a_difference_a_failure_and_a_cut_are_shown() {
    let scratch = Scratch::with_events(fs::read(project_file(TIE)).unwrap());
    let view = |out, flags: &[&str]| {
        scratch.routelab(&[&["view", "net.in", "--out", out], flags].concat()).exits(0);
    };
    let golden = project_file("expected/link-state/equal-cost-tie.log");
    let wrong = c_router(&["WRONG_TIE"]);
    view("wrong.html", &["--router", &wrong, "--wire", "classic", "--golden", &golden]);
    view("right.html", &["--judge"]);
    view("crashed.html", &["--router", &misbehaving("crash")]);
    trace(&scratch);
    let whole = fs::read(scratch.path("run.trace")).unwrap();
    scratch.write("cut.trace", &whole[..whole.len() * 2 / 3]);
    scratch.routelab(&["view", "cut.trace", "--out", "cut.html"]).exits(0);
    check_in_browser(&scratch, "trouble");
}

#[test]
fn a_larger_run_ends_as_run_says_and_no_labels_overlap() {
    let scratch = Scratch::new();
    scratch.routelab(&["gen", "--routers", "24", "--events", "80", "--out", "net.in"]).exits(0);
    scratch.write("final.json", trace(&scratch).to_string());
    scratch.routelab(&["view", "run.trace"]).exits(0);
    check_in_browser(&scratch, "large");
}

#[test]
fn segments_prefixes_delays_and_restarts_are_drawn_and_markup_stays_text() {
    let markup = "</script><img src=x onerror=alert(1)>";
    let scratch = Scratch::with_events("3\n1 1 1 0 1\n1 2 1 0 1\n1 3 1 0 1\n");
    trace(&scratch);
    let real = BufReader::new(GzDecoder::new(File::open(scratch.path("run.trace")).unwrap()));
    let mut header: Value = serde_json::from_str(&real.lines().next().unwrap().unwrap()).unwrap();
    let scenario = &mut header["scenario"];
    for (at, name) in ["A", "B", "C", markup].into_iter().enumerate() {
        scenario["routers"][at]["name"] = name.into();
    }
    for (at, position) in [[0, 1], [2, 2], [2, 0], [4, 1]].into_iter().enumerate() {
        scenario["routers"][at]["position"] = json!(position);
    }
    scenario["routers"][3]["prefixes"] = json!(["10.1.2.0/24"]);
    let link = |ends: &[(u32, i64)], delay: i64| {
        let mut link = scenario["links"][0].clone();
        let ends = ends.iter().map(|&(router, cost)| {
            let mut end = link["ends"][0].clone();
            [end["router"], end["cost"], end["delay"]] = [json!(router), json!(cost), json!(delay)];
            end
        });
        link["ends"] = ends.collect();
        link
    };
    scenario["links"] = json!([
        link(&[(0, 1), (1, 1), (2, 1)], 1),
        link(&[(2, 2), (3, 2)], 1000),
        link(&[(2, 4), (3, 9)], 1000),
        link(&[(1, 2), (3, 2)], 1000),
    ]);
    (scenario["name"], scenario["step_us"]) = (markup.into(), 1000.into());
    let steps = fs::read_to_string(project_file("tests/browser/general.jsonl")).unwrap();
    let mut packer = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    write!(packer, "{header}\n{steps}").unwrap();
    scratch.write("run.trace", packer.finish().unwrap());

    scratch.routelab(&["view", "run.trace"]).exits(0);
    assert!(!scratch.read("run.html").contains("onerror=alert"));
    check_in_browser(&scratch, "general");
}

#[test]
fn an_ospf_run_shows_its_packets_tables_map_and_expectations() {
    let scratch = Scratch::new();
    let text = include_str!("../inputs/ospf/election.toml");
    scratch.write("run.toml", format!("{text}\n[[expect]]\ndr = 'R3'\n"));
    scratch.routelab(&["view", "run.toml", "--in-process", "--out", "run.html"]).exits(0);
    check_in_browser(&scratch, "ospf");
}

/// 4 Mbps over two links of 8 Mbps, until the second is cut for good.
const CUT_LINE: &str = r#"
links = ["A B", "B C"]
defaults = { bandwidth = "8Mbps", delay = "2ms" }
traffic = { start = "1s", duration = "2s", warm_up = "200ms", period = "100ms" }
flow = [{ name = "<img src=x onerror=alert(1)>", from = "A", to = "C", gap = "2ms" }]
probe = [{ flow = "<img src=x onerror=alert(1)>" }, { link = "A B" }]
event = [{ at = "2s", down = "B C" }]
"#;

#[test]
fn traffic_is_plotted_drawn_on_the_map_and_shown_as_text() {
    let scratch = Scratch::new();
    scratch.write("run.toml", CUT_LINE);
    scratch.routelab(&["run", "run.toml", "--in-process", "--trace", "run.trace"]).exits(0);
    let at_a = |step| shown_table(&scratch, &["run.trace", "--at", "A", "--step", step], "traffic");
    assert_eq!(at_a("0"), Value::Null);
    assert_eq!(at_a("1500ms")[1], json!(["link A>B", "50%", "0", "4Mbps", "1ms"]));
    assert_eq!(at_a("2500ms")[1], json!(["not forwarded", "-", "50", "-", "-"]));
    // All of the last second, and the three that were under way for 6 ms.
    assert_eq!(at_a("last")[0][2], "503");

    scratch.routelab(&["view", "run.trace"]).exits(0);
    assert!(!scratch.read("run.html").contains("onerror=alert"));
    check_in_browser(&scratch, "traffic");
}

/// B wraps A's label in a second as far as C. Then C-D is cut without a word.
const WRAPPED: &str = r#"
lab = "mpls"
links = ["A D", "A B", "B C", "C D"]
fec = [{ name = "<img/src=x>", to = "D" }]
entry = [
    { router = "A", fec = "<img/src=x>", push = 100, to = "B" },
    { router = "B", label = 100, swap = [200, 900], to = "C" },
    { router = "C", label = 900, pop = true },
    { router = "C", label = 200, pop = true, to = "D" },
]
event = [{ at = 500, down = "C D", told = false }]
"#;

#[test]
fn label_tables_paths_and_stacks_are_shown() {
    let scratch = Scratch::new();
    scratch.write("run.toml", WRAPPED);
    scratch.routelab(&["run", "run.toml", "--in-process", "--trace", "run.trace"]).exits(0);
    let shown = |at, name| shown_table(&scratch, &["run.trace", "--at", at, "--step", "499"], name);
    assert_eq!(shown("A", "mpls-fecs")[0][2], "push 100 via B");
    assert_eq!(shown("B", "mpls-labels")[0][2], "swap 200 900 via C");
    assert_eq!(shown("A", "mpls-stacks")[1], json!(["FEC <img/src=x>", "B>C", "200 900"]));
    assert_eq!(shown("D", "mpls-stacks"), Value::Null);

    scratch.routelab(&["view", "run.trace"]).exits(0);
    for name in ["fish-ip", "fish-paths"] {
        let (input, page) = (format!("builtin:mpls/{name}"), format!("{name}.html"));
        scratch.routelab(&["view", &input, "--in-process", "--out", &page]).exits(0);
    }
    check_in_browser(&scratch, "labels");
}

/// The rows of the one router's table, as `show` gives them.
fn shown_table(scratch: &Scratch, arguments: &[&str], name: &str) -> Value {
    let shown = scratch.routelab(&[&["show", "--json"], arguments].concat()).exits(0).json();
    let mut tables = shown["routers"][0]["tables"].as_array().unwrap().iter();
    tables.find(|table| table["name"] == name).map_or(Value::Null, |table| table["rows"].clone())
}

const FEEDBACK: &str = "marks/feedback/Ana Țeț.html";

/// One student, who fails two hidden scenarios and then two visible ones.
fn course() -> Scratch {
    let scratch = Scratch::new();
    for name in ["secret.in", "shown.in", "second.in"] {
        scratch.write(name, fs::read(project_file(TIE)).unwrap());
    }
    scratch.write(
        "suite.toml",
        "lab = 'link-state'\n\
         [[group]]\nname = 'a'\npoints = 1\nvisible = false\nscenarios = ['secret.in']\n\
         [[group]]\nname = 'b'\npoints = 1\n\
         scenarios = [{ file = 'secret.in', visible = false }, 'shown.in', 'second.in']\n",
    );
    hand_in(&scratch, &["WRONG_TIE"]);
    scratch
}

fn hand_in(scratch: &Scratch, switches: &[&str]) {
    scratch.write("Ana Țeț/routelab.toml", "run = './ruter'\nwire = 'classic'\n");
    fs::copy(c_router(switches), scratch.path("Ana Țeț/ruter")).unwrap();
}

fn grade(scratch: &Scratch, flags: &[&str]) -> crate::support::Ran {
    scratch.routelab(&[&["grade", "suite.toml", "Ana Țeț", "--out", "marks"], flags].concat())
}

/// The pages of runs, by path. The feedback page must link to each, and to no other.
fn run_pages(scratch: &Scratch) -> BTreeMap<String, String> {
    let feedback = scratch.read(FEEDBACK);
    let folders = files_in(scratch.path("marks/feedback"), "");
    let folders = folders.iter().filter(|folder| folder.ends_with(".runs"));
    let pages: Vec<_> = folders.flat_map(|folder| files_in(folder, ".html")).collect();
    let links = feedback.split(".runs/").skip(1).map(|rest| rest.split('"').next());
    assert_eq!(links.collect::<std::collections::BTreeSet<_>>().len(), pages.len());
    assert!(pages.iter().all(|page| feedback.contains(page.split("/feedback/").last().unwrap())));
    pages.into_iter().map(|page| (page.clone(), fs::read_to_string(page).unwrap())).collect()
}

#[test]
fn only_visible_failures_get_a_page_and_a_new_grading_removes_it() {
    let scratch = course();
    grade(&scratch, &[]).exits(0);
    assert_eq!(run_pages(&scratch).len(), 2);
    grade(&scratch, &["--run-pages", "1"]).exits(0);
    assert_eq!(run_pages(&scratch).len(), 1);
    check_in_browser(&scratch, "feedback");

    hand_in(&scratch, &[]);
    grade(&scratch, &[]).exits(0);
    assert_eq!(run_pages(&scratch).len(), 0);
}

#[test]
fn a_resumed_grading_has_the_pages_of_a_whole_one() {
    let scratch = course();
    // The marks are saved, and then the reports cannot be written.
    fs::create_dir_all(scratch.path("marks/gradebook.csv")).unwrap();
    assert_ne!(grade(&scratch, &[]).code, Some(0));
    fs::remove_dir(scratch.path("marks/gradebook.csv")).unwrap();
    grade(&scratch, &[]).exits(0).complains("resumed: reused 1 mark");
    let resumed = run_pages(&scratch);
    assert_eq!(resumed.len(), 2);
    grade(&scratch, &[]).exits(0);
    assert!(run_pages(&scratch) == resumed);
}
