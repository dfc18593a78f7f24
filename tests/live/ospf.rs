//! Our OSPF router is 1.1.1.1 with the stub 192.0.2.0/24. BIRD number n is n.n.n.n with 198.51.n.0/24.

use std::collections::BTreeSet;

use super::network::{Network, is_possible};
use super::routers::{Bird, Ours};
use super::side_by_side;

const TIMERS: &str = "--hello 1 --dead 4 --retransmit 2";

#[test]
fn our_router_and_bird_agree() {
    if is_possible() {
        side_by_side(&[
            ("point-to-point link", on_a_point_to_point_link),
            ("segment, as DR", on_a_segment_as_dr),
            ("segment, as DROther", on_a_segment_as_neither_dr_nor_backup),
            ("between two BIRDs", between_two_birds_with_large_databases),
            ("other timers", a_neighbour_with_other_timers_is_named_and_ignored),
        ]);
    }
}

fn start_ours<'a>(network: &'a Network, flags: &str) -> Ours<'a> {
    let own = "--interface eth0 --router-id 1.1.1.1 --stub 192.0.2.0/24";
    Ours::start(network, "ours", &format!("ospf {own} {TIMERS} {flags}"))
}

fn bird_config(n: u8, interface: &str) -> String {
    format!(
        r#"router id {n}.{n}.{n}.{n};
        protocol ospf v2 {{
            ipv4 {{ import all; export where source = RTS_STATIC; }};
            area 0 {{
                stubnet 198.51.{n}.0/24 {{ cost 5; }};
                interface "eth0" {{ hello 1; dead 4; wait 4; retransmit 2; cost 7; {interface}; }};
            }};
        }}"#
    )
}

/// Each LSA that is not being flushed: type, id, advertising router, sequence number and checksum.
type Database = BTreeSet<[String; 5]>;

fn our_database(ours: &Ours) -> Database {
    let lsa = |(subject, words): (&String, &String)| {
        let key: Vec<_> = subject.strip_prefix("LSA ")?.split(' ').collect();
        let values: Vec<_> =
            words.split(", ").filter_map(|field| field.rsplit([' ', 'x']).next()).collect();
        let kind = match key[0].to_lowercase().as_str() {
            "router" => "0001",
            "network" => "0002",
            "as-external" => "0005",
            other => panic!("an LSA of type {other}"),
        };
        let lsa = [kind, key[1], key[2], values[0], values[1]].map(str::to_owned);
        (!words.contains("MaxAge")).then_some(lsa)
    };
    ours.state().iter().filter_map(lsa).collect()
}

fn birds_database(bird: &Bird) -> Database {
    let lsa = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [kind, id, router, sequence, age, checksum] if kind.starts_with('0') && age != "3600" => {
            Some([kind, id, router, sequence, checksum].map(str::to_owned))
        }
        _ => None,
    };
    bird.ask("show ospf lsadb").lines().filter_map(lsa).collect()
}

fn our_sequence(database: &Database) -> &str {
    &database.iter().find(|[kind, id, ..]| kind == "0001" && id == "1.1.1.1").unwrap()[3]
}

/// Waits until we are Full with each BIRD, all have each other's stubs at the right cost, and all
/// hold the same `lsas` LSAs.
#[track_caller]
fn agreement(network: &Network, ours: &Ours, birds: &[(u8, &Bird)], lsas: usize) -> Database {
    let mut database = Database::new();
    network.until("all are Full, with one database and each other's prefixes", || {
        database = our_database(ours);
        let is_full = |n: u8| {
            let neighbour = format!("neighbour {n}.{n}.{n}.{n} ");
            ours.state()
                .iter()
                .any(|(key, words)| key.starts_with(&neighbour) && words.contains("Full"))
        };
        let agrees = |&(n, bird): &(u8, &Bird)| {
            is_full(n)
                && ours.says(&format!("route 198.51.{n}.0/24"), "cost 15, via 10.0.")
                && bird.says("show ospf neighbors", &["1.1.1.1", "Full/"])
                && bird.says("show route 192.0.2.0/24", &["(150/17)", "[1.1.1.1]"])
                && birds_database(bird) == database
        };
        database.len() == lsas && birds.iter().all(agrees)
    });
    network.assert_no_route_installed("ours");
    database
}

/// Each restart is a crash: the other side still holds the old LSAs.
fn on_a_point_to_point_link() {
    let network = Network::star(&["ours", "bird"]);
    let config = bird_config(2, "type ptp");
    let bird = Bird::start(&network, "bird", &config);
    let ours = start_ours(&network, "--network point-to-point");
    let before = agreement(&network, &ours, &[(2, &bird)], 2);

    drop(ours);
    let ours = start_ours(&network, "--network point-to-point --stub 203.0.113.0/24");
    network.until("BIRD has the new stub", || bird.says("show route", &["203.0.113.0/24"]));
    let after = agreement(&network, &ours, &[(2, &bird)], 2);
    assert!(our_sequence(&after) > our_sequence(&before));

    drop(bird);
    network.until("BIRD counts as dead", || !ours.knows("route 198.51.2.0/24"));
    let bird = Bird::start(&network, "bird", &config);
    let last = agreement(&network, &ours, &[(2, &bird)], 2);
    ours.stop();
    the_recording_opens(&network, &last);
}

