//! Captures of simulated runs, as tshark reads them.

use std::collections::BTreeSet;
use std::fs;

use crate::support::{Scratch, has_tool};

const OSPF: &str = r#"
lab = "ospf"
[[segment]]
name = "lan"
ends = "A B C D"
subnet = "10.0.0.0/24"
[[link]]
ends = "A E"
subnet = "10.0.1.0/30"
[[event]]
crash = "D"
[[event]]
restart = "D"
"#;

/// A has so many prefixes that its UPDATE takes several segments. C's silence ends a connection.
fn bgp() -> String {
    let prefixes: Vec<_> = (0..600).map(|n| format!("20.{}.{}.0/24", n / 256, n % 256)).collect();
    format!(
        r#"
lab = "bgp"
[router.A]
prefixes = {prefixes:?}
[[link]]
ends = "A B"
[[link]]
ends = "B C"
[[event]]
crash = "C"
told = false
[[event]]
restart = "C"
"#
    )
}

fn captured(scenario: &str, flags: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("net.toml", scenario);
    scratch.routelab(&[&["run", "net.toml", "--pcap", "run.pcap"], flags].concat()).exits(0);
    scratch
}

/// Fletcher's sums over an LSA, less its age, are both zero (RFC 905, annex B). tshark does not check them.
fn is_intact(lsa: &[u8]) -> bool {
    let add = |(c0, c1): (u32, u32), byte: &u8| {
        let c0 = (c0 + u32::from(*byte)) % 255;
        (c0, (c1 + c0) % 255)
    };
    lsa[2..].iter().fold((0, 0), add) == (0, 0)
}

fn frames_of(mut pcap: &[u8]) -> Vec<&[u8]> {
    let mut frames = Vec::new();
    pcap = &pcap[24..];
    while !pcap.is_empty() {
        let length = u32::from_le_bytes(pcap[8..12].try_into().unwrap()) as usize;
        frames.push(&pcap[16..][..length]);
        pcap = &pcap[16 + length..];
    }
    frames
}

#[test]
fn tshark_reads_all_five_ospf_packets_with_correct_checksums() {
    if !has_tool("tshark") {
        return;
    }
    let scratch = captured(OSPF, &[]);
    let fields = ["ospf.msg", "ip.checksum.status", "ip.ttl", "ip.dst", "eth.dst"];
    let frames = scratch.sound_frames("run.pcap", fields);
    let kinds: BTreeSet<_> = frames.iter().map(|[kind, ..]| kind.as_str()).collect();
    assert_eq!(kinds, ["1", "2", "3", "4", "5"].into());
    for [_, checksum, ttl, address, hardware] in &frames {
        assert_eq!([checksum, ttl], ["1", "1"]);
        match address.strip_prefix("224.0.0.") {
            Some(group) => assert_eq!(*hardware, format!("01:00:5e:00:00:0{group}")),
            None => assert!(hardware.starts_with("02:00:0a:00:00:"), "{hardware}"),
        }
    }
    assert!(frames.iter().any(|frame| frame[3] == "224.0.0.6"));
    // The verdict on OSPF's own checksum is only in the text.
    let text = scratch.tshark("run.pcap", &["-O", "ospf"]);
    let verdicts =
        text.lines().filter(|line| line.contains("Checksum: ") && line.ends_with("[correct]"));
    assert_eq!(verdicts.count(), frames.len());
}

#[test]
fn every_lsa_in_a_capture_has_a_correct_checksum() {
    let pcap = fs::read(captured(OSPF, &[]).path("run.pcap")).unwrap();
    let mut kinds = BTreeSet::new();
    for update in frames_of(&pcap).iter().map(|frame| &frame[34..]).filter(|ospf| ospf[1] == 4) {
        let mut lsas = &update[28..];
        while !lsas.is_empty() {
            let (lsa, rest) = lsas.split_at(u16::from_be_bytes([lsas[18], lsas[19]]).into());
            assert!(is_intact(lsa), "{lsa:x?}");
            kinds.insert(lsa[3]);
            lsas = rest;
        }
    }
    assert_eq!(kinds, [1, 2].into());
}

