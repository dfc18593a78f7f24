//! The `routelab` command. Each file in `commands` turns flags into calls of the libraries.

mod builtin;
mod capture;
mod commands;
mod exit;
mod flags;
mod place;
mod project;
mod reference_process;
mod report_flags;
mod scenarios;
mod subject;
mod suites;
mod terminal;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use commands::Command;

/// A lab harness for teaching routing: runs routers in lock step, shows every step, grades the result
#[derive(Parser)]
#[command(name = "routelab", bin_name = "routelab", version, max_term_width = 100, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  routelab new link-state mine --lang python            create a starter project
  routelab run builtin:link-state/tour                  run a built-in scenario
  routelab run events.in --router 'python3 router.py'   run your own router
  routelab grade link-state submissions --out marks     grade a class
  routelab diff expected.log log_rutare                 show where two logs first differ

Exit codes:
  0 success   1 the router failed or the logs differ   2 bad input or usage   3 routelab failed";

fn main() -> ExitCode {
    let cli = Cli::parse_from(arguments());
    exit::code_of(|| cli.command.execute(Cli::command))
}

/// Returns the program's arguments. If the program was started through a link named `sim`, this
/// inserts the `sim` subcommand.
fn arguments() -> Vec<OsString> {
    let mut arguments: Vec<_> = std::env::args_os().collect();
    let called_as_sim = arguments.first().is_some_and(|name| Path::new(name).ends_with("sim"));
    if called_as_sim
        && arguments.get(1).is_none_or(|first| first != reference_process::COMMAND_NAME)
    {
        arguments.insert(1, "sim".into());
    }
    arguments
}

#[test]
fn the_flags_are_consistent() {
    Cli::command().debug_assert();
}
