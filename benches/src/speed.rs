//! The benchmarks that compare routelab's time with a peer's time.

use std::fs;
use std::process::Command;

use serde_json::Value;

use crate::bench::Bench;
use crate::comparison::{Comparison, PeerKind};
use crate::error::{Result, ensure};
use crate::files::{C_ROUTER, LONG_EVENT_FILE, project_file};
use crate::networks::gabriel_graph;
use crate::run::{RunOutput, elements, run};
use crate::table::{Benchmark, Table};

pub const TABLE: Table = Table {
    columns: &["Work", "routelab", "Peer", "Peer's time", "Rounds", "Ratio"],
    benchmarks: &[
        Benchmark { name: "sim", measure: classic_wire },
        Benchmark { name: "binary", measure: binary_wire },
        Benchmark { name: "class", measure: grade_class },
        Benchmark { name: "ospf", measure: ospf_cold_start },
        Benchmark { name: "bgp", measure: bgp_cold_start },
        Benchmark { name: "hops", measure: packet_hops },
    ],
};

const CLASS_SIZE: usize = 300;

fn classic_wire(bench: &Bench) -> Result<()> {
    bench.compile_c(C_ROUTER, "ruter")?;
    let routelab = bench.routelab(&["sim", &project_file(LONG_EVENT_FILE)]);
    compare_with_pipes(bench, "`sim long.in`, a C router", routelab)
}

fn binary_wire(bench: &Bench) -> Result<()> {
    let routelab = bench.routelab(&["run", &project_file(LONG_EVENT_FILE), "--log", "log_rutare"]);
    compare_with_pipes(bench, "`long.in`, reference routers on the binary wire", routelab)
}

/// The command `routelab` must write `log_rutare`, and that log must match an in-process run.
fn compare_with_pipes(bench: &Bench, work: &str, routelab: Command) -> Result<()> {
    let events = project_file(LONG_EVENT_FILE);
    run(&mut bench.routelab(&["run", &events, "--in-process", "--log", "expected"]))?;
    let baseline = bench.compile_c("benches/peers/pipe_baseline.c", "baseline")?;
    let comparison = Comparison {
        work,
        routelab,
        peer_name: "pipe baseline",
        peer: bench.command(&baseline, &[]),
        peer_kind: PeerKind::Baseline,
    };
    comparison.run(bench, |round| {
        run(&mut bench.routelab(&["diff", "expected", "log_rutare"]))?;
        fs::remove_file(bench.path("log_rutare"))?;
        ensure(round.peer.numbers() == [40_000], "the pipe baseline did not get 40,000 replies")
    })
}

fn grade_class(bench: &Bench) -> Result<()> {
    let router = bench.compile_c(C_ROUTER, "ruter")?;
    for student in 0..CLASS_SIZE {
        let folder = bench.path(&format!("class/{student}"));
        fs::create_dir_all(&folder)?;
        fs::copy(&router, folder.join("ruter"))?;
        fs::write(folder.join("routelab.toml"), "run = './ruter'\nwire = 'classic'\n")?;
    }
    let grade = |path| bench.routelab(&["grade", "link-state", path, "--json"]);
    let single_report = run(&mut grade("class/0"))?.json()?;
    let processes = CLASS_SIZE * routers_started(&single_report)?;
    let baseline = bench.compile_c("benches/peers/process_baseline.c", "baseline")?;
    let empty_program = bench.compile_c("benches/peers/empty.c", "empty")?;
    let comparison = Comparison {
        work: &format!("{CLASS_SIZE} built submissions, contained"),
        routelab: grade("class"),
        peer_name: &format!("{processes} empty processes"),
        peer: bench.command(&baseline, &[&processes.to_string(), &empty_program]),
        peer_kind: PeerKind::Baseline,
    };
    comparison.run(bench, |round| {
        let report = round.routelab.json()?;
        let not_enforced = &report["not_enforced"];
        ensure(elements(not_enforced).count() == 0, &format!("not contained: {not_enforced}"))?;
        let full_marks = elements(&report["submissions"])
            .filter(|submission| submission["score"] == submission["max_score"]);
        ensure(full_marks.count() == CLASS_SIZE, "a submission lost points")
    })
}

