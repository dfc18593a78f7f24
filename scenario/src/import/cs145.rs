//! Imports the JSON scenarios of Harvard's course CS145: routers, clients, timed changes and the
//! correct routes.

use std::collections::{BTreeMap, BTreeSet};

use routelab_protocol::{Dest, RouterId, Step};
use serde_json::value::RawValue;

use super::fields::parse_integer;
use super::json::{self, RawObject};
use super::link_tracker::{LinkTracker, change_event};
use super::router_names::RouterNames;
use super::warnings::Warnings;
use crate::input::{InputError, Source};
use crate::limits::{MAX_COST, MAX_STEP};
use crate::model::Scenario;
use crate::specs::End;
use crate::timeline::{Action, Claim, Expectation, TimedEvent};

const LINK_SYNTAX: &str = "a link is [a, b, port_a, port_b, cost_ab, cost_ba]";
const CHANGE_SYNTAX: &str = "a change is [time, link, \"up\"] or [time, [a, b], \"down\"]";

/// The state of the import. Clients are hosts with one link, and are imported as routers.
struct Cs145Reader<'a> {
    source: &'a Source,
    link_tracker: LinkTracker,
    clients: BTreeSet<RouterId>,
}

/// Reads a scenario from the file's top-level object.
pub fn parse(source: &Source, top: &RawObject) -> Result<Scenario, InputError> {
    let mut top = normalise_keys(top);
    let mut list = |key: &str| match top.remove(&key.replace('_', "")) {
        Some(value) => json::list(source, value, &format!("`{key}`")),
        None if key == "links" => Err(source.error("`links` is missing")),
        None => Ok(Vec::new()),
    };
    let (routers, clients, links) = (list("routers")?, list("clients")?, list("links")?);
    let (changes, routes) = (list("changes")?, list("correct_routes")?);

    let mut router_names = RouterNames::default();
    for name in routers.iter().chain(&clients) {
        router_names
            .add_unique(&json::text(name))
            .map_err(|message| source.error_in(name.get(), message))?;
    }
    let link_tracker = LinkTracker::new(router_names.into_builder(source)?);
    let mut reader = Cs145Reader { source, link_tracker, clients: BTreeSet::new() };
    reader.clients = clients.iter().map(|name| reader.id(name)).collect::<Result<_, _>>()?;
    for link in links {
        let ends = reader.ends(link)?;
        reader
            .link_tracker
            .add_initial_link(ends)
            .map_err(|message| source.error_in(link.get(), message))?;
    }
    let last_change = reader.add_changes(&changes)?;
    reader.expect_routes(&routes, last_change)?;
    if let Some(drawing) = top.remove("visualize") {
        reader.place_routers(drawing);
    }

    let mut warnings = Warnings::default();
    for (_, value) in
        top.iter().filter(|(key, _)| !["endtime", "clientsendrate"].contains(&&key[..]))
    {
        warnings.add(value.get(), "this key is not part of the CS145 format, and is ignored");
    }
    Ok(Scenario {
        warnings: warnings.into_messages(source),
        ..reader.link_tracker.builder.finish()
    })
}

/// Normalises the keys, so that `end_time` and `endTime` are the same key.
fn normalise_keys<'a>(object: &RawObject<'a>) -> RawObject<'a> {
    object.iter().map(|(key, value)| (key.to_lowercase().replace('_', ""), *value)).collect()
}

