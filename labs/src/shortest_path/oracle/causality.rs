//! Detects a router that knows about a change before any message could have reached it.
//!
//! The check assumes the fastest possible updates, so that it never fails a correct router. An
//! update leaves both ends of a changed link immediately, even after a silent change. It can cross
//! every link of the scenario, working or not, with the lowest delay that the link ever has. Only a
//! *correct* route counts as evidence, because a temporary wrong route does not show any knowledge.

use std::collections::BTreeMap;

use routelab_central::{Network, State, StepRecord, Turn, describe};
use routelab_judge::explanation::{Explanation, Mistake};
use routelab_judge::shortest_paths::Paths;
use routelab_protocol::{Cost, Dest, LinkId, RouterId, Step};
use routelab_scenario::{Action, Change, Notification, Scenario};

/// Tracks the earliest step in which each router can know about each change.
pub(super) struct CausalityCheck<'a> {
    scenario: &'a Scenario,
    /// Paths over the reversed links, with delays as costs. `delays.cost(a, b)` is the least number
    /// of steps that an update needs from `b` to `a`.
    delays: Paths,
    /// The least-cost paths of the current network.
    true_paths: Paths,
    /// For each direction of each link: every cost that was a new minimum, with the step in which
    /// it appeared.
    cost_history: BTreeMap<(RouterId, RouterId), Vec<(Step, Cost)>>,
    /// For each router and destination: the first step in which the router can know the true least
    /// cost.
    earliest_knowledge: BTreeMap<RouterId, BTreeMap<RouterId, Step>>,
    /// The least-cost paths at the last convergence. `None` if a router may have had another reason
    /// than an event to change its routes since then.
    converged_paths: Option<Paths>,
    /// The routers next to the changes since the last convergence, each with the step of its first
    /// change.
    change_origins: BTreeMap<RouterId, Step>,
    /// Whether messages can be lost. If so, a timeout may remove a route at any time.
    may_time_out: bool,
    /// Whether `--relay-any` has delivered a message without a link. Such a message can be faster
    /// than the links allow, so the check stops.
    has_relayed: bool,
}

