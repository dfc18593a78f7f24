//! Puts a scenario together, for every kind of file but the classic one.

use std::collections::{BTreeSet, HashMap};

use routelab_protocol::{LinkId, RouterId, Step};

use crate::change::Change;
use crate::input::{InputError, Keys};
use crate::limits::{MAX_EVENTS, MAX_LINKS, MAX_ROUTERS, MAX_SEGMENT};
use crate::model::Scenario;
use crate::parts::{LinkSpec, RouterSpec};
use crate::timeline::{Action, DeferredEvent, Notification, TimedEvent};

/// The lab of a file that names none.
const USUAL_LAB: &str = "shortest-path";
const USUAL_STEP_US: u64 = 1000;
pub(super) const MAX_NAME_BYTES: usize = 200;

pub(super) fn check_name(name: &str) -> Result<(), String> {
    match name.len() {
        1..=MAX_NAME_BYTES => Ok(()),
        _ => Err(format!("a router's name must have 1 to {MAX_NAME_BYTES} bytes")),
    }
}

/// A scenario in the making. Its errors are words, to which the reader adds the place.
#[derive(Debug)]
pub struct Builder {
    /// What there is so far.
    pub scenario: Scenario,
    /// The routers that do not run in step 0.
    pub late_routers: BTreeSet<RouterId>,
    /// The links that are down in step 0.
    pub late_links: BTreeSet<LinkId>,
    ids: HashMap<String, RouterId>,
    /// A link's id by its name, and by its two ends, the lower first.
    by_name: HashMap<String, LinkId>,
    by_ends: HashMap<(RouterId, RouterId), Vec<LinkId>>,
}

impl Builder {
    /// Begins the scenario of the file `name`. If all of `routers` are whole numbers, those are
    /// their ids; otherwise ids count from 1 in this order.
    pub fn new(name: &str, routers: Vec<String>) -> Result<Self, String> {
        match routers.len() {
            0 => return Err("there are no routers".to_owned()),
            1..=MAX_ROUTERS => {}
            many => return Err(format!("{many} routers are past the limit of {MAX_ROUTERS}")),
        }
        let number = |name: &String| {
            name.parse::<i32>().ok().filter(|id| *id >= 0 && id.to_string() == *name)
        };
        let numbers: Option<Vec<_>> =
            routers.iter().map(|name| number(name).map(i32::cast_unsigned)).collect();
        let numbers = numbers.unwrap_or_else(|| (1..=routers.len() as RouterId).collect());
        let keys = Keys::none_in(name);
        let mut ids = HashMap::new();
        let mut specs = Vec::new();
        for (name, id) in routers.into_iter().zip(numbers) {
            check_name(&name)?;
            if ids.insert(name.clone(), id).is_some() {
                return Err(format!("there are two routers `{name}`"));
            }
            specs.push(RouterSpec { id, name, keys: keys.clone(), ..RouterSpec::default() });
        }
        specs.sort_by_key(|router| router.id);
        let no_wire = InputError::new(name, "the classic wire carries only event files");
        let scenario = Scenario {
            name: name.to_owned(),
            lab: USUAL_LAB.to_owned(),
            routers: specs,
            step_us: USUAL_STEP_US,
            settings: keys.clone(),
            keys,
            beyond_classic_wire: Some(no_wire.help("use the json wire")),
            ..Scenario::default()
        };
        let (late_routers, late_links, by_name, by_ends) = Default::default();
        Ok(Self { scenario, late_routers, late_links, ids, by_name, by_ends })
    }

    /// The id of the router with this name.
    pub fn id(&self, name: &str) -> Result<RouterId, String> {
        self.ids.get(name).map_or_else(|| self.scenario.find_router(name), |&id| Ok(id))
    }

    /// The router with this name, to say more about.
    pub fn router(&mut self, name: &str) -> Result<&mut RouterSpec, String> {
        let id = self.id(name)?;
        let at = self.scenario.routers.partition_point(|router| router.id < id);
        Ok(&mut self.scenario.routers[at])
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
            return Err("a link has two ends; more share a [[segment]]".to_owned());
        }
        if let Some(name) = &link.name
            && self.by_name.insert(name.clone(), id).is_some()
        {
            return Err(format!("there are two links `{name}`"));
        }
        if let ([a, b], false) = (&link.ends[..], link.shared) {
            self.by_ends
                .entry((a.router.min(b.router), a.router.max(b.router)))
                .or_default()
                .push(id);
        }
        self.scenario.links.push(link);
        Ok(id)
    }

    /// The links that join these two routers and no other.
    pub(crate) fn links_between(&self, a: RouterId, b: RouterId) -> &[LinkId] {
        self.by_ends.get(&(a.min(b), a.max(b))).map_or(&[], Vec::as_slice)
    }

    /// The link that `words` name: by its own name, or by its two ends.
    pub fn link(&self, words: &[String]) -> Result<LinkId, String> {
        match words {
            [name] => self.by_name.get(name).copied().ok_or_else(|| {
                format!(
                    "there is no link `{name}`; one without a name goes by its ends, as \"A B\""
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

    /// Adds an event whose step is known. Those of one step keep their order.
    pub fn at(&mut self, event: TimedEvent) -> Result<(), String> {
        self.check_room()?;
        self.scenario.timeline.push(event);
        Ok(())
    }

    /// Adds an event that comes so many steps `after` the sequel before, or else once settled.
    pub fn then(&mut self, after: Option<Step>, event: TimedEvent) -> Result<(), String> {
        self.check_room()?;
        self.scenario.sequels.push(DeferredEvent { after, event });
        Ok(())
    }

    fn check_room(&self) -> Result<(), String> {
        match self.scenario.timeline.len() + self.scenario.sequels.len() {
            MAX_EVENTS.. => Err(format!("this is past the limit of {MAX_EVENTS} events")),
            _ => Ok(()),
        }
    }

    /// The scenario, in which all that is not late starts in step 0.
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
        scenario.timeline.sort_by_key(|timed| timed.step);
        scenario
    }
}
