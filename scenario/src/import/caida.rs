//! CAIDA's AS relationships: `provider|customer|-1` and `peer|peer|0`.

use super::fields::whole;
use super::graph::link_between;
use super::roster::Roster;
use crate::input::{InputError, Keys, Source};
use crate::limits::MAX_LINKS;
use crate::model::Scenario;
use crate::parts::LinkSpec;

/// The lab that knows what the relationships mean.
const LAB: &str = "bgp";
const FORM: &str = "each line is `provider|customer|-1` or `peer|peer|0`";

/// In another `lab` the file is a plain topology.
pub fn parse(source: &Source, lab: Option<&str>) -> Result<Scenario, InputError> {
    let mut roster = Roster::default();
    let mut relations = Vec::new();
    for (_, line) in source.content_lines() {
        let wrong = |why| source.error_in(line, why);
        let fields: Vec<_> = line.split('|').take(5).map(str::trim).collect();
        let ([a, b, relation] | [a, b, relation, _]) = fields[..] else {
            return Err(wrong("this is no AS relationship".to_owned()).help(FORM));
        };
        let [a, b] = [a, b].map(|word| whole(source, word, "an AS number", 1..=u32::MAX.into()));
        let ends = [a?.to_string(), b?.to_string()];
        let relation = whole(source, relation, "a relationship", -1..=0);
        ends.iter().try_for_each(|name| roster.mention(name)).map_err(wrong)?;
        if relations.len() == MAX_LINKS {
            return Err(wrong(format!("this is past the limit of {MAX_LINKS} links")));
        }
        relations.push((line, ends, relation.map_err(|error| error.help(FORM))? == 0));
    }

    let mut builder = roster.into_builder(source)?;
    builder.scenario.lab = LAB.to_owned();
    let no_keys = Keys::none_in(&source.name);
    for (line, [first, second], are_peers) in relations {
        let wrong = |why| source.error_in(line, why);
        let (a, b) = (builder.id(&first).map_err(wrong)?, builder.id(&second).map_err(wrong)?);
        if !builder.links_between(a, b).is_empty() {
            return Err(wrong(format!("{first} and {second} have a relationship already")));
        }
        let mut keys = no_keys.clone();
        match (lab.unwrap_or(LAB), are_peers) {
            (LAB, true) => keys.put("peers", true),
            (LAB, false) => keys.put("provider", first),
            _ => {}
        }
        builder.add_link(LinkSpec { keys, ..link_between(a, b, 1) }).map_err(wrong)?;
    }
    Ok(builder.finish())
}
