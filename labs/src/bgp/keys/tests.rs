use serde_json::json;

use super::*;
use crate::bgp::Bgp;
use routelab_judge::lab::Lab;

const LINK: &str = "[[link]]\nends = 'A B'\n";

fn read(text: &str) -> Result<Scenario, String> {
    let lab: &dyn Lab = &Bgp;
    lab.read(&routelab_scenario::input::Source::new("f.toml", text))
        .map_err(|error| error.to_string())
}

fn configs(text: &str) -> Vec<Config> {
    read(text).unwrap().routers.iter().map(|router| router.config.parse().unwrap()).collect()
}

#[test]
fn a_config_is_plain_json_with_every_field() {
    let text = format!(
        "{LINK}provider = 'B'\nend.A.prepend = 2\nend.A.import = [{{ action = 'deny', origin = 'B' }}]
        [router.A]\nhold = '9s'\nprefer = ['B', '7 7']\n[router.B]\nas = 7"
    );
    let expected = json!({
        "as": 65001, "identifier": "192.168.0.1", "prefixes": ["10.0.1.0/24"], "hold_s": 9,
        "advertisement_interval_us": 0, "connect_retry_us": 5_000_000, "leak": false,
        "preferences": [{"path": [7], "local_pref": 1001}, {"path": [7, 7], "local_pref": 1000}],
        "peers": [{
            "router": 2, "link": 0, "as": 7, "address": "172.16.0.2", "local_address": "172.16.0.1",
            "relationship": "provider", "local_pref": 50, "prepend": 2, "export": [],
            "import": [{"action": "deny", "prefix": null, "max_length": null, "through": null, "origin": 7}],
        }],
    });
    let scenario = read(&text).unwrap();
    assert_eq!(json!(scenario.routers[0].config), expected);
    assert!(scenario.ending.quiet > Some(90_000), "B's hold time is 90 s");
}

#[test]
fn numbers_come_from_names_or_avoid_those_given() {
    let numbers = |text| configs(text).iter().map(|config| config.asn).collect::<Vec<_>>();
    assert_eq!(numbers("links = ['174 3356']"), [174, 3356]);
    assert_eq!(numbers("links = ['0 1']"), [65001, 65002]);
    assert_eq!(numbers("links = ['A B']\nrouter.B.as = 65001"), [65002, 65001]);
    let moved = configs("links = ['A B']\nrouter.B.prefixes = '10.0.1.0/24'");
    assert_eq!(moved[0].prefixes[0].to_string(), "10.0.3.0/24");
}

#[test]
fn each_mistake_is_refused_with_its_line() {
    let cases = [
        ("loss = 0.1", 3, "has no `loss`"),
        ("[[segment]]\nends = 'A B'", 3, "no segments"),
        ("[[event]]\ndrop = 'A B'", 3, "no `drop`"),
        ("provider = 'C'", 3, "`C` is not on this link"),
        ("provider = 'A'\npeers = true", 3, "not both"),
        ("end.A.prepend = -1", 3, "from 0 to 255"),
        ("end.A.import = { action = 'deny', orign = 'B' }", 3, "did you mean `origin`?"),
        ("[router.A]\nas = 0", 4, "from 1 to 4294967295"),
        ("[router.A]\nas = 5\n[router.B]\nas = 5", 6, "A's already"),
        ("[router.A]\nprefixes = '10.0.0.1/8'", 4, "did you mean 10.0.0.0/8?"),
        ("[router.A]\nprefer = ['B Z']", 4, "no router or AS `Z`"),
        ("[settings]\nhold = 90", 4, "whole seconds"),
        ("delay = '2s'\n[settings]\nhold = '3s'", 5, "at least 6 s"),
        ("[[event]]\nconfigure = 'A'\nwithdraw = '10.0.2.0/24'", 5, "A never announces"),
        ("[[event]]\nconfigure = 'A'", 3, "changes none"),
    ];
    for (text, line, cause) in cases {
        let error = read(&format!("{LINK}{text}\n")).unwrap_err();
        assert!(error.contains(cause) && error.contains(&format!("f.toml:{line}")), "{error}");
    }
}

#[test]
fn a_silent_failure_that_the_hold_timer_misses_earns_a_warning() {
    let warnings = |repair: &str| {
        let events =
            format!("[[event]]\ndown = 'A B'\ntold = false\n[[event]]\nup = 'A B'\n{repair}");
        read(&format!("{LINK}{events}")).unwrap().warnings.len()
    };
    assert_eq!(["after = '89s'", "after = '90s'", ""].map(warnings), [1, 0, 0]);
}
