//! The OSPF oracle. It checks each packet when it is sent, and the routing tables after
//! convergence. Section numbers refer to RFC 2328.
//!
//! The oracle must never fail a router that follows the RFC. So it uses only what a router has
//! received and sent, and reports nothing when the evidence is uncertain.

mod ageing;
mod converged;
mod criteria;
mod decoder;
mod election;
mod exchange;
mod explain;
mod flooding;
mod hellos;
mod interface_state;
mod lsdbs;
mod model;
mod monitor;
mod new_lsas;
mod packet_checks;
mod topology;

use std::collections::BTreeMap;

use routelab_central::{State, StepRecord};
use routelab_judge::findings::Findings;
use routelab_judge::oracle::{Check, Oracle};
use routelab_protocol::{Route, RouterId, Settings};
use routelab_scenario::Scenario;

use super::keys::judging::{OracleSettings, RoleClaim, Topic};
use converged::ConvergedState;
pub(super) use criteria::CRITERIA;
use criteria::{
    ADJACENCY, ATTACHED, ELECTION, HELLOS, LSA_DID_NOT_ARRIVE, NO_RETRANSMISSION, ORIGINATION,
    ROUTES, TopicFilter, WRONG_ELECTION,
};
use explain::RowFilter;
use model::Model;
use monitor::Monitor;
use topology::Topology;

pub(super) struct OspfOracle<'a> {
    model: Model<'a>,
    monitor: Monitor,
    topics: Vec<Topic>,
}

impl<'a> OspfOracle<'a> {
    pub fn new(scenario: &'a Scenario) -> Result<Self, String> {
        let OracleSettings { topics } = scenario.rules.parse()?;
        Ok(Self { model: Model::new(scenario)?, monitor: Monitor::default(), topics })
    }
}

impl Oracle for OspfOracle<'_> {
    fn observe(&mut self, record: &StepRecord, _: &State) {
        self.model.observe(record);
    }

    fn judge(&mut self, record: &StepRecord, state: &State, findings: &mut Findings) {
        let model = &self.model;
        let mut found = TopicFilter { scenario: model.scenario, topics: &self.topics, findings };
        self.monitor.step(model, record, &state.network, &mut found);
        if record.converged {
            let converged = ConvergedState {
                model,
                monitor: &self.monitor,
                state,
                topology: Topology::new(model, state),
            };
            let missing_timer = converged.missing_timer();
            let can_recover = missing_timer.is_none();
            found.add_root_cause(Topic::Hellos, HELLOS, missing_timer);
            // After a recent packet loss, report only the errors that a loss cannot explain.
            let is_after_loss = can_recover && model.now < self.monitor.loss_grace_until;
            let unfinished = converged
                .unfinished_exchange(is_after_loss)
                .map(|symptom| found.root_cause_of(symptom, &[WRONG_ELECTION, NO_RETRANSMISSION]));
            let is_excused = is_after_loss && unfinished.is_none();
            let wrong_route = converged.wrong_route(if is_excused {
                RowFilter::Loopbacks
            } else {
                RowFilter::Routed
            });
            let is_routed = wrong_route.is_none();
            let wrong_route = wrong_route.map(|wrong| match (&unfinished, wrong.name()) {
                (Some(unfinished), _) => unfinished.clone(),
                (None, LSA_DID_NOT_ARRIVE) => found.root_cause_of(wrong, &[NO_RETRANSMISSION]),
                (None, _) => wrong,
            });
            found.add(Topic::Adjacency, ADJACENCY, unfinished);
            found.add(Topic::Routes, ROUTES, wrong_route);
            if is_routed && !is_excused {
                found.add(Topic::Routes, ATTACHED, converged.wrong_route(RowFilter::Attached));
            }
            if !is_after_loss {
                found.add(Topic::Flooding, ORIGINATION, converged.unrefreshed_lsa());
                found.add(Topic::Routes, ORIGINATION, converged.second_network_lsa());
            }
        }
    }

    /// Checks `dr` and `bdr`: every router that has a peer on the segment must name them in its
    /// latest Hello.
    fn check(&mut self, claim: &Settings, state: &State) -> Check {
        let model = &self.model;
        let claims = claim.parse::<RoleClaim>();
        let Ok(RoleClaim { segment, roles }) = claims else {
            return Check::new(false, "a DR or a BDR", "an expectation that cannot be read");
        };
        let words = |names: [String; 2]| {
            let stated =
                ["DR", "BDR"].into_iter().zip(names).zip(&roles).filter(|role| role.1.is_some());
            stated
                .map(|((title, name), _)| format!("{title} {name}"))
                .collect::<Vec<_>>()
                .join(" and ")
        };
        let right = words(roles.clone().map(Option::unwrap_or_default));
        let expected = format!("Hellos on {} with {right}", model.scenario.link_name(segment));
        let audible = state
            .network
            .members(segment)
            .filter(|&router| state.network.peers_on(router, segment).next().is_some());
        let said = audible.filter_map(|router| {
            let own = model
                .interfaces
                .get(&(router, segment))
                .filter(|interface| interface.is_enabled())?;
            let names = own
                .announced
                .map(|roles| words(roles.map(|address| model.name_at(segment, address))));
            Some((router, names.unwrap_or_else(|| "no Hello".to_owned())))
        });
        let mut said: Vec<_> = said.collect();
        said.sort_by_key(|report| (report.1 == right, model.is_reference(report.0)));
        let check = match said.into_iter().next() {
            Some((router, actual)) => {
                Check::new(actual == right, expected, actual).about(router, None)
            }
            None => Check::new(false, expected, "no Hello that anyone can hear"),
        };
        Check { mistake: WRONG_ELECTION, criterion: Some(ELECTION), ..check }
    }

    fn expected_tables(&mut self, state: &State) -> BTreeMap<RouterId, Vec<Route>> {
        let topology = Topology::new(&self.model, state);
        let table = |router| match self.topics.contains(&Topic::Routes) {
            true => topology.table(router, state),
            false => state.table(router).to_vec(),
        };
        state.network.running().map(|router| (router, table(router))).collect()
    }
}
