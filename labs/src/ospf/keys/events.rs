//! Reads the keys of `configure` events. Each event is checked against the configuration that the
//! earlier events leave.

use std::collections::BTreeMap;

use routelab_protocol::ospf::{Config, Mode, Patch};
use routelab_protocol::{LinkId, RouterId};
use routelab_scenario::input::{InputError, Keys};
use routelab_scenario::{Action, Change, Scenario, TimedEvent, Words};

use super::address_plan::AddressPlan;
use super::addresses::InterfaceAddress;
use super::{links, routers};

pub(super) fn read(
    scenario: &mut Scenario,
    configs: BTreeMap<RouterId, Config>,
    plan: AddressPlan,
) -> Result<(), InputError> {
    let mut timeline = std::mem::take(&mut scenario.timeline);
    let mut deferred_events = std::mem::take(&mut scenario.deferred_events);
    let mut reader = Reader { scenario, configs, plan };
    let mut events =
        timeline.iter_mut().chain(deferred_events.iter_mut().map(|deferred| &mut deferred.event));
    let read = events.try_for_each(|event| reader.read(event));
    (scenario.timeline, scenario.deferred_events) = (timeline, deferred_events);
    read
}

struct Reader<'a> {
    scenario: &'a Scenario,
    configs: BTreeMap<RouterId, Config>,
    plan: AddressPlan,
}

impl Reader<'_> {
    fn read(&mut self, event: &mut TimedEvent) -> Result<(), InputError> {
        if let Some((router, keys)) = event.keys_to_configure() {
            let patch = self.patch(router, keys)?;
            event.configure(&patch, self.describe(router, &patch));
        } else if let Action::Change(changes, _) = &event.action {
            let keys = event.keys.as_deref().unwrap_or(&self.scenario.keys);
            for change in changes {
                if let Change::Cost { link, cost, .. } = *change {
                    links::check_cost(cost, &self.scenario.link_name(link), keys, "cost")?;
                }
            }
        }
        Ok(())
    }

    fn patch(&mut self, router: RouterId, keys: &mut Keys) -> Result<Patch, InputError> {
        let (scenario, plan) = (self.scenario, &mut self.plan);
        let mut patch = routers::read_networks(keys)?;
        let Some(config) = self.configs.get_mut(&router) else { return Ok(patch) };
        if patch.loopbacks.is_some() {
            config.loopbacks.iter().for_each(|&address| plan.release(address.into()));
        }
        if patch.stubs.is_some() {
            config.stubs.iter().for_each(|stub| plan.release(stub.prefix));
        }
        routers::claim_networks(&patch, router, keys, scenario, plan)?;

        let address = keys.get("address")?.map(|InterfaceAddress(address)| address);
        (patch.address, patch.mask) =
            address.map(|address| (address.addr(), address.netmask())).unzip();
        (patch.mode, patch.priority) = (keys.get("mode")?, links::priority(keys)?);
        let named = keys.get::<Words>("link")?;
        if address.is_some() || patch.mode.is_some() || patch.priority.is_some() {
            let link = find_link(scenario, router, config, named);
            patch.link = Some(link.map_err(|why| keys.error_at("link", why))?);
        } else if named.is_some() {
            keys.finish()?;
            return Err(keys.error_at("link", "give the link a `mode`, `address` or `priority`"));
        }
        let interface =
            config.interfaces.iter().find(|interface| Some(interface.link) == patch.link);
        if let Some((address, old)) = address.zip(interface) {
            plan.release_end(old.address, old.subnet());
            let claimed = plan.claim_end(address, old.link, router);
            claimed.map_err(|conflict| keys.error_at("address", conflict.describe(scenario)))?;
        }
        config.apply(&patch);
        routers::check_size(config, &scenario.router_name(router), keys)?;
        Ok(patch)
    }

    fn describe(&self, router: RouterId, patch: &Patch) -> String {
        let list = |what: &str, items: Vec<String>| match items.is_empty() {
            true => format!("no {what}"),
            false => format!("{what} {}", items.join(" ")),
        };
        let loopbacks =
            patch.loopbacks.as_ref().map(|loopbacks| loopbacks.iter().map(ToString::to_string));
        let stubs =
            patch.stubs.as_ref().map(|stubs| stubs.iter().map(|stub| stub.prefix.to_string()));
        let length = patch.mask.map_or(0, |mask| mask.to_bits().leading_ones());
        let mode = patch.mode.map(|mode| match mode {
            Mode::Enabled => "mode enabled",
            Mode::Passive => "mode passive",
            Mode::Disabled => "mode disabled",
        });
        let parts = [
            loopbacks.map(|items| list("loopbacks", items.collect())),
            stubs.map(|items| list("stubs", items.collect())),
            mode.map(str::to_owned),
            patch.address.map(|address| format!("address {address}/{length}")),
            patch.priority.map(|priority| format!("priority {priority}")),
        ];
        let parts: Vec<_> = parts.into_iter().flatten().collect();
        let place = patch.link.map(|link| format!(" on {}", self.scenario.link_name(link)));
        let name = self.scenario.router_name(router);
        format!("{name} now has {}{}", parts.join(", "), place.unwrap_or_default())
    }
}

/// Finds one of the router's links by its name or its two ends. If the router has one link, `named`
/// may be `None`.
fn find_link(
    scenario: &Scenario,
    router: RouterId,
    config: &Config,
    named: Option<Words>,
) -> Result<LinkId, String> {
    let is_match = |id: &LinkId| {
        let link = &scenario.links[*id as usize];
        let is_end =
            |name: &String| link.ends.iter().any(|end| scenario.router_name(end.router) == *name);
        match named.as_ref().map(|words| &words.0[..]) {
            None => true,
            Some([name]) => link.name.as_ref() == Some(name),
            Some([a, b]) => !link.shared && a != b && is_end(a) && is_end(b),
            Some(_) => false,
        }
    };
    let found: Vec<_> =
        config.interfaces.iter().map(|interface| interface.link).filter(is_match).collect();
    let name = scenario.router_name(router);
    match (&found[..], &named) {
        ([link], _) => Ok(*link),
        ([], _) => Err(format!("{name} is on no such link; give its name, or its ends as \"A B\"")),
        (_, None) => Err(format!("say which `link` of {name} is meant")),
        (_, Some(_)) => Err("several links join these two; give them names".to_owned()),
    }
}
