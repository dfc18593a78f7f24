//! Benchmarks routelab, and prints the tables of docs/contributor/performance.md.
//!
//! Start it with `benches/run`. Each [`Table`] lists some [`Benchmark`]s. A benchmark is a function
//! that gets a [`Bench`] (a temporary folder and the routelab binary), runs commands there, and
//! prints one or more rows. A *peer* is another program whose time is compared with routelab's.

mod agreement;
mod bench;
mod comparison;
mod error;
mod figures;
mod files;
mod long_runs;
mod memory;
mod networks;
mod run;
mod scale;
mod speed;
mod table;

use std::fs;
use std::process::ExitCode;

use bench::Bench;
use error::BenchError;
use table::{Benchmark, Table};

const TABLES: [Table; 4] = [speed::TABLE, scale::TABLE, long_runs::TABLE, agreement::TABLE];

/// Benchmarks that take a minute or more, and so run only when the command line names them.
const SLOW_BENCHMARKS: [&str; 3] = ["more-routers", "more-labs", "ns3"];

fn main() -> ExitCode {
    let requested: Vec<_> = std::env::args().skip(1).collect();
    let benchmarks = TABLES.iter().flat_map(|table| table.benchmarks);
    let names: Vec<_> = benchmarks.map(|benchmark| benchmark.name).collect();
    if !requested.iter().all(|name| names.contains(&name.as_str())) {
        eprintln!("usage: benches/run [ROW]...\nThe rows are {}.", names.join(", "));
        return ExitCode::from(2);
    }
    let is_selected = |benchmark: &&Benchmark| {
        if requested.is_empty() {
            !SLOW_BENCHMARKS.contains(&benchmark.name)
        } else {
            requested.iter().any(|name| name == benchmark.name)
        }
    };

    println!("{}", describe_machine());
    let mut status = ExitCode::SUCCESS;
    for table in TABLES {
        let selected: Vec<_> = table.benchmarks.iter().filter(is_selected).collect();
        if !selected.is_empty() {
            table.print_header();
        }
        for Benchmark { name, measure } in selected {
            match Bench::new(name).and_then(|bench| measure(&bench)) {
                Ok(()) => {}
                Err(BenchError::Missing(requirement)) => {
                    println!("| `{name}` | **left out**: needs {requirement} |");
                    // Leaving out a benchmark is an error only if the user asked for it by name.
                    if !requested.is_empty() {
                        status = ExitCode::FAILURE;
                    }
                }
                Err(BenchError::Failed(reason)) => {
                    println!("| `{name}` | **failed**: {} |", reason.lines().next().unwrap_or(""));
                    eprintln!("{reason}");
                    status = ExitCode::FAILURE;
                }
            }
        }
    }
    status
}

/// One sentence on the processor, the kernel and the current load.
fn describe_machine() -> String {
    let read = |path| fs::read_to_string(path).unwrap_or_default();
    let cpu_info = read("/proc/cpuinfo");
    let model = cpu_info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    format!(
        "{} cores of {}, Linux {}, at a load average of {}.",
        std::thread::available_parallelism().map_or(1, usize::from),
        model.map_or("an unknown processor", |(_, name)| name),
        read("/proc/sys/kernel/osrelease").split(['-', '\n']).next().unwrap_or_default(),
        read("/proc/loadavg").split(' ').next().unwrap_or_default(),
    )
}
