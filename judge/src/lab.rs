//! The [`Lab`] trait, which each lab implements, and the description of a reference router.

use std::fs::File;
use std::sync::Arc;
use std::{fmt, io};

use routelab_central::{Factory, Machine, Options};
use routelab_protocol::shortest_path::Ties;
use routelab_protocol::{Hello, RouterId};
use routelab_scenario::input::{InputError, Source};
use routelab_scenario::{Capabilities, Hints, LabFormat, Scenario};

use crate::fairness::Fairness;
use crate::findings::Criterion;
use crate::generate::{DefaultProfile, Generator};
use crate::log::{ChangeLogFormat, LogFormat};
use crate::oracle::Oracle;

/// Everything that routelab knows about one lab.
///
/// With the default methods, a lab reads TOML scenarios, writes the change log, and generates
/// random scenarios with all the shared kinds of event.
pub trait Lab: Sync + fmt::Debug {
    /// The name that scenarios, suites and `--lab` use.
    fn name(&self) -> &'static str;

    /// The lab's correct routers. There is at least one, and the first is the default.
    fn reference_routers(&self) -> &'static [ReferenceRouter];

    /// The default reference router with other timing that the lab's handout allows. A scenario is
    /// fair only if these routers pass it too. Each name completes "a correct router ...".
    fn timing_variants(&self) -> &'static [ReferenceRouter] {
        &[]
    }

    /// The criteria on which a run is judged, with the most important first. There is at least one.
    fn criteria(&self) -> &'static [Criterion];

    /// Creates the oracle for one run. The oracle also judges traces, so it may use only the parts
    /// of the scenario that a trace stores. In particular, it must not use `scenario.keys`.
    fn oracle<'a>(&self, scenario: &'a Scenario) -> Result<Box<dyn Oracle + 'a>, String>;

    /// Takes the lab's keys from the scenario, checks them, and writes each router's `config` and
    /// the oracle's `rules`.
    fn read_keys(&self, _scenario: &mut Scenario) -> Result<(), InputError> {
        Ok(())
    }

    /// The optional features of routelab that the lab uses.
    fn capabilities(&self) -> Capabilities {
        Capabilities::DEFAULT
    }

    /// The lab's own scenario format, if the lab does not use TOML files and imported topologies.
    fn scenario_format(&self) -> Option<LabFormat> {
        None
    }

    /// The format of the lab's logs.
    fn log_format(&self) -> &'static dyn LogFormat {
        &ChangeLogFormat
    }

    /// The generator of the lab's random scenarios, for `gen` and `hunt`.
    fn generator(&self) -> &'static dyn Generator {
        &DefaultProfile
    }

    /// The families of algorithm that a suite can require.
    fn algorithms(&self) -> &'static [&'static str] {
        &[]
    }

    /// Finds out by experiment to which of [`algorithms`](Self::algorithms) a router belongs.
    fn identify_algorithm(&'static self, _options: &Options) -> io::Result<Identification> {
        Ok(Identification::Undecided("this lab has no choice of algorithm".to_owned()))
    }

    /// Returns an error if the oracle cannot determine the right answer for this scenario.
    fn ensure_judgeable(&self, _scenario: &Scenario) -> io::Result<()> {
        Ok(())
    }

    /// Runs the lab's own fairness check with the given number of arrival orders. If this returns
    /// `None`, a scenario is fair when the reference routers pass it.
    fn check_fairness(&self, _scenario: &Scenario, _orders: u64) -> Option<io::Result<Fairness>> {
        None
    }
}

impl dyn Lab {
    /// The reference router that runs if no other is named.
    pub fn default_router(&self) -> &'static ReferenceRouter {
        &self.reference_routers()[0]
    }

    /// Finds a reference router by name. `None` and `reference` select the default router.
    pub fn reference(&self, name: Option<&str>) -> Option<&'static ReferenceRouter> {
        match name {
            None | Some("reference") => Some(self.default_router()),
            Some(name) => self.reference_routers().iter().find(|router| router.name == name),
        }
    }

    /// The criteria that apply to a group of a suite that lists no criteria.
    pub fn default_criteria(&self) -> Vec<Criterion> {
        self.criteria().iter().copied().filter(|criterion| !criterion.is_opt_in).collect()
    }

    /// Reads a scenario of this lab, ready to run.
    pub fn read(&self, source: &Source) -> Result<Scenario, InputError> {
        let format = self.scenario_format();
        let hints =
            Hints { lab: Some(self.name()), formats: format.as_slice(), ..Hints::default() };
        self.prepare(Scenario::parse(source, hints)?)
    }

    /// Applies the lab's capabilities and keys to a parsed scenario, so that it is ready to run.
    pub fn prepare(&self, mut scenario: Scenario) -> Result<Scenario, InputError> {
        scenario.capabilities = self.capabilities();
        scenario.check_message_kinds()?;
        self.read_keys(&mut scenario)?;
        if self.scenario_format().is_none() {
            scenario.complete()?;
        }
        Ok(scenario)
    }
}

/// The result of [`Lab::identify_algorithm`].
#[derive(Clone, Debug, PartialEq)]
pub enum Identification {
    /// The router's family of algorithm, and the evidence for it.
    Family(&'static str, String),
    /// The experiments prove nothing, for this reason.
    Undecided(String),
}

/// Runs a router on the classic wire, given its id, its input and its output.
pub type ClassicServer = fn(RouterId, File, File) -> io::Result<()>;

/// A correct router that comes with routelab.
#[derive(Debug)]
pub struct ReferenceRouter {
    /// The name that `--router` takes.
    pub name: &'static str,
    /// Creates one router from its hello frame. The error describes an invalid setting.
    pub start: fn(&Hello) -> Result<Machine, String>,
    /// The router's rule for choosing among equal-cost paths. It is used for scenario formats that
    /// do not specify a rule.
    pub ties: Option<Ties>,
    /// The criteria that this router need not meet, because its algorithm is known to be weaker.
    pub may_fail: &'static [&'static str],
    /// The entry point for the classic wire, if the router supports that wire.
    pub serve_classic: Option<ClassicServer>,
}

impl ReferenceRouter {
    /// Describes a router that supports the JSON and binary wires.
    pub const fn new(name: &'static str, start: fn(&Hello) -> Result<Machine, String>) -> Self {
        Self { name, start, ties: None, may_fail: &[], serve_classic: None }
    }

    /// Returns a factory that creates this router inside the current process.
    pub fn factory(&self) -> Factory {
        Arc::new(self.start)
    }
}
