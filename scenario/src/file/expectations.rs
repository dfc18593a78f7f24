//! Reads `[[expect]]` tables.

use routelab_protocol::{Dest, Prefix, RouterId, Settings};

use crate::builder::Builder;
use crate::input::{InputError, Keys};
use crate::timeline::Claim;
use crate::units::{Time, Words};

/// Reads the claims of one table; there is always at least one. If the table has lab-specific keys,
/// the last claim is an empty placeholder that the lab fills in.
pub(super) fn read(keys: &mut Keys, builder: &Builder) -> Result<Vec<Claim>, InputError> {
    let mut claims = Vec::new();
    if let Some((router, dest)) = take_router_and_dest(keys, "route", builder)? {
        let Words(via) = keys.get("via")?.unwrap_or_default();
        let via = router_ids(&via, builder).map_err(|message| keys.error_at("via", message))?;
        claims.push(Claim::Route { router, dest, cost: keys.get("cost")?, via });
    }
    claims.extend(
        take_router_and_dest(keys, "no_route", builder)?
            .map(|(router, dest)| Claim::NoRoute(router, dest)),
    );
    claims.extend(path(keys, builder)?);
    if let Some(Words(names)) = keys.get("shortest")? {
        claims.push(
            match router_ids(&names, builder)
                .map_err(|message| keys.error_at("shortest", message))?[..]
            {
                [from] => Claim::Shortest(from, None),
                [from, to] => Claim::Shortest(from, Some(to)),
                _ => {
                    return Err(keys.error_at(
                        "shortest",
                        "`shortest` names a router, or a router and a destination",
                    ));
                }
            },
        );
    }
    claims.extend(
        keys.get::<Time>("within")?.map(|time| Claim::Within(time.steps(builder.scenario.step_us))),
    );
    claims.extend(keys.get("messages")?.map(Claim::Messages));
    match keys.get("settles")? {
        Some(false) => claims.push(Claim::NeverConverges),
        Some(true) => {
            return Err(
                keys.error_at("settles", "every run must converge, unless `settles = false`")
            );
        }
        None => {}
    }
    if claims.is_empty() || !keys.is_empty() {
        claims.push(Claim::OfLab(Settings::default()));
    }
    Ok(claims)
}

/// Takes a value of the form `"ROUTER DESTINATION"`.
fn take_router_and_dest(
    keys: &mut Keys,
    key: &'static str,
    builder: &Builder,
) -> Result<Option<(RouterId, Dest)>, InputError> {
    let Some(Words(names)) = keys.get(key)? else { return Ok(None) };
    let found = match &names[..] {
        [router, to] => builder.id(router).and_then(|router| Ok((router, dest(to, builder)?))),
        _ => Err(format!("`{key}` names a router and a destination, as \"A C\"")),
    };
    found.map(Some).map_err(|message| keys.error_at(key, message))
}

/// Takes the key `path`: either one path such as `"A B C"`, or a list of acceptable paths.
fn path(keys: &mut Keys, builder: &Builder) -> Result<Option<Claim>, InputError> {
    let mut paths: Vec<_> =
        keys.list::<Words>("path")?.into_iter().map(|(names, _)| names.0).collect();
    if paths.is_empty() {
        return Ok(None);
    } else if paths.iter().all(|path| path.len() == 1) {
        paths = vec![paths.concat()];
    }
    let paths: Result<Vec<_>, _> = paths.iter().map(|path| router_ids(path, builder)).collect();
    let paths = paths.map_err(|message| keys.error_at("path", message))?;
    let to = keys
        .get::<String>("to")?
        .map(|to| dest(&to, builder))
        .transpose()
        .map_err(|message| keys.error_at("to", message))?;
    let has_same_endpoints = |path: &Vec<_>| {
        path.first() == paths[0].first() && (to.is_some() || path.last() == paths[0].last())
    };
    match paths[0].last() {
        Some(&last) if paths.iter().all(has_same_endpoints) => {
            Ok(Some(Claim::Path(paths, to.unwrap_or(Dest::Router(last)))))
        }
        _ => {
            Err(keys.error_at("path", "these paths must begin at one router and end at one router"))
        }
    }
}

fn router_ids(names: &[String], builder: &Builder) -> Result<Vec<RouterId>, String> {
    names.iter().map(|name| builder.id(name)).collect()
}

/// Parses a destination, which is a prefix or a router's name.
pub(super) fn dest(name: &str, builder: &Builder) -> Result<Dest, String> {
    match name.parse::<Prefix>() {
        Ok(prefix) => Ok(Dest::Prefix(prefix.trunc())),
        Err(_) => builder.id(name).map(Dest::Router),
    }
}
