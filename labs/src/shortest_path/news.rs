//! Catches a router that knows of a change before a message could have brought it the news.
//!
//! Every doubt favours the router. News is taken to leave both ends of a link at once, told or not,
//! and to cross every link of the scenario, working or not, at the least delay that it ever has.
//! Only a route that is *right* can accuse, since a wrong one on the way shows no knowledge.

use std::collections::BTreeMap;

use routelab_central::{Network, State, StepRecord, Turn, describe};
use routelab_judge::explanation::{Explanation, Mistake};
use routelab_judge::shortest_paths::Paths;
use routelab_protocol::{Cost, Dest, LinkId, RouterId, Step};
use routelab_scenario::{Action, Change, Notification, Scenario};

pub(super) struct Horizon<'a> {
    scenario: &'a Scenario,
    /// Its links point backward, so a "cost" from a router is the steps that news takes to it.
    lags: Paths,
    truth: Paths,
    /// For each direction of each link, when it first had each lower cost.
    offers: BTreeMap<(RouterId, RouterId), Vec<(Step, Cost)>>,
    /// By router and destination: from when on the true least cost can be known.
    knowable: BTreeMap<RouterId, BTreeMap<RouterId, Step>>,
    /// The network as it was when the routers last settled, if only events have stirred them since.
    calm: Option<Paths>,
    /// Where and when those events happened.
    sources: BTreeMap<RouterId, Step>,
    /// Where messages can vanish, a router may give up a route at any time.
    may_time_out: bool,
    /// Whether `--relay-any` has carried a message, faster than the links could.
    is_outrun: bool,
}

