//! A question that the stepper asks, and the answer typed so far.

use routelab_protocol::RouterId;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Question {
    Step,
    Router,
    Dest,
}

pub(super) struct Prompt {
    pub question: Question,
    pub typed: String,
    /// The routers on the page, while one is being picked.
    pub choices: Vec<RouterId>,
}

impl Question {
    pub fn label(self) -> &'static str {
        match self {
            Question::Step => "Go to step",
            Question::Router => "Pick a router (type, ↑↓, Enter)",
            Question::Dest => "Destination (a router or a prefix)",
        }
    }
}
