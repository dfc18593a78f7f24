//! The link-state lab: flooding and Dijkstra's algorithm, by the fixed rules of a course's homework.
//!
//! The lab keeps that course's scenario format (the event file) and its log, so it implements more of
//! [`Lab`] than the other labs do.

pub mod event_file;
pub mod fairness;
mod generate;
pub mod log;
mod log_format;
mod oracle;
mod reference;

use std::io;

use routelab_central::{Launch, Options};
use routelab_judge::fairness::Fairness;
use routelab_judge::findings::Criterion;
use routelab_judge::generate::Generator;
use routelab_judge::lab::{Lab, ReferenceRouter};
use routelab_judge::log::LogFormat;
use routelab_judge::oracle::Oracle;
use routelab_protocol::link_state;
use routelab_scenario::{Capabilities, LabFormat, Scenario};

/// The link-state lab.
#[derive(Debug)]
pub struct LinkState;

impl Lab for LinkState {
    fn name(&self) -> &'static str {
        link_state::LAB
    }

    fn reference_routers(&self) -> &'static [ReferenceRouter] {
        &[reference::ROUTER]
    }

    fn criteria(&self) -> &'static [Criterion] {
        oracle::CRITERIA
    }

    fn oracle<'a>(&self, scenario: &'a Scenario) -> Result<Box<dyn Oracle + 'a>, String> {
        Ok(Box::new(oracle::LogOracle::new(scenario, &[])))
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities {
            dissect: link_state::dissect,
            data_header: Some(link_state::data_header),
            has_clock: false,
            reports_convergence: false,
            classic_wire: true,
            ..Capabilities::DEFAULT
        }
    }

    fn scenario_format(&self) -> Option<LabFormat> {
        Some(event_file::FORMAT)
    }

    fn log_format(&self) -> &'static dyn LogFormat {
        &log_format::ClassicLogFormat
    }

    fn generator(&self) -> &'static dyn Generator {
        &generate::EventFileGenerator
    }

    /// The expected result is the reference router's log, so that router must be able to finish the
    /// scenario.
    fn ensure_judgeable(&self, scenario: &Scenario) -> io::Result<()> {
        let options = Options::new(Launch::InProcess(reference::ROUTER.factory()));
        let Some(failure) = routelab_central::run(scenario, &options, &mut [])?.failure else {
            return Ok(());
        };
        Err(io::Error::other(format!("on {}, the reference {}", scenario.name, failure.headline())))
    }

    fn check_fairness(&self, scenario: &Scenario, orders: u64) -> Option<io::Result<Fairness>> {
        Some(fairness::check(scenario, orders))
    }
}
