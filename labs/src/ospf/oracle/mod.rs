//! The lab's oracle. It judges the packets as they pass, and the tables once they have settled.
//!
//! It must never accuse a router that follows RFC 2328, whose sections are cited. So it goes only by
//! what a router has been told and sent, and says nothing where that leaves a doubt.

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
mod packet_checks;
mod topology;

use std::collections::BTreeMap;

use routelab_central::{State, StepRecord};
use routelab_judge::findings::Findings;
use routelab_judge::oracle::{Check, Oracle};
use routelab_protocol::{Route, RouterId, Settings};
use routelab_scenario::Scenario;

use super::keys::judging::{Judged, RoleClaim, Topic};
use converged::Settled;
pub(super) use criteria::CRITERIA;
use criteria::{
    ADJACENCY, ATTACHED, ELECTION, HELLOS, LSA_DID_NOT_ARRIVE, NO_RETRANSMISSION, ORIGINATION,
    ROUTES, TopicFilter, WRONG_ELECTION,
};
use explain::Rows;
use model::World;
use monitor::Watch;
use topology::Truth;

pub(super) struct Rfc2328<'a> {
    world: World<'a>,
    watch: Watch,
    topics: Vec<Topic>,
}

impl<'a> Rfc2328<'a> {
    pub fn new(scenario: &'a Scenario) -> Result<Self, String> {
        let Judged { topics } = scenario.rules.parse()?;
        Ok(Self { world: World::new(scenario)?, watch: Watch::default(), topics })
    }
}

impl Oracle for Rfc2328<'_> {
    fn observe(&mut self, record: &StepRecord, _: &State) {
        self.world.observe(record);
    }

    fn judge(&mut self, record: &StepRecord, state: &State, findings: &mut Findings) {
        let world = &self.world;
        let mut found = TopicFilter { scenario: world.scenario, topics: &self.topics, findings };
        self.watch.step(world, record, &state.network, &mut found);
        if record.converged {
            let settled =
                Settled { world, watch: &self.watch, state, truth: Truth::new(world, state) };
            let asleep = settled.asleep();
            let can_recover = asleep.is_none();
            found.add_root_cause(Topic::Hellos, HELLOS, asleep);
            // Where a packet was lost just now, only that is judged which no loss can excuse.
            let is_unlucky = can_recover && world.now < self.watch.unlucky_until;
            let unfinished = settled
                .unfinished_exchange(is_unlucky)
                .map(|symptom| found.behind(symptom, &[WRONG_ELECTION, NO_RETRANSMISSION]));
            let is_excused = is_unlucky && unfinished.is_none();
            let wrong_route =
                settled.wrong_route(if is_excused { Rows::Loopbacks } else { Rows::Routed });
            let is_routed = wrong_route.is_none();
            let wrong_route = wrong_route.map(|wrong| match (&unfinished, wrong.name()) {
                (Some(unfinished), _) => unfinished.clone(),
                (None, LSA_DID_NOT_ARRIVE) => found.behind(wrong, &[NO_RETRANSMISSION]),
                (None, _) => wrong,
            });
            found.add(Topic::Adjacency, ADJACENCY, unfinished);
            found.add(Topic::Routes, ROUTES, wrong_route);
            if is_routed && !is_excused {
                found.add(Topic::Routes, ATTACHED, settled.wrong_route(Rows::Attached));
            }
            if !is_unlucky {
                found.add(Topic::Flooding, ORIGINATION, settled.unrefreshed_lsa());
                found.add(Topic::Routes, ORIGINATION, settled.second_network_lsa());
            }
        }
    }

    /// Every router that another can hear on the segment must name this one in its latest Hello.
    fn check(&mut self, claim: &Settings, state: &State) -> Check {
        let world = &self.world;
        let claims = claim.parse::<RoleClaim>();
        let Ok(RoleClaim { segment, roles }) = claims else {
            return Check::new(false, "a DR or a BDR", "an expectation that cannot be read");
        };
        let words = |names: [String; 2]| {
            let stated =
                ["DR", "BDR"].into_iter().zip(names).zip(&roles).filter(|it| it.1.is_some());
            stated
                .map(|((title, name), _)| format!("{title} {name}"))
                .collect::<Vec<_>>()
                .join(" and ")
        };
        let right = words(roles.clone().map(Option::unwrap_or_default));
        let expected = format!("Hellos on {} with {right}", world.scenario.link_name(segment));
        let audible = state
            .network
            .members(segment)
            .filter(|&it| state.network.peers_on(it, segment).next().is_some());
        let said = audible.filter_map(|router| {
            let own = world.interfaces.get(&(router, segment)).filter(|it| it.is_enabled())?;
            let names =
                own.announced.map(|roles| words(roles.map(|it| world.name_at(segment, it))));
            Some((router, names.unwrap_or_else(|| "no Hello".to_owned())))
        });
        let mut said: Vec<_> = said.collect();
        said.sort_by_key(|it| {
            (it.1 == right, world.scenario.router(it.0).is_some_and(|it| it.reference))
        });
        let check = match said.into_iter().next() {
            Some((router, actual)) => {
                Check::new(actual == right, expected, actual).about(router, None)
            }
            None => Check::new(false, expected, "no Hello that anyone can hear"),
        };
        Check { mistake: WRONG_ELECTION, criterion: Some(ELECTION), ..check }
    }

    fn expected_tables(&mut self, state: &State) -> BTreeMap<RouterId, Vec<Route>> {
        let truth = Truth::new(&self.world, state);
        let table = |router| match self.topics.contains(&Topic::Routes) {
            true => truth.table(router, state),
            false => state.table(router).to_vec(),
        };
        state.network.running().map(|router| (router, table(router))).collect()
    }
}