#[test]
fn one_link_is_captured_with_one_frame_for_a_hello_to_all() {
    if !has_tool("tshark") {
        return;
    }
    let scratch = captured(OSPF, &["--pcap-link", "lan"]);
    let frames = scratch.sound_frames("run.pcap", ["frame.time_epoch", "ip.src"]);
    assert!(frames.iter().all(|[_, source]| source.starts_with("10.0.0.")));
    let first = frames.iter().filter(|[time, _]| time == "0.000000000").map(|[_, source]| source);
    assert_eq!(first.collect::<Vec<_>>(), ["10.0.0.1", "10.0.0.2", "10.0.0.3", "10.0.0.4"]);
    // Nobody is elected before the dead interval has passed.
    let filter = ["-Y", "ospf.msg == 2", "-T", "fields", "-e", "frame.time_epoch"];
    assert!(scratch.tshark("run.pcap", &filter).starts_with("40."));
}

#[test]
fn tshark_reassembles_all_four_bgp_messages() {
    if !has_tool("tshark") {
        return;
    }
    let fields = ["bgp.type", "tcp.flags.syn", "tcp.segment.count", "bgp.nlri_prefix"];
    let frames = captured(&bgp(), &[]).sound_frames("run.pcap", fields);
    let kinds: BTreeSet<_> =
        frames.iter().flat_map(|[field, ..]| field.split_terminator(',')).collect();
    assert_eq!(kinds, ["1", "2", "3", "4"].into());
    assert!(frames.iter().filter(|[_, syn, ..]| syn == "1").count() >= 6, "three handshakes");
    assert!(frames.iter().any(|[_, _, segments, _]| segments == "2"));
    let prefixes = frames.iter().flat_map(|[.., prefixes]| prefixes.split(','));
    assert_eq!(
        prefixes.filter(|prefix| prefix.starts_with("20.")).collect::<BTreeSet<_>>().len(),
        600
    );
}

#[test]
fn a_run_in_process_and_a_trace_give_the_same_bytes() {
    for (scenario, link) in [(OSPF.to_owned(), "E-A"), (bgp(), "B-C")] {
        let scratch = captured(&scenario, &["--pcap-link", link, "--trace", "run.trace"]);
        let again =
            ["run", "net.toml", "--in-process", "--pcap", "again.pcap", "--pcap-link", link];
        scratch.routelab(&again).exits(0);
        scratch.routelab(&["pcap", "run.trace", "--link", link, "--out", "later.pcap"]).exits(0);
        let [first, again, later] = ["run.pcap", "again.pcap", "later.pcap"]
            .map(|file| fs::read(scratch.path(file)).unwrap());
        assert!(frames_of(&first).len() > 10 && first == again && first == later);
    }
}

#[test]
fn a_capture_that_cannot_be_made_says_why_and_leaves_the_old_file() {
    let scratch = Scratch::new();
    scratch.write("net.toml", OSPF);
    scratch.write("old.pcap", "old");
    let run = |arguments: &[&str]| scratch.routelab(&[&["run"], arguments].concat()).exits(2);
    run(&["builtin:link-state/tour", "--pcap", "old.pcap"])
        .complains("the link-state lab has no real packets to capture");
    run(&["net.toml", "--pcap", "old.pcap", "--pcap-link", "wan"])
        .complains("there is no link `wan`; the links are")
        .complains("lan");
    run(&["net.toml", "--pcap", "net.toml"]).complains("would overwrite the input");
    run(&["net.toml", "--pcap-link", "lan"]).complains("--pcap <FILE>");
    scratch.routelab(&["pcap", "net.toml", "--out", "old.pcap"]).exits(2).complains("not a trace");
    assert_eq!(scratch.read("old.pcap"), "old");
}