impl<'a> Horizon<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let is_silent =
            |it: &Action| matches!(it, Action::Tamper(_) | Action::Change(_, Notification::Nobody));
        let is_unsure =
            |link: &routelab_scenario::LinkSpec| link.loss > 0.0 || link.bandwidth.is_some();
        Self {
            scenario,
            lags: lags(scenario),
            truth: Paths::over([], []),
            offers: BTreeMap::new(),
            knowable: BTreeMap::new(),
            calm: None,
            sources: BTreeMap::new(),
            may_time_out: scenario.links.iter().any(is_unsure)
                || scenario.events().any(|event| is_silent(&event.action)),
            is_outrun: false,
        }
    }

    pub fn judge(&mut self, record: &StepRecord, state: &State) -> Option<Explanation> {
        if self.is_outrun {
            return None;
        }
        self.is_outrun = record.sent().any(|it| it.link.is_none() && it.due.is_some());
        if !record.changes.is_empty() {
            self.note_changes(record, &state.network);
        }
        let mut turns = record.turns.iter().filter(|turn| turn.changed_routes()).peekable();
        if turns.peek().is_some() && self.sources.is_empty() {
            self.calm = None;
        }
        let found = turns.find_map(|turn| {
            let early = self.reacts_early(turn, record.step);
            let (to, earliest) = early.or_else(|| self.uses_unheard_link(turn, record.step))?;
            Some(self.explain(turn.router, to, earliest, state))
        });
        if record.converged {
            self.calm = (!self.may_time_out).then(|| Paths::new(&state.network));
            self.sources.clear();
        }
        found
    }

    fn note_changes(&mut self, record: &StepRecord, network: &Network) {
        self.truth = Paths::new(network);
        self.knowable.clear();
        for change in &record.changes {
            let (links, own) = match change {
                Change::Router { router, .. } => (network.links_of(*router), Some(*router)),
                Change::Link { link, .. }
                | Change::End { link, .. }
                | Change::Cost { link, .. }
                | Change::Delay { link, .. } => (std::slice::from_ref(link), None),
            };
            for router in links.iter().flat_map(|&link| network.members(link)).chain(own) {
                self.sources.entry(router).or_insert(record.step);
            }
        }
        // A router keeps the cost that it was told, so what held only within the step counts too.
        let passing = record.changes.iter().filter_map(|change| match *change {
            Change::Cost { link, router, cost } => Some((link, router, cost)),
            _ => None,
        });
        let passing = passing
            .flat_map(|(link, from, cost)| network.members(link).map(move |to| (from, to, cost)));
        let lasting = network
            .running()
            .flat_map(|from| network.neighbours(from).map(move |way| (from, way.peer, way.cost)));
        for (from, to, cost) in lasting.chain(passing) {
            let offers = self.offers.entry((from, to)).or_default();
            if offers.last().is_none_or(|&(_, least)| cost < least) {
                offers.push((record.step, cost));
            }
        }
    }

    /// A settled router has no reason to move to the new truth before it hears of any event.
    fn reacts_early(&self, turn: &Turn, step: Step) -> Option<(RouterId, Step)> {
        let (calm, router) = (self.calm.as_ref()?, turn.router);
        let arrivals = self
            .sources
            .iter()
            .filter_map(|(&at, since)| Some(since + self.lags.cost(router, at)?));
        let earliest = arrivals.min().filter(|&earliest| step < earliest)?;
        let updated = turn.updated.iter().map(|route| (route.dest, Some(route.cost)));
        let mut rows = updated.chain(turn.withdrawn.iter().map(|&dest| (dest, None)));
        rows.find_map(|(dest, cost)| {
            let Dest::Router(to) = dest else { return None };
            let is_news = cost == self.truth.cost(router, to) && cost != calm.cost(router, to);
            is_news.then_some((to, earliest))
        })
    }

    /// No route can be cheaper than the best path over all links that its router can have heard of.
    fn uses_unheard_link(&mut self, turn: &Turn, step: Step) -> Option<(RouterId, Step)> {
        let router = turn.router;
        if !self.knowable.contains_key(&router) {
            self.knowable.insert(router, self.when_knowable(router));
        }
        let mut heard_of = None;
        turn.updated.iter().find_map(|route| {
            let Dest::Router(to) = route.dest else { return None };
            let earliest = *self.knowable.get(&router)?.get(&to).filter(|&&it| step < it)?;
            self.truth.cost(router, to).filter(|&least| least == route.cost)?;
            let best = heard_of.get_or_insert_with(|| self.heard_of(router, step)).cost(router, to);
            best.is_none_or(|best| route.cost < best).then_some((to, earliest))
        })
    }

    /// For each destination, the first step in which `router` can know all of some cheapest path.
    fn when_knowable(&self, router: RouterId) -> BTreeMap<RouterId, Step> {
        let mut nearest_first: Vec<_> = self.truth.reachable(router).collect();
        nearest_first.sort_by_key(|(_, cost)| *cost);
        let mut steps = BTreeMap::from([(router, Step::MIN)]);
        for (to, _) in nearest_first {
            let by = |from: RouterId| {
                let (cost, offers) = (self.truth.link(from, to)?, self.offers.get(&(from, to))?);
                let (since, _) = offers.iter().find(|(_, offer)| *offer <= cost)?;
                Some((since + self.lag(router, from, to)?).max(*steps.get(&from)?))
            };
            let earliest = self.truth.predecessors(router, to).filter_map(by).min();
            steps.insert(to, earliest.unwrap_or(Step::MIN));
        }
        steps
    }

    fn heard_of(&self, router: RouterId, step: Step) -> Paths {
        let links = self.offers.iter().filter_map(|(&(from, to), offers)| {
            let lag = self.lag(router, from, to)?;
            let (_, cost) = offers.iter().rfind(|(since, _)| since + lag <= step)?;
            Some((from, to, *cost))
        });
        Paths::over(self.lags.routers().iter().copied(), links)
    }

    /// The steps that news of a link takes to `router`, from the nearer end.
    fn lag(&self, router: RouterId, a: RouterId, b: RouterId) -> Option<Step> {
        self.lags.cost(router, a).into_iter().chain(self.lags.cost(router, b)).min()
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
            "no message can bring {} this news before step {earliest}; a router may learn only from its own events and its inbox",
            self.scenario.router_name(router)
        );
        let expected = format!("not this answer before step {earliest}");
        Explanation::at(self.scenario, state.step, router, Some(dest), expected, actual)
            .because(Mistake::cause("knowing too early", evidence))
    }
}

fn lags(scenario: &Scenario) -> Paths {
    let mut least = BTreeMap::<(LinkId, RouterId), Step>::new();
    for event in scenario.events() {
        let Action::Change(changes, _) = &event.action else { continue };
        for change in changes {
            if let Change::Delay { link, router, delay } = *change {
                least.entry((link, router)).and_modify(|it| *it = delay.min(*it)).or_insert(delay);
            }
        }
    }
    let mut backward = Vec::new();
    for (id, link) in (0..).zip(&scenario.links) {
        for from in &link.ends {
            let delay = least.get(&(id, from.router)).map_or(from.delay, |&it| it.min(from.delay));
            backward.extend(link.ends.iter().map(|to| (to.router, from.router, delay.max(1))));
        }
    }
    Paths::over(scenario.routers.iter().map(|router| router.id), backward)
}
