//! The network of a course's file, in which two routers have at most one link, made on demand.

use std::collections::BTreeMap;

use routelab_protocol::{LinkId, RouterId, Step};

use crate::builder::Builder;
use crate::change::Change;
use crate::parts::{End, LinkSpec};
use crate::timeline::{Action, Notification, TimedEvent};

/// A scenario in the making, and the links that are up after its events so far.
pub(super) struct Wiring {
    pub builder: Builder,
    /// Under both orders of its ends.
    up: BTreeMap<(RouterId, RouterId), LinkId>,
}

impl Wiring {
    pub fn new(builder: Builder) -> Self {
        Self { builder, up: BTreeMap::new() }
    }

    /// Adds a link that is there from the start.
    pub fn start_with(&mut self, ends: [End; 2]) -> Result<(), String> {
        let (a, b) = (ends[0].router, ends[1].router);
        if self.up.contains_key(&(a, b)) {
            return Err(format!("there is a link {} already", self.name(a, b)));
        }
        let link = self.builder.add_link(LinkSpec { ends: ends.into(), ..LinkSpec::default() })?;
        self.up.extend([((a, b), link), ((b, a), link)]);
        Ok(())
    }

    /// The changes that leave a link with these ends up, and the same in words.
    pub fn connect(&mut self, ends: [End; 2]) -> Result<(Vec<Change>, String), String> {
        let (a, b) = (ends[0].router, ends[1].router);
        let cost = match (ends[0].cost, ends[1].cost) {
            (there, back) if there == back => there.to_string(),
            (there, back) => format!("{there}, and {back} back"),
        };
        let verb = if self.up.contains_key(&(a, b)) { "now costs" } else { "comes up, at cost" };
        let words = format!("link {} {verb} {cost}", self.name(a, b));
        let mut changes = Vec::new();
        let link = if let Some(&link) = self.builder.links_between(a, b).first() {
            for End { router, cost, delay, .. } in ends {
                changes.push(Change::Cost { link, router, cost });
                changes.push(Change::Delay { link, router, delay });
            }
            link
        } else {
            let link =
                self.builder.add_link(LinkSpec { ends: ends.into(), ..LinkSpec::default() })?;
            self.builder.late_links.insert(link);
            link
        };
        changes.push(Change::Link { link, up: true });
        self.up.extend([((a, b), link), ((b, a), link)]);
        Ok((changes, words))
    }

    /// The change that takes a link down, if it is up.
    pub fn cut(&mut self, a: RouterId, b: RouterId) -> Option<Change> {
        self.up.remove(&(b, a));
        self.up.remove(&(a, b)).map(|link| Change::Link { link, up: false })
    }

    /// The words for [`Self::cut`].
    pub fn goes_down(&self, a: RouterId, b: RouterId) -> String {
        format!("link {} goes down", self.name(a, b))
    }

    pub fn neighbours(&self, router: RouterId) -> impl Iterator<Item = RouterId> {
        self.up.range((router, 0)..=(router, RouterId::MAX)).map(|(&(_, peer), _)| peer)
    }

    fn name(&self, a: RouterId, b: RouterId) -> String {
        format!("{}-{}", self.builder.scenario.router_name(a), self.builder.scenario.router_name(b))
    }
}

/// A change of which the routers at its ends are told.
pub(super) fn told(step: Step, changes: Vec<Change>, words: String) -> TimedEvent {
    TimedEvent::new(step, Action::Change(changes, Notification::Ends), words)
}
