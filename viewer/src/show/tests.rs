use serde_json::json;

use super::Selection;
use crate::snapshot::Position;
use crate::snapshot::sample;

fn at(step: &str) -> Position {
    Position { step: Some(step.to_owned()), router: None }
}

#[test]
fn no_name_or_output_can_steer_a_terminal() {
    let run = sample::subject(3);
    for (table, in_full) in [(None, false), (None, true), (Some("peers"), false)] {
        let text = Selection::new(&run, &at("0"), table).unwrap().text(in_full);
        assert!(text.contains(r"<b>\u{1b}[2J"), "{text}");
        assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{text}");
    }
}

#[test]
fn json_tells_of_equal_cost_hops_losses_and_crashes() {
    let run = sample::subject(3);
    let step = |step| Selection::new(&run, &at(step), None).unwrap().json();
    let (crash, later) = (step("50"), step("2000s"));
    let lost = &crash["lost"][0];
    assert_eq!([&lost["sent"], &lost["due"], &lost["lost"]], [0, 90, 50]);
    assert_eq!(crash["routers"][1]["status"], "down");
    assert_eq!(crash["routers"][1]["route_changes"][0]["now"], json!(null));
    let oslo = &later["routers"][0];
    assert_eq!(
        oslo["route_changes"][0]["now"],
        json!({"dest": "10.70.0.0/16", "cost": 4, "next_hop": "東京", "other_hops": ["<b>\x1b[2J"]})
    );
    assert_eq!(oslo["tables"][0]["added"], json!([["10.200.0.0/16", "1 3"]]));
    assert_eq!(oslo["tables"][0]["removed"], json!([["10.200.0.0/16", "1 2"]]));
}
