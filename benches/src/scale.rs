//! The benchmarks that measure time and memory with many routers or many events.

use std::fs;

use crate::bench::Bench;
use crate::error::{Result, ensure};
use crate::figures::{format_megabytes, format_seconds, median};
use crate::files::project_file;
use crate::memory::{MeasuredRun, measure_memory, measure_memory_expecting};
use crate::networks::chain_with_shortcuts;
use crate::run::{run, run_watched};
use crate::table::{Benchmark, Table};

pub const TABLE: Table = Table {
    columns: &["Work", "Time", "Memory", "Growth"],
    benchmarks: &[
        Benchmark { name: "files", measure: open_file_limit },
        Benchmark {
            name: "routers",
            measure: |bench| many_routers(bench, "--lab", &["shortest-path"]),
        },
        Benchmark {
            name: "more-routers",
            measure: |bench| many_routers(bench, "--router", &["distance-vector", "path-finding"]),
        },
        Benchmark {
            name: "more-labs",
            measure: |bench| many_routers(bench, "--lab", &["ospf", "bgp", "mpls"]),
        },
        Benchmark { name: "events", measure: many_events },
        Benchmark { name: "grade", measure: grade_solutions },
    ],
};

const EDGE_LIST: &str = "net.edges";

/// The number of routers in the ring that the `events` benchmark uses.
const RING_SIZE: usize = 10;
/// A cycle has three events for each router of the ring, and leaves the network as it was.
const EVENTS_PER_CYCLE: usize = 3 * RING_SIZE;
/// How often the `events` benchmark runs each of its files.
const REPETITIONS: usize = 7;

fn print_row(bench: &Bench, work: &str, seconds: f64, megabytes: f64, growth: &str) {
    bench.print_row(&[work, &format_seconds(seconds), &format_megabytes(megabytes), growth]);
}

/// Starts 1,000 router processes, which need more than the usual limit of 1,024 open files.
fn open_file_limit(bench: &Bench) -> Result<()> {
    fs::write(bench.path(EDGE_LIST), chain_with_shortcuts(1000))?;
    let with_ulimit = |flag: &str| {
        let script = format!("ulimit {flag} 1024 && exec \"$@\"");
        bench.command("sh", &["-c", &script, "sh", &bench.binary, "run", EDGE_LIST])
    };

    let completed = run(&mut with_ulimit("-Sn"))?;
    ensure(completed.stdout.contains("1000 routers"), "not all routers ran")?;
    let work = "1,000 router processes, a soft limit of 1,024 files";
    bench.print_row(&[work, &format_seconds(completed.wall_seconds), "", ""]);

    let refused = run_watched(&mut with_ulimit("-n"), 3, |_| Ok(()))?;
    let names_limit = refused.stderr.contains("the hard limit is 1024");
    ensure(names_limit, "the error message does not name the hard limit")?;
    let work = "The same under a hard limit: exits 3 and names the limit";
    bench.print_row(&[work, &format_seconds(refused.wall_seconds), "", ""]);
    Ok(())
}

/// Runs 2,000 routers in process, once for each of the `values` of `flag`.
fn many_routers(bench: &Bench, flag: &str, values: &[&str]) -> Result<()> {
    fs::write(bench.path(EDGE_LIST), chain_with_shortcuts(2000))?;
    for value in values {
        let mut command = bench.routelab(&["run", EDGE_LIST, flag, value, "--in-process"]);
        let MeasuredRun { output, megabytes } = measure_memory(&mut command)?;
        ensure(output.stdout.contains("2000 routers"), "not all routers ran")?;
        let work = format!("2,000 routers in process, {value}");
        print_row(bench, &work, output.wall_seconds, megabytes, "");
    }
    Ok(())
}

fn many_events(bench: &Bench) -> Result<()> {
    measure_growth(bench, "link-state", 6_000, link_state_ring)?;
    measure_growth(bench, "shortest-path", 3_000, shortest_path_ring)
}

