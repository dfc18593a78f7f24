//! Adapts a reference router to the engine, which does not know the `Router` trait.

use routelab_central::Machine;
use routelab_protocol::{Hello, Settings, StepInput, StepOutput};
use routelab_router::Started;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Wraps a reference router in the closure that the engine calls in each step. Passes on the error
/// if the router could not start.
pub(crate) fn machine(started: Started) -> Result<Machine, String> {
    let mut router = started?;
    Ok(Box::new(move |input| router.step(input)))
}

/// The same hello frame, with a change to its `config`.
pub(crate) fn reconfigured<C: Serialize + DeserializeOwned>(
    hello: &Hello,
    change: fn(&mut C),
) -> Result<Hello, String> {
    let mut config = hello.config.parse()?;
    change(&mut config);
    Ok(Hello { config: Settings::of(&config), ..hello.clone() })
}

/// The name of the timing variant that [`one_input_at_a_time`] makes.
pub(crate) const ONE_INPUT_AT_A_TIME: &str =
    "that runs its timers first and handles one input at a time";

/// Makes a router handle a step in parts: first its timers, then each event, then each message. It
/// sends after every part, as a router with an ordinary event loop does.
pub(crate) fn one_input_at_a_time(mut router: Machine) -> Machine {
    let mut has_started = false;
    Box::new(move |input| {
        let part = |events, inbox| StepInput { step: input.step, events, inbox };
        let timers = std::mem::replace(&mut has_started, true).then(|| part(vec![], vec![]));
        let events = input.events.iter().map(|event| part(vec![event.clone()], vec![]));
        let messages = input.inbox.iter().map(|message| part(vec![], vec![message.clone()]));
        let mut parts: Vec<_> = timers.into_iter().chain(events).chain(messages).collect();
        if parts.is_empty() {
            parts.push(input.clone());
        }
        parts.iter().map(&mut router).fold(StepOutput::default(), merge)
    })
}

/// The answer that has the same effect as `first` followed by `second`.
fn merge(mut first: StepOutput, second: StepOutput) -> StepOutput {
    first.send.extend(second.send);
    if second.routes.is_some() {
        (first.routes, first.withdraw, first.update) = (second.routes, Vec::new(), Vec::new());
    }
    first.update.retain(|route| !second.withdraw.contains(&route.dest));
    first.withdraw.extend(second.withdraw);
    first.update.extend(second.update);
    first.tables.extend(second.tables);
    StepOutput { wake: second.wake.or(first.wake), mpls: second.mpls.or(first.mpls), ..first }
}
