//! The keys that tell the oracle what to judge: `judge` in `[settings]`, and `dr` and `bdr` in an
//! `[[expect]]`.

use routelab_protocol::{LinkId, Settings};
use routelab_scenario::input::{InputError, Keys};
use routelab_scenario::{Action, Claim, Scenario};
use serde::{Deserialize, Serialize};

/// A part of the protocol that can be judged. The packet format is always judged.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Topic {
    Hellos,
    Election,
    Adjacency,
    Flooding,
    Routes,
}

/// The oracle's settings, stored in the scenario's `rules`.
#[derive(Serialize, Deserialize)]
pub struct OracleSettings {
    pub topics: Vec<Topic>,
}

/// The designated router (DR) and backup (BDR) that a segment's Hellos must name.
#[derive(Serialize, Deserialize)]
pub struct RoleClaim {
    pub segment: LinkId,
    /// The names of the DR and the BDR, or `none`. A role that the file leaves out is `None`.
    pub roles: [Option<String>; 2],
}

pub(super) fn read(scenario: &mut Scenario) -> Result<(), InputError> {
    use Topic::{Adjacency, Election, Flooding, Hellos, Routes};
    let topics = match scenario.settings.has("judge") {
        true => scenario.settings.list("judge")?.into_iter().map(|(topic, _)| topic).collect(),
        false => scenario
            .settings
            .get("judge")?
            .unwrap_or(vec![Hellos, Election, Adjacency, Flooding, Routes]),
    };
    scenario.rules = Settings::of(&OracleSettings { topics });

    let segments = (0..).zip(&scenario.links).filter(|(_, link)| link.shared).map(|(id, link)| {
        let members = link.ends.iter().map(|end| scenario.router_name(end.router)).collect();
        Segment { id, name: scenario.link_name(id), members }
    });
    let segments: Vec<_> = segments.collect();
    for event in scenario.events_mut() {
        if let (Action::Expect(expectation), Some(keys)) =
            (&mut event.action, event.keys.as_deref_mut())
            && let Claim::OfLab(claim) = &mut expectation.claim
            && let Some(roles) = role_claim(keys, &segments)?
        {
            *claim = Settings::of(&roles);
        }
    }
    Ok(())
}

struct Segment {
    id: LinkId,
    name: String,
    members: Vec<String>,
}

fn role_claim(keys: &mut Keys, segments: &[Segment]) -> Result<Option<RoleClaim>, InputError> {
    let roles: [Option<String>; 2] = [keys.get("dr")?, keys.get("bdr")?];
    let Some(first) = ["dr", "bdr"].into_iter().zip(&roles).find(|role| role.1.is_some()) else {
        return Ok(None);
    };
    let segment = match (keys.get::<String>("segment")?, segments) {
        (None, [only]) => only,
        (None, []) => return Err(keys.error_at(first.0, "only a segment has a DR and a BDR")),
        (None, _) => return Err(keys.error_at(first.0, "say which `segment` is meant")),
        (Some(name), _) => {
            segments.iter().find(|segment| segment.name == name).ok_or_else(|| {
                keys.error_at("segment", format!("there is no segment named {name:?}"))
            })?
        }
    };
    for (key, name) in ["dr", "bdr"].into_iter().zip(&roles) {
        if let Some(name) =
            name.as_ref().filter(|name| *name != "none" && !segment.members.contains(name))
        {
            return Err(keys.error_at(key, format!("{name:?} is not on {}", segment.name)));
        }
    }
    Ok(Some(RoleClaim { segment: segment.id, roles }))
}
