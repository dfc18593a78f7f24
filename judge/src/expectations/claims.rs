//! Checks the kinds of expectation that are available in every lab.

use routelab_central::{State, WalkEnd, describe};
use routelab_protocol::{Cost, Dest, Route, RouterId, Step};
use routelab_scenario::{Claim, Scenario};
use routelab_text::count;

use crate::findings::Criterion;
use crate::oracle::{Check, Oracle};
use crate::phase::Phase;
use crate::shortest_paths::Paths;

/// The criterion for the `within` and `messages` expectations, in the labs that list it.
pub const BUDGETS: Criterion =
    Criterion::new("budgets", "the routers converge within the scenario's steps and messages");

impl Check {
    /// Checks that the tables stopped changing at most `most` steps after the start of the phase.
    pub fn of_steps(phase: &Phase, most: Step) -> Self {
        let after =
            |steps| format!("{} after the event of step {}", count(steps, "step"), phase.start);
        let check = Self {
            mistake: "too slow",
            criterion: Some(BUDGETS),
            ..Self::new(
                phase.steps() <= most,
                format!("no table changes more than {}", after(most)),
                format!("a change {}", after(phase.steps())),
            )
        };
        match phase.last_change {
            Some((_, router, dest)) => check.about(router, dest),
            None => check,
        }
    }

    /// Checks that at most `most` messages were sent in the phase.
    pub fn of_messages(phase: &Phase, most: u64) -> Self {
        let expected = format!("at most {} from step {} on", count(most, "message"), phase.start);
        let check = Self::new(phase.messages <= most, expected, count(phase.messages, "message"));
        Self { mistake: "too many messages", criterion: Some(BUDGETS), ..check }
    }
}

/// Checks claims against the state of the network at the end of one step.
pub(super) struct ClaimChecker<'a> {
    pub scenario: &'a Scenario,
    pub state: &'a State,
    pub phase: &'a Phase,
}

impl ClaimChecker<'_> {
    /// Checks one claim. Returns `None` for a claim that can only be checked at the end of the run.
    pub fn check(&self, claim: &Claim, oracle: &mut dyn Oracle) -> Option<Check> {
        Some(match claim {
            Claim::Route { router, dest, cost, via } => self.route(*router, *dest, *cost, via),
            Claim::NoRoute(router, dest) => {
                self.check_table_entry(*router, *dest, "no route".to_owned(), |route| {
                    route.is_none()
                })
            }
            Claim::Path(paths, dest) => self.path(paths, *dest),
            Claim::Shortest(from, to) => self.shortest(*from, *to),
            Claim::Within(steps) => Check::of_steps(self.phase, *steps),
            Claim::Messages(most) => Check::of_messages(self.phase, *most),
            Claim::OfLab(claim) => oracle.check(claim, self.state),
            Claim::NeverConverges | Claim::Measure(_) => return None,
        })
    }

    fn route(&self, router: RouterId, dest: Dest, cost: Option<Cost>, via: &[RouterId]) -> Check {
        let sorted = |mut hops: Vec<RouterId>| {
            hops.sort_unstable();
            hops
        };
        let mut expected = cost.map_or("a route".to_owned(), |cost| format!("cost {cost}"));
        if !via.is_empty() {
            expected += &format!(" via {}", describe::names(self.scenario, via, ","));
        }
        self.check_table_entry(router, dest, expected, |route| {
            route.is_some_and(|route| {
                cost.is_none_or(|cost| cost == route.cost)
                    && (via.is_empty() || sorted(route.hops().collect()) == sorted(via.to_vec()))
            })
        })
    }

    /// Checks the route of `router` to `dest` with the predicate `is_right`.
    fn check_table_entry(
        &self,
        router: RouterId,
        dest: Dest,
        expected: String,
        is_right: impl Fn(Option<&Route>) -> bool,
    ) -> Check {
        let dest = self.scenario.address_of(dest);
        // A running router reaches itself at cost 0, even if its table has no such route.
        let own = (dest == Dest::Router(router) && self.state.network.is_running(router))
            .then(|| Route::local(dest, 0));
        let route = self.state.route(router, dest).or(own.as_ref());
        Check::new(is_right(route), expected, describe::route(self.scenario, route))
            .about(router, Some(dest))
    }

    /// Checks that a packet to `dest` follows one of `paths`.
    fn path(&self, paths: &[Vec<RouterId>], dest: Dest) -> Check {
        let Some(&source) = paths.first().and_then(|path| path.first()) else {
            return Check::new(false, "a path", "the expectation lists no path");
        };
        let dest = self.scenario.address_of(dest);
        let walk = self.state.walk(source, dest);
        let named: Vec<_> =
            paths.iter().map(|path| describe::names(self.scenario, path, " → ")).collect();
        // A packet arrives at a prefix's owner even if the owner has no row for its own prefix.
        let owns_without_row = |&id: &RouterId| {
            let prefixes = self.scenario.router(id).map_or(&[][..], |router| &router.prefixes);
            prefixes.iter().any(|&own| dest == Dest::Prefix(own))
                && self.state.route(id, dest).is_none()
        };
        let holds = paths.iter().any(|path| {
            (walk.end == WalkEnd::Arrived && *path == walk.routers)
                || (walk.routers.starts_with(path) && path.last().is_some_and(owns_without_row))
        });
        Check::new(holds, named.join(" or "), describe::walk(self.scenario, &walk))
            .about(source, Some(dest))
    }

    /// Checks that packets from `from` take a cheapest path to `to`, or to every router if `to` is
    /// `None`. There must be no route to a router that is unreachable.
    fn shortest(&self, from: RouterId, to: Option<RouterId>) -> Check {
        let paths = Paths::new(&self.state.network);
        let costs: std::collections::BTreeMap<_, _> = paths.reachable(from).collect();
        let ids = self.scenario.routers.iter().map(|router| router.id);
        let mut targets = ids.filter(|&id| id != from && to.is_none_or(|to| to == id));
        let wrong = targets.find_map(|target| {
            let dest = self.scenario.address_of(Dest::Router(target));
            let Some(&least) = costs.get(&target) else {
                let stale = || {
                    self.check_table_entry(from, dest, "no route".to_owned(), |route| {
                        route.is_none()
                    })
                };
                return self.state.route(from, dest).is_some().then(stale);
            };
            let walk = self.state.walk(from, dest);
            (walk.end != WalkEnd::Arrived || walk.cost != least).then(|| {
                let actual = describe::walk(self.scenario, &walk);
                Check::new(false, format!("a path of cost {least}"), actual).about(from, Some(dest))
            })
        });
        wrong.unwrap_or_else(|| Check::new(true, "the cheapest paths", "the cheapest paths"))
    }
}