/// Counts the router processes that grading started for the first submission of `report`.
fn routers_started(report: &Value) -> Result<usize> {
    let mut routers = 0;
    for test in elements(&report["submissions"][0]["tests"]) {
        let name = test["scenario"].as_str().unwrap_or_default();
        let events = fs::read_to_string(project_file(&format!("inputs/link-state/suite/{name}")))?;
        // Router 0 exists from the start, and each event of type 1 adds a router.
        routers += 1 + events.lines().filter(|line| line.starts_with("1 ")).count();
    }
    Ok(routers)
}

fn ospf_cold_start(bench: &Bench) -> Result<()> {
    compare_with_bgpsim(bench, "OSPF", 200, &["--cost", "dist"])
}

fn bgp_cold_start(bench: &Bench) -> Result<()> {
    compare_with_bgpsim(bench, "BGP", 500, &[])
}

/// Times the first convergence of `protocol` on a generated network, in routelab and in bgpsim.
fn compare_with_bgpsim(
    bench: &Bench,
    protocol: &str,
    routers: usize,
    flags: &[&str],
) -> Result<()> {
    let topology = "gabriel.json";
    fs::write(bench.path(topology), gabriel_graph(routers).to_string())?;
    let lab = protocol.to_lowercase();
    let arguments = [&["run", topology, "--lab", &lab, "--in-process"], flags].concat();

    // The timed runs print only a summary, so the tables come from one extra run with `--json`.
    // An equal number of messages shows that a timed run did the same work.
    let state = run(bench.routelab(&arguments).arg("--json"))?.json()?;
    let message_count = format!(" {} messages", state["messages"]);
    let costs = costs_between_routers(&state);
    let totals = [costs.len() as u64, costs.iter().sum()];

    let comparison = Comparison {
        work: &format!("{protocol} cold start, {routers} routers, in process"),
        routelab: bench.routelab(&arguments),
        peer_name: "bgpsim 0.20",
        peer: bench.command(&bench.build_bgpsim()?, &[&lab, topology]),
        peer_kind: PeerKind::Simulator,
    };
    comparison.run(bench, |round| {
        let is_same_work = round.routelab.stdout.contains(&message_count);
        ensure(is_same_work, "the timed run sent a different number of messages")?;
        let peer_totals = round.peer.numbers();
        ensure(
            peer_totals == totals,
            &format!("routes and total cost: {totals:?} in routelab, {peer_totals:?} in bgpsim"),
        )
    })
}

/// The cost of each route, in the output of `run --json`, to a prefix that another router owns.
fn costs_between_routers(state: &Value) -> Vec<u64> {
    let to_other_routers = elements(&state["routes"]).filter(|route| {
        let owner = &state["owners"][route["dest"].as_str().unwrap_or_default()];
        !owner.is_null() && *owner != route["router"]
    });
    to_other_routers.filter_map(|route| route["cost"].as_u64()).collect()
}

fn packet_hops(bench: &Bench) -> Result<()> {
    let scenario = project_file("benches/scenarios/hops.toml");
    let comparison = Comparison {
        work: "Ten million packet hops",
        routelab: bench.routelab(&["run", &scenario, "--in-process", "--json"]),
        peer_name: "ns-2",
        peer: bench.command("ns", &[&project_file("benches/peers/hops.tcl")]),
        peer_kind: PeerKind::Simulator,
    };
    comparison.run(bench, |round| {
        let state = round.routelab.json()?;
        let measures = elements(&state["traffic"]["measures"]);
        let links = measures.filter(|subject| subject["kind"] == "link");
        check_hop_count(links.filter_map(|link| link["delivered"].as_u64()).sum())?;
        check_peer_hop_count(&round.peer)
    })
}

/// Checks the number of packet hops that the ns-2 or ns-3 peer printed.
pub fn check_peer_hop_count(peer: &RunOutput) -> Result<()> {
    check_hop_count(peer.numbers().iter().sum())
}

/// Checks that there were ten million packet hops, to within 1%.
fn check_hop_count(hops: u64) -> Result<()> {
    ensure(hops.abs_diff(10_000_000) < 100_000, &format!("{hops} hops, not ten million"))
}
