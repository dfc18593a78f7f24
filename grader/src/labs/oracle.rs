//! What a lab's oracle is asked.

use std::collections::BTreeMap;
use std::io;

use routelab_central::{State, StepRecord};
use routelab_protocol::dissect::{self, Dissector};
use routelab_protocol::{Route, RouterId, Settings};

use crate::judge::{Check, Findings, Rerun};

/// Knows what is right in one run of one lab.
///
/// For each record it gets `observe`, then `judge`, then `check` for each of its own expectations.
pub trait Oracle {
    /// Takes note of a record. It sees all of them, also when only expectations are checked.
    fn observe(&mut self, _record: &StepRecord, _state: &State) {}

    /// Adds what is wrong at the end of this step. It is asked of every record of a judged run, until
    /// all criteria have failed. If `received` is left empty, the router's latest input is put there.
    fn judge(&mut self, record: &StepRecord, state: &State, findings: &mut Findings);

    /// After the run: tests a suspected cause by running the same routers on another scenario.
    fn investigate(&mut self, _findings: &mut Findings, _rerun: Rerun) -> io::Result<()> {
        Ok(())
    }

    /// Checks an expectation that the lab's `prepare` wrote as a `Claim::OfLab`.
    fn check(&mut self, claim: &Settings, _state: &State) -> Check {
        let claim = serde_json::Value::Object(claim.0.clone());
        Check::new(false, claim.to_string(), "this lab has no such expectation")
    }

    /// The tables that the routers should settle on, each sorted by destination. Where several
    /// routes are right and the router has one of them, that is the one.
    fn expected_tables(&mut self, state: &State) -> BTreeMap<RouterId, Vec<Route>>;

    /// Puts the lab's messages in words.
    fn dissector(&self) -> Dissector {
        dissect::any
    }
}
