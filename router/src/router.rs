//! The interface that every router implements.

use routelab_protocol::{StepInput, StepOutput};

/// The behaviour of one router.
pub trait Router {
    /// Handles the messages and events of one step. Returns the messages to send and the changes
    /// to the routing table.
    fn step(&mut self, input: &StepInput) -> StepOutput;
}

/// The result of starting a router: the router, or a message that explains why its settings are
/// invalid.
pub type Started = Result<Box<dyn Router>, String>;
