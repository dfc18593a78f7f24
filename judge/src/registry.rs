//! The list of labs, and the operations that must first find out which lab applies.

use std::path::Path;

use routelab_protocol::shortest_path::Ties;
use routelab_scenario::input::{InputError, Source};
use routelab_scenario::{Hints, LabFormat, Scenario};

use crate::diff::{Ends, Report};
use crate::lab::Lab;
use crate::log;

/// The labs that a program knows. There is at least one, and the first is the default.
#[derive(Clone, Copy, Debug)]
pub struct Registry(pub &'static [&'static dyn Lab]);

impl Registry {
    /// The lab to use when none is specified.
    pub fn default_lab(self) -> &'static dyn Lab {
        self.0[0]
    }

    /// The labs' names.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        self.0.iter().map(|lab| lab.name())
    }

    /// Finds a lab by name. The error lists the valid names.
    pub fn named(self, name: &str) -> Result<&'static dyn Lab, String> {
        self.0.iter().copied().find(|lab| lab.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<_> = self.names().collect();
            format!("there is no lab {name:?}; the labs are {}", names.join(", "))
        })
    }

    /// The tie-breaking rule of the reference router with this name. All labs are searched.
    pub fn ties_of(self, router: Option<&str>) -> Option<Ties> {
        let routers = self.0.iter().flat_map(|lab| lab.reference_routers());
        routers.filter(|known| Some(known.name) == router).find_map(|known| known.ties)
    }

    /// Reads the scenario in a file or folder, ready to run.
    pub fn load(self, path: &Path, hints: Hints) -> Result<Scenario, InputError> {
        self.prepare(Scenario::load(path, Hints { formats: &self.formats(), ..hints })?)
    }

    /// Reads a scenario from its text, ready to run.
    pub fn parse(self, source: &Source, hints: Hints) -> Result<Scenario, InputError> {
        self.prepare(Scenario::parse(source, Hints { formats: &self.formats(), ..hints })?)
    }

    /// Restores the lab's capabilities in a scenario from a trace. A trace does not store them.
    pub fn restore_capabilities(self, scenario: &mut Scenario) {
        if let Ok(lab) = self.named(&scenario.lab) {
            scenario.capabilities = lab.capabilities();
        }
    }

    /// Compares the contents of two logs, which must have the same format.
    pub fn compare_logs(
        self,
        expected: &Source,
        actual: &Source,
        ends: Ends,
    ) -> Result<Report, InputError> {
        log::compare(self.0.iter().map(|lab| lab.log_format()), expected, actual, ends)
    }

    fn formats(self) -> Vec<LabFormat> {
        self.0.iter().filter_map(|lab| lab.scenario_format()).collect()
    }

    fn prepare(self, scenario: Scenario) -> Result<Scenario, InputError> {
        let lab = self.named(&scenario.lab).map_err(|why| scenario.keys.error_at("lab", why))?;
        lab.prepare(scenario)
    }
}