/// Compares a scenario of `events` events with a scenario that repeats those events ten times.
/// `generate` returns the text of a scenario with a given number of cycles.
fn measure_growth(
    bench: &Bench,
    lab: &str,
    events: usize,
    generate: fn(usize) -> String,
) -> Result<()> {
    fs::write(bench.path("short"), generate(events / EVENTS_PER_CYCLE))?;
    fs::write(bench.path("long"), generate(10 * events / EVENTS_PER_CYCLE))?;
    let measure =
        |file| measure_memory(&mut bench.routelab(&["run", file, "--in-process", "--log", "log"]));
    let mut short_runs = Vec::new();
    let mut long_runs = Vec::new();
    for _ in 0..REPETITIONS {
        short_runs.push(measure("short")?);
        long_runs.push(measure("long")?);
    }

    let seconds = |runs: &[MeasuredRun]| median(runs.iter().map(|run| run.output.cpu_seconds));
    let megabytes = |runs: &[MeasuredRun]| median(runs.iter().map(|run| run.megabytes));
    let pairs = short_runs.iter().zip(&long_runs);
    let time_ratio =
        median(pairs.map(|(short, long)| long.output.cpu_seconds / short.output.cpu_seconds));
    let memory_ratio = megabytes(&long_runs) / megabytes_to_read(bench, "long")?;
    let growth = format!("{time_ratio:.1} × the time, {memory_ratio:.2} × the memory of reading");

    let work = format!("{events} events, {lab}");
    print_row(bench, &work, seconds(&short_runs), megabytes(&short_runs), "");
    let work = format!("{} events, {lab}", 10 * events);
    print_row(bench, &work, seconds(&long_runs), megabytes(&long_runs), &growth);
    Ok(())
}

/// The memory of a run that reads `file` and then fails, because its router does not exist.
fn megabytes_to_read(bench: &Bench, file: &str) -> Result<f64> {
    let mut command = bench.routelab(&["run", file, "--router", "./absent"]);
    Ok(measure_memory_expecting(&mut command, 1)?.megabytes)
}

/// An event file for a ring. In each cycle, every router in turn loses the link to the next
/// router, sends a packet to that router, and gets the link back.
fn link_state_ring(cycles: usize) -> String {
    let mut setup = String::new();
    for router in 1..RING_SIZE {
        setup += &format!("1 {router} 1 {} 3\n", router - 1);
    }
    setup += &format!("2 {} 0 3\n", RING_SIZE - 1);

    let mut cycle = String::new();
    for router in 0..RING_SIZE {
        let next = (router + 1) % RING_SIZE;
        cycle += &format!("3 {router} {next}\n4 {router} {next}\n2 {router} {next} 3\n");
    }
    let event_count = RING_SIZE + cycles * EVENTS_PER_CYCLE;
    format!("{event_count}\n{setup}{}", cycle.repeat(cycles))
}

/// A scenario file like [`link_state_ring`], in which a router restarts instead of sending a packet.
fn shortest_path_ring(cycles: usize) -> String {
    let mut links = Vec::new();
    let mut cycle = String::new();
    for router in 0..RING_SIZE {
        let link = format!("'{router} {}'", (router + 1) % RING_SIZE);
        cycle += &format!("[[event]]\ndown = {link}\n");
        cycle += &format!("[[event]]\nrestart = '{router}'\n");
        cycle += &format!("[[event]]\nup = {link}\n");
        links.push(link);
    }
    format!("links = [{}]\n{}", links.join(", "), cycle.repeat(cycles))
}

/// Grades the Python solution of each lab.
fn grade_solutions(bench: &Bench) -> Result<()> {
    for lab in ["link-state", "shortest-path", "ospf", "bgp", "mpls"] {
        run(&mut bench.routelab(&["new", lab, lab, "--lang", "python"]))?;
        for entry in fs::read_dir(project_file(&format!("tests/solutions/{lab}/python")))? {
            let entry = entry?;
            if entry.file_type()?.is_file() {
                fs::copy(entry.path(), bench.path(lab).join(entry.file_name()))?;
            }
        }
        let mut command = bench.routelab(&["grade", lab, lab, "--json"]);
        let MeasuredRun { output, megabytes } = measure_memory(&mut command)?;
        let submission = &output.json()?["submissions"][0];
        ensure(submission["score"] == submission["max_score"], "the solution lost points")?;
        let work = format!("Grade a solution in Python, {lab}");
        print_row(bench, &work, output.wall_seconds, megabytes, "");
    }
    Ok(())
}
