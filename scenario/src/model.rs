//! What a run is to do, whichever kind of file said so.

use routelab_protocol::label_switching::Fec;
use routelab_protocol::{Dest, Hello, LinkId, RouterId, Settings, Step, wire};
use routelab_text::no_such;
use routelab_traffic::Plan;
use serde::{Deserialize, Serialize};

use crate::capabilities::Capabilities;
use crate::change::Change;
use crate::input::{InputError, Keys};
use crate::parts::{Ending, LinkSpec, Medium, RouterSpec};
use crate::timeline::{Action, DeferredEvent, TimedEvent};

/// A network and what happens to it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Scenario {
    /// What messages call it: the file's name.
    pub name: String,
    /// The lab that it is for.
    pub lab: String,
    /// Every router that ever runs, by ascending id.
    pub routers: Vec<RouterSpec>,
    /// Every link that is ever up. A link's id is its place here.
    pub links: Vec<LinkSpec>,
    /// The events whose step is known, in order.
    pub timeline: Vec<TimedEvent>,
    /// The events that wait for the routers to settle or for one another, in order.
    pub sequels: Vec<DeferredEvent>,
    /// When the run is over.
    pub ending: Ending,
    /// How the links behave.
    pub medium: Medium,
    /// The length of a step, in microseconds.
    pub step_us: u64,
    /// Decides which messages are lost, and all else that the scenario leaves to chance.
    pub seed: u64,
    /// What the lab's oracle is to know. No router sees it.
    pub rules: Settings,
    /// The messages of a CS438 folder. With them, the log has that course's form.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub letters: Option<Vec<crate::import::Cs438Message>>,
    /// The packets that the routers' tables are to carry.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub traffic: Option<Plan>,
    /// Whether it is a real network as one router saw it, which no oracle can judge.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub live: bool,
    /// What its lab can do. The lab sets them, since no file stores them.
    #[serde(skip)]
    pub capabilities: Capabilities,
    /// The file's top-level keys that are left for the lab.
    #[serde(skip)]
    pub keys: Keys,
    /// The file's `[settings]`, for the lab.
    #[serde(skip)]
    pub settings: Keys,
    /// What is odd about the file but does not stop it from running.
    #[serde(skip)]
    pub warnings: Vec<String>,
    /// Why the classic wire cannot carry this scenario, if it cannot.
    #[serde(skip)]
    pub beyond_classic_wire: Option<InputError>,
}

impl Scenario {
    /// The step of the first event.
    pub fn first_step(&self) -> Step {
        self.timeline.first().map_or(0, |timed| timed.step)
    }

    /// Every event and expectation.
    pub fn events(&self) -> impl Iterator<Item = &TimedEvent> {
        self.timeline.iter().chain(self.sequels.iter().map(|sequel| &sequel.event))
    }

    /// The same, for a lab to read its keys from and complete.
    pub fn events_mut(&mut self) -> impl Iterator<Item = &mut TimedEvent> {
        self.timeline.iter_mut().chain(self.sequels.iter_mut().map(|sequel| &mut sequel.event))
    }

    /// Every change that an event makes to the network.
    pub fn changes(&self) -> impl Iterator<Item = &Change> {
        self.events().flat_map(|event| match &event.action {
            Action::Change(changes, _) => &changes[..],
            _ => &[],
        })
    }

    /// The router with this id.
    pub fn router(&self, id: RouterId) -> Option<&RouterSpec> {
        self.routers.binary_search_by_key(&id, |router| router.id).ok().map(|at| &self.routers[at])
    }

    /// The id of the router with this name.
    pub fn id_of(&self, name: &str) -> Option<RouterId> {
        self.routers.iter().find(|router| router.name == name).map(|router| router.id)
    }

    /// The same, or words that say what may have been meant.
    pub fn find_router(&self, name: &str) -> Result<RouterId, String> {
        self.id_of(name)
            .ok_or_else(|| no_such("router", name, self.routers.iter().map(|it| it.name.as_str())))
    }

    /// The router's name; for an id that is no router's, the id.
    pub fn router_name(&self, id: RouterId) -> String {
        self.router(id).map_or_else(|| id.cast_signed().to_string(), |router| router.name.clone())
    }

    /// A router's name, or a prefix.
    pub fn dest_name(&self, dest: Dest) -> String {
        match dest {
            Dest::Router(id) => self.router_name(id),
            Dest::Prefix(prefix) => prefix.to_string(),
        }
    }

    /// The link's own name, or its ends as `A-B`.
    pub fn link_name(&self, link: LinkId) -> String {
        let Some(spec) = self.links.get(link as usize) else { return link.to_string() };
        let ends = || {
            spec.ends.iter().map(|end| self.router_name(end.router)).collect::<Vec<_>>().join("-")
        };
        spec.name.clone().unwrap_or_else(ends)
    }

    /// The FECs of which the router is an ingress, active or not.
    pub fn fecs_of(&self, id: RouterId) -> Vec<Fec> {
        let router = self.router(id).filter(|_| self.capabilities.label_forwarding);
        let fecs = router.and_then(|router| router.config.0.get("fecs"));
        fecs.and_then(|fecs| Deserialize::deserialize(fecs).ok()).unwrap_or_default()
    }

    /// What stands for `dest` in tables: in a lab that routes prefixes, a router's first one.
    pub fn address_of(&self, dest: Dest) -> Dest {
        let Dest::Router(id) = dest else { return dest };
        self.router(id)
            .and_then(|router| router.prefixes.first())
            .map_or(dest, |&it| Dest::Prefix(it))
    }

    /// The frame that greets `router`.
    pub fn hello(&self, router: RouterId, trace: bool) -> Hello {
        Hello {
            wire: wire::VERSION,
            id: router,
            name: self.router_name(router),
            lab: self.lab.clone(),
            config: self.router(router).map(|spec| spec.config.clone()).unwrap_or_default(),
            step_us: self.step_us,
            trace,
        }
    }
}
