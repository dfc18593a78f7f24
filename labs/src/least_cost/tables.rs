//! Compares converged routing tables with the true least costs and with the tie rule, and describes
//! the first wrong route.

use std::collections::BTreeMap;

use routelab_central::{State, WalkEnd, describe};
use routelab_judge::explanation::{Explanation, Mistake};
use routelab_judge::shortest_paths::Paths;
use routelab_protocol::shortest_path::Ties;
use routelab_protocol::{Cost, Dest, Route, RouterId};
use routelab_scenario::Scenario;

use super::restarts::RestartHistory;

const STALE_ROUTE: &str = "a stale route";
const WRONG_COST: &str = "a wrong cost";

/// Compares the routers' tables in one step with the least-cost paths of the true network.
pub(crate) struct TableChecker<'a> {
    scenario: &'a Scenario,
    state: &'a State,
    ties: Ties,
    paths: Paths,
}

impl<'a> TableChecker<'a> {
    pub fn new(scenario: &'a Scenario, state: &'a State, ties: Ties) -> Self {
        Self { scenario, state, ties, paths: Paths::new(&state.network) }
    }

    /// Returns the same checker with another tie rule.
    pub fn with_ties(self, ties: Ties) -> Self {
        Self { ties, ..self }
    }

    /// A warning for the first router whose row for itself is not "cost 0, via itself". That row is
    /// never used for forwarding, so it is not judged.
    pub fn own_row_warning(&self) -> Option<String> {
        self.paths.routers().iter().find_map(|&router| {
            let reported = self.state.route(router, Dest::Router(router))?;
            let (name, row) =
                (self.scenario.router_name(router), describe::route(self.scenario, Some(reported)));
            (reported.cost != 0 || reported.next_hop != Some(router)).then(|| {
                format!("router {name} has a row for itself, {row}; that row is not judged")
            })
        })
    }

    /// A correct table for each running router.
    pub fn expected_tables(&self) -> BTreeMap<RouterId, Vec<Route>> {
        self.paths.routers().iter().map(|&router| (router, self.expected_table(router))).collect()
    }

    /// The wrong route that is nearest to its destination, as the router, the destination and the
    /// expected route. Routers that are further away often just inherit that error.
    ///
    /// No path has to be followed hop by hop. If every row has the least cost and a next hop on a
    /// least-cost path, then the next hops lead to the destination at that cost.
    pub fn first_wrong_row(&self) -> Option<(RouterId, Dest, Option<Route>)> {
        let rows = self.paths.routers().iter().flat_map(|&router| self.wrong_rows(router));
        let (_, router, dest, expected) = rows.min_by_key(|(cost, router, ..)| (*cost, *router))?;
        Some((router, dest, expected))
    }

    /// Explains the route that [`Self::first_wrong_row`] finds.
    pub fn explain_first_wrong_row(&self, restarts: &RestartHistory) -> Option<Explanation> {
        let (router, dest, expected) = self.first_wrong_row()?;
        let actual = self.state.route(router, dest);
        let [right, wrong] =
            [expected.as_ref(), actual].map(|route| describe::route(self.scenario, route));
        let cause = restarts.explain(self.scenario, self.state, (router, dest), expected.as_ref());
        let mistake =
            cause.unwrap_or_else(|| self.symptom(router, dest, expected.as_ref(), actual));
        Some(
            Explanation::at(self.scenario, self.state.step, router, Some(dest), right, wrong)
                .because(mistake),
        )
    }

    /// The wrong rows of one router. Each has the cost by which it is ranked, the router, the
    /// destination and the expected route.
    fn wrong_rows(&self, router: RouterId) -> Vec<(Cost, RouterId, Dest, Option<Route>)> {
        let (expected, table) = (self.expected_table(router), self.state.table(router));
        if expected == table {
            return Vec::new();
        }
        let is_extra = |route: &&Route| {
            expected.binary_search_by_key(&route.dest, |other| other.dest).is_err()
        };
        let mut rows: Vec<_> = table
            .iter()
            .filter(is_extra)
            .map(|route| (route.cost, router, route.dest, None))
            .collect();
        for right in expected {
            let actual = self.state.route(router, right.dest);
            if actual != Some(&right) {
                let cost = actual.map_or(right.cost, |route| route.cost.min(right.cost));
                rows.push((cost, router, right.dest, Some(right)));
            }
        }
        rows
    }

    /// A correct table for `router`. Where several routes are correct, the router's own choice is
    /// kept, so that only wrong rows differ.
    fn expected_table(&self, router: RouterId) -> Vec<Route> {
        let by_predecessor = match self.ties {
            Ties::LowestPredecessor => self.hops_by_predecessor(router),
            _ => BTreeMap::new(),
        };
        let routes = self.paths.reachable(router).filter_map(|(to, cost)| {
            let hops = self.paths.next_hops(router, to);
            let first = *by_predecessor.get(&to).or(hops.first())?;
            let is_right = |route: &&Route| {
                let is_allowed =
                    |hop| hop == first || (self.ties == Ties::Any && hops.contains(&hop));
                route.cost == cost
                    && route.next_hop.is_some_and(is_allowed)
                    && route.other_hops.iter().all(|hop| hops.contains(hop))
            };
            let reported = self.state.route(router, Dest::Router(to)).filter(is_right).cloned();
            Some(reported.unwrap_or_else(|| Route::via(Dest::Router(to), cost, first)))
        });
        let reported = self.state.route(router, Dest::Router(router)).cloned();
        let mut table: Vec<_> = routes.chain(reported).collect();
        table.sort_by_key(|route| route.dest);
        table
    }

