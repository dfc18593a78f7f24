//! `routelab compare`: runs several routers on one scenario.

use clap::{Args, ValueHint};
use routelab_judge::compare::RouterComparison;
use routelab_judge::standard::Standard;
use routelab_labs::LABS;
use routelab_protocol::wire::Wire;

use crate::exit::{CommandResult, Error, Status};
use crate::flags::{EngineFlags, RouterFlags, ScenarioFlags, wire_parser};
use crate::terminal;

/// Run several routers on one scenario and compare their results in a table
#[derive(Args)]
#[command(after_help = "\
Examples:
  routelab compare builtin:shortest-path/count-to-infinity
  routelab compare net.toml --router flooding --router 'python3 router.py' --json")]
pub struct Compare {
    #[command(flatten)]
    scenario: ScenarioFlags,
    /// A reference router's name, or a command that starts a router; repeat the flag for each
    /// router [default: all of the lab's reference routers]
    #[arg(long = "router", value_name = "CMD", value_hint = ValueHint::CommandString)]
    routers: Vec<String>,
    /// The wire for the routers that are given as commands [default: the wire in routelab.toml, or
    /// else json]
    #[arg(long, value_parser = wire_parser(), ignore_case = true)]
    wire: Option<Wire>,
    /// Print the table as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    engine: EngineFlags,
}

impl Compare {
    pub fn execute(mut self) -> CommandResult {
        let scenario = self.scenario.load_for(None)?;
        let lab = LABS.named(&scenario.lab).map_err(Error::Usage)?;
        if self.routers.is_empty() {
            self.routers =
                lab.reference_routers().iter().map(|router| router.name.to_owned()).collect();
        }
        let mut flags = RouterFlags { wire: self.wire, engine: self.engine, ..Default::default() };
        let mut routers = Vec::new();
        for name in self.routers {
            flags.in_process = lab.reference(Some(&name)).is_some();
            flags.router = Some(name.clone());
            routers.push((name, flags.options(&scenario)?));
        }
        let standard = Standard::of_lab(&scenario, lab)?;
        let comparison = RouterComparison::run(&scenario, &standard, &routers)?;
        if self.json {
            terminal::print_json(&comparison)?;
        } else {
            terminal::print(&comparison)?;
        }
        Ok(Status::success_if(comparison.all_passed()))
    }
}
