//! `compare` runs several routers on one scenario.

use serde_json::json;

use crate::support::{ROUTELAB, Scratch};

const COUNTING: &str = "builtin:shortest-path/count-to-infinity";

#[test]
fn the_figures_are_those_worked_out_by_hand() {
    let scratch = Scratch::new();
    scratch.write("net.toml", "links = ['A B', 'B C']\n[[event]]\nat = 500\ndown = 'B C'");
    let found = scratch.routelab(&["compare", "net.toml", "--router", "flooding", "--json"]);
    let mut found = found.exits(0).json();
    assert!(found["routers"][0]["bytes"].take().as_u64().unwrap() > 12 * 40);
    // A is right one step after the start and one after the failure; until then C is a black hole.
    // At the start there are 4 advertisements, 4 answers (B's with new information) and 2 more; later 1 and 1.
    let row = json!({"router": "flooding", "verdict": "passed", "steps": 2, "messages": 12,
        "bytes": null, "loops": 0, "black_holes": 1});
    assert_eq!(found, json!({"format": 1, "scenario": "net.toml", "routers": [row]}));
}

#[test]
fn the_manual_shows_the_table_of_all_three_references() {
    let table = Scratch::new().routelab(&["compare", COUNTING]).exits(0).stdout;
    assert_eq!(table.matches("passed").count(), 3);
    assert!(include_str!("../docs/reference/shortest-path-routers.md").contains(&table), "{table}");
}

#[test]
fn a_command_is_measured_like_a_reference() {
    let command = format!("'{ROUTELAB}' serve-reference shortest-path path-finding json");
    let arguments =
        ["compare", COUNTING, "--json", "--router", "path-finding", "--router", &command];
    let mut rows = Scratch::new().routelab(&arguments).exits(0).json()["routers"].take();
    assert_eq!(rows[1]["router"], command);
    rows[1]["router"] = "path-finding".into();
    assert_eq!(rows[0], rows[1]);
}

#[test]
fn a_router_that_fails_is_explained_and_does_not_stop_the_others() {
    let arguments = ["compare", COUNTING, "--router", "false", "--router", "flooding"];
    let ran = Scratch::new().routelab(&arguments).exits(1);
    ran.prints("crashed").prints("passed").prints("\nfalse: router A");
}
