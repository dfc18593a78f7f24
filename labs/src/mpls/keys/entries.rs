//! Reads the `[[entry]]` tables, which are static (hand-written) entries of the label tables.

use std::collections::BTreeMap;

use routelab_protocol::RouterId;
use routelab_protocol::mpls::{Entry, Fec, LABELS, Label, MAX_DEPTH, Op, Switching};
use routelab_scenario::Scenario;
use routelab_scenario::input::{InputError, Keys};

use super::packet_walk::walk_packet;
use super::{fecs, names};

/// Returns the static tables of each router that has entries. Fails if an entry's packet would be
/// lost.
///
/// The entries' ids start above the highest label, so a router can use labels as the ids of its own
/// entries.
pub(super) fn read(
    entry_tables: Vec<Keys>,
    scenario: &Scenario,
    fecs: &[Fec],
) -> Result<BTreeMap<RouterId, Switching>, InputError> {
    let mut tables_by_router = BTreeMap::<RouterId, Switching>::new();
    let mut entries = Vec::new();
    for (id, mut keys) in (LABELS.end() + 1..).zip(entry_tables) {
        let router = names::router(&mut keys, "router", scenario)?;
        let router = router.ok_or_else(|| keys.error("`router` is missing"))?;
        let fec = fecs::named(&mut keys, fecs, router, scenario)?;
        let label = keys.get_in("label", LABELS)?;
        let entry = read_entry(&mut keys, router, scenario)?;
        let tables = tables_by_router.entry(router).or_default();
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
                    let message = format!("{name} already has an entry for label {label}");
                    return Err(keys.error_at("label", message));
                }
            }
            _ => return Err(keys.error("an entry is for either a `fec` or a `label`")),
        }
        tables.entries.insert(id, entry.clone());
        entries.push((router, label, entry, keys));
    }
    // Report the entry that is nearest to the fault, and not the entries that lead to it.
    let walks = entries.iter().map(|(router, label, entry, keys)| {
        (
            walk_packet(
                |id| tables_by_router.get(&id),
                *router,
                entry,
                label.iter().copied().collect(),
            ),
            keys,
        )
    });
    let broken = walks.filter(|(walk, _)| walk.fault.is_some()).min_by_key(|(walk, _)| walk.hops);
    if let Some((walk, keys)) = broken {
        let (name, fault) = (scenario.router_name(walk.last), walk.fault.unwrap_or_default());
        return Err(keys.error(format!("this entry's packet is lost: {name} {fault}")));
    }
    Ok(tables_by_router)
}

/// Reads an entry's label operation and its next hop.
fn read_entry(keys: &mut Keys, router: RouterId, scenario: &Scenario) -> Result<Entry, InputError> {
    let (push, swap) = (labels(keys, "push")?, labels(keys, "swap")?);
    let pop = keys.get("pop")?.unwrap_or(false);
    let next_hop = names::router(keys, "to", scenario)?;
    let named = names::word(keys, "link")?.map(|name| names::link(scenario, &[name]));
    let named = named.transpose().map_err(|message| keys.error_at("link", message))?;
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
    let link = next_hop.map(|to| names::link_between(scenario, [router, to], named));
    let link = link.transpose().map_err(|message| keys.error_at("to", message))?;
    Ok(Entry { op, labels, link, next_hop })
}

/// Reads the list of labels under `key`, which is `push` or `swap`.
fn labels(keys: &mut Keys, key: &'static str) -> Result<Vec<Label>, InputError> {
    let labels: Vec<Label> = keys.list(key)?.into_iter().map(|(label, _)| label).collect();
    if labels.len() > MAX_DEPTH || labels.iter().any(|label| !LABELS.contains(label)) {
        let (low, high) = (LABELS.start(), LABELS.end());
        let message = format!("`{key}` takes up to {MAX_DEPTH} labels, each from {low} to {high}");
        return Err(keys.error_at(key, message));
    }
    Ok(labels)
}
