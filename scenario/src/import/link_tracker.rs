//! Tracks which links are up while a CS145, CS340 or CS438 file is imported. In these formats two
//! routers share at most one link, which is created when the file first mentions it.

use std::collections::BTreeMap;

use routelab_protocol::{LinkId, RouterId, Step};

use crate::builder::Builder;
use crate::change::Change;
use crate::specs::{End, LinkSpec};
use crate::timeline::{Action, Notification, TimedEvent};

/// A scenario under construction, and the links that are up after the events added so far.
pub(super) struct LinkTracker {
    pub builder: Builder,
    /// The links that are up. Each link is stored under both `(a, b)` and `(b, a)`.
    up: BTreeMap<(RouterId, RouterId), LinkId>,
}

impl LinkTracker {
    pub fn new(builder: Builder) -> Self {
        Self { builder, up: BTreeMap::new() }
    }

    /// Adds a link that is up from step 0.
    pub fn add_initial_link(&mut self, ends: [End; 2]) -> Result<(), String> {
        let (a, b) = (ends[0].router, ends[1].router);
        if self.up.contains_key(&(a, b)) {
            return Err(format!("there is a link {} already", self.name(a, b)));
        }
        let link = self.builder.add_link(LinkSpec { ends: ends.into(), ..LinkSpec::default() })?;
        self.up.extend([((a, b), link), ((b, a), link)]);
        Ok(())
    }

    /// Brings a link up, or updates its costs and delays. Returns the changes and their
    /// description.
    pub fn connect(&mut self, ends: [End; 2]) -> Result<(Vec<Change>, String), String> {
        let (a, b) = (ends[0].router, ends[1].router);
        let cost = match (ends[0].cost, ends[1].cost) {
            (cost_ab, back) if cost_ab == back => cost_ab.to_string(),
            (cost_ab, back) => format!("{cost_ab}, and {back} back"),
        };
        let verb = if self.up.contains_key(&(a, b)) { "now costs" } else { "comes up, at cost" };
        let description = format!("link {} {verb} {cost}", self.name(a, b));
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
        Ok((changes, description))
    }

    /// Returns the change that takes a link down, or `None` if the link is not up.
    pub fn disconnect(&mut self, a: RouterId, b: RouterId) -> Option<Change> {
        self.up.remove(&(b, a));
        self.up.remove(&(a, b)).map(|link| Change::Link { link, up: false })
    }

    /// The description of the event for [`Self::disconnect`].
    pub fn describe_link_down(&self, a: RouterId, b: RouterId) -> String {
        format!("link {} goes down", self.name(a, b))
    }

    pub fn neighbours(&self, router: RouterId) -> impl Iterator<Item = RouterId> {
        self.up.range((router, 0)..=(router, RouterId::MAX)).map(|(&(_, peer), _)| peer)
    }

    fn name(&self, a: RouterId, b: RouterId) -> String {
        format!("{}-{}", self.builder.scenario.router_name(a), self.builder.scenario.router_name(b))
    }
}

/// An event that changes the network and notifies the routers on the affected links.
pub(super) fn change_event(step: Step, changes: Vec<Change>, description: String) -> TimedEvent {
    TimedEvent::new(step, Action::Change(changes, Notification::Ends), description)
}
