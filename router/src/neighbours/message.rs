//! The format of the messages that `neighbours` sends.

use routelab_protocol::Step;
use serde::{Deserialize, Serialize};

/// Everything that a router sends to one neighbour over one link in one step.
#[derive(Serialize, Deserialize)]
pub(super) struct Message<Item> {
    #[serde(rename = "type")]
    pub kind: MessageKind,
    /// The sequence number, which is the step in which the message was sent. Unlike a counter, the
    /// step does not go back to 0 when a router restarts.
    pub seq: Step,
    /// The step in which the sender started this adjacency. A new value means that the sender has
    /// lost everything that it had received from this neighbour.
    pub since: Step,
    /// The sequence numbers of the updates that this message acknowledges.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub acks: Vec<Step>,
    /// The routing protocol's data: link-state advertisements, or entries of a distance vector.
    #[serde(default = "Vec::new", skip_serializing_if = "Vec::is_empty")]
    pub items: Vec<Item>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum MessageKind {
    /// Carries items, and perhaps acknowledgements. The receiver must acknowledge an update.
    Update,
    /// Carries only acknowledgements.
    Ack,
    /// Carries nothing. It shows that the sender is alive.
    Hello,
}
