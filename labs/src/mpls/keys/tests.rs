//! Tests of the lab's scenario keys.

use routelab_judge::lab::Lab;
use routelab_scenario::Scenario;
use serde_json::json;

use crate::mpls::Mpls;

/// The start of every test scenario. It has three lines, so a test's own text begins on line 4.
const NETWORK: &str = "links = ['A B', 'B C', 'C D']\n[[fec]]\nname = 'video'\n";

/// Reads [`NETWORK`] followed by `text`, in which "; " stands for a line break.
fn read(text: &str) -> Result<Scenario, String> {
    let lab: &dyn Lab = &Mpls;
    lab.read(&routelab_scenario::input::Source::new(
        "f",
        format!("{NETWORK}{}", text.replace("; ", "\n")),
    ))
    .map_err(|error| error.to_string())
}

/// Each case has the text that follows `start`, the line of the error, and a part of its message.
fn assert_refused(start: &str, cases: &[(&str, usize, &str)]) {
    for (text, line, words) in cases {
        let error = read(&format!("{start}{text}")).unwrap_err();
        assert!(error.starts_with(&format!("f:{line}:")) && error.contains(words), "{error}");
    }
}

#[test]
fn the_config_of_an_ingress_has_its_fecs_and_paths_as_plain_json() {
    let scenario = read(
        "class = 2; [[path]]; id = 1; from = 'B'; to = 'D'; metric = 'hops'; start = 7; end = 9; \
         [[path]]; id = 'p'; fec = 'video'; route = 'A B D'; inside = 1; bandwidth = '1Mbps'; setup = 3",
    )
    .unwrap();
    let config = &scenario.routers[0].config.0;
    assert_eq!(config["fecs"], json!([{ "name": "video", "class": 2, "priority": 7 }]));
    let path = json!({
        "id": "p", "fec": "video", "egress": 4, "retry": 20, "metric": "weight",
        "demand": { "bandwidth": [[2, 1_000_000]], "priority": 3, "hold": 3 },
        "route": [{ "to": 2, "via": 0 }, { "to": 4, "via": "1" }], "backup": null, "reroute": false,
    });
    assert_eq!(config["paths"], json!([path]));
    let events: Vec<_> =
        scenario.timeline[1..].iter().map(|event| (event.step, &event.words[..])).collect();
    assert_eq!(events, [(4, "path p starts"), (7, "path 1 starts"), (9, "path 1 ends")]);
}

#[test]
fn a_wrong_path_is_refused_with_its_line() {
    assert_refused(
        "[[path]]; id = 'p'; ",
        &[
            ("route = 'A C'", 6, "no link between A and C"),
            ("route = 'A B A'", 6, "comes to A twice"),
            ("route = 'A X'", 6, "no router `X`"),
            ("from = 'A'", 4, "needs a `route`, or `from` and `to`"),
            ("route = 'A B'; fec = 'vidoe'", 7, "no FEC `vidoe`"),
            ("route = 'A B'; setup = 8", 7, "from 1 to 7"),
            ("route = 'A B'; hold = 0", 7, "from 1 to 7"),
            ("route = 'A B'; setup = 2; hold = 3", 8, "2 or better"),
            ("route = 'A B'; backup = 'A B C'", 7, "must lead from A to B"),
            ("route = 'A B'; bandwidth = { 8 = 5 }", 7, "a class is from 0 to 7"),
            ("route = 'A B'; retry = 0", 7, "one step or longer"),
            ("route = 'A B'; start = 9; end = 9", 8, "after the path's start"),
            ("route = 'A B'; inside = 'p'", 7, "no path `p`"),
            ("route = 'A B'; [[path]]; id = 'p'", 8, "already a path `p`"),
            ("route = 'A B'; [[path]]; id = 'q'; route = 'B C'; inside = 'p'", 10, "hop \"A B\""),
            ("route = 'A B'; [[event]]; configure = 'B'; end = 'p'", 9, "not the ingress"),
            ("route = 'A B'; [[expect]]; lsp = 'q'; up = true", 8, "no path `q`"),
            ("route = 'A B'; [[expect]]; lsp = 'p'; down = 'tired'", 9, "tired"),
        ],
    );
}

#[test]
fn a_duplicate_fec_is_refused() {
    assert_refused(
        "[[fec]]; ",
        &[
            ("name = 'video'; class = 1", 5, "already a FEC `video`"),
            ("name = 'again'; priority = 1", 4, "the same packets as `video`"),
        ],
    );
}

#[test]
fn a_broken_table_is_refused_at_the_entry_that_breaks_it() {
    assert_refused(
        "[[entry]]; router = 'A'; fec = 'video'; push = 20; to = 'B'; [[entry]]; router = 'B'; ",
        &[
            ("label = 21; pop = true", 4, "B has no entry for label 20"),
            ("label = 20; swap = 30; to = 'C'", 9, "C has no entry for label 30"),
            ("label = 20; swap = 30; to = 'D'", 13, "no link between B and D"),
            ("label = 20; swap = 3; to = 'C'", 12, "from 16 to 1048575"),
            ("label = 20; swap = 30", 9, "`to` is missing"),
            ("label = 20; pop = true; swap = 30", 9, "one of `push`, `swap`"),
            ("fec = 'video'; pop = true", 9, "must `push`"),
            ("label = 20; push = [16, 17, 18, 19]; to = 'C'", 9, "more than 4 labels"),
            (
                "label = 20; pop = true; [[entry]]; router = 'B'; label = 20; pop = true",
                15,
                "already",
            ),
            (
                "label = 20; swap = 30; to = 'A'; [[entry]]; router = 'A'; label = 30; swap = 20; to = 'B'",
                4,
                "again and again",
            ),
        ],
    );
}
