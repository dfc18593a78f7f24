//! The lab's `[settings]`, with defaults that suit the network, and how long a run waits for them.

use routelab_protocol::Step;
use routelab_scenario::input::{InputError, Keys};
use routelab_scenario::{MAX_STEP, Scenario, Time};

use crate::timing::{hellos_missed, sending_time};

const USUAL_HELLO: Step = 20;

pub(super) struct Timers {
    pub hello: Step,
    pub k: Step,
    pub timeout: Step,
    /// For a path that names none.
    pub retry: Step,
    /// By when the routers know a network that loses nothing.
    pub discovery: Step,
    crossing: Step,
}

impl Timers {
    pub fn read(scenario: &mut Scenario) -> Result<Self, InputError> {
        let crossing = (scenario.longest_delay() + sending_time(scenario, 60)).min(MAX_STEP);
        let across = (scenario.routers.len() as Step * crossing).min(MAX_STEP);
        let (timeout, missed, step_us) =
            (2 * crossing + 1, hellos_missed(scenario), scenario.step_us);
        let settings = &mut scenario.settings;
        Ok(Self {
            hello: interval(settings, "hello", step_us)?.unwrap_or(timeout.max(USUAL_HELLO)),
            k: settings.get_in("k", 2..=1000)?.unwrap_or(missed),
            retry: interval(settings, "retry", step_us)?.unwrap_or((2 * across).max(USUAL_HELLO)),
            discovery: across,
            timeout,
            crossing,
        })
    }

    /// The longest that tables can stand still before they change again: k hellos to find a
    /// failure, as many refreshes to find what it left, and a round of unanswered requests.
    pub fn quiet(&self, longest_retry: Step) -> Step {
        (2 * self.k * self.hello + 5 * longest_retry + 20 * self.crossing).min(MAX_STEP)
    }
}

/// A time of at least one step.
pub(super) fn interval(
    keys: &mut Keys,
    key: &'static str,
    step_us: u64,
) -> Result<Option<Step>, InputError> {
    match keys.get::<Time>(key)?.map(|time| time.steps(step_us)) {
        Some(0) => Err(keys.error_at(key, format!("`{key}` must be one step or longer"))),
        steps => Ok(steps),
    }
}
