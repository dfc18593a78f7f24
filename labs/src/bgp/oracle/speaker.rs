//! The policy of one speaker, which stands for one autonomous system (AS), as the handout defines
//! it.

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

/// A route that a speaker could use.
#[derive(Clone, PartialEq)]
pub(super) struct Choice {
    /// The index of the peer that offers the route, or `None` for the speaker's own prefix.
    pub from: Option<usize>,
    pub path: Path,
}

impl Choice {
    pub fn own() -> Self {
        Self { from: None, path: Rc::new([]) }
    }
}

/// The reason why a route may not be used or exported.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rejection {
    Loop,
    Filter,
    Valley,
}

/// The sort key of the decision process: local preference, path length, neighbouring AS and link.
/// The lowest key wins.
pub(super) type Rank = (Reverse<u32>, usize, Asn, usize);

pub(super) struct Speaker {
    pub id: RouterId,
    pub config: Config,
    /// The name of each peer.
    pub names: Vec<String>,
    pub own: BTreeSet<Prefix>,
    pub leaks: bool,
    /// Whether the speaker has been configured to leak at any time since it started.
    pub has_leaked: bool,
    step_us: u64,
}

impl Speaker {
    pub fn new(scenario: &Scenario, router: &RouterSpec) -> Result<Self, String> {
        let config: Config = router.config.parse()?;
        let mut speaker = Self {
            id: router.id,
            names: config.peers.iter().map(|peer| scenario.router_name(peer.router)).collect(),
            config,
            own: BTreeSet::new(),
            leaks: false,
            has_leaked: false,
            step_us: scenario.step_us.max(1),
        };
        speaker.restart();
        Ok(speaker)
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

    /// Converts microseconds to steps, rounding up.
    pub fn steps(&self, micros: u64) -> Step {
        Step::try_from(micros.div_ceil(self.step_us)).unwrap_or(Step::MAX)
    }

    /// Converts microseconds to steps, rounding down.
    pub fn whole_steps(&self, micros: u64) -> Step {
        Step::try_from(micros / self.step_us).unwrap_or(Step::MAX)
    }

    /// The index of the peer on `link`.
    pub fn peer_on(&self, link: LinkId) -> Option<usize> {
        self.config.peers.binary_search_by_key(&link, |peer| peer.link).ok()
    }

    /// The rank of a route offered by peer `from`, or the reason why it may not be used.
    pub fn rank(&self, from: usize, prefix: Prefix, path: &[Asn]) -> Result<Rank, Rejection> {
        let peer = &self.config.peers[from];
        if path.contains(&self.config.asn) {
            return Err(Rejection::Loop);
        } else if denies(&peer.import, prefix, path) {
            return Err(Rejection::Filter);
        }
        let listed = self.config.preferences.iter().find(|preference| preference.path == path);
        let local_pref = listed.map_or(peer.local_pref, |preference| preference.local_pref);
        Ok((Reverse(local_pref), path.len(), peer.asn, from))
    }

    /// The route that the speaker must choose. Each offer is a peer's index and a path.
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

    /// The path to advertise to peer `to` for `best`, or the reason why none may be advertised.
    pub fn export(&self, to: usize, prefix: Prefix, best: &Choice) -> Result<Path, Rejection> {
        let peer = &self.config.peers[to];
        if !self.leaks && best.from.is_some_and(|from| is_valley(&self.config.peers[from], peer)) {
            return Err(Rejection::Valley);
        }
        let own = std::iter::repeat_n(self.config.asn, usize::from(peer.prepend) + 1);
        let path: Path = own.chain(best.path.iter().copied()).collect();
        if denies(&peer.export, prefix, &path) { Err(Rejection::Filter) } else { Ok(path) }
    }

    /// The routing table row for `choice`.
    pub fn row(&self, prefix: Prefix, choice: &Choice) -> Route {
        let next_hop = choice.from.map(|from| self.config.peers[from].router);
        Route { next_hop, ..Route::local(Dest::Prefix(prefix), choice.path.len() as Cost) }
    }
}

/// Whether a route from `from` to `to` is a valley: neither is a customer, so nobody pays for the
/// transit.
pub(super) fn is_valley(from: &PeerConfig, to: &PeerConfig) -> bool {
    [from, to].iter().all(|peer| {
        peer.relationship.is_some_and(|relationship| relationship != Relationship::Customer)
    })
}

/// The first rule that matches the route, with its number.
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

/// Describes what the `import` or `export` filter for a peer does with a route, and which rule
/// decides.
pub(super) fn describe_filter(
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

/// Formats a path, such as `path 65002 65003`.
pub(super) fn describe_path(path: &[Asn]) -> String {
    match path {
        [] => "an empty path".to_owned(),
        _ => path.iter().fold("path".to_owned(), |words, asn| format!("{words} {asn}")),
    }
}
