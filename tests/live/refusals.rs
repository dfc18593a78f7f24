//! What `live` will not do. It runs on hosts of the test's own, in case it did.

use super::network::{Network, is_possible};
use crate::support::{ROUTELAB, has_tool};

#[test]
fn bad_flags_are_refused_with_the_cause() {
    if !is_possible() {
        return;
    }
    let network = Network::star(&["ours", "other"]);
    let peer = "bgp --as 1 --peer 10.0.0.2 --peer-as";
    for (flags, cause) in [
        ("ospf", "--interface <NAME>"),
        (
            "ospf --interface eth7",
            "no interface `eth7` with an IPv4 address; those with one: lo, eth0",
        ),
        ("ospf --interface eth0 --interface eth0", "named twice"),
        ("ospf --interface eth0 --dead 10", "must be longer than the hello interval"),
        ("ospf --interface eth0 --mtu 100", "the MTU of eth0 is under 576"),
        ("ospf --interface eth0 --stub 192.0.2.1/24", "the network is 192.0.2.0/24"),
        ("ospf --interface eth0 --trace no/such/folder", "no/such/folder"),
        ("ospf --interface eth0 --pcap x --pcap-link eth1", "the links are eth0"),
        ("bgp --as 1", "--peer <ADDR[:PORT]>"),
        ("bgp --as 1 --peer 10.9.9.9 --peer-as 2", "there is no route to 10.9.9.9"),
        (&format!("{peer} 1"), "iBGP is not supported"),
        (&format!("{peer} 2 --peer-as 3"), "one --peer-as for each --peer"),
        (&format!("{peer} 2 --hold 2"), "0, or 3 seconds or more"),
        (&format!("{peer} 2 --listen 10.0.0.9"), "cannot listen on 10.0.0.9:179"),
    ] {
        let words =
            [ROUTELAB, "live"].into_iter().chain(flags.split(' ')).chain(["--seconds", "1"]);
        network.execute("ours", &words.collect::<Vec<_>>()).exits(2).complains(cause);
    }
}

#[test]
fn ospf_says_that_it_needs_a_raw_socket() {
    if is_possible() && has_tool("setpriv") {
        let without = ["setpriv", "--bounding-set=-net_raw", "--inh-caps=-net_raw"];
        let live = [ROUTELAB, "live", "ospf", "--interface", "eth0", "--seconds", "1"];
        let network = Network::star(&["ours", "other"]);
        network.execute("ours", &[&without[..], &live].concat()).exits(2).complains("CAP_NET_RAW");
    }
}

#[test]
fn a_router_that_meets_nobody_stops_in_time_and_keeps_its_hellos() {
    if is_possible() {
        let network = Network::star(&["ours", "other"]);
        network.until("there is a carrier", || {
            network.ip("ours", "link show eth0").contains("state UP")
        });
        let live =
            [ROUTELAB, "live", "ospf", "--interface", "eth0", "--seconds", "1", "--pcap", "x"];
        network.execute("ours", &live).exits(0).prints("interface eth0: state Waiting");
        let frames = network.scratch.sound_frames("x", ["ospf.srcrouter", "ospf.msg"]);
        assert_eq!(frames, [["10.0.0.1", "1"]]);
    }
}
