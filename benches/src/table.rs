//! Groups benchmarks into the Markdown tables that the program prints.

use crate::bench::Bench;
use crate::error::Result;

/// Benchmarks whose rows have the same columns.
pub struct Table {
    /// The column titles after the first, which is always "Row".
    pub columns: &'static [&'static str],
    pub benchmarks: &'static [Benchmark],
}

/// One measurement that the user can ask for.
pub struct Benchmark {
    /// The name on the command line, and in the first column.
    pub name: &'static str,
    /// Runs the benchmark and prints its rows.
    pub measure: fn(&Bench) -> Result<()>,
}

impl Table {
    pub fn print_header(&self) {
        let separator = "---|".repeat(self.columns.len() + 1);
        println!("\n| Row | {} |\n|{separator}", self.columns.join(" | "));
    }
}
