//! The oracle's model of the routers: their configurations, interfaces and latest Hellos.

use std::collections::{BTreeMap, BTreeSet};
use std::net::Ipv4Addr;

use routelab_central::StepRecord;
use routelab_judge::explanation::{Explanation, Mistake};
use routelab_protocol::ospf::{Config, InterfaceConfig, Mode, NetworkType};
use routelab_protocol::{Event, LinkId, RouterId, Step};
use routelab_scenario::{Change, Scenario};

use super::decoder::{self, Content};
use crate::ospf::invalid::defect_of;
use routelab_scenario::RouterSpec;

/// Microseconds since step 0.
pub type Time = i64;
pub const SECOND: Time = 1_000_000;
/// Identifies an interface by its router and its link.
pub type InterfaceId = (RouterId, LinkId);

pub struct Model<'a> {
    pub scenario: &'a Scenario,
    pub step: Step,
    pub now: Time,
    /// How early or late a timer may fire. Real routers count whole seconds.
    pub tolerance: Time,
    /// The current configurations, after all events so far.
    pub configs: BTreeMap<RouterId, Config>,
    /// The interfaces that are up, according to the events that their routers have received.
    pub interfaces: BTreeMap<InterfaceId, Interface>,
    /// The configurations in the scenario. A router that restarts begins with these again.
    /// The routers that send invalid packets on purpose. They can form no adjacency, so their
    /// interfaces count as passive.
    pub invalid_senders: BTreeSet<RouterId>,
    first_configs: BTreeMap<RouterId, Config>,
    /// For each router that has ever stopped, when it last stopped or started.
    restarts: BTreeMap<RouterId, Step>,
}

pub struct Interface {
    pub config: InterfaceConfig,
    pub router_id: Ipv4Addr,
    /// When the interface came up, or got a new mode or address.
    pub since: Time,
    /// When the priority last changed.
    pub priority_since: Time,
    /// The Designated Router and the Backup Designated Router in the latest Hello that was sent.
    pub announced: Option<[Ipv4Addr; 2]>,
}

impl Interface {
    pub fn is_enabled(&self) -> bool {
        self.config.mode == Mode::Enabled
    }

    pub fn is_broadcast(&self) -> bool {
        self.config.network == NetworkType::Broadcast
    }

    pub fn hello_interval(&self) -> Time {
        Time::from(self.config.hello_interval) * SECOND
    }

    pub fn dead_interval(&self) -> Time {
        Time::from(self.config.dead_interval) * SECOND
    }

    pub fn retransmit_interval(&self) -> Time {
        Time::from(self.config.retransmit_interval) * SECOND
    }
}

impl<'a> Model<'a> {
    pub fn new(scenario: &'a Scenario) -> Result<Self, String> {
        let configs = scenario.routers.iter().map(|router| Ok((router.id, router.config.parse()?)));
        let mut configs: BTreeMap<_, Config> = configs.collect::<Result<_, String>>()?;
        let has_defect = |router: &&RouterSpec| defect_of(&router.config).is_some();
        let invalid_senders: BTreeSet<_> =
            scenario.routers.iter().filter(has_defect).map(|router| router.id).collect();
        for (_, config) in configs.iter_mut().filter(|(id, _)| invalid_senders.contains(id)) {
            let enabled =
                config.interfaces.iter_mut().filter(|interface| interface.mode == Mode::Enabled);
            enabled.for_each(|interface| interface.mode = Mode::Passive);
        }
        let tolerance = SECOND + scenario.step_us.min(SECOND as u64) as Time;
        let (first_configs, interfaces) = (configs.clone(), BTreeMap::new());
        Ok(Self {
            scenario,
            step: 0,
            now: 0,
            tolerance,
            configs,
            interfaces,
            first_configs,
            invalid_senders,
            restarts: BTreeMap::new(),
        })
    }

