//! What stands between a live router and the real network.

use nix::poll::PollFd;
use routelab_protocol::{Outgoing, RouterId, StepInput, Table};
use routelab_scenario::{Change, LinkSpec, RouterSpec};
use serde::{Deserialize, Serialize};

/// The live router's id in its own run. Those that it meets count from 1.
pub(crate) const OWN_ID: RouterId = 0;

/// One protocol's sockets. No call blocks, and trouble on the network is news, never an error.
pub(crate) trait Medium {
    /// The sockets that are worth waking for.
    fn sockets(&self) -> Vec<PollFd<'_>>;

    /// Adds what has happened since the last call.
    fn gather(&mut self, news: &mut News);

    /// Sends one of the router's messages.
    fn send(&mut self, message: &Outgoing);

    /// Sees the router's own tables that have changed.
    fn observe(&mut self, _tables: &[Table]) {}

    /// Takes leave of the peers.
    fn close(&mut self) {}

    /// The other routers that it knows of, by ascending id, and its links.
    fn surroundings(&self) -> (Vec<RouterSpec>, Vec<LinkSpec>);
}

/// All that one step brings.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct News {
    pub input: StepInput,
    /// What has changed in the network, as far as can be seen from here.
    pub changes: Vec<Change>,
    /// The same in words.
    pub happenings: Vec<String>,
    /// What may keep the router from its neighbours.
    pub warnings: Vec<String>,
}

impl News {
    pub fn is_empty(&self) -> bool {
        let StepInput { inbox, events, .. } = &self.input;
        inbox.is_empty() && events.is_empty() && self.changes.is_empty() && self.warnings.is_empty()
    }
}
