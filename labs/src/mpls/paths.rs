//! `[[path]]`.

use std::collections::BTreeMap;

use routelab_protocol::mpls::{
    Bandwidth, CLASSES, Demand, Fec, MAX_DEPTH, PRIORITIES, PathConfig, Via,
};
use routelab_protocol::{RouterId, Step};
use routelab_scenario::input::{InputError, Keys};
use routelab_scenario::{Rate, Scenario, Time, Words};
use serde_json::Value;

use super::routes::{self, Route};
use super::{fecs, names, timers};

pub(super) struct Path {
    pub ingress: RouterId,
    pub config: PathConfig,
    pub start: Option<Step>,
    pub end: Option<Step>,
    /// The most labels that its packets have.
    depth: usize,
    pub keys: Keys,
}

pub(super) fn read(
    tables: Vec<Keys>,
    scenario: &Scenario,
    fecs: &[Fec],
    usual_retry: Step,
) -> Result<Vec<Path>, InputError> {
    let mut paths = Vec::new();
    for keys in tables {
        paths.push(read_one(keys, scenario, fecs, &paths, usual_retry)?);
    }
    Ok(paths)
}

pub(super) fn find<'a>(id: &str, paths: &'a [Path]) -> Result<&'a Path, String> {
    names::find("path", id, paths, |it| &it.config.id)
}

fn read_one(
    mut keys: Keys,
    scenario: &Scenario,
    fecs: &[Fec],
    above: &[Path],
    usual_retry: Step,
) -> Result<Path, InputError> {
    let id = names::new_name(&mut keys, "id")?;
    if above.iter().any(|it| it.config.id == id) {
        return Err(keys.error_at("id", format!("there is already a path `{id}`")));
    }
    let Words(inside) = keys.get("inside")?.unwrap_or_default();
    let tunnels = inside.iter().map(|id| find(id, above)).collect::<Result<Vec<_>, _>>();
    let tunnels = tunnels.map_err(|why| {
        keys.error_at("inside", why).help("a tunnel stands above the paths that ride in it")
    })?;
    let route = routes::read(&mut keys, "route", &tunnels, scenario)?;
    let backup = routes::read(&mut keys, "backup", &tunnels, scenario)?;
    let (ingress, egress) = ends(&mut keys, route.as_ref(), backup.as_ref(), scenario)?;
    let depth = depth(&keys, &tunnels, [&route, &backup], scenario)?;
    let fec = fecs::named(&mut keys, fecs, ingress, scenario)?;
    let (metric, reroute) = (keys.get("metric")?, keys.get("reroute")?.unwrap_or(false));
    if metric.is_some() && route.is_some() && !reroute {
        let why = "`metric` is for a computed route: leave out `route`, or add `reroute = true`";
        return Err(keys.error_at("metric", why));
    }
    let config = PathConfig {
        id,
        fec: fec.map(|it| it.name.clone()),
        egress,
        demand: demand(&mut keys, fec)?,
        retry: timers::interval(&mut keys, "retry", scenario.step_us)?.unwrap_or(usual_retry),
        route: route.map(|it| it.hops),
        metric: metric.unwrap_or_default(),
        backup: backup.map(|it| it.hops),
        reroute,
    };
    let mut time = |key| keys.get::<Time>(key).map(|it| it.map(|it| it.steps(scenario.step_us)));
    let (start, end) = (time("start")?, time("end")?);
    keys.finish()?;
    Ok(Path { ingress, config, start, end, depth, keys })
}

fn ends(
    keys: &mut Keys,
    route: Option<&Route>,
    backup: Option<&Route>,
    scenario: &Scenario,
) -> Result<(RouterId, RouterId), InputError> {
    let from = names::router(keys, "from", scenario)?.or(route.map(|it| it.ingress));
    let to = names::router(keys, "to", scenario)?.or(route.map(|it| it.egress));
    let Some((from, to)) = from.zip(to) else {
        return Err(keys.error("a path needs a `route`, or `from` and `to`"));
    };
    if from == to {
        return Err(keys.error_at("to", "a path must end at another router than its first"));
    }
    for (key, route) in [("route", route), ("backup", backup)] {
        if route.is_some_and(|it| (it.ingress, it.egress) != (from, to)) {
            let [from, to] = [from, to].map(|it| scenario.router_name(it));
            return Err(keys.error_at(key, format!("`{key}` must lead from {from} to {to}")));
        }
    }
    Ok((from, to))
}

/// Also sees to it that each tunnel is used.
fn depth(
    keys: &Keys,
    tunnels: &[&Path],
    routes: [&Option<Route>; 2],
    scenario: &Scenario,
) -> Result<usize, InputError> {
    for Path { ingress, config, .. } in tunnels {
        let mut hops = routes.into_iter().flatten().flat_map(|route| &route.hops);
        if !hops.any(|hop| hop.via == Via::Tunnel(config.id.clone())) {
            let [from, to] = [*ingress, config.egress].map(|it| scenario.router_name(it));
            let why = format!("to ride in `{}`, `route` needs the hop \"{from} {to}\"", config.id);
            return Err(keys.error_at("inside", why));
        }
    }
    match 1 + tunnels.iter().map(|it| it.depth).max().unwrap_or(0) {
        depth @ ..=MAX_DEPTH => Ok(depth),
        _ => Err(keys.error_at("inside", format!("a packet has at most {MAX_DEPTH} labels"))),
    }
}

fn demand(keys: &mut Keys, fec: Option<&Fec>) -> Result<Demand, InputError> {
    let setup = keys.get_in("setup", PRIORITIES)?.unwrap_or(*PRIORITIES.end());
    let hold = keys.get_in("hold", PRIORITIES)?.unwrap_or(setup);
    // As RFC 3209 §4.7.1 advises.
    if hold > setup {
        return Err(keys
            .error_at("hold", format!("`hold` must be {setup} or better, as `setup` is {setup}"))
            .help("two such paths would pre-empt each other for ever"));
    }
    Ok(Demand::new(bandwidth(keys, fec.and_then(|it| it.class).unwrap_or(0))?, setup, hold))
}

/// One rate, for the FEC's `class`; or a table of rates by class.
fn bandwidth(keys: &mut Keys, class: u8) -> Result<BTreeMap<u8, Bandwidth>, InputError> {
    let rates = match keys.get("bandwidth")? {
        None => Vec::new(),
        Some(Value::Object(rates)) => rates.into_iter().collect(),
        Some(rate) => vec![(class.to_string(), rate)],
    };
    let read = |(class, rate): (String, Value)| {
        let class = class.parse().ok().filter(|class| CLASSES.contains(class));
        let class = class.ok_or_else(|| keys.error_at("bandwidth", "a class is from 0 to 7"))?;
        Ok((class, keys.interpret::<Rate>("bandwidth", rate)?.0))
    };
    rates.into_iter().map(read).collect()
}
