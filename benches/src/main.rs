//! Measures routelab, and prints the tables of docs/contributor/performance.md. `benches/run` starts it.

mod agreement;
mod bench;
mod memory;
mod race;
mod races;
mod run;
mod scale;
mod timings;

use std::process::ExitCode;

use bench::{Bench, Result, Trouble};

/// Rows that share their columns.
struct Table {
    columns: &'static [&'static str],
    rows: &'static [Row],
}

/// Its name on the command line, and what prints its lines.
type Row = (&'static str, fn(&Bench) -> Result<()>);

const TABLES: [Table; 4] = [races::TABLE, scale::TABLE, timings::TABLE, agreement::TABLE];

/// Each takes a minute or more, and so runs only if it is named.
const SLOW_ROWS: [&str; 3] = ["more-routers", "more-labs", "ns3"];

fn main() -> ExitCode {
    let wanted: Vec<_> = std::env::args().skip(1).collect();
    let names: Vec<_> = TABLES.iter().flat_map(|table| table.rows).map(|row| row.0).collect();
    if !wanted.iter().all(|name| names.contains(&name.as_str())) {
        eprintln!("usage: benches/run [ROW]...\nThe rows are {}.", names.join(", "));
        return ExitCode::from(2);
    }
    let mut status = ExitCode::SUCCESS;
    println!("{}", bench::machine());
    for table in TABLES {
        let is_wanted = |row: &&Row| match wanted.is_empty() {
            true => !SLOW_ROWS.contains(&row.0),
            false => wanted.iter().any(|name| name == row.0),
        };
        for (place, (name, measure)) in table.rows.iter().filter(is_wanted).enumerate() {
            if place == 0 {
                let rule = "---|".repeat(table.columns.len() + 1);
                println!("\n| Row | {} |\n|{rule}", table.columns.join(" | "));
            }
            match Bench::new(name).and_then(|bench| measure(&bench)) {
                Ok(()) => {}
                Err(Trouble::Missing(what)) => {
                    println!("| `{name}` | **not measured**: there is no {what} |");
                    // A row that was asked for by name must not pass for done.
                    if !wanted.is_empty() {
                        status = ExitCode::FAILURE;
                    }
                }
                Err(Trouble::Failed(why)) => {
                    println!("| `{name}` | **failed**: {} |", why.lines().next().unwrap_or(""));
                    eprintln!("{why}");
                    status = ExitCode::FAILURE;
                }
            }
        }
    }
    status
}
