//! How a scenario is run: which routers, in which arrival order, and within which limits.

use std::sync::Arc;

use routelab_process::Program;
use routelab_protocol::wire::Wire;
use routelab_protocol::{Hello, StepInput, StepOutput};
use routelab_scenario::Scenario;
use routelab_scenario::input::InputError;

use crate::limits::Limits;

/// A router that runs inside this process.
pub type Machine = Box<dyn FnMut(&StepInput) -> StepOutput>;
/// Makes a [`Machine`], or says what is wrong with the router's settings.
pub type Factory = Arc<dyn Fn(&Hello) -> Result<Machine, String> + Send + Sync>;

/// What the routers of a run are.
#[derive(Clone)]
pub enum Launch {
    /// State machines in this process.
    InProcess(Factory),
    /// One process each.
    Processes(Program, Wire),
}

impl Launch {
    /// Fails if these routers' wire cannot carry `scenario`.
    pub fn check(&self, scenario: &Scenario) -> Result<(), InputError> {
        match (self, &scenario.beyond_classic_wire) {
            (Launch::Processes(_, Wire::Classic), Some(error)) => Err(error.clone()),
            _ => Ok(()),
        }
    }
}

/// How to run a scenario.
#[derive(Clone)]
pub struct Options {
    /// What the routers are.
    pub launch: Launch,
    /// Plays the routers that the scenario gives to the lab's reference.
    pub reference: Option<Factory>,
    /// Interleaves each inbox's senders; none orders them by id.
    pub seed: Option<u64>,
    /// Deliver messages to routers that are no neighbours.
    pub relay_any: bool,
    /// Ask for the routers' own tables, and record their debugging output step by step.
    pub trace: bool,
    /// What the routers may use.
    pub limits: Limits,
}

impl Options {
    /// The defaults, with these routers.
    pub fn new(launch: Launch) -> Self {
        Self {
            launch,
            reference: None,
            seed: None,
            relay_any: false,
            trace: false,
            limits: Limits::default(),
        }
    }
}