impl<'a> CausalityCheck<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let is_silent = |action: &Action| {
            matches!(action, Action::Tamper(_) | Action::Change(_, Notification::Nobody))
        };
        let may_lose_messages =
            |link: &routelab_scenario::LinkSpec| link.loss > 0.0 || link.bandwidth.is_some();
        Self {
            scenario,
            delays: delays(scenario),
            true_paths: Paths::over([], []),
            cost_history: BTreeMap::new(),
            earliest_knowledge: BTreeMap::new(),
            converged_paths: None,
            change_origins: BTreeMap::new(),
            may_time_out: scenario.links.iter().any(may_lose_messages)
                || scenario.events().any(|event| is_silent(&event.action)),
            has_relayed: false,
        }
    }

    /// Explains the first route of this step that its router cannot know yet.
    pub fn judge(&mut self, record: &StepRecord, state: &State) -> Option<Explanation> {
        if self.has_relayed {
            return None;
        }
        self.has_relayed =
            record.sent().any(|message| message.link.is_none() && message.due.is_some());
        if !record.changes.is_empty() {
            self.record_changes(record, &state.network);
        }
        let mut turns = record.turns.iter().filter(|turn| turn.changed_routes()).peekable();
        if turns.peek().is_some() && self.change_origins.is_empty() {
            self.converged_paths = None;
        }
        let found = turns.find_map(|turn| {
            let early = self.reacts_early(turn, record.step);
            let (to, earliest) = early.or_else(|| self.uses_unknown_link(turn, record.step))?;
            Some(self.explain(turn.router, to, earliest, state))
        });
        if record.converged {
            self.converged_paths = (!self.may_time_out).then(|| Paths::new(&state.network));
            self.change_origins.clear();
        }
        found
    }

    fn record_changes(&mut self, record: &StepRecord, network: &Network) {
        self.true_paths = Paths::new(network);
        self.earliest_knowledge.clear();
        for change in &record.changes {
            let (links, changed_router) = match change {
                Change::Router { router, .. } => (network.links_of(*router), Some(*router)),
                Change::Link { link, .. }
                | Change::End { link, .. }
                | Change::Cost { link, .. }
                | Change::Delay { link, .. } => (std::slice::from_ref(link), None),
            };
            for router in links.iter().flat_map(|&link| network.members(link)).chain(changed_router)
            {
                self.change_origins.entry(router).or_insert(record.step);
            }
        }
        // A router remembers the cost in each event, so a cost that was replaced within the same
        // step also counts.
        let temporary = record.changes.iter().filter_map(|change| match *change {
            Change::Cost { link, router, cost } => Some((link, router, cost)),
            _ => None,
        });
        let temporary = temporary
            .flat_map(|(link, from, cost)| network.members(link).map(move |to| (from, to, cost)));
        let current = network.running().flat_map(|from| {
            network.neighbours(from).map(move |neighbour| (from, neighbour.peer, neighbour.cost))
        });
        for (from, to, cost) in current.chain(temporary) {
            let cost_history = self.cost_history.entry((from, to)).or_default();
            if cost_history.last().is_none_or(|&(_, least)| cost < least) {
                cost_history.push((record.step, cost));
            }
        }
    }

    /// Finds a route that changed to its new correct cost before an update about any change could
    /// arrive. Returns the destination, and the earliest step in which an update can arrive.
    fn reacts_early(&self, turn: &Turn, step: Step) -> Option<(RouterId, Step)> {
        let (converged_paths, router) = (self.converged_paths.as_ref()?, turn.router);
        let arrivals = self
            .change_origins
            .iter()
            .filter_map(|(&origin, since)| Some(since + self.delays.cost(router, origin)?));
        let earliest = arrivals.min().filter(|&earliest| step < earliest)?;
        let updated = turn.updated.iter().map(|route| (route.dest, Some(route.cost)));
        let mut rows = updated.chain(turn.withdrawn.iter().map(|&dest| (dest, None)));
        rows.find_map(|(dest, cost)| {
            let Dest::Router(to) = dest else { return None };
            let reflects_change = cost == self.true_paths.cost(router, to)
                && cost != converged_paths.cost(router, to);
            reflects_change.then_some((to, earliest))
        })
    }

    /// Finds a correct route that is cheaper than the best path over all the links that its router
    /// can know. Returns the destination, and the earliest step in which the route can be known.
    fn uses_unknown_link(&mut self, turn: &Turn, step: Step) -> Option<(RouterId, Step)> {
        let router = turn.router;
        if !self.earliest_knowledge.contains_key(&router) {
            self.earliest_knowledge.insert(router, self.earliest_steps(router));
        }
        let mut knowable_paths = None;
        turn.updated.iter().find_map(|route| {
            let Dest::Router(to) = route.dest else { return None };
            let earliest = *self
                .earliest_knowledge
                .get(&router)?
                .get(&to)
                .filter(|&&known_from| step < known_from)?;
            self.true_paths.cost(router, to).filter(|&least| least == route.cost)?;
            let best = knowable_paths
                .get_or_insert_with(|| self.knowable_paths(router, step))
                .cost(router, to);
            best.is_none_or(|best| route.cost < best).then_some((to, earliest))
        })
    }

    /// For each destination, the first step in which `router` can know every link of a least-cost
    /// path.
    fn earliest_steps(&self, router: RouterId) -> BTreeMap<RouterId, Step> {
        let mut nearest_first: Vec<_> = self.true_paths.reachable(router).collect();
        nearest_first.sort_by_key(|(_, cost)| *cost);
        let mut steps = BTreeMap::from([(router, Step::MIN)]);
        for (to, _) in nearest_first {
            let step_via = |from: RouterId| {
                let (cost, cost_history) =
                    (self.true_paths.link(from, to)?, self.cost_history.get(&(from, to))?);
                let (since, _) = cost_history.iter().find(|(_, past_cost)| *past_cost <= cost)?;
                Some((since + self.delay_from_link(router, from, to)?).max(*steps.get(&from)?))
            };
            let earliest = self.true_paths.predecessors(router, to).filter_map(step_via).min();
            steps.insert(to, earliest.unwrap_or(Step::MIN));
        }
        steps
    }

    /// The paths over the lowest link costs that `router` can know in `step`.
    fn knowable_paths(&self, router: RouterId, step: Step) -> Paths {
        let links = self.cost_history.iter().filter_map(|(&(from, to), cost_history)| {
            let delay_from_link = self.delay_from_link(router, from, to)?;
            let (_, cost) =
                cost_history.iter().rfind(|(since, _)| since + delay_from_link <= step)?;
            Some((from, to, *cost))
        });
        Paths::over(self.delays.routers().iter().copied(), links)
    }

    /// The steps that an update about the link `a`-`b` needs to reach `router` from the nearer end.
    fn delay_from_link(&self, router: RouterId, a: RouterId, b: RouterId) -> Option<Step> {
        self.delays.cost(router, a).into_iter().chain(self.delays.cost(router, b)).min()
    }

    fn explain(
        &self,
        router: RouterId,
        to: RouterId,
        earliest: Step,
        state: &State,
    ) -> Explanation {
        let dest = Dest::Router(to);
        let actual = describe::route(self.scenario, state.route(router, dest));
        let evidence = format!(
            "no message can bring {} this information before step {earliest}; a router may learn only from its own events and its inbox",
            self.scenario.router_name(router)
        );
        let expected = format!("no such change before step {earliest}");
        Explanation::at(self.scenario, state.step, router, Some(dest), expected, actual)
            .because(Mistake::cause("knowing too early", evidence))
    }
}

/// Builds [`CausalityCheck::delays`] from the lowest delay that each link ever has.
fn delays(scenario: &Scenario) -> Paths {
    let mut least = BTreeMap::<(LinkId, RouterId), Step>::new();
    for event in scenario.events() {
        let Action::Change(changes, _) = &event.action else { continue };
        for change in changes {
            if let Change::Delay { link, router, delay } = *change {
                least
                    .entry((link, router))
                    .and_modify(|lowest| *lowest = delay.min(*lowest))
                    .or_insert(delay);
            }
        }
    }
    let mut backward = Vec::new();
    for (id, link) in (0..).zip(&scenario.links) {
        for from in &link.ends {
            let delay =
                least.get(&(id, from.router)).map_or(from.delay, |&lowest| lowest.min(from.delay));
            backward.extend(link.ends.iter().map(|to| (to.router, from.router, delay.max(1))));
        }
    }
    Paths::over(scenario.routers.iter().map(|router| router.id), backward)
}
