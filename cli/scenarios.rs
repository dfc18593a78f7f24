//! Reads a scenario from a file or from the built-in scenarios.

use std::path::Path;

use routelab_labs::LABS;
use routelab_scenario::input::InputError;
use routelab_scenario::{Hints, Scenario};

use crate::{builtin, terminal};

/// Reads a scenario that is ready to run.
pub fn read(path: &Path, hints: Hints) -> Result<Scenario, InputError> {
    if builtin::is_builtin(path) {
        LABS.parse(&builtin::read(path)?, hints)
    } else {
        LABS.load(path, hints)
    }
}

/// Reads a scenario that is ready to run, and prints its warnings.
pub fn load(path: &Path, hints: Hints) -> Result<Scenario, InputError> {
    let scenario = read(path, hints)?;
    terminal::warn_all(&scenario.warnings);
    Ok(scenario)
}
