//! `[[entry]]`: label tables that are written by hand.

use std::collections::BTreeMap;

use routelab_protocol::RouterId;
use routelab_protocol::mpls::{Entry, Fec, LABELS, Label, MAX_DEPTH, Op, Switching};
use routelab_scenario::Scenario;
use routelab_scenario::input::{InputError, Keys};

use super::follow::follow;
use super::{fecs, names};

/// The tables of each router that has any. Their entries are numbered from past the last label,
/// so that a router may number its own by their labels.
pub(super) fn read(
    rows: Vec<Keys>,
    scenario: &Scenario,
    fecs: &[Fec],
) -> Result<BTreeMap<RouterId, Switching>, InputError> {
    let mut all = BTreeMap::<RouterId, Switching>::new();
    let mut starts = Vec::new();
    for (id, mut keys) in (LABELS.end() + 1..).zip(rows) {
        let router = names::router(&mut keys, "router", scenario)?;
        let router = router.ok_or_else(|| keys.error("`router` is missing"))?;
        let fec = fecs::named(&mut keys, fecs, router, scenario)?;
        let label = keys.get_in("label", LABELS)?;
        let entry = read_entry(&mut keys, router, scenario)?;
        let tables = all.entry(router).or_default();
        match (fec, label) {
            (Some(_), None) if entry.op != Op::Push => {
                return Err(
                    keys.error("a FEC's packets have no label yet, so its entry must `push`")
                );
            }
            (Some(fec), None) => tables.fecs.entry(fec.name.clone()).or_default().push(id),
            (None, Some(label)) => {
                if tables.labels.insert(label, id).is_some() {
                    let name = scenario.router_name(router);
                    let why = format!("{name} already has an entry for label {label}");
                    return Err(keys.error_at("label", why));
                }
            }
            _ => return Err(keys.error("an entry is for either a `fec` or a `label`")),
        }
        tables.entries.insert(id, entry.clone());
        starts.push((router, label, entry, keys));
    }
    // The entry nearest to the fault is blamed, and not those that lead to it.
    let journeys = starts.iter().map(|(router, label, entry, keys)| {
        (follow(|it| all.get(&it), *router, entry, label.iter().copied().collect()), keys)
    });
    let broken = journeys.filter(|(it, _)| it.fault.is_some()).min_by_key(|(it, _)| it.hops);
    if let Some((journey, keys)) = broken {
        let (name, fault) = (scenario.router_name(journey.last), journey.fault.unwrap_or_default());
        return Err(keys.error(format!("this entry's packet is lost: {name} {fault}")));
    }
    Ok(all)
}

fn read_entry(keys: &mut Keys, router: RouterId, scenario: &Scenario) -> Result<Entry, InputError> {
    let (push, swap) = (labels(keys, "push")?, labels(keys, "swap")?);
    let pop = keys.get("pop")?.unwrap_or(false);
    let next_hop = names::router(keys, "to", scenario)?;
    let named = names::word(keys, "link")?.map(|name| names::link(scenario, &[name]));
    let named = named.transpose().map_err(|why| keys.error_at("link", why))?;
    keys.finish()?;
    let (op, labels) = match (push.is_empty(), swap.is_empty(), pop) {
        (false, true, false) => (Op::Push, push),
        (true, false, false) => (Op::Swap, swap),
        (true, true, true) => (Op::Pop, Vec::new()),
        _ => return Err(keys.error("an entry has one of `push`, `swap` and `pop = true`")),
    };
    if next_hop.is_none() && (op != Op::Pop || named.is_some()) {
        return Err(keys.error("`to` is missing: the neighbour that gets the packet"));
    }
    let link = next_hop.map(|to| names::between(scenario, [router, to], named));
    let link = link.transpose().map_err(|why| keys.error_at("to", why))?;
    Ok(Entry { op, labels, link, next_hop })
}

fn labels(keys: &mut Keys, key: &'static str) -> Result<Vec<Label>, InputError> {
    let labels: Vec<Label> = keys.list(key)?.into_iter().map(|(label, _)| label).collect();
    if labels.len() > MAX_DEPTH || labels.iter().any(|label| !LABELS.contains(label)) {
        let (low, high) = (LABELS.start(), LABELS.end());
        let why = format!("`{key}` takes up to {MAX_DEPTH} labels, each from {low} to {high}");
        return Err(keys.error_at(key, why));
    }
    Ok(labels)
}