fn the_recording_opens(network: &Network, database: &Database) {
    let scratch = &network.scratch;
    let shown = scratch.routelab(&["show", "ours.trace", "--at", "1.1.1.1"]).exits(0);
    shown.prints("Full/-").prints("198.51.2.0/24").prints(our_sequence(database));
    scratch.routelab(&["show", "ours.trace", "--at", "2.2.2.2"]).exits(0);
    scratch.routelab(&["show", "ours.trace", "--judge"]).exits(2).complains("cannot be judged");
    scratch.routelab(&["view", "ours.trace"]).exits(0);
    scratch.routelab(&["replay", "ours.trace", "--at", "1.1.1.1"]).exits(0);
    let frames = scratch.sound_frames("ours.pcap", ["ospf.srcrouter", "ospf.msg"]);
    assert_eq!(frames.iter().collect::<BTreeSet<_>>().len(), 10, "all five packets, from both");
}

fn on_a_segment_as_dr() {
    let network = Network::segment(&["ours", "two", "three"]);
    let ours = start_ours(&network, "--priority 200");
    network.until("we are DR", || ours.says("interface eth0", "state DR,"));
    let config = bird_config(2, "type broadcast; priority 1");
    let two = Bird::start(&network, "two", &config);
    let three = Bird::start(&network, "three", &bird_config(3, "type broadcast; priority 0"));
    let database = agreement(&network, &ours, &[(2, &two), (3, &three)], 4);
    assert!(database.iter().any(|lsa| lsa[..3] == ["0002", "10.0.0.1", "1.1.1.1"]));
    assert!(three.says("show ospf neighbors", &["1.1.1.1", "Full/DR"]));

    drop(two);
    let two = Bird::start(&network, "two", &config);
    agreement(&network, &ours, &[(2, &two), (3, &three)], 4);

    // The Backup takes over and stays. Our old network-LSA comes back to us, to be flushed.
    drop(ours);
    network.until("BIRD is DR", || three.says("show ospf neighbors", &["2.2.2.2", "Full/DR"]));
    let ours = start_ours(&network, "--priority 200");
    let database = agreement(&network, &ours, &[(2, &two), (3, &three)], 4);
    assert!(database.iter().any(|lsa| lsa[..3] == ["0002", "10.0.0.2", "2.2.2.2"]));
    assert!(ours.says("interface eth0", "state BDR,"));
}

fn on_a_segment_as_neither_dr_nor_backup() {
    let network = Network::segment(&["ours", "two", "three"]);
    let config = bird_config(3, "type broadcast");
    let two = Bird::start(&network, "two", &bird_config(2, "type broadcast"));
    let three = Bird::start(&network, "three", &config);
    let ours = start_ours(&network, "--priority 0");
    agreement(&network, &ours, &[(2, &two), (3, &three)], 4);
    assert!(ours.says("interface eth0", "state DROther,"));

    drop(ours);
    let ours = start_ours(&network, "--priority 0");
    agreement(&network, &ours, &[(2, &two), (3, &three)], 4);

    drop(three);
    network.until("BIRD counts as dead", || !ours.knows("neighbour 3.3.3.3 eth0"));
    let three = Bird::start(&network, "three", &config);
    agreement(&network, &ours, &[(2, &two), (3, &three)], 4);
    assert!(ours.says("neighbour 2.2.2.2 eth0", "Full/DR,"));
}

/// Our router-LSA is larger than the MTU, and 200 external LSAs take several packets of each
/// kind. BIRD 0.0.0.9 has the lower id, so we are master of one exchange and slave of the other.
fn between_two_birds_with_large_databases() {
    let network = Network::star(&["ours", "two", "low"]);
    let routes: String = (0..200).map(|n| format!("route 20.0.{n}.0/24 blackhole;")).collect();
    let config =
        format!("protocol static outside {{ ipv4; {routes} }}\n{}", bird_config(2, "type ptp"));
    let two = Bird::start(&network, "two", &config);
    let stubs: String = (0..150).map(|n| format!(" --stub 30.0.{n}.0/24")).collect();
    let ours = start_ours(&network, &format!("--network point-to-point --interface eth1{stubs}"));
    agreement(&network, &ours, &[(2, &two)], 202);

    let low =
        Bird::start(&network, "low", &bird_config(9, "type ptp").replace("9.9.9.9", "0.0.0.9"));
    network.until("the far BIRD has it all through us", || {
        low.says("show route 198.51.2.0/24", &["(150/22)"])
            && low.says("show route 20.0.199.0/24", &["E2"])
            && low.says("show route 30.0.149.0/24", &["(150/17)"])
            && birds_database(&low) == birds_database(&two)
    });
    two.ask("disable outside");
    network.until("the flush has passed through us", || birds_database(&low).len() == 3);
    network.ip("low", "link set eth0 down");
    network.until("we see the carrier go", || ours.says("interface eth1", "state Down"));
    agreement(&network, &ours, &[(2, &two)], 3);
}

fn a_neighbour_with_other_timers_is_named_and_ignored() {
    let network = Network::star(&["ours", "bird"]);
    let _bird =
        Bird::start(&network, "bird", &bird_config(2, "type ptp").replace("dead 4", "dead 9"));
    let ours = start_ours(&network, "--network point-to-point");
    let warning = "ignoring 10.0.0.2 on eth0: its dead interval is 9, and ours is 4";
    network.until("we warn", || network.log("ours").contains(warning));
    ours.stop();
    assert!(!network.log("ours").contains("neighbour"));
}