    pub fn observe(&mut self, record: &StepRecord) {
        self.step = record.step;
        // `tolerance - SECOND` is the length of one step.
        self.now = record.step.saturating_mul(self.tolerance - SECOND).clamp(0, Time::MAX / 2);
        for change in &record.changes {
            if let Change::Router { router, up } = *change
                && (!up || self.restarts.contains_key(&router))
            {
                self.restarts.insert(router, record.step);
            }
        }
        for router in record.reset_routers() {
            self.interfaces.retain(|interface_id, _| interface_id.0 != router);
            self.configs
                .extend(self.first_configs.get(&router).map(|config| (router, config.clone())));
        }
        for turn in &record.turns {
            turn.events.iter().for_each(|event| self.on_event(turn.router, event));
            for message in &turn.sent {
                let is_broadcast = |link: &LinkId| {
                    self.scenario.links.get(*link as usize).is_some_and(|spec| spec.shared)
                };
                if let Some(link) = message.link.filter(is_broadcast)
                    && let Some(interface) = self.interfaces.get_mut(&(turn.router, link))
                    && let Ok(packet) = decoder::read(message.body.as_bytes())
                    && let Content::Hello(hello) = packet.content
                {
                    interface.announced = Some(hello.roles);
                }
            }
        }
    }

    fn on_event(&mut self, router: RouterId, event: &Event) {
        let Some(config) = self.configs.get_mut(&router) else { return };
        let mut came_up = None;
        match *event {
            Event::InterfaceUp { link, cost } => {
                let own = config.interfaces.iter_mut().filter(|interface| interface.link == link);
                own.for_each(|interface| interface.cost = cost.try_into().unwrap_or(u16::MAX));
                came_up = Some(link);
            }
            Event::InterfaceDown { link } => drop(self.interfaces.remove(&(router, link))),
            Event::Configure { config: ref patch } => {
                patch.parse().iter().for_each(|patch| config.apply(patch));
            }
            _ => {}
        }
        let identity =
            |interface: &InterfaceConfig| (interface.mode, interface.address, interface.mask);
        for new in &config.interfaces {
            match self.interfaces.get_mut(&(router, new.link)) {
                Some(old) if identity(&old.config) == identity(new) => {
                    if old.config.priority != new.priority {
                        old.priority_since = self.now;
                    }
                    old.config = new.clone();
                }
                None if came_up != Some(new.link) => {}
                _ => {
                    let fresh = Interface {
                        config: new.clone(),
                        router_id: config.router_id,
                        since: self.now,
                        priority_since: self.now,
                        announced: None,
                    };
                    self.interfaces.insert((router, new.link), fresh);
                }
            }
        }
    }

    pub fn is_reference(&self, router: RouterId) -> bool {
        self.scenario.router(router).is_some_and(|spec| spec.reference)
    }

    pub fn name(&self, router: RouterId) -> String {
        self.scenario.router_name(router)
    }

    /// Text for the start of an explanation: the router has restarted, so its neighbours may hold
    /// its old LSA. Empty if the router has never restarted.
    pub fn restart_note(&self, router: RouterId) -> String {
        let note = |step| {
            format!(
                "{} restarted in step {step} and numbers its LSAs from the start, but its neighbours still hold its old one; ",
                self.name(router)
            )
        };
        self.restarts.get(&router).map(note).unwrap_or_default()
    }

    /// The name of the router that has `address` on `link`.
    pub fn name_at(&self, link: LinkId, address: Ipv4Addr) -> String {
        let is_owner = |(interface_id, interface): &(&InterfaceId, &Interface)| {
            interface_id.1 == link && interface.config.address == address
        };
        match self.interfaces.iter().find(is_owner) {
            Some((interface_id, _)) => self.name(interface_id.0),
            None if address.is_unspecified() => "none".to_owned(),
            None => address.to_string(),
        }
    }

    /// Builds the explanation of an error on one interface. `rule` ends with its RFC section in
    /// parentheses.
    pub fn error_at(
        &self,
        (router, link): InterfaceId,
        mistake: &'static str,
        expected: impl Into<String>,
        actual: impl Into<String>,
        rule: &str,
    ) -> Explanation {
        let expected = format!("on {}, {}", self.scenario.link_name(link), expected.into());
        Explanation::at(self.scenario, self.step, router, None, expected, actual)
            .because(cite(mistake, rule))
    }
}

/// Builds a mistake from `rule`, adding "RFC 2328" before its section number.
pub fn cite(mistake: &'static str, rule: &str) -> Mistake {
    match rule.rsplit_once(" (") {
        Some((words, section)) => Mistake::cause(mistake, format!("{words} (RFC 2328, {section}")),
        None => Mistake::cause(mistake, rule),
    }
}

pub fn seconds(time: Time) -> String {
    format!("{} s", time / SECOND)
}
