//! One autonomous system's policy, as the handout states it.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::rc::Rc;

use routelab_protocol::bgp::{
    Asn, Config, FilterAction, FilterRule, Patch, PeerConfig, Relationship,
};
use routelab_protocol::{Cost, Dest, LinkId, Prefix, Route, RouterId, Step};
use routelab_scenario::{RouterSpec, Scenario};

/// An AS path, nearest AS first.
pub(super) type Path = Rc<[Asn]>;

/// A route that a system could use.
#[derive(Clone, PartialEq)]
pub(super) struct Choice {
    /// The place of the peer that offers it; none for the system's own prefix.
    pub from: Option<usize>,
    pub path: Path,
}

impl Choice {
    pub fn own() -> Self {
        Self { from: None, path: Rc::new([]) }
    }
}

/// What keeps a route from being used or passed on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Bar {
    Loop,
    Filter,
    Valley,
}

/// Local preference, length of path, neighbouring AS and link. The lowest is the best.
pub(super) type Rank = (Reverse<u32>, usize, Asn, usize);

pub(super) struct System {
    pub id: RouterId,
    pub config: Config,
    /// The name of each peer.
    pub names: Vec<String>,
    pub own: BTreeSet<Prefix>,
    pub leaks: bool,
    /// Whether it has been ordered to leak at any time since it started.
    pub has_leaked: bool,
    step_us: u64,
}

impl System {
    pub fn new(scenario: &Scenario, router: &RouterSpec) -> Result<Self, String> {
        let config: Config = router.config.parse()?;
        let mut system = Self {
            id: router.id,
            names: config.peers.iter().map(|peer| scenario.router_name(peer.router)).collect(),
            config,
            own: BTreeSet::new(),
            leaks: false,
            has_leaked: false,
            step_us: scenario.step_us.max(1),
        };
        system.restart();
        Ok(system)
    }

    pub fn restart(&mut self) {
        self.own = self.config.prefixes.iter().copied().collect();
        (self.leaks, self.has_leaked) = (self.config.leak, self.config.leak);
    }

    pub fn configure(&mut self, patch: Patch) {
        self.own.retain(|prefix| !patch.withdraw.contains(prefix));
        self.own.extend(patch.announce);
        self.leaks = patch.leak.unwrap_or(self.leaks);
        self.has_leaked |= self.leaks;
    }

    /// The steps that cover this time.
    pub fn steps(&self, micros: u64) -> Step {
        Step::try_from(micros.div_ceil(self.step_us)).unwrap_or(Step::MAX)
    }

    /// The whole steps within this time.
    pub fn whole_steps(&self, micros: u64) -> Step {
        Step::try_from(micros / self.step_us).unwrap_or(Step::MAX)
    }

    /// The place of the peer on `link`.
    pub fn peer_on(&self, link: LinkId) -> Option<usize> {
        self.config.peers.binary_search_by_key(&link, |peer| peer.link).ok()
    }

    /// How good the route is that peer `from` offers, or why it may not be used.
    pub fn rank(&self, from: usize, prefix: Prefix, path: &[Asn]) -> Result<Rank, Bar> {
        let peer = &self.config.peers[from];
        if path.contains(&self.config.asn) {
            return Err(Bar::Loop);
        } else if denies(&peer.import, prefix, path) {
            return Err(Bar::Filter);
        }
        let listed = self.config.preferences.iter().find(|it| it.path == path);
        let local_pref = listed.map_or(peer.local_pref, |it| it.local_pref);
        Ok((Reverse(local_pref), path.len(), peer.asn, from))
    }

    /// The route that the system must take, given these offers by the places of its peers.
    pub fn choose(
        &self,
        prefix: Prefix,
        offers: impl Iterator<Item = (usize, Path)>,
    ) -> Option<Choice> {
        if self.own.contains(&prefix) {
            return Some(Choice::own());
        }
        let usable =
            offers.filter_map(|(from, path)| Some((self.rank(from, prefix, &path).ok()?, path)));
        let ((.., from), path) = usable.min_by_key(|(rank, _)| *rank)?;
        Some(Choice { from: Some(from), path })
    }

    /// The path that peer `to` is to hear of `best`, or why it is to hear none.
    pub fn export(&self, to: usize, prefix: Prefix, best: &Choice) -> Result<Path, Bar> {
        let peer = &self.config.peers[to];
        if !self.leaks && best.from.is_some_and(|from| is_valley(&self.config.peers[from], peer)) {
            return Err(Bar::Valley);
        }
        let own = std::iter::repeat_n(self.config.asn, usize::from(peer.prepend) + 1);
        let path: Path = own.chain(best.path.iter().copied()).collect();
        if denies(&peer.export, prefix, &path) { Err(Bar::Filter) } else { Ok(path) }
    }

    /// The row that `choice` makes in the routing table.
    pub fn row(&self, prefix: Prefix, choice: &Choice) -> Route {
        let next_hop = choice.from.map(|from| self.config.peers[from].router);
        Route { next_hop, ..Route::local(Dest::Prefix(prefix), choice.path.len() as Cost) }
    }
}

/// Whether carrying packets between these two would earn nothing.
pub(super) fn is_valley(from: &PeerConfig, to: &PeerConfig) -> bool {
    [from, to].iter().all(|peer| peer.relationship.is_some_and(|it| it != Relationship::Customer))
}

/// The first rule that fits the route, with its number.
fn deciding_rule<'a>(
    filter: &'a [FilterRule],
    prefix: Prefix,
    path: &[Asn],
) -> Option<(usize, &'a FilterRule)> {
    (1..).zip(filter).find(|(_, rule)| {
        rule.prefix.is_none_or(|block| block.contains(&prefix))
            && rule.max_length.is_none_or(|bits| prefix.prefix_len() <= bits)
            && rule.through.is_none_or(|asn| path.contains(&asn))
            && rule.origin.is_none_or(|asn| path.ends_with(&[asn]))
    })
}

pub(super) fn denies(filter: &[FilterRule], prefix: Prefix, path: &[Asn]) -> bool {
    deciding_rule(filter, prefix, path).is_some_and(|(_, rule)| rule.action == FilterAction::Deny)
}

/// What the `import` or `export` filter for a peer does with a route, and by which rule.
pub(super) fn filter_words(
    direction: &str,
    peer: &str,
    filter: &[FilterRule],
    prefix: Prefix,
    path: &[Asn],
) -> String {
    let name = format!("the {direction} filter for {peer}");
    let Some((number, rule)) = deciding_rule(filter, prefix, path) else {
        return format!("no rule of {name} fits it, so it passes");
    };
    let conditions = [
        rule.prefix.map(|block| format!("prefix {block}")),
        rule.max_length.map(|bits| format!("max_length {bits}")),
        rule.through.map(|asn| format!("through {asn}")),
        rule.origin.map(|asn| format!("origin {asn}")),
    ];
    let conditions: Vec<_> = conditions.into_iter().flatten().collect();
    let conditions =
        if conditions.is_empty() { "any route".to_owned() } else { conditions.join(", ") };
    let verb = if rule.action == FilterAction::Deny { "denies" } else { "permits" };
    format!("rule {number} of {name} ({conditions}) is the first that fits it, and {verb} it")
}

/// `path 65002 65003`.
pub(super) fn path_state(path: &[Asn]) -> String {
    match path {
        [] => "an empty path".to_owned(),
        _ => path.iter().fold("path".to_owned(), |words, asn| format!("{words} {asn}")),
    }
}
