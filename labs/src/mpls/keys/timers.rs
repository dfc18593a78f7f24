//! Reads the lab's `[settings]`, and chooses default timers that suit the network.

use routelab_protocol::Step;
use routelab_scenario::input::{InputError, Keys};
use routelab_scenario::{MAX_STEP, Scenario, Time};

use crate::timing::{hellos_missed, sending_time};

const DEFAULT_HELLO: Step = 20;

/// The scenario's timers. All times are in steps.
pub(super) struct Timers {
    /// The interval between hellos.
    pub hello: Step,
    /// How many hellos a router may miss before it declares a neighbour dead.
    pub k: Step,
    /// A little more than the longest round trip over one link.
    pub timeout: Step,
    /// The retry interval of a path that has no `retry` key.
    pub retry: Step,
    /// The time by which the routers know the whole topology, if no message is lost.
    pub discovery: Step,
    /// The longest time that a message needs to cross one link.
    hop_time: Step,
}

impl Timers {
    pub fn read(scenario: &mut Scenario) -> Result<Self, InputError> {
        let hop_time = (scenario.longest_delay() + sending_time(scenario, 60)).min(MAX_STEP);
        let network_time = (scenario.routers.len() as Step * hop_time).min(MAX_STEP);
        let (timeout, missed, step_us) =
            (2 * hop_time + 1, hellos_missed(scenario), scenario.step_us);
        let settings = &mut scenario.settings;
        Ok(Self {
            hello: interval(settings, "hello", step_us)?.unwrap_or(timeout.max(DEFAULT_HELLO)),
            k: settings.get_in("k", 2..=1000)?.unwrap_or(missed),
            retry: interval(settings, "retry", step_us)?
                .unwrap_or((2 * network_time).max(DEFAULT_HELLO)),
            discovery: network_time,
            timeout,
            hop_time,
        })
    }

    /// The longest time for which the tables can stay unchanged before convergence. It allows for
    /// `k` hellos to detect a failure, `k` refreshes to remove the state that the failure left
    /// behind, and a round of unanswered requests.
    pub fn quiet(&self, longest_retry: Step) -> Step {
        (2 * self.k * self.hello + 5 * longest_retry + 20 * self.hop_time).min(MAX_STEP)
    }
}

/// Reads a time, which must be at least one step.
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
