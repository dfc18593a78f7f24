//! Wrong and oversized files of each kind.

use super::{sample, text_of};
use crate::support::Scratch;

#[track_caller]
fn refused(text: &str, flags: &[&str], complaint: &str) {
    let arguments = [&["run", "net.in"], flags].concat();
    Scratch::with_events(text).routelab(&arguments).exits(2).complains(complaint);
}

/// Each row is a sample, what is replaced in it and by what, and the place and cause to be named.
#[test]
fn a_slip_is_shown_with_its_place_and_cause() {
    for (name, from, to, complaint) in [
        ("ring.json", "\"id\": 3", "\"id\": 2", ":2:64: there are two nodes `2`"),
        ("ring.json", "\"target\": 4", "\"target\": 5", ":8:3: there is no router `5`"),
        ("ring.json", "\"source\": 4, ", "", ":9:3: `source` is missing"),
        ("ring.json", " ]}", "", "EOF while parsing"),
        ("ring.json", "0.2", "NaN", "JSON has no NaN"),
        ("ring.json", "nodes", "points", "neither `nodes` nor `routers`"),
        ("ring.graphml", "</graphml>", "", ":2:1: the file ends before this <graphml> does"),
        ("ring.graphml", "<node id=\"3\"/>", "<node/>", ":8:5: this <node> has no `id`"),
        ("ring.graphml", "</graph>", "</grap>", ":17:3: ill-formed document"),
        ("ring.gml", "10 ]\n]", "10 ]", ":2:1: the file ends before this list's `]`"),
        ("ring.gml", "id 4", "id", ":8:10: this key has no value"),
        ("ring.edges", "2.5", "1e99", ":5:5: a cost must be a number from 0 to 1000000000"),
        ("ring.edges", "2.5", "2,5", ":5:5: a cost must be a number"),
        ("ring.edges", " 2.5", "", ":5:1: either every link has a cost, or none has"),
        (
            "cs145.json",
            "\"y\", \"R\", 1",
            "\"x\", \"R\", 1",
            ":8:6: this client has a link already",
        ),
        ("cs145.json", "9, 3]", "0, 3]", ":15:27: a cost must be a whole number from 1"),
        ("cs145.json", "[\"R\", \"P\"]", "[\"R\", \"x\"]", ":14:10: this link is not up"),
        ("cs145.json", "\"down\"", "\"gone\"", ":14:22: a change is [time, link"),
        ("cs340.event", "DELETE_NODE", "DELTE_NODE", "did you mean `DELETE_NODE`?"),
        ("cs340.event", "1 3 5", "1 3 -5", ":5:19: a latency must be a whole number"),
        ("cs340.event", "1 3 5", "1 1 5", ":5:1: a router cannot have a link to itself"),
        ("cs340.event", "600", "99999999999999999999", ":11:1: a time must be a whole number"),
        ("cs340.event", "TREE 3", "TREE 8", ":13:1: there is never a node 8"),
    ] {
        refused(&text_of(name).replacen(from, to, 1), &[], complaint);
    }
    refused("1|2|-1\n2|3|1\n", &[], ":2:5: a relationship must be a whole number from -1 to 0");
    refused("1|2|-1\n2|1|0\n", &[], ":2:1: 2 and 1 have a relationship already");
}

#[test]
fn a_cost_attribute_must_be_on_every_edge() {
    let ring = text_of("ring.json");
    refused(&ring, &["--cost", "miles"], "its edges hold numbers in km");
    refused(&ring.replace(", \"km\": 10", ""), &["--cost", "km"], ":9:3: this edge has no `km`");
    refused(&ring.replace("10", "-1"), &["--cost", "km"], ":9:3: `km` must be a number from 0");
    for name in ["ring.edges", "cs145.json", "cs340.event", "cs438"] {
        let ran = Scratch::new().routelab(&["run", &sample(name), "--cost", "km"]).exits(2);
        ran.complains("no attributes for --cost to name");
    }
}

#[test]
fn a_setting_on_the_command_line_is_checked() {
    refused("a b 1\n", &["--set", "tie=any"], "did you mean `ties`?");
    refused("a b 1\n", &["--set", "infinity=0"], "`infinity` must be from");
    refused("0\n", &["--set", "ties=any"], "event files have no settings");
}

#[test]
fn deep_nesting_and_entities_do_no_harm() {
    let deep = |text: &str| text.repeat(100_000);
    refused(
        &format!("{{\"nodes\": [{}{}], \"links\": []}}", deep("["), deep("]")),
        &[],
        "a node must be an object",
    );
    refused(&format!("graph [ {}", deep("a [ ")), &[], "nested more than 100 deep");
    refused(&format!("<graphml>{}", deep("<a>")), &[], "nested more than 100 deep");
    let entity = "<!DOCTYPE graphml [<!ENTITY a \"aa\"><!ENTITY b \"&a;&a;\">]>";
    let graph = "<graphml><graph><node id=\"&b;\"/></graph></graphml>";
    refused(&format!("{entity}\n{graph}"), &[], ":2:17: `id` holds an entity");
}

#[test]
fn too_many_routers_are_refused_at_the_first_too_many() {
    for (top, line) in [
        ("{\"links\": [], \"nodes\": [", "{\"id\": @},"),
        ("{\"links\": [], \"routers\": [", "@,"),
        ("<graphml><graph>", "<node id=\"@\"/>"),
        ("graph [ ", "node [ id @ ]"),
        ("", "1 @ 1"),
        ("", "1|@|0"),
        ("", "0 ADD_NODE @"),
    ] {
        let lines = (1..10_100).map(|number| line.replace('@', &number.to_string()));
        let lines = lines.collect::<Vec<_>>().join("\n");
        let text = format!(
            "{top}{}",
            lines.strip_suffix(',').map_or(lines.clone(), |rest| format!("{rest}]}}"))
        );
        refused(&text, &[], ":10001:1: this is past the limit of 10000 routers");
    }
}

#[test]
fn a_wrong_cs438_folder_names_its_file() {
    let scratch = Scratch::new();
    let refusal = || scratch.routelab(&["run", "mp"]).exits(2);
    scratch.write("mp/topofile", "1 2 3\n");
    refusal().complains("mp: this folder has no `messagefile`");
    scratch.write("mp/messagefile", "1 two hello\n");
    scratch.write("mp/changesfile", "1 2 4\n1 2 -99\n");
    refusal().complains("mp/changesfile:2:5: a cost must be").complains("-999 removes a link");
    scratch.write("mp/changesfile", "");
    refusal().complains("mp/messagefile:1:3: a node's number must be");
}

#[test]
fn a_broken_event_file_is_not_taken_for_another_kind() {
    for first in ["", "1 event\n", "4 0 1\n", "my own events\n"] {
        refused(&format!("{first}1 1 1 0 5\n"), &[], "an event file begins with its number");
    }
}

#[test]
fn a_file_of_no_known_kind_is_told_the_kinds() {
    refused("Dear class, here is the lab.\n", &[], "routelab reads TOML scenarios, event files");
    refused(
        "```json\n{}\n```\n",
        &["--cost", "km"],
        ":1:1: this is not the start of any known scenario format",
    );
    refused("<html></html>", &[], "XML but not GraphML");
}
