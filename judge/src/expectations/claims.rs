//! Checks the expectations that all labs share.

use routelab_central::{State, WalkEnd, describe};
use routelab_protocol::{Cost, Dest, Route, RouterId, Step};
use routelab_scenario::{Claim, Scenario};
use routelab_text::count;

use crate::findings::Criterion;
use crate::oracle::{Check, Oracle};
use crate::phase::Phase;
use crate::shortest_paths::Paths;

/// The criterion of `within` and `messages`, in a lab that has it.
pub const BUDGETS: Criterion =
    Criterion::new("budgets", "the routers converge within the scenario's steps and messages");

impl Check {
    /// Whether the tables stopped changing at most `most` steps into the phase.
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
        phase.last_change.iter().fold(check, |it, &(_, router, dest)| it.about(router, dest))
    }

    /// Whether at most `most` messages were sent in the phase.
    pub fn of_messages(phase: &Phase, most: u64) -> Self {
        let expected = format!("at most {} from step {} on", count(most, "message"), phase.start);
        let check = Self::new(phase.messages <= most, expected, count(phase.messages, "message"));
        Self { mistake: "too many messages", criterion: Some(BUDGETS), ..check }
    }
}

/// The end of the step in which expectations are due.
pub(super) struct Moment<'a> {
    pub scenario: &'a Scenario,
    pub state: &'a State,
    pub phase: &'a Phase,
}

impl Moment<'_> {
    /// None for a claim that only the end of the run can decide.
    pub fn check(&self, claim: &Claim, oracle: &mut dyn Oracle) -> Option<Check> {
        Some(match claim {
            Claim::Route { router, dest, cost, via } => self.route(*router, *dest, *cost, via),
            Claim::NoRoute(router, dest) => {
                self.row(*router, *dest, "no route".to_owned(), |route| route.is_none())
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
        self.row(router, dest, expected, |route| {
            route.is_some_and(|route| {
                cost.is_none_or(|cost| cost == route.cost)
                    && (via.is_empty() || sorted(route.hops().collect()) == sorted(via.to_vec()))
            })
        })
    }

    fn row(
        &self,
        router: RouterId,
        dest: Dest,
        expected: String,
        is_right: impl Fn(Option<&Route>) -> bool,
    ) -> Check {
        let dest = self.scenario.address_of(dest);
        let own = (dest == Dest::Router(router) && self.state.network.is_running(router))
            .then(|| Route::local(dest, 0));
        let route = self.state.route(router, dest).or(own.as_ref());
        Check::new(is_right(route), expected, describe::route(self.scenario, route))
            .about(router, Some(dest))
    }

    fn path(&self, paths: &[Vec<RouterId>], dest: Dest) -> Check {
        let Some(&source) = paths.first().and_then(|path| path.first()) else {
            return Check::new(false, "a path", "the expectation names none");
        };
        let dest = self.scenario.address_of(dest);
        let walk = self.state.walk(source, dest);
        let named: Vec<_> =
            paths.iter().map(|it| describe::names(self.scenario, it, " → ")).collect();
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

    /// Says nothing of routers that cannot be reached.
    fn shortest(&self, from: RouterId, to: Option<RouterId>) -> Check {
        let paths = Paths::new(&self.state.network);
        let costs: std::collections::BTreeMap<_, _> = paths.reachable(from).collect();
        let ids = self.scenario.routers.iter().map(|router| router.id);
        let mut targets = ids.filter(|&id| id != from && to.is_none_or(|to| to == id));
        let wrong = targets.find_map(|target| {
            let dest = self.scenario.address_of(Dest::Router(target));
            let Some(&least) = costs.get(&target) else {
                let stale = || self.row(from, dest, "no route".to_owned(), |it| it.is_none());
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
