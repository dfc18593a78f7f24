//! The [`Scenario`] type, which is the same for every file format.

use routelab_protocol::label_switching::Fec;
use routelab_protocol::{Dest, Hello, LinkId, RouterId, Settings, Step, wire};
use routelab_text::no_such;
use routelab_traffic::Plan;
use serde::{Deserialize, Serialize};

use crate::capabilities::Capabilities;
use crate::change::Change;
use crate::input::{InputError, Keys};
use crate::specs::{Cs438Message, Ending, LinkSpec, Medium, RouterSpec};
use crate::timeline::{Action, DeferredEvent, TimedEvent};

/// A network and what happens to it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Scenario {
    /// The name used in error messages and reports: the name of the file.
    pub name: String,
    /// The name of the lab that the scenario is for.
    pub lab: String,
    /// Every router that ever runs, by ascending id.
    pub routers: Vec<RouterSpec>,
    /// Every link that is ever up. A link's id is its index in this list.
    pub links: Vec<LinkSpec>,
    /// The events whose step is known, in order.
    pub timeline: Vec<TimedEvent>,
    /// The events that wait for convergence or for an earlier deferred event, in order.
    #[serde(rename = "sequels")]
    pub deferred_events: Vec<DeferredEvent>,
    /// The conditions that end the run.
    #[serde(rename = "ending")]
    pub ending: Ending,
    /// How the links behave.
    #[serde(rename = "medium")]
    pub medium: Medium,
    /// The length of a step, in microseconds.
    pub step_us: u64,
    /// The seed for message loss and for all other random choices of the scenario.
    pub seed: u64,
    /// Settings for the lab's oracle. Routers never see these settings.
    #[serde(rename = "rules")]
    pub rules: Settings,
    /// The messages of a CS438 scenario. If they are present, the log is written in CS438's format.
    #[serde(rename = "letters", skip_serializing_if = "Option::is_none")]
    pub letters: Option<Vec<Cs438Message>>,
    /// The data traffic that is forwarded with the routers' tables.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub traffic: Option<Plan>,
    /// Whether the scenario records a real network as one router observed it. No oracle can judge
    /// such a scenario.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub live: bool,
    /// The capabilities of the scenario's lab. Files do not store them, so the lab sets this field.
    #[serde(skip)]
    pub capabilities: Capabilities,
    /// The file's top-level keys that are left for the lab.
    #[serde(skip)]
    pub keys: Keys,
    /// The file's `[settings]`, for the lab.
    #[serde(skip)]
    pub settings: Keys,
    /// Warnings about the file. They do not stop the scenario from running.
    #[serde(skip)]
    pub warnings: Vec<String>,
    /// The error to report if this scenario is run on the classic wire. `None` if the classic wire
    /// supports the scenario.
    #[serde(skip)]
    pub beyond_classic_wire: Option<InputError>,
}

impl Scenario {
    /// The step of the first event.
    pub fn first_step(&self) -> Step {
        self.timeline.first().map_or(0, |event| event.step)
    }

    /// Every event and expectation.
    pub fn events(&self) -> impl Iterator<Item = &TimedEvent> {
        self.timeline.iter().chain(self.deferred_events.iter().map(|deferred| &deferred.event))
    }

    /// Every event and expectation, mutably, so that a lab can read their keys and complete them.
    pub fn events_mut(&mut self) -> impl Iterator<Item = &mut TimedEvent> {
        self.timeline
            .iter_mut()
            .chain(self.deferred_events.iter_mut().map(|deferred| &mut deferred.event))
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
        self.routers
            .binary_search_by_key(&id, |router| router.id)
            .ok()
            .map(|index| &self.routers[index])
    }

    /// The id of the router with this name.
    pub fn id_of(&self, name: &str) -> Option<RouterId> {
        self.routers.iter().find(|router| router.name == name).map(|router| router.id)
    }

    /// The id of the router with this name, or an error message that suggests a similar name.
    pub fn find_router(&self, name: &str) -> Result<RouterId, String> {
        self.id_of(name).ok_or_else(|| {
            no_such("router", name, self.routers.iter().map(|router| router.name.as_str()))
        })
    }

    /// The name of a router, or the id as text if no router has that id.
    pub fn router_name(&self, id: RouterId) -> String {
        self.router(id).map_or_else(|| id.cast_signed().to_string(), |router| router.name.clone())
    }

    /// A destination as text: a router's name or a prefix.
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

    /// The FECs (forwarding equivalence classes) for which the router is an ingress, whether active
    /// or not.
    pub fn fecs_of(&self, id: RouterId) -> Vec<Fec> {
        let router = self.router(id).filter(|_| self.capabilities.label_forwarding);
        let fecs = router.and_then(|router| router.config.0.get("fecs"));
        fecs.and_then(|fecs| Deserialize::deserialize(fecs).ok()).unwrap_or_default()
    }

    /// The destination under which routing tables list `dest`. A router that owns prefixes is
    /// listed under its first prefix. Any other destination is unchanged.
    pub fn address_of(&self, dest: Dest) -> Dest {
        let Dest::Router(id) = dest else { return dest };
        self.router(id)
            .and_then(|router| router.prefixes.first())
            .map_or(dest, |&prefix| Dest::Prefix(prefix))
    }

    /// The hello frame for `router`.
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
