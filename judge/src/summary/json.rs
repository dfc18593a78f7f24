//! The final state, as `run --json` prints it.

use std::collections::BTreeMap;

use routelab_central::{Failure, Outcome, State, Violation};
use routelab_protocol::{Cost, Dest};
use routelab_scenario::Scenario;
use serde::{Serialize, Serializer};

const FORMAT: u32 = 1;

#[derive(Serialize)]
struct Summary<'a> {
    format: u32,
    steps: i64,
    messages: u64,
    routes: Routes<'a>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    paths: Vec<super::paths::PathJson>,
    owners: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    traffic: Option<serde_json::Value>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    violations: Vec<ViolationJson<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    failure: Option<&'a Failure>,
}

/// Serialises all routes one at a time, because there may be millions of them.
struct Routes<'a>(&'a Scenario, &'a State);

impl Serialize for Routes<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let Self(scenario, state) = *self;
        to.collect_seq(scenario.routers.iter().flat_map(|router| {
            let table = state.table(router.id).iter();
            table.filter(|route| route.dest != Dest::Router(router.id)).map(|route| RouteJson {
                router: &router.name,
                dest: scenario.dest_name(route.dest),
                cost: route.cost,
                next_hop: route.next_hop.map(|hop| scenario.router_name(hop)),
                other_hops: route.other_hops.iter().map(|&hop| scenario.router_name(hop)).collect(),
            })
        }))
    }
}

#[derive(Serialize)]
struct RouteJson<'a> {
    router: &'a str,
    dest: String,
    cost: Cost,
    next_hop: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    other_hops: Vec<String>,
}

#[derive(Serialize)]
struct ViolationJson<'a> {
    step: i64,
    router: String,
    #[serde(flatten)]
    kind: &'a routelab_central::ViolationKind,
}

/// Returns the outcome as a value that serialises to one JSON object.
pub fn json<'a>(scenario: &'a Scenario, outcome: &'a Outcome) -> impl Serialize + 'a {
    let violation_json = |violation: &'a Violation| ViolationJson {
        step: violation.step,
        router: scenario.router_name(violation.router),
        kind: &violation.kind,
    };
    let owners = scenario.routers.iter().flat_map(|router| {
        router.prefixes.iter().map(|prefix| (prefix.to_string(), router.name.clone()))
    });
    Summary {
        format: FORMAT,
        steps: outcome.steps(),
        messages: outcome.messages,
        routes: Routes(scenario, &outcome.state),
        paths: super::paths::rows(scenario, &outcome.state),
        owners: owners.collect(),
        traffic: outcome.traffic.as_ref().map(|run| super::traffic::json(scenario, run)),
        violations: outcome.violations.iter().map(violation_json).collect(),
        failure: outcome.failure.as_ref(),
    }
}
