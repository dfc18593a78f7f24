//! Reads the scenario that a command names, in its lab.

use std::path::Path;

use routelab_labs::LABS;
use routelab_scenario::input::InputError;
use routelab_scenario::{Hints, Scenario};

use crate::{builtin, terminal};

/// Reads a scenario that is ready to run.
pub fn read(path: &Path, hints: Hints) -> Result<Scenario, InputError> {
    if builtin::is_named(path) {
        LABS.parse(&builtin::read(path)?, hints)
    } else {
        LABS.load(path, hints)
    }
}

/// The same, and prints its warnings.
pub fn load(path: &Path, hints: Hints) -> Result<Scenario, InputError> {
    let scenario = read(path, hints)?;
    terminal::warn_of_all(&scenario.warnings);
    Ok(scenario)
}
