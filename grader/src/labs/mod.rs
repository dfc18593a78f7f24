//! What each lab adds to the grader: its keys in a scenario file, and its oracle.
//!
//! An oracle works from the true network, and shares no code with the routers that it judges.

pub mod bgp;
pub mod link_state;
pub mod mpls;
mod oracle;
pub mod ospf;
pub(crate) mod paths;
mod phase;
pub mod shortest_path;
mod timing;
pub mod transients;
mod untold;

use std::fmt;

use routelab_central::input::{InputError, Source};
use routelab_central::scenario::Hints;
use routelab_central::{Factory, Scenario};

pub use oracle::Oracle;
pub(crate) use phase::Phase;

use crate::generate::general::{Plain, Variety};
use crate::judge::Criterion;

/// One lab's part in reading and judging a scenario.
pub trait Rules: Sync + fmt::Debug {
    /// Takes the lab's keys from all over the scenario, checks them, and writes each router's
    /// `config` and the oracle's `rules`.
    fn prepare(&self, scenario: &mut Scenario) -> Result<(), InputError>;

    /// What a run is judged on, the most important first. There is at least one.
    fn criteria(&self) -> &'static [Criterion];

    /// The oracle for one run. It may use only what a trace keeps of the scenario, so not its `keys`.
    fn oracle<'a>(&self, scenario: &'a Scenario) -> Result<Box<dyn Oracle + 'a>, String>;

    /// What `gen` and `hunt` put in the lab's random scenarios.
    fn variety(&self) -> &dyn Variety {
        &Plain
    }
}

/// A lab, as the grader knows it.
#[derive(Clone)]
pub struct Examiner {
    /// The lab's name.
    pub lab: &'static str,
    /// None for the classic lab, which is judged by its reference router's log.
    pub rules: Option<&'static dyn Rules>,
    /// Makes its default reference router.
    pub reference: Factory,
}

impl Examiner {
    /// Reads a scenario for this lab.
    pub fn read(&self, source: &Source) -> Result<Scenario, InputError> {
        self.prepare(Scenario::parse(source, Hints { lab: Some(self.lab), ..Hints::default() })?)
    }

    /// What a run is judged on, the most important first.
    pub fn criteria(&self) -> &'static [Criterion] {
        self.rules.map_or(link_state::CRITERIA, Rules::criteria)
    }

    /// Those that count in a group that names none.
    pub fn default_criteria(&self) -> Vec<Criterion> {
        self.criteria().iter().copied().filter(|criterion| !criterion.is_opt_in).collect()
    }

    /// What the lab's random scenarios hold; none for the classic lab.
    pub fn variety(&self) -> Option<&'static dyn Variety> {
        self.rules.map(Rules::variety)
    }

    /// Makes a scenario that has been read ready to run.
    pub fn prepare(&self, mut scenario: Scenario) -> Result<Scenario, InputError> {
        self.rules.map_or(Ok(()), |rules| rules.prepare(&mut scenario))?;
        scenario.complete()?;
        Ok(scenario)
    }
}

impl fmt::Debug for Examiner {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.lab)
    }
}

/// Reads `text` as the file `name`, for the tests of a lab's keys.
#[cfg(test)]
fn read_for_test(rules: &dyn Rules, lab: &str, name: &str, text: &str) -> Result<Scenario, String> {
    let hints = Hints { lab: Some(lab), ..Hints::default() };
    let scenario = Scenario::parse(&Source::new(name, text), hints).and_then(|mut scenario| {
        rules.prepare(&mut scenario)?;
        scenario.complete().map(|()| scenario)
    });
    scenario.map_err(|error| error.to_string())
}
