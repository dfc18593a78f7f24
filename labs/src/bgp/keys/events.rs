//! Reads `configure` events, in which a router announces or withdraws a prefix, or starts or stops
//! leaking routes.

use std::collections::HashSet;

use routelab_protocol::Prefix;
use routelab_protocol::bgp::Patch;
use routelab_scenario::Scenario;
use routelab_scenario::input::InputError;

use super::numbering::read_prefixes;

pub(super) fn read(scenario: &mut Scenario) -> Result<(), InputError> {
    let names: Vec<_> =
        scenario.routers.iter().map(|router| (router.id, router.name.clone())).collect();
    let owned = scenario
        .routers
        .iter()
        .flat_map(|router| router.prefixes.iter().map(|&own| (router.id, own)));
    let mut ever_owned: HashSet<_> = owned.collect();
    let mut withdrawals = Vec::new();
    for event in scenario.events_mut() {
        let Some((router, keys)) = event.keys_to_configure() else { continue };
        let patch = Patch {
            withdraw: read_prefixes(keys, "withdraw")?.unwrap_or_default(),
            announce: read_prefixes(keys, "announce")?.unwrap_or_default(),
            leak: keys.get("leak")?,
        };
        // The scenario reader reports an event that changes nothing.
        if patch == Patch::default() {
            continue;
        }
        let name = &names[names.partition_point(|(id, _)| *id < router)].1;
        ever_owned.extend(patch.announce.iter().map(|&prefix| (router, prefix)));
        if !patch.withdraw.is_empty() {
            withdrawals.push((router, name, patch.withdraw.clone(), keys.clone()));
        }
        event.configure(&patch, format!("{name} {}", describe(&patch)));
    }
    for (router, name, prefixes, keys) in withdrawals {
        if let Some(prefix) =
            prefixes.iter().find(|&&prefix| !ever_owned.contains(&(router, prefix)))
        {
            return Err(keys.error_at("withdraw", format!("{name} never announces {prefix}")));
        }
    }
    Ok(())
}

fn describe(patch: &Patch) -> String {
    let action = |verb: &str, prefixes: &[Prefix]| {
        let list: Vec<_> = prefixes.iter().map(Prefix::to_string).collect();
        (!list.is_empty()).then(|| format!("{verb} {}", list.join(", ")))
    };
    let leak = patch.leak.map(|leak| format!("{} leaking", if leak { "starts" } else { "stops" }));
    let actions =
        [action("withdraws", &patch.withdraw), action("announces", &patch.announce), leak];
    actions.into_iter().flatten().collect::<Vec<_>>().join(" and ")
}
