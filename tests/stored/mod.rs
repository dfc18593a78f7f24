//! What earlier releases wrote must still open, whole. Each folder here is one release's own output,
//! and is never renewed: its traces, what its `show --json` printed of each, and a report.

use std::fs;
use std::path::PathBuf;

use serde_json::Value;

use crate::support::{Scratch, project_file};

fn stored(is_wanted: impl Fn(&str) -> bool) -> Vec<String> {
    let files = walkdir::WalkDir::new(project_file("tests/stored")).sort_by_file_name();
    let paths = files.into_iter().map(|entry| entry.unwrap().path().display().to_string());
    let paths: Vec<_> = paths.filter(|path| is_wanted(path)).collect();
    assert!(!paths.is_empty());
    paths
}

/// Later releases may add fields.
#[track_caller]
fn assert_holds_all_of(new: &Value, old: &Value, place: &str) {
    match (new, old) {
        (Value::Object(_), Value::Object(fields)) => {
            for (name, old) in fields {
                let new = new.get(name).unwrap_or_else(|| panic!("{place}.{name} is gone"));
                assert_holds_all_of(new, old, &format!("{place}.{name}"));
            }
        }
        (Value::Array(new), Value::Array(old)) if new.len() == old.len() => {
            for (at, (new, old)) in new.iter().zip(old).enumerate() {
                assert_holds_all_of(new, old, &format!("{place}[{at}]"));
            }
        }
        _ => assert_eq!(new, old, "{place}"),
    }
}

fn json_in(path: impl Into<PathBuf>) -> Value {
    serde_json::from_slice(&fs::read(path.into()).unwrap()).unwrap()
}

#[test]
fn traces_show_what_they_showed_and_replay_as_recorded() {
    let scratch = Scratch::new();
    for trace in stored(|path| path.ends_with(".trace")) {
        let shown = scratch.routelab(&["show", &trace, "--json"]).exits(0).json();
        assert_holds_all_of(&shown, &json_in(PathBuf::from(&trace).with_extension("json")), &trace);
        scratch.routelab(&["view", &trace, "--out", "page.html"]).exits(0);
        let router = shown["routers"][0]["name"].as_str().unwrap();
        scratch.routelab(&["replay", &trace, "--at", router, "--router", "reference"]).exits(0);
    }
}

#[test]
fn reports_keep_every_field() {
    let scratch = Scratch::new();
    for report in stored(|path| path.ends_with("report.json")) {
        let merged = scratch.routelab(&["merge", &report, "--json"]).exits(0).json();
        assert_holds_all_of(&merged, &json_in(&report), &report);
    }
}
