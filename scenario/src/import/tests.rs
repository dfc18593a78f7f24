//! Tests of the importers.

use routelab_protocol::{Cost, Dest};

use crate::input::Source;
use crate::load::Hints;
use crate::model::Scenario;
use crate::timeline::{Action, Claim};

fn read(text: &str, hints: Hints) -> Scenario {
    Scenario::parse(&Source::new("f", text), hints).unwrap()
}

fn read_with_km_as_cost(text: &str) -> Scenario {
    read(text, Hints { cost: Some("km"), ..Hints::default() })
}

fn costs(scenario: &Scenario) -> Vec<[Cost; 2]> {
    assert!(scenario.links.iter().flat_map(|link| &link.ends).all(|end| !end.has_usual_cost));
    scenario.links.iter().map(|link| [link.ends[0].cost, link.ends[1].cost]).collect()
}

fn claims(scenario: &Scenario) -> Vec<(i64, Claim)> {
    let claims = scenario.events().filter_map(|event| match &event.action {
        Action::Expect(expectation) => Some((event.step, expectation.claim.clone())),
        _ => None,
    });
    claims.collect()
}

#[test]
fn opposite_edges_make_one_link_and_an_unpaired_edge_is_used_both_ways() {
    let scenario = read_with_km_as_cost(
        "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ]
         edge [ source 1 target 2 km 4 ] edge [ source 2 target 1 km 7 ]
         edge [ source 2 target 3 km 0.2 ] directed 1 ]",
    );
    assert_eq!(costs(&scenario), [[4, 7], [1, 1]]);
    assert_eq!(
        scenario.warnings,
        ["f:3: an edge with none in the other direction is used both ways"]
    );
}

#[test]
fn coordinates_are_kept_with_y_upward() {
    for (text, position) in [
        (r#"{"nodes": [{"id": 0, "pos": [3, 4.5]}], "links": []}"#, [3.0, 4.5]),
        ("graph [ node [ id 0 Latitude 4 Longitude -3 ] ]", [-3.0, 4.0]),
        ("graph [ node [ id 0 pos 3 pos 4 ] ]", [3.0, 4.0]),
        ("graph [ node [ id 0 graphics [ x 3 y 4 ] ] ]", [3.0, -4.0]),
        (
            r#"<graphml><graph><node id="0"><data key="d"><y:Geometry x="3" y="4"/></data></node></graph></graphml>"#,
            [3.0, -4.0],
        ),
        (
            r#"{"routers": ["A"], "links": [], "visualize": {"locations": {"A": [3, 4]}}}"#,
            [3.0, -4.0],
        ),
    ] {
        assert_eq!(read(text, Hints::default()).routers[0].position, Some(position), "{text}");
    }
}

#[test]
fn as_relationships_become_the_keys_of_links() {
    let text = "# source: made up\n64500|64501|-1\n4200000000|64501|0|mlp\n";
    let mut scenario = read(text, Hints::default());
    let names: Vec<_> = scenario.routers.iter().map(|router| router.name.as_str()).collect();
    assert_eq!((&scenario.lab[..], &names[..]), ("bgp", &["64500", "64501", "4200000000"][..]));
    assert_eq!(
        scenario.clone().complete().unwrap_err().to_string().lines().next(),
        Some("f: unknown key `provider`")
    );
    assert_eq!(scenario.links[0].keys.get("provider"), Ok(Some("64500".to_owned())));
    assert_eq!(scenario.links[1].keys.get("peers"), Ok(Some(true)));
    scenario.complete().unwrap();
    read(text, Hints { lab: Some("shortest-path"), ..Hints::default() }).complete().unwrap();
}

#[test]
fn a_clients_route_to_itself_is_checked_as_two_paths() {
    let scenario = read(
        r#"{"routers": ["A"], "clients": ["a"], "endTime": 9, "links": [["A", "a", 1, 1, 2, 3]],
            "correctRoutes": [["a", "A", "a"]]}"#,
        Hints::default(),
    );
    let path = |from, to| (0, Claim::Path(vec![vec![from, to]], Dest::Router(to)));
    assert_eq!(claims(&scenario), [path(1, 2), path(2, 1)]);
    assert_eq!((costs(&scenario), scenario.longest_delay()), (vec![[2, 3]], 3));
    assert!(scenario.warnings.is_empty());
}

#[test]
fn an_assertion_keeps_its_place_among_the_events_of_its_time() {
    let text =
        "9 DRAW_TREE 1\n9 DELETE_LINK 1 2\n9 DRAW_PATH 1 2\n0 ADD_LINK 1 2 3\n20 ADD_NODE 3\n";
    let scenario = read(text, Hints::default());
    let steps: Vec<_> = scenario.timeline.iter().map(|event| event.step).collect();
    assert_eq!(steps, [0, 0, 9, 10, 10, 20]);
    assert_eq!(
        claims(&scenario),
        [(9, Claim::Shortest(1, None)), (10, Claim::Shortest(1, Some(2)))]
    );
    assert!(scenario.medium.drains);
}

#[test]
fn truncating_a_file_or_deleting_a_character_causes_no_panic() {
    for text in [
        r#"{"directed": true, "nodes": [{"id": "é", "pos": [1, 2]}, {"id": 2}], "edges": [{"source": "é", "target": 2, "km": 1}]}"#,
        r#"<graphml><key id="k" attr.name="km"><default>2</default></key><graph><node id="é">&amp;</node><node id="b"/><edge source="é" target="b"/></graph></graphml>"#,
        "graph [ # é\n node [ id \"é\" ] node [ id 2 ] edge [ source \"é\" target 2 km 1 ] ]",
        r#"{"routers": ["é"], "clients": ["a"], "links": [["é", "a", 1, 1, 1, 1]], "changes": [[1, ["a", "é"], "down"]], "correct_routes": [["a", "é", "a"]]}"#,
        "0 ADD_LINK 1 2 3\n1 PRINT é\n2 DELETE_NODE 1\n3 DRAW_PATH 2 1",
        "from,to,cost\né,b,2\n",
        "1|2|-1|é\n",
    ] {
        let hints = Hints { cost: text.contains("km").then_some("km"), ..Hints::default() };
        read(text, hints);
        for (offset, c) in text.char_indices() {
            for broken in
                [&text[..offset], &[&text[..offset], &text[offset + c.len_utf8()..]].concat()]
            {
                if let Err(error) = Scenario::parse(&Source::new("f", broken), hints) {
                    assert!(error.to_string().starts_with("f:"), "{error}");
                }
            }
        }
    }
}