impl Cs145Reader<'_> {
    fn id(&self, name: &RawValue) -> Result<RouterId, InputError> {
        self.link_tracker.builder.id(&json::text(name)).map_err(|message| self.error(name, message))
    }

    fn error(&self, value: &RawValue, message: impl Into<String>) -> InputError {
        self.source.error_in(value.get(), message)
    }

    /// Reads the two ends of a link that is about to come up.
    fn ends(&self, link: &RawValue) -> Result<[End; 2], InputError> {
        let [a, b, _, _, cost_ab, back] = json::list(self.source, link, "a link")?[..] else {
            return Err(self.error(link, LINK_SYNTAX));
        };
        let end = |name, peer, cost: &RawValue| {
            let (router, peer) = (self.id(name)?, self.id(peer)?);
            if self.clients.contains(&router)
                && self.link_tracker.neighbours(router).any(|neighbour| neighbour != peer)
            {
                return Err(
                    self.error(name, "this client has a link already, and may have only one")
                );
            }
            parse_integer(self.source, cost.get(), "a cost", 1..=MAX_COST)
                .map(|cost| End::new(router, cost, cost))
        };
        Ok([end(a, b, cost_ab)?, end(b, a, back)?])
    }

    /// Adds the changes as events, and returns the step of the last change.
    fn add_changes(&mut self, changes: &[&RawValue]) -> Result<Step, InputError> {
        let mut timed = Vec::new();
        for &change in changes {
            let [time, link, kind] = json::list(self.source, change, "a change")?[..] else {
                return Err(self.error(change, CHANGE_SYNTAX));
            };
            timed.push((
                parse_integer(self.source, time.get(), "a time", 0..=MAX_STEP)?,
                link,
                kind,
            ));
        }
        timed.sort_by_key(|(step, ..)| *step);
        for &(step, link, kind) in &timed {
            let parts = json::list(self.source, link, "a link")?;
            let (changes, description) =
                match (json::text(kind).to_lowercase().as_str(), &parts[..]) {
                    ("up", _) => {
                        let ends = self.ends(link)?;
                        self.link_tracker
                            .connect(ends)
                            .map_err(|message| self.error(link, message))?
                    }
                    ("down", [a, b, ..]) => {
                        let (a, b) = (self.id(a)?, self.id(b)?);
                        let disconnect = self.link_tracker.disconnect(a, b);
                        let disconnect = disconnect
                            .ok_or_else(|| self.error(link, "this link is not up at that time"))?;
                        (vec![disconnect], self.link_tracker.describe_link_down(a, b))
                    }
                    _ => return Err(self.error(kind, CHANGE_SYNTAX)),
                };
            self.link_tracker
                .builder
                .at(change_event(step, changes, description))
                .map_err(|message| self.error(link, message))?;
        }
        Ok(timed.last().map_or(0, |(step, ..)| *step))
    }

    /// Adds an expectation for the correct routes. Routes with the same source and destination are
    /// alternatives.
    fn expect_routes(&mut self, routes: &[&RawValue], earliest: Step) -> Result<(), InputError> {
        let mut groups = BTreeMap::<_, (usize, Vec<Vec<RouterId>>)>::new();
        let mut lines = self.source.line_counter();
        for &route in routes {
            let names = json::list(self.source, route, "a route")?;
            let path =
                names.into_iter().map(|name| self.id(name)).collect::<Result<Vec<_>, _>>()?;
            let legs = match path[..] {
                // No table has a route from a client to itself, so check the outward and the return
                // path separately.
                [client, router, back] if client == back => {
                    vec![vec![client, router], vec![router, client]]
                }
                [first, .., last] if first != last => vec![path],
                _ => {
                    return Err(self.error(
                        route,
                        "a route leads to another node, or is [client, router, client]",
                    ));
                }
            };
            let line = lines(route.get());
            for leg in legs {
                let ends = (leg[0], leg[leg.len() - 1]);
                groups.entry(ends).or_insert((line, Vec::new())).1.push(leg);
            }
        }
        let mut groups: Vec<_> = groups.into_iter().collect();
        groups.sort_by_key(|(_, (line, _))| *line);
        for ((_, target), (line, paths)) in groups {
            let claim = Claim::Path(paths, Dest::Router(target));
            let action = Action::Expect(Expectation { line: Some(line), claim });
            let added = self.link_tracker.builder.then(None, TimedEvent::new(earliest, action, ""));
            added.map_err(|message| self.source.error(message))?;
        }
        Ok(())
    }

    /// Sets the routers' positions, and ignores an invalid `visualize` value. CS145 counts rows
    /// from the top, so y is negated.
    fn place_routers(&mut self, drawing: &RawValue) {
        #[derive(serde::Deserialize)]
        struct Drawing {
            locations: BTreeMap<String, [f64; 2]>,
        }
        let Ok(Drawing { locations }) = serde_json::from_str(drawing.get()) else { return };
        for router in &mut self.link_tracker.builder.scenario.routers {
            router.position = locations.get(&router.name).map(|&[x, y]| [x, 0.0 - y]);
        }
    }
}
