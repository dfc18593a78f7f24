//! Reads the `[[fec]]` tables. Each defines a FEC (forwarding equivalence class).

use routelab_protocol::RouterId;
use routelab_protocol::mpls::{CLASSES, Fec, PRIORITIES};
use routelab_scenario::input::{InputError, Keys};
use routelab_scenario::{Scenario, Words};

use super::names;

/// Reads all FECs. No two may have the same name or match the same packets.
pub(super) fn read(tables: Vec<Keys>, scenario: &Scenario) -> Result<Vec<Fec>, InputError> {
    let mut fecs = Vec::<Fec>::new();
    for mut keys in tables {
        let interface = keys.get("interface")?.map(|Words(words)| names::link(scenario, &words));
        let fec = Fec {
            interface: interface
                .transpose()
                .map_err(|message| keys.error_at("interface", message))?,
            name: names::declared_name(&mut keys, "name")?,
            source: names::router(&mut keys, "from", scenario)?,
            destination: names::router(&mut keys, "to", scenario)?,
            class: keys.get_in("class", CLASSES)?,
            priority: keys.get_in("priority", PRIORITIES)?.unwrap_or(*PRIORITIES.end()),
        };
        keys.finish()?;
        let match_fields = |fec: &Fec| (fec.source, fec.destination, fec.class, fec.interface);
        if fecs.iter().any(|other| other.name == fec.name) {
            return Err(keys.error_at("name", format!("there is already a FEC `{}`", fec.name)));
        } else if let Some(duplicate) =
            fecs.iter().find(|other| match_fields(other) == match_fields(&fec))
        {
            let message = format!("this FEC matches the same packets as `{}`", duplicate.name);
            return Err(keys.error(message).help("to share the load, give one FEC several paths"));
        }
        fecs.push(fec);
    }
    Ok(fecs)
}

/// The FEC that the key `fec` names, for a path or an entry that begins at `ingress`.
pub(super) fn named<'a>(
    keys: &mut Keys,
    fecs: &'a [Fec],
    ingress: RouterId,
    scenario: &Scenario,
) -> Result<Option<&'a Fec>, InputError> {
    let Some(name) = names::word(keys, "fec")? else { return Ok(None) };
    let fec = names::find("FEC", &name, fecs, |fec| &fec.name)
        .map_err(|message| keys.error_at("fec", message))?;
    let interface = fec.interface.and_then(|link| scenario.links.get(link as usize));
    if interface.is_some_and(|link| !names::is_attached(link, ingress)) {
        let message = format!(
            "the `interface` of `{name}` does not belong to {}",
            scenario.router_name(ingress)
        );
        return Err(keys.error_at("fec", message));
    }
    Ok(Some(fec))
}