    /// The next hop for each destination under the tie rule "lowest predecessor".
    fn hops_by_predecessor(&self, router: RouterId) -> BTreeMap<RouterId, RouterId> {
        let mut nearest_first: Vec<_> = self.paths.reachable(router).collect();
        nearest_first.sort_by_key(|(_, cost)| *cost);
        let mut hops = BTreeMap::new();
        for (to, _) in nearest_first {
            let predecessor = self.paths.lowest_predecessor(router, to);
            hops.insert(
                to,
                predecessor.and_then(|previous| hops.get(&previous).copied()).unwrap_or(to),
            );
        }
        hops
    }

    /// Describes how the route `actual` is wrong, by following the next hops towards `dest`.
    fn symptom(
        &self,
        router: RouterId,
        dest: Dest,
        expected: Option<&Route>,
        actual: Option<&Route>,
    ) -> Mistake {
        let (name, target) = (|id| self.scenario.router_name(id), self.scenario.dest_name(dest));
        let to = match dest {
            Dest::Router(to) if self.scenario.router(to).is_some() => to,
            _ => {
                return Mistake::symptom(
                    "an unknown destination",
                    format!("no router has the id {target}"),
                );
            }
        };
        let walk = self.state.walk(router, dest);
        let taken = format!("its next hops give the path {}", describe::walk(self.scenario, &walk));
        let (expected, actual) = match (expected, actual) {
            (Some(expected), Some(actual)) => (expected, actual),
            (None, _) if self.state.network.is_running(to) => {
                return Mistake::symptom(
                    STALE_ROUTE,
                    format!("no path leads to {target}; {taken}"),
                );
            }
            (None, _) => {
                return Mistake::symptom(STALE_ROUTE, format!("{target} is not running; {taken}"));
            }
            (_, None) => {
                let path = self.cheapest_path(router, to);
                return Mistake::symptom(
                    "a missing route",
                    format!("{target} can be reached by {path}"),
                );
            }
        };
        let cheapest = self.paths.next_hops(router, to);
        let off_path_hop = actual.hops().find(|hop| !cheapest.contains(hop));
        match walk.end {
            WalkEnd::Loop => Mistake::symptom("a loop", taken),
            WalkEnd::DeadHop(hop)
                if walk.routers.last().is_some_and(|&last| self.share_a_link(last, hop)) =>
            {
                Mistake::symptom(STALE_ROUTE, taken)
            }
            WalkEnd::DeadHop(_) => Mistake::symptom("a next hop that is not a neighbour", taken),
            WalkEnd::NoRoute => Mistake::symptom("a black hole", taken),
            WalkEnd::Arrived if walk.cost != actual.cost => Mistake::symptom(
                WRONG_COST,
                format!("{taken}; add up each link's current cost in the direction of travel"),
            ),
            WalkEnd::Arrived if actual.cost != expected.cost => Mistake::symptom(
                "a more expensive path",
                format!("{taken}, but {} is cheaper", self.cheapest_path(router, to)),
            ),
            WalkEnd::Arrived => match off_path_hop {
                Some(hop) => Mistake::symptom(
                    "a more expensive path",
                    format!("no cheapest path begins with {}", name(hop)),
                ),
                None => Mistake::symptom(
                    "another path of the same cost",
                    self.describe_tie(router, to, &cheapest),
                ),
            },
        }
    }

    /// States the tie rule that decides between the next hops in `cheapest`.
    fn describe_tie(&self, router: RouterId, to: RouterId, cheapest: &[RouterId]) -> String {
        let rule = match self.paths.lowest_predecessor(router, to) {
            Some(predecessor) if self.ties == Ties::LowestPredecessor => format!(
                "the path whose last router before the destination has the lowest id, which is {}, and so on backward",
                self.scenario.router_name(predecessor)
            ),
            _ => "the next hop with the lowest id".to_owned(),
        };
        let hops = describe::names(self.scenario, cheapest, " and ");
        format!("the paths via {hops} cost the same, and this scenario asks for {rule}")
    }

    /// One least-cost path as text, such as `A → B → C`.
    fn cheapest_path(&self, from: RouterId, to: RouterId) -> String {
        let next = |&here: &RouterId| self.paths.next_hops(here, to).first().copied();
        let path = std::iter::successors(Some(from), next).take(self.paths.routers().len());
        describe::names(self.scenario, &path.collect::<Vec<_>>(), " → ")
    }

    /// Whether a link joins the two routers, even if that link is down.
    fn share_a_link(&self, a: RouterId, b: RouterId) -> bool {
        let network = &self.state.network;
        a != b
            && network
                .links_of(a)
                .iter()
                .any(|&link| network.members(link).any(|member| member == b))
    }
}
