//! Our speaker is AS 65001 with 192.0.2.0/24. BIRD has a four-byte AS, and says all that it can.

use std::collections::BTreeSet;

use nix::sys::signal::Signal;

use super::network::{Network, is_possible};
use super::routers::{Bird, Ours};
use super::side_by_side;

const OURS: &str = "bgp --as 65001 --prefix 192.0.2.0/24 --connect-retry 0.2";
const FIRST_PEER: &str = "--peer 10.0.0.2 --peer-as 4200000002";

#[test]
fn our_speaker_and_bird_agree() {
    if is_possible() {
        side_by_side(&[
            ("between two BIRDs", routes_and_withdrawals_pass_between_two_birds),
            ("silent BIRD", the_hold_timer_fires_and_the_peering_returns),
            ("listening", only_the_named_peer_may_connect),
            ("wrong AS", a_peer_of_another_as_is_refused),
        ]);
    }
}

/// The BIRD at the end of cable `n`, with 198.51.n.0/24.
fn bird_config(n: u8, options: &str) -> String {
    let asn = 4_200_000_002 + u32::from(n);
    format!(
        r#"router id 10.0.{n}.2;
        protocol static own {{ ipv4; route 198.51.{n}.0/24 blackhole; }}
        protocol bgp ours {{
            local 10.0.{n}.2 as {asn}; neighbor 10.0.{n}.1 as 65001; {options};
            connect delay time 1; connect retry time 1; error wait time 1, 1;
            graceful restart on; long lived graceful restart on; enable extended messages on;
            ipv4 {{
                import all; add paths on;
                export filter {{
                    bgp_community.add((64512, {n}));
                    bgp_large_community.add(({asn}, 1, 2));
                    bgp_ext_community.add((rt, 64512, 9));
                    bgp_med = 50;
                    accept;
                }};
            }};
            ipv6 {{ import all; export none; }};
        }}"#
    )
}

#[track_caller]
fn exchange(network: &Network, ours: &Ours, bird: &Bird) {
    network.until("each has the other's route", || {
        ours.says("route 198.51.0.0/24", "next hop 10.0.0.2, as path 4200000002")
            && bird.says("show route 192.0.2.0/24", &["[AS65001i]"])
    });
    network.assert_no_route_installed("ours");
}

fn routes_and_withdrawals_pass_between_two_birds() {
    let network = Network::star(&["ours", "near", "far"]);
    let near = Bird::start(&network, "near", &bird_config(0, "passive on"));
    let far = Bird::start(&network, "far", &bird_config(1, "passive on"));
    let flags = format!("{OURS} {FIRST_PEER} --peer 10.0.1.2:179 --peer-as 4200000003");
    let ours = Ours::start(&network, "ours", &flags);
    exchange(&network, &ours, &near);
    let passed_on = || far.ask("show route 198.51.0.0/24 all");
    network.until("the route passes through us", || passed_on().contains("65001 4200000002"));
    // Transitive attributes go on, and the MED does not (RFC 4271, 5 and 5.1.4).
    let route = passed_on();
    for attribute in ["next_hop: 10.0.1.1", "(64512,0)", "(4200000002, 1, 2)", "(rt, 64512, 9)"] {
        assert!(route.contains(attribute), "no {attribute} in {route}");
    }
    assert!(!route.contains("BGP.med"), "{route}");

    near.ask("disable own");
    network.until("the withdrawal passes through us", || {
        !ours.knows("route 198.51.0.0/24") && passed_on().contains("Network not found")
    });
    near.ask("enable own");
    exchange(&network, &ours, &near);
    assert!(!network.log("ours").contains("has ended"), "{}", network.log("ours"));
    ours.stop();
    network.until("BIRD has our Cease", || {
        near.says("show protocols ours", &["Received: Administrative shutdown"])
    });

    let scratch = &network.scratch;
    let shown = scratch.routelab(&["show", "ours.trace", "--at", "AS65001"]).exits(0);
    shown.prints("Established").prints("198.51.1.0/24").prints("AS4200000003");
    scratch.routelab(&["view", "ours.trace"]).exits(0);
    scratch.routelab(&["replay", "ours.trace", "--at", "AS65001"]).exits(0);
    // BIRD did send what is said to do no harm.
    let fields = ["bgp.cap.type", "bgp.update.path_attribute.type_code", "bgp.length"];
    let frames = scratch.sound_frames("ours.pcap", fields);
    let seen =
        |at: usize| frames.iter().flat_map(|frame| frame[at].split(',')).collect::<BTreeSet<_>>();
    assert!(seen(0).is_superset(&["1", "2", "6", "64", "65", "69", "71"].into()), "{:?}", seen(0));
    assert!(seen(1).is_superset(&["4", "8", "16", "32"].into()), "{:?}", seen(1));
    assert!(seen(2).contains("23"), "no End-of-RIB");
}

fn the_hold_timer_fires_and_the_peering_returns() {
    let network = Network::star(&["ours", "bird"]);
    let ours = Ours::start(&network, "ours", &format!("{OURS} {FIRST_PEER} --hold 6"));
    network
        .until("we are refused", || network.log("ours").contains("cannot connect to 10.0.0.2:179"));
    let bird = Bird::start(&network, "bird", &bird_config(0, "passive on"));
    exchange(&network, &ours, &bird);

    bird.process.signal(Signal::SIGSTOP);
    network.until("its route goes", || !ours.knows("route 198.51.0.0/24"));
    bird.process.signal(Signal::SIGCONT);
    exchange(&network, &ours, &bird);
    ours.stop();

    let fields = ["frame.time_epoch", "ip.src", "bgp.type", "bgp.notify.major_error"];
    let frames = network.scratch.sound_frames("ours.pcap", fields);
    let expiry =
        frames.iter().position(|[_, from, _, code]| from == "10.0.0.1" && code == "4").unwrap();
    let heard =
        frames[..expiry].iter().rfind(|[_, from, kind, _]| from == "10.0.0.2" && !kind.is_empty());
    let time = |frame: &[String; 4]| frame[0].parse::<f64>().unwrap();
    assert!(time(&frames[expiry]) - time(heard.unwrap()) >= 6.0, "it fired early");
}

fn only_the_named_peer_may_connect() {
    let network = Network::star(&["ours", "bird", "stranger"]);
    let ours = Ours::start(&network, "ours", &format!("{OURS} {FIRST_PEER} --listen 0.0.0.0"));
    let stranger = Bird::start(&network, "stranger", &bird_config(1, "passive off"));
    let bird = Bird::start(&network, "bird", &bird_config(0, "passive off"));
    exchange(&network, &ours, &bird);
    network.until("we warn", || network.log("ours").contains("from 10.0.1.2, which is no peer"));
    assert!(stranger.says("show route 192.0.2.0/24", &["Network not found"]));

    drop(bird);
    network.until("its route goes", || !ours.knows("route 198.51.0.0/24"));
    let bird = Bird::start(&network, "bird", &bird_config(0, "passive off"));
    exchange(&network, &ours, &bird);
}

fn a_peer_of_another_as_is_refused() {
    let network = Network::star(&["ours", "bird"]);
    let bird = Bird::start(&network, "bird", &bird_config(0, "passive on"));
    let ours = Ours::start(&network, "ours", &format!("{OURS} --peer 10.0.0.2 --peer-as 65002"));
    network
        .until("BIRD is told why", || bird.says("show protocols ours", &["Received: Bad peer AS"]));
    assert!(!ours.knows("route 198.51.0.0/24"));
}
