use routelab_protocol::ospf::Mode;

use super::*;
use crate::ospf::Ospf;
use routelab_judge::lab::Lab;

fn read(text: &str) -> Result<Scenario, String> {
    let lab: &dyn Lab = &Ospf;
    lab.read(&routelab_scenario::input::Source::new("f", text)).map_err(|error| error.to_string())
}

fn configs(text: &str) -> Vec<Config> {
    read(text).unwrap().routers.iter().map(|router| router.config.parse().unwrap()).collect()
}

#[test]
fn what_the_file_leaves_open_is_chosen_around_what_it_states() {
    let text = "links = ['A B']\n[[link]]\nends = 'B C'\nend.C.address = '172.16.0.1/30'\n\
        [[segment]]\nends = 'A C'\n[router.B]\nrouter_id = '10.255.0.1'\n\
        [router.C]\nrouter_id = '172.16.0.1'";
    let words = configs(text).into_iter().map(|config| {
        let addresses: Vec<_> =
            config.interfaces.iter().map(|interface| interface.address).collect();
        format!("{} {:?} {addresses:?}", config.router_id, config.loopbacks)
    });
    let expected = [
        "10.255.0.2 [10.255.0.2] [172.16.0.5, 10.0.0.1]",
        "10.255.0.1 [10.255.0.1] [172.16.0.6, 172.16.0.2]",
        "172.16.0.1 [10.254.0.0] [172.16.0.1, 10.0.0.2]",
    ];
    assert_eq!(words.collect::<Vec<_>>(), expected);
}

#[test]
fn a_cost_is_stated_or_follows_the_bandwidth_or_is_ten() {
    let text = "links = ['A B']\n[[segment]]\nends = 'A B C'\nbandwidth = '1.544Mbps'\n\
        cost = { A = 7 }\nend.C.bandwidth = '1Gbps'";
    let ends = read(text).unwrap().links.into_iter().flat_map(|link| link.ends);
    assert_eq!(ends.map(|end| end.cost).collect::<Vec<_>>(), [10, 10, 7, 64, 1]);
}

#[test]
fn an_end_overrides_its_link_and_a_link_the_settings() {
    let text = "[settings]\nhello = '2s'\npriority = 3\n\
        [[link]]\nends = 'A B'\npriority = 4\nend.B = { hello = '30s', mode = 'passive' }";
    let ends = configs(text).into_iter().flat_map(|config| config.interfaces);
    let ends: Vec<_> = ends
        .map(|interface| (interface.priority, interface.dead_interval, interface.mode))
        .collect();
    assert_eq!(ends, [(4, 8, Mode::Enabled), (4, 120, Mode::Passive)]);
    assert!(read(text).unwrap().ending.quiet > Some(120_000));
}

#[test]
fn an_address_that_was_given_up_can_be_taken() {
    let text = "links = ['A B']\n[[event]]\nconfigure = 'A'\nloopbacks = []\n\
        [[event]]\nconfigure = 'B'\nloopbacks = '10.255.0.1'\naddress = '172.16.0.9/24'";
    let words: Vec<_> = read(text)
        .unwrap()
        .deferred_events
        .into_iter()
        .map(|deferred| deferred.event.words)
        .collect();
    let second = "B now has loopbacks 10.255.0.1, address 172.16.0.9/24 on A-B";
    assert_eq!(words, ["A now has no loopbacks", second]);
}

#[test]
fn each_mistake_has_its_line_and_cause() {
    let start = "[[link]]\nends = 'A B'\nsubnet = '10.1.0.0/24'\n[[link]]\nends = 'B C'\n";
    for (text, line, cause) in [
        ("subnet = '10.1.0.128/25'", 6, "overlaps 10.1.0.0/24 of link A-B"),
        ("subnet = '10.0.0.0/8'", 6, "overlaps 10.1.0.0/24"),
        ("subnet = '10.2.0.1/24'", 6, "bits beyond its mask"),
        ("subnet = '10.2.0.0/33'", 6, "a mask is"),
        ("subnet = '10.2.0.0/255.0.255.0'", 6, "a mask is"),
        ("subnet = '10.2.0.0/32'", 6, "too small for 2 routers"),
        ("subnet = '224.0.0.0/24'", 6, "reserved"),
        ("end.B.address = '10.2.0.1'", 6, "mask is missing"),
        ("end.B.address = '10.2.0.255/24'", 6, "broadcast address"),
        ("end.B.address = '10.2.0.1/24'\nend.C.address = '10.2.0.1/24'", 7, "B already has"),
        ("end.B.address = '10.2.0.1/24'\nend.C.address = '10.2.0.2/25'", 7, "does not match"),
        ("cost = 65536", 6, "from 1 to 65535"),
        ("bandwidth = 1200", 6, "costs 83333"),
        ("hello = 10", 6, "whole seconds"),
        ("dead = '10s'", 6, "longer than `hello`"),
        ("priority = 256", 6, "from 0 to 255"),
        ("mode = 'pasive'", 6, "passive"),
        (
            "[router.A]\nrouter_id = '1.1.1.1'\n[router.C]\nrouter_id = '1.1.1.1'",
            9,
            "A already has",
        ),
        ("[router.A]\nloopbacks = ['1.1.1.1', '1.1.1.1']", 7, "A already has the address"),
        ("[router.A]\nstubs = ['10.9.0.0/16 0']", 7, "write a stub"),
        ("[router.A]\nloopback = '1.1.1.1'", 7, "did you mean `loopbacks`?"),
        ("[[event]]\nconfigure = 'B'\nmode = 'passive'", 6, "which `link` of B"),
        ("[[event]]\nconfigure = 'A'\nlink = 'B C'\nmode = 'passive'", 8, "no such link"),
        ("[[event]]\nconfigure = 'A'\naddress = '10.1.0.2/24'", 8, "B already has the address"),
        ("[[event]]\nconfigure = 'C'\nloopbacks = '10.1.0.7'", 8, "overlaps"),
        ("[[event]]\nlink = 'A B'\ncost = 70000", 8, "from 1 to 65535"),
    ] {
        let error = read(&format!("{start}{text}")).unwrap_err();
        let is_right = error.starts_with(&format!("f:{line}:")) && error.contains(cause);
        assert!(is_right, "{text}\n{error}");
    }
}
