//! `[[fec]]`.

use routelab_protocol::RouterId;
use routelab_protocol::mpls::{CLASSES, Fec, PRIORITIES};
use routelab_scenario::input::{InputError, Keys};
use routelab_scenario::{Scenario, Words};

use super::names;

pub(super) fn read(tables: Vec<Keys>, scenario: &Scenario) -> Result<Vec<Fec>, InputError> {
    let mut fecs = Vec::<Fec>::new();
    for mut keys in tables {
        let interface = keys.get("interface")?.map(|Words(words)| names::link(scenario, &words));
        let fec = Fec {
            interface: interface.transpose().map_err(|why| keys.error_at("interface", why))?,
            name: names::new_name(&mut keys, "name")?,
            source: names::router(&mut keys, "from", scenario)?,
            destination: names::router(&mut keys, "to", scenario)?,
            class: keys.get_in("class", CLASSES)?,
            priority: keys.get_in("priority", PRIORITIES)?.unwrap_or(*PRIORITIES.end()),
        };
        keys.finish()?;
        let rule = |it: &Fec| (it.source, it.destination, it.class, it.interface);
        if fecs.iter().any(|it| it.name == fec.name) {
            return Err(keys.error_at("name", format!("there is already a FEC `{}`", fec.name)));
        } else if let Some(twin) = fecs.iter().find(|it| rule(it) == rule(&fec)) {
            let why = format!("this FEC matches the same packets as `{}`", twin.name);
            return Err(keys.error(why).help("to share the load, give one FEC several paths"));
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
    let fec =
        names::find("FEC", &name, fecs, |it| &it.name).map_err(|why| keys.error_at("fec", why))?;
    let interface = fec.interface.and_then(|link| scenario.links.get(link as usize));
    if interface.is_some_and(|link| !names::is_on(link, ingress)) {
        let why =
            format!("the `interface` of `{name}` is not one of {}", scenario.router_name(ingress));
        return Err(keys.error_at("fec", why));
    }
    Ok(Some(fec))
}
