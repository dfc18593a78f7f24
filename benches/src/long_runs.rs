//! The benchmarks that measure the time and memory of one long run, with no comparison.

use std::fs;
use std::process::Command;

use crate::bench::Bench;
use crate::error::{Result, ensure};
use crate::figures::{format_megabytes, format_seconds};
use crate::files::{C_ROUTER, LONG_EVENT_FILE, outside_data, project_file};
use crate::memory::{MeasuredRun, measure_memory};
use crate::run::{RunOutput, run};
use crate::speed::check_peer_hop_count;
use crate::table::{Benchmark, Table};

pub const TABLE: Table = Table {
    columns: &["Work", "Time", "Memory"],
    benchmarks: &[
        Benchmark { name: "idle", measure: idle_steps },
        Benchmark { name: "judge", measure: judge_large_network },
        Benchmark { name: "trace", measure: write_and_show_trace },
        Benchmark { name: "ns3", measure: packet_hops_in_ns3 },
    ],
};

/// Runs `command` once, and prints a row with its time and memory.
fn measure_once(bench: &Bench, work: &str, mut command: Command) -> Result<RunOutput> {
    let MeasuredRun { output, megabytes } = measure_memory(&mut command)?;
    bench.print_row(&[work, &format_seconds(output.wall_seconds), &format_megabytes(megabytes)]);
    Ok(output)
}

/// Runs two scenarios with millions of steps, in most of which nothing happens.
fn idle_steps(bench: &Bench) -> Result<()> {
    let scenario = project_file("benches/scenarios/two-hours.toml");
    let command = bench.routelab(&["run", &scenario, "--judge", "--json"]);
    let output = measure_once(bench, "Two hours of OSPF, 6 processes", command)?;
    ensure(output.json()?["steps"].as_u64() > Some(7_200_000), "the run ended early")?;

    let command = bench.routelab(&["run", &outside_data("cs340/case_4.event")?]);
    measure_once(bench, "`case_4.event`, eleven million time units", command)?;
    Ok(())
}

fn judge_large_network(bench: &Bench) -> Result<()> {
    let topology = outside_data("topologies/gabriel-500.json")?;
    for lab in ["shortest-path", "ospf", "bgp", "mpls"] {
        let work = format!("`gabriel-500.json --lab {lab} --judge`, in process");
        let command = bench.routelab(&["run", &topology, "--lab", lab, "--judge", "--in-process"]);
        measure_once(bench, &work, command)?;
    }
    Ok(())
}

fn write_and_show_trace(bench: &Bench) -> Result<()> {
    let events = project_file(LONG_EVENT_FILE);
    bench.compile_c(C_ROUTER, "ruter")?;
    let routers = [("reference", "reference", "binary"), ("C", "./ruter", "classic")];
    for (label, router, wire) in routers {
        let arguments = ["run", &events, "--router", router, "--wire", wire, "--trace", "trace"];
        let work = format!("Trace `long.in`, {label} routers");
        measure_once(bench, &work, bench.routelab(&arguments))?;

        let packed = fs::metadata(bench.path("trace"))?.len() as f64 / 1e6;
        let text = run(&mut bench.command("gzip", &["-dc", "trace"]))?.stdout;
        let unpacked = text.len() as f64 / 1e6;
        let work =
            format!("`show` step 4000 of that trace ({packed:.1} MB, unpacked {unpacked:.0} MB)");
        measure_once(bench, &work, bench.routelab(&["show", "trace", "--step", "4000"]))?;
    }
    Ok(())
}

/// Runs the work of the `hops` benchmark once in ns-3, to show that ns-2 is the faster peer.
fn packet_hops_in_ns3(bench: &Bench) -> Result<()> {
    let command = bench.command(&bench.build_ns3()?, &[]);
    check_peer_hop_count(&measure_once(bench, "The ten million hops in ns-3", command)?)
}
