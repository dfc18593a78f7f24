//! The interface between a live router and the real network.

use nix::poll::PollFd;
use routelab_protocol::{Outgoing, RouterId, StepInput, Table};
use routelab_scenario::{Change, LinkSpec, RouterSpec};
use serde::{Deserialize, Serialize};

/// The id of the live router. The routers that it discovers are numbered from 1.
pub(crate) const LIVE_ROUTER_ID: RouterId = 0;

/// The sockets of one routing protocol. No method blocks or fails: network problems are reported as
/// events or warnings.
pub(crate) trait Transport {
    /// The sockets to poll.
    fn sockets(&self) -> Vec<PollFd<'_>>;

    /// Adds the messages and events since the last call to `activity`.
    fn receive_activity(&mut self, activity: &mut NetworkActivity);

    /// Sends one of the router's messages.
    fn send(&mut self, message: &Outgoing);

    /// Receives the router's debugging tables that have changed.
    fn observe_tables(&mut self, _tables: &[Table]) {}

    /// Closes the sessions with the peers.
    fn close(&mut self) {}

    /// The other known routers, by ascending id, and all known links.
    fn topology(&self) -> (Vec<RouterSpec>, Vec<LinkSpec>);
}

/// Everything that arrived from the network for one step.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct NetworkActivity {
    /// The messages and events to pass to the router.
    pub input: StepInput,
    /// The changes to the network that this router can observe.
    pub changes: Vec<Change>,
    /// Descriptions of the changes, for the terminal and the trace.
    pub event_texts: Vec<String>,
    /// Problems that may stop the router from reaching its neighbours.
    pub warnings: Vec<String>,
}

impl NetworkActivity {
    pub fn is_empty(&self) -> bool {
        let StepInput { inbox, events, .. } = &self.input;
        inbox.is_empty() && events.is_empty() && self.changes.is_empty() && self.warnings.is_empty()
    }
}
