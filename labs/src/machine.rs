//! Adapts a reference router to the engine, which does not know the `Router` trait.

use routelab_central::Machine;
use routelab_router::Started;

/// Wraps a reference router in the closure that the engine calls in each step. Passes on the error
/// if the router could not start.
pub(crate) fn machine(started: Started) -> Result<Machine, String> {
    let mut router = started?;
    Ok(Box::new(move |input| router.step(input)))
}
