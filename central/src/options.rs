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

/// How the routers of a run are started.
#[derive(Clone)]
pub enum Launch {
    /// State machines in this process.
    InProcess(Factory),
    /// One child process for each router.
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
    /// How the routers are started.
    pub launch: Launch,
    /// Starts the routers that the scenario assigns to the lab's reference router.
    pub reference: Option<Factory>,
    /// The seed for shuffling the senders in each inbox. With `None`, senders are ordered by id.
    pub seed: Option<u64>,
    /// Whether to deliver messages to routers that are not neighbours.
    pub relay_any: bool,
    /// Whether to ask for the routers' debugging tables, and record their debugging output in each
    /// step.
    pub trace: bool,
    /// The resource limits.
    pub limits: Limits,
}

impl Options {
    /// The default options for `launch`.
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
