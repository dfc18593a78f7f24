//! Builds a scenario piece by piece. Every reader uses the builder, except the reader of the
//! link-state lab's event files.

use std::collections::{BTreeSet, HashMap};

use routelab_protocol::{LinkId, RouterId, Step};

use crate::change::Change;
use crate::input::{InputError, Keys};
use crate::limits::{MAX_EVENTS, MAX_LINKS, MAX_ROUTERS, MAX_SEGMENT};
use crate::model::Scenario;
use crate::specs::{LinkSpec, RouterSpec};
use crate::timeline::{Action, DeferredEvent, Notification, TimedEvent};

/// The lab of a file that does not name a lab.
const DEFAULT_LAB: &str = "shortest-path";
const DEFAULT_STEP_US: u64 = 1000;
pub(super) const MAX_NAME_BYTES: usize = 200;

/// Checks the length of a router's name.
pub(super) fn check_name(name: &str) -> Result<(), String> {
    match name.len() {
        1..=MAX_NAME_BYTES => Ok(()),
        _ => Err(format!("a router's name must have 1 to {MAX_NAME_BYTES} bytes")),
    }
}

/// A scenario under construction. Errors are plain messages, to which the calling reader adds the
/// position in the file.
#[derive(Debug)]
pub struct Builder {
    /// The scenario as built so far.
    pub scenario: Scenario,
    /// The routers that do not run in step 0.
    pub late_routers: BTreeSet<RouterId>,
    /// The links that are down in step 0.
    pub late_links: BTreeSet<LinkId>,
    router_ids: HashMap<String, RouterId>,
    /// The id of each named link.
    links_by_name: HashMap<String, LinkId>,
    /// The point-to-point links between each pair of routers. The key has the lower id first.
    links_by_ends: HashMap<(RouterId, RouterId), Vec<LinkId>>,
}

impl Builder {
    /// Starts the scenario for the file `name`. If every name in `routers` is a whole number, those
    /// numbers are the router ids. Otherwise the ids count from 1, in the order given.
    pub fn new(name: &str, routers: Vec<String>) -> Result<Self, String> {
        match routers.len() {
            0 => return Err("there are no routers".to_owned()),
            1..=MAX_ROUTERS => {}
            count => return Err(format!("{count} routers are past the limit of {MAX_ROUTERS}")),
        }
        let as_id = |name: &String| {
            name.parse::<i32>().ok().filter(|id| *id >= 0 && id.to_string() == *name)
        };
        let numbers: Option<Vec<_>> =
            routers.iter().map(|name| as_id(name).map(i32::cast_unsigned)).collect();
        let numbers = numbers.unwrap_or_else(|| (1..=routers.len() as RouterId).collect());
        let keys = Keys::none_in(name);
        let mut router_ids = HashMap::new();
        let mut specs = Vec::new();
        for (name, id) in routers.into_iter().zip(numbers) {
            check_name(&name)?;
            if router_ids.insert(name.clone(), id).is_some() {
                return Err(format!("there are two routers `{name}`"));
            }
            specs.push(RouterSpec { id, name, keys: keys.clone(), ..RouterSpec::default() });
        }
        specs.sort_by_key(|router| router.id);
        let classic_wire_error = InputError::new(name, "the classic wire carries only event files");
        let scenario = Scenario {
            name: name.to_owned(),
            lab: DEFAULT_LAB.to_owned(),
            routers: specs,
            step_us: DEFAULT_STEP_US,
            settings: keys.clone(),
            keys,
            beyond_classic_wire: Some(classic_wire_error.help("use the json wire")),
            ..Scenario::default()
        };
        Ok(Self {
            scenario,
            late_routers: BTreeSet::new(),
            late_links: BTreeSet::new(),
            router_ids,
            links_by_name: HashMap::new(),
            links_by_ends: HashMap::new(),
        })
    }

    /// The id of the router with this name.
    pub fn id(&self, name: &str) -> Result<RouterId, String> {
        self.router_ids.get(name).map_or_else(|| self.scenario.find_router(name), |&id| Ok(id))
    }

