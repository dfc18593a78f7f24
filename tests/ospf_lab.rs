//! The OSPF lab's oracle and suite: right routers pass, and each planted fault is named.

use std::fs;

use crate::support::{Scratch, has_tool, project_file};

const KINDS: &str =
    "cost,down,up,join,crash,restart,partition,overlap,segment,asymmetry,delay,priority,stub,mode";

/// A scenario of the suite, a piece of the solution, what replaces it, and the mistake that this is.
#[rustfmt::skip]
const FAULTS: &[(&str, &str, &str, &str)] = &[
    ("hello-neighbours", "return total ^ 0xFFFF", "return total", "a wrong checksum"),
    ("hello-neighbours", "self.bdr, ids)", "self.bdr, [])", "a neighbour left out of a Hello"),
    ("hello-neighbours", "lab.now + self.port.dead_interval", "NEVER", "a neighbour that is none"),
    ("hello-neighbours", "+ port.hello_interval", "+ 2 * port.hello_interval", "a missing Hello"),
    ("hello-mismatch", "if self.agrees_with(packet)", "if True", "a neighbour that is none"),
    ("hello-passive", "lab.now if port.is_active", "lab.now if port.has_carrier", "a packet from a silent interface"),
    ("adjacency-master", "len(data) - at - 1", "len(data) - at", "a wrong LSA checksum"),
    ("adjacency-master", "self.id > lab.router_id", "self.id < lab.router_id", "the wrong master"),
    ("adjacency-slave", "neighbour.on_description(packet)", "pass", "an unfinished exchange"),
    ("routes-line", "neighbour.id, port.address, port.cost", "neighbour.id, port.address, 10", "a wrong router-LSA"),
    ("routes-line", "neighbour is not source", "source is None", "an LSA that was not flooded"),
    ("routes-equal-cost", "sorted(hops)[1:]", "[]", "a missing equal-cost hop"),
    ("routes-line", "    def send(self, packet: Packet, destination: int, to: int | None = None) -> None:\n", "    def send(self, packet, destination, to=None):\n        if isinstance(packet, Ack): return\n", "no acknowledgment"),
    ("routes-line", "del self.unacknowledged[lsa.key]", "pass", "a needless retransmission"),
    ("segment-election", "(other[0], other[1], other[2:]", "(0, other[1], other[2:]", "a wrong election"),
    ("segment-election", "port.dead_interval if waits", "1 if waits", "an election too early"),
    ("segment-election", "if wanted and self.state", "if self.state", "a needless adjacency"),
    ("segment-no-preemption", "(drs or [self.bdr])[-1]", "views[-1][0]", "pre-emption"),
    ("segment-transit", "sorted([me, *(", "sorted([*(", "a wrong network-LSA"),
    ("loss-update", "self.send(Update([held(key, 1) for key in due]))", "pass", "no retransmission"),
    ("loss-exchange", "self.port.retransmit_interval if self.is_master", "9999 if self.is_master", "no retransmission"),
    ("restart-sequence", "max(sequence, old.sequence if old else sequence) + 1", "sequence + 1", "an old sequence number"),
    ("restart-dr", "install(held(key, MAX_AGE))", "pass", "a second network-LSA"),
    ("restart-ageing", "1, 5, 900, 1800", "1, 5, 900, 9999", "an LSA that was not refreshed"),
];

fn solution_with(right: &'static str, wrong: &'static str) -> Scratch {
    Scratch::with_solution("ospf", &[(right, wrong)])
}

/// `ROUTELAB_SEEDS` asks for a longer search.
fn hold_on_random_networks(scratch: &Scratch, seeds: usize, more: &str, flags: &[&str]) {
    for seed in 0..std::env::var("ROUTELAB_SEEDS").map_or(seeds, |value| value.parse().unwrap()) {
        let kinds = [KINDS, ["", ",loss"][seed % 2], ["", "", ",mismatch"][seed % 3]].concat();
        let command = format!(
            "gen --lab ospf --seed {seed} --routers {} --events 4 --kinds {kinds}",
            4 + seed % 3
        );
        let text = scratch.routelab(&command.split(' ').collect::<Vec<_>>()).exits(0).stdout;
        let text = match text.contains("[router.B]\n") {
            true => text.replace("[router.B]\n", &format!("[router.B]\n{more}\n")),
            false => format!("{text}\n[router.B]\n{more}\n"),
        };
        scratch.write("net.toml", &text);
        let ran = scratch.routelab(&[&["run", "net.toml", "--judge"], flags].concat());
        assert_eq!(ran.code, Some(0), "{command}\n{text}\n{}{}", ran.stdout, ran.stderr);
    }
}

