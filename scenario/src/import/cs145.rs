//! The JSON scenarios of Harvard's CS145: routers, clients, timed changes and the correct routes.

use std::collections::{BTreeMap, BTreeSet};

use routelab_protocol::{Dest, RouterId, Step};
use serde_json::value::RawValue;

use super::fields::whole;
use super::json::{self, Object};
use super::oddities::Oddities;
use super::roster::Roster;
use super::wiring::{Wiring, told};
use crate::input::{InputError, Source};
use crate::limits::{MAX_COST, MAX_STEP};
use crate::model::Scenario;
use crate::parts::End;
use crate::timeline::{Action, Claim, Expectation, TimedEvent};

const LINK: &str = "a link is [a, b, port_a, port_b, cost_ab, cost_ba]";
const CHANGE: &str = "a change is [time, link, \"up\"] or [time, [a, b], \"down\"]";

struct Reader<'a> {
    source: &'a Source,
    wiring: Wiring,
    clients: BTreeSet<RouterId>,
}

pub fn parse(source: &Source, top: &Object) -> Result<Scenario, InputError> {
    let mut top = plain_keys(top);
    let mut list = |key: &str| match top.remove(&key.replace('_', "")) {
        Some(value) => json::list(source, value, &format!("`{key}`")),
        None if key == "links" => Err(source.error("`links` is missing")),
        None => Ok(Vec::new()),
    };
    let (routers, clients, links) = (list("routers")?, list("clients")?, list("links")?);
    let (changes, routes) = (list("changes")?, list("correct_routes")?);

    let mut roster = Roster::default();
    for name in routers.iter().chain(&clients) {
        roster.declare(&json::text(name)).map_err(|why| source.error_in(name.get(), why))?;
    }
    let wiring = Wiring::new(roster.into_builder(source)?);
    let mut reader = Reader { source, wiring, clients: BTreeSet::new() };
    reader.clients = clients.iter().map(|name| reader.id(name)).collect::<Result<_, _>>()?;
    for link in links {
        let ends = reader.ends(link)?;
        reader.wiring.start_with(ends).map_err(|why| source.error_in(link.get(), why))?;
    }
    let last_change = reader.add_changes(&changes)?;
    reader.expect_routes(&routes, last_change)?;
    if let Some(drawing) = top.remove("visualize") {
        reader.place_routers(drawing);
    }

    let mut oddities = Oddities::default();
    for (_, value) in
        top.iter().filter(|(key, _)| !["endtime", "clientsendrate"].contains(&&key[..]))
    {
        oddities.note(value.get(), "this key is none of a CS145 file's, and is ignored");
    }
    Ok(Scenario { warnings: oddities.warnings(source), ..reader.wiring.builder.finish() })
}

/// Makes `end_time` and `endTime` the same.
fn plain_keys<'a>(object: &Object<'a>) -> Object<'a> {
    object.iter().map(|(key, value)| (key.to_lowercase().replace('_', ""), *value)).collect()
}

impl Reader<'_> {
    fn id(&self, name: &RawValue) -> Result<RouterId, InputError> {
        self.wiring.builder.id(&json::text(name)).map_err(|why| self.error(name, why))
    }

    fn error(&self, value: &RawValue, why: impl Into<String>) -> InputError {
        self.source.error_in(value.get(), why)
    }

    /// The ends of a link that is about to come up.
    fn ends(&self, link: &RawValue) -> Result<[End; 2], InputError> {
        let [a, b, _, _, there, back] = json::list(self.source, link, "a link")?[..] else {
            return Err(self.error(link, LINK));
        };
        let end = |name, peer, cost: &RawValue| {
            let (router, peer) = (self.id(name)?, self.id(peer)?);
            if self.clients.contains(&router) && self.wiring.neighbours(router).any(|it| it != peer)
            {
                return Err(
                    self.error(name, "this client has a link already, and may have only one")
                );
            }
            whole(self.source, cost.get(), "a cost", 1..=MAX_COST)
                .map(|it| End::new(router, it, it))
        };
        Ok([end(a, b, there)?, end(b, a, back)?])
    }

    /// Gives the step of the last one.
    fn add_changes(&mut self, changes: &[&RawValue]) -> Result<Step, InputError> {
        let mut timed = Vec::new();
        for &change in changes {
            let [time, link, kind] = json::list(self.source, change, "a change")?[..] else {
                return Err(self.error(change, CHANGE));
            };
            timed.push((whole(self.source, time.get(), "a time", 0..=MAX_STEP)?, link, kind));
        }
        timed.sort_by_key(|(step, ..)| *step);
        for &(step, link, kind) in &timed {
            let parts = json::list(self.source, link, "a link")?;
            let (changes, words) = match (json::text(kind).to_lowercase().as_str(), &parts[..]) {
                ("up", _) => {
                    let ends = self.ends(link)?;
                    self.wiring.connect(ends).map_err(|why| self.error(link, why))?
                }
                ("down", [a, b, ..]) => {
                    let (a, b) = (self.id(a)?, self.id(b)?);
                    let cut = self.wiring.cut(a, b);
                    let cut =
                        cut.ok_or_else(|| self.error(link, "this link is not up at that time"))?;
                    (vec![cut], self.wiring.goes_down(a, b))
                }
                _ => return Err(self.error(kind, CHANGE)),
            };
            self.wiring
                .builder
                .at(told(step, changes, words))
                .map_err(|why| self.error(link, why))?;
        }
        Ok(timed.last().map_or(0, |(step, ..)| *step))
    }

    /// Routes with the same two ends are alternatives.
    fn expect_routes(&mut self, routes: &[&RawValue], earliest: Step) -> Result<(), InputError> {
        let mut groups = BTreeMap::<_, (usize, Vec<Vec<RouterId>>)>::new();
        let mut lines = self.source.line_counter();
        for &route in routes {
            let names = json::list(self.source, route, "a route")?;
            let path =
                names.into_iter().map(|name| self.id(name)).collect::<Result<Vec<_>, _>>()?;
            let legs = match path[..] {
                // No table has a way from a client to itself: it is the way out and the way back.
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
            let added = self.wiring.builder.then(None, TimedEvent::new(earliest, action, ""));
            added.map_err(|why| self.source.error(why))?;
        }
        Ok(())
    }

    /// The course's grid counts its rows from the top. A drawing that makes no sense is left out.
    fn place_routers(&mut self, drawing: &RawValue) {
        #[derive(serde::Deserialize)]
        struct Drawing {
            locations: BTreeMap<String, [f64; 2]>,
        }
        let Ok(Drawing { locations }) = serde_json::from_str(drawing.get()) else { return };
        for router in &mut self.wiring.builder.scenario.routers {
            router.position = locations.get(&router.name).map(|&[x, y]| [x, 0.0 - y]);
        }
    }
}