    /// The router with this name, for the caller to modify.
    pub fn router(&mut self, name: &str) -> Result<&mut RouterSpec, String> {
        let id = self.id(name)?;
        let index = self.scenario.routers.partition_point(|router| router.id < id);
        Ok(&mut self.scenario.routers[index])
    }

    /// Adds a link or a segment.
    pub fn add_link(&mut self, link: LinkSpec) -> Result<LinkId, String> {
        let id = self.scenario.links.len() as LinkId;
        let members: BTreeSet<_> = link.ends.iter().map(|end| end.router).collect();
        if id as usize == MAX_LINKS {
            return Err(format!("this is past the limit of {MAX_LINKS} links"));
        } else if members.len() < link.ends.len() {
            return Err("a router cannot have a link to itself".to_owned());
        } else if link.shared && !(1..=MAX_SEGMENT).contains(&members.len()) {
            return Err(format!("a segment joins 1 to {MAX_SEGMENT} routers"));
        } else if !link.shared && members.len() != 2 {
            return Err("a link has two ends; use a [[segment]] to join more routers".to_owned());
        }
        if let Some(name) = &link.name
            && self.links_by_name.insert(name.clone(), id).is_some()
        {
            return Err(format!("there are two links `{name}`"));
        }
        if let ([a, b], false) = (&link.ends[..], link.shared) {
            self.links_by_ends
                .entry((a.router.min(b.router), a.router.max(b.router)))
                .or_default()
                .push(id);
        }
        self.scenario.links.push(link);
        Ok(id)
    }

    /// The point-to-point links between two routers.
    pub(crate) fn links_between(&self, a: RouterId, b: RouterId) -> &[LinkId] {
        self.links_by_ends.get(&(a.min(b), a.max(b))).map_or(&[], Vec::as_slice)
    }

    /// Finds a link, given either the link's name or the names of its two routers.
    pub fn link(&self, names: &[String]) -> Result<LinkId, String> {
        match names {
            [name] => self.links_by_name.get(name).copied().ok_or_else(|| {
                format!(
                    "there is no link `{name}`; refer to a link without a name by its ends, as \"A B\""
                )
            }),
            [a, b] => match self.links_between(self.id(a)?, self.id(b)?) {
                [link] => Ok(*link),
                [] => Err(format!("there is no link between {a} and {b}")),
                _ => Err(format!("several links join {a} and {b}; give them names")),
            },
            _ => Err("name one link: by its name, or by its two ends".to_owned()),
        }
    }

    /// Adds an event whose step is known. Events in the same step keep the order of the calls.
    pub fn at(&mut self, event: TimedEvent) -> Result<(), String> {
        self.check_event_limit()?;
        self.scenario.timeline.push(event);
        Ok(())
    }

    /// Adds a deferred event. The event happens `after` steps after the previous deferred event or,
    /// if `after` is `None`, when the routers have converged.
    pub fn then(&mut self, after: Option<Step>, event: TimedEvent) -> Result<(), String> {
        self.check_event_limit()?;
        self.scenario.deferred_events.push(DeferredEvent { after, event });
        Ok(())
    }

    fn check_event_limit(&self) -> Result<(), String> {
        if self.scenario.timeline.len() + self.scenario.deferred_events.len() >= MAX_EVENTS {
            return Err(format!("this is past the limit of {MAX_EVENTS} events"));
        }
        Ok(())
    }

    /// Returns the scenario. All routers and links start in step 0, except the late ones.
    pub fn finish(self) -> Scenario {
        let Self { mut scenario, late_routers, late_links, .. } = self;
        let routers =
            scenario.routers.iter().map(|router| router.id).filter(|id| !late_routers.contains(id));
        let links = (0..scenario.links.len() as LinkId).filter(|id| !late_links.contains(id));
        let changes = routers.map(|router| Change::Router { router, up: true });
        let changes = changes.chain(links.map(|link| Change::Link { link, up: true })).collect();
        scenario.timeline.insert(
            0,
            TimedEvent::new(0, Action::Change(changes, Notification::Ends), "the network starts"),
        );
        scenario.timeline.sort_by_key(|event| event.step);
        scenario
    }
}