#[test]
fn the_reference_is_right_on_random_networks() {
    hold_on_random_networks(&Scratch::new(), 18, "", &["--in-process"]);
}

#[test]
fn a_second_implementation_is_right_beside_the_reference() {
    if has_tool("python3") {
        hold_on_random_networks(&solution_with("", ""), 3, "reference = true", &[]);
    }
}

#[test]
fn the_reference_passes_the_whole_suite() {
    for entry in fs::read_dir(project_file("inputs/ospf/suite")).unwrap() {
        let path = entry.unwrap().path().display().to_string();
        if !path.ends_with("suite.toml") {
            Scratch::new().routelab(&["run", &path, "--judge", "--in-process"]).exits(0);
        }
    }
}

#[test]
fn each_planted_fault_is_named_in_its_group() {
    if !has_tool("python3") {
        return;
    }
    let missed = FAULTS.iter().filter_map(|(scenario, right, wrong, mistake)| {
        let scenario = format!("builtin:ospf/suite/{scenario}");
        let ran = solution_with(right, wrong).routelab(&["run", &scenario, "--judge"]);
        let mut causes = ran.stdout.lines().filter_map(|line| line.strip_prefix("  cause     "));
        let is_named = ran.code == Some(1)
            && ran.stdout.contains(&format!("{mistake}: "))
            && causes.all(|cause| cause.starts_with(mistake));
        (!is_named).then(|| format!("{mistake}, by {wrong}\n{}{}", ran.stdout, ran.stderr))
    });
    assert_eq!(missed.collect::<Vec<_>>().join("\n"), "");
}

#[test]
fn hunt_shrinks_a_wrong_election_to_one_segment() {
    if has_tool("python3") {
        let scratch = solution_with("(other[0], other[1], other[2:]", "(0, other[1], other[2:]");
        let hunt = ["hunt", "--kinds", "segment,priority,down", "--out", "found.toml"];
        scratch.routelab(&hunt).exits(1).prints("a wrong election");
        let found = scratch.read("found.toml");
        assert!(
            found.matches("[[segment]]").count() == 1 && !found.contains("[[event]]"),
            "{found}"
        );
    }
}

#[test]
fn packets_to_a_neighbours_old_address_are_not_held_against_a_router() {
    let scratch = Scratch::new();
    let segment = "[[segment]]\nends = 'A B C'\nsubnet = '10.0.0.0/24'\nend.C.priority = 0";
    let event = "[[event]]\nat = '15s'\nconfigure = 'C'\naddress = '10.0.0.50/24'";
    scratch.write("net.toml", format!("lab = 'ospf'\n{segment}\n{event}"));
    scratch.routelab(&["run", "net.toml", "--judge", "--in-process"]).exits(0);
}

#[test]
fn roles_are_read_from_the_hellos() {
    let run = |expectation: &str| {
        let scratch = Scratch::new();
        let segment = "[[segment]]\nname = 'lan'\nends = 'A B'\nend.B.priority = 0";
        scratch.write("net.toml", format!("lab = 'ospf'\n{segment}\n[[expect]]\n{expectation}"));
        scratch.routelab(&["run", "net.toml", "--in-process"])
    };
    run("dr = 'A'\nbdr = 'none'").exits(0);
    run("dr = 'B'").exits(1).prints("Hellos on lan with DR B").prints("DR A");
    run("dr = 'C'").exits(2).complains("net.toml:7").complains("is not on lan");
    run("dr = 'A'\nsegment = 'wan'").exits(2).complains("no segment named");
}
