//! Reads the `[[path]]` tables.

use std::collections::BTreeMap;

use routelab_protocol::mpls::{
    Bandwidth, CLASSES, Demand, Fec, MAX_DEPTH, PRIORITIES, PathConfig, Via,
};
use routelab_protocol::{RouterId, Step};
use routelab_scenario::input::{InputError, Keys};
use routelab_scenario::{Rate, Scenario, Time, Words};
use serde_json::Value;

use super::path_spec::PathSpec;
use super::routes::{self, ExplicitRoute};
use super::{fecs, names, timers};

/// Reads all paths, in file order. `default_retry` applies to a path without the key `retry`.
pub(super) fn read(
    tables: Vec<Keys>,
    scenario: &Scenario,
    fecs: &[Fec],
    default_retry: Step,
) -> Result<Vec<PathSpec>, InputError> {
    let mut paths = Vec::new();
    for keys in tables {
        paths.push(read_path(keys, scenario, fecs, &paths, default_retry)?);
    }
    Ok(paths)
}

/// The path with this id, or an error message that suggests a similar id.
pub(super) fn find<'a>(id: &str, paths: &'a [PathSpec]) -> Result<&'a PathSpec, String> {
    names::find("path", id, paths, |path| &path.config.id)
}

fn read_path(
    mut keys: Keys,
    scenario: &Scenario,
    fecs: &[Fec],
    earlier_paths: &[PathSpec],
    default_retry: Step,
) -> Result<PathSpec, InputError> {
    let id = names::declared_name(&mut keys, "id")?;
    if earlier_paths.iter().any(|path| path.config.id == id) {
        return Err(keys.error_at("id", format!("there is already a path `{id}`")));
    }
    let Words(inside) = keys.get("inside")?.unwrap_or_default();
    let tunnels = inside.iter().map(|id| find(id, earlier_paths)).collect::<Result<Vec<_>, _>>();
    let tunnels = tunnels.map_err(|message| {
        keys.error_at("inside", message).help("define a tunnel before the paths that use it")
    })?;
    let route = routes::read(&mut keys, "route", &tunnels, scenario)?;
    let backup = routes::read(&mut keys, "backup", &tunnels, scenario)?;
    let (ingress, egress) = read_ends(&mut keys, route.as_ref(), backup.as_ref(), scenario)?;
    let depth = stack_depth(&keys, &tunnels, [&route, &backup], scenario)?;
    let fec = fecs::named(&mut keys, fecs, ingress, scenario)?;
    let (metric, reroute) = (keys.get("metric")?, keys.get("reroute")?.unwrap_or(false));
    if metric.is_some() && route.is_some() && !reroute {
        let message =
            "`metric` is for a computed route: leave out `route`, or add `reroute = true`";
        return Err(keys.error_at("metric", message));
    }
    let config = PathConfig {
        id,
        fec: fec.map(|fec| fec.name.clone()),
        egress,
        demand: read_demand(&mut keys, fec)?,
        retry: timers::interval(&mut keys, "retry", scenario.step_us)?.unwrap_or(default_retry),
        route: route.map(|route| route.hops),
        metric: metric.unwrap_or_default(),
        backup: backup.map(|route| route.hops),
        reroute,
    };
    let mut time =
        |key| keys.get::<Time>(key).map(|value| value.map(|time| time.steps(scenario.step_us)));
    let (start, end) = (time("start")?, time("end")?);
    keys.finish()?;
    Ok(PathSpec { ingress, config, start, end, depth, keys })
}

/// The path's ingress and egress. Checks that the route and the backup both join these two routers.
fn read_ends(
    keys: &mut Keys,
    route: Option<&ExplicitRoute>,
    backup: Option<&ExplicitRoute>,
    scenario: &Scenario,
) -> Result<(RouterId, RouterId), InputError> {
    let from = names::router(keys, "from", scenario)?.or(route.map(|route| route.ingress));
    let to = names::router(keys, "to", scenario)?.or(route.map(|route| route.egress));
    let Some((from, to)) = from.zip(to) else {
        return Err(keys.error("a path needs a `route`, or `from` and `to`"));
    };
    if from == to {
        return Err(keys.error_at("to", "a path cannot end at the router where it starts"));
    }
    for (key, route) in [("route", route), ("backup", backup)] {
        if route.is_some_and(|route| (route.ingress, route.egress) != (from, to)) {
            let [from, to] = [from, to].map(|router| scenario.router_name(router));
            return Err(keys.error_at(key, format!("`{key}` must lead from {from} to {to}")));
        }
    }
    Ok((from, to))
}

/// The largest number of labels on a packet of a path that runs inside `tunnels`. Also checks that
/// the route or the backup uses each tunnel.
fn stack_depth(
    keys: &Keys,
    tunnels: &[&PathSpec],
    routes: [&Option<ExplicitRoute>; 2],
    scenario: &Scenario,
) -> Result<usize, InputError> {
    for PathSpec { ingress, config, .. } in tunnels {
        let mut hops = routes.into_iter().flatten().flat_map(|route| &route.hops);
        if !hops.any(|hop| hop.via == Via::Tunnel(config.id.clone())) {
            let [from, to] = [*ingress, config.egress].map(|router| scenario.router_name(router));
            let message =
                format!("to use the tunnel `{}`, `route` needs the hop \"{from} {to}\"", config.id);
            return Err(keys.error_at("inside", message));
        }
    }
    match 1 + tunnels.iter().map(|tunnel| tunnel.depth).max().unwrap_or(0) {
        depth @ ..=MAX_DEPTH => Ok(depth),
        _ => Err(keys.error_at("inside", format!("a packet has at most {MAX_DEPTH} labels"))),
    }
}

/// Reads the bandwidth, the setup priority and the hold priority. A lower number is a better
/// priority.
fn read_demand(keys: &mut Keys, fec: Option<&Fec>) -> Result<Demand, InputError> {
    let setup = keys.get_in("setup", PRIORITIES)?.unwrap_or(*PRIORITIES.end());
    let hold = keys.get_in("hold", PRIORITIES)?.unwrap_or(setup);
    // RFC 3209 §4.7.1: the setup priority should not be better than the hold priority.
    if hold > setup {
        return Err(keys
            .error_at("hold", format!("`hold` must be {setup} or better, as `setup` is {setup}"))
            .help("two such paths would pre-empt each other for ever"));
    }
    Ok(Demand::new(bandwidth(keys, fec.and_then(|fec| fec.class).unwrap_or(0))?, setup, hold))
}

/// Reads `bandwidth`, which is either a table of rates by traffic class, or a single rate that
/// applies to `class`.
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
