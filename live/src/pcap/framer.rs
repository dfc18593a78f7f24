//! The function type that converts a lab's messages into Ethernet frames.

use routelab_central::Message;
use routelab_protocol::Step;

/// Returns the Ethernet frames for a message that is sent in the given step. A framer may keep
/// state, because it is called with the messages of each link in order.
pub type Framer = Box<dyn FnMut(Step, &Message) -> Vec<Vec<u8>>>;
