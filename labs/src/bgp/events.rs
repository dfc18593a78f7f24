//! `configure` events: a router announces or withdraws a prefix, or begins to leak.

use std::collections::HashSet;

use routelab_protocol::Prefix;
use routelab_protocol::bgp::Patch;
use routelab_scenario::Scenario;
use routelab_scenario::input::InputError;

use super::numbering::read_prefixes;

pub(super) fn read(scenario: &mut Scenario) -> Result<(), InputError> {
    let names: Vec<_> = scenario.routers.iter().map(|it| (it.id, it.name.clone())).collect();
    let owned = scenario.routers.iter().flat_map(|it| it.prefixes.iter().map(|&own| (it.id, own)));
    let mut ever_owned: HashSet<_> = owned.collect();
    let mut withdrawals = Vec::new();
    for event in scenario.events_mut() {
        let Some((router, keys)) = event.keys_to_configure() else { continue };
        let patch = Patch {
            withdraw: read_prefixes(keys, "withdraw")?.unwrap_or_default(),
            announce: read_prefixes(keys, "announce")?.unwrap_or_default(),
            leak: keys.get("leak")?,
        };
        // The scenario refuses an event that is left empty.
        if patch == Patch::default() {
            continue;
        }
        let name = &names[names.partition_point(|(id, _)| *id < router)].1;
        ever_owned.extend(patch.announce.iter().map(|&prefix| (router, prefix)));
        if !patch.withdraw.is_empty() {
            withdrawals.push((router, name, patch.withdraw.clone(), keys.clone()));
        }
        event.configure(&patch, format!("{name} {}", words(&patch)));
    }
    for (router, name, prefixes, keys) in withdrawals {
        if let Some(prefix) = prefixes.iter().find(|&&it| !ever_owned.contains(&(router, it))) {
            return Err(keys.error_at("withdraw", format!("{name} never announces {prefix}")));
        }
    }
    Ok(())
}

fn words(patch: &Patch) -> String {
    let deed = |verb: &str, prefixes: &[Prefix]| {
        let list: Vec<_> = prefixes.iter().map(Prefix::to_string).collect();
        (!list.is_empty()).then(|| format!("{verb} {}", list.join(", ")))
    };
    let leak = patch.leak.map(|leak| format!("{} leaking", if leak { "starts" } else { "stops" }));
    let deeds = [deed("withdraws", &patch.withdraw), deed("announces", &patch.announce), leak];
    deeds.into_iter().flatten().collect::<Vec<_>>().join(" and ")
}
