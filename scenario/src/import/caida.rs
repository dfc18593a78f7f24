//! Imports the AS (autonomous system) relationship files that CAIDA publishes. Each line is
//! `provider|customer|-1` or `peer|peer|0`.

use super::fields::parse_integer;
use super::graph::link_between;
use super::router_names::RouterNames;
use crate::input::{InputError, Keys, Source};
use crate::limits::MAX_LINKS;
use crate::model::Scenario;
use crate::specs::LinkSpec;

/// The only lab that uses the relationships.
const LAB: &str = "bgp";
const SYNTAX_HELP: &str = "each line is `provider|customer|-1` or `peer|peer|0`";

/// Reads the file. If `lab` is not the BGP lab, the relationships are ignored and only the topology
/// is kept.
pub fn parse(source: &Source, lab: Option<&str>) -> Result<Scenario, InputError> {
    let mut router_names = RouterNames::default();
    let mut relations = Vec::new();
    for (_, line) in source.content_lines() {
        let error_here = |message| source.error_in(line, message);
        let fields: Vec<_> = line.split('|').take(5).map(str::trim).collect();
        let ([a, b, relation] | [a, b, relation, _]) = fields[..] else {
            return Err(
                error_here("this line is not an AS relationship".to_owned()).help(SYNTAX_HELP)
            );
        };
        let [a, b] =
            [a, b].map(|word| parse_integer(source, word, "an AS number", 1..=u32::MAX.into()));
        let ends = [a?.to_string(), b?.to_string()];
        let relation = parse_integer(source, relation, "a relationship", -1..=0);
        ends.iter().try_for_each(|name| router_names.add_if_new(name)).map_err(error_here)?;
        if relations.len() == MAX_LINKS {
            return Err(error_here(format!("this is past the limit of {MAX_LINKS} links")));
        }
        relations.push((line, ends, relation.map_err(|error| error.help(SYNTAX_HELP))? == 0));
    }

    let mut builder = router_names.into_builder(source)?;
    builder.scenario.lab = LAB.to_owned();
    let no_keys = Keys::none_in(&source.name);
    for (line, [first, second], are_peers) in relations {
        let error_here = |message| source.error_in(line, message);
        let (a, b) =
            (builder.id(&first).map_err(error_here)?, builder.id(&second).map_err(error_here)?);
        if !builder.links_between(a, b).is_empty() {
            return Err(error_here(format!("{first} and {second} have a relationship already")));
        }
        let mut keys = no_keys.clone();
        match (lab.unwrap_or(LAB), are_peers) {
            (LAB, true) => keys.put("peers", true),
            (LAB, false) => keys.put("provider", first),
            _ => {}
        }
        builder.add_link(LinkSpec { keys, ..link_between(a, b, 1) }).map_err(error_here)?;
    }
    Ok(builder.finish())
}
