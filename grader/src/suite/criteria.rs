//! Reads the keys `criteria` and `essential` of a suite file.

use std::collections::BTreeMap;

use routelab_judge::findings::Criterion;
use routelab_scenario::input::{InputError, Source};
use routelab_text::did_you_mean;
use toml::Spanned;

use super::WeightedCriterion;
use super::number::number;

pub(super) type Weights = Spanned<BTreeMap<Spanned<String>, Spanned<f64>>>;
pub(super) type Names = Spanned<Vec<Spanned<String>>>;

/// Returns a group's criteria, in the lab's order. By default, only the lab's first criterion is
/// essential.
pub(super) fn read(
    source: &Source,
    lab_criteria: &[Criterion],
    weights: Option<&Weights>,
    essential: Option<&Names>,
) -> Result<Vec<WeightedCriterion>, InputError> {
    let Some(weights) = weights else {
        return essential.map_or(Ok(Vec::new()), |names| {
            Err(source.error_at(
                names.span(),
                "`essential` needs a table of `criteria` with their weights",
            ))
        });
    };
    let known = || lab_criteria.iter().map(|criterion| criterion.name);
    let mut named =
        weights.get_ref().keys().chain(essential.into_iter().flat_map(Spanned::get_ref));
    if let Some(unknown) = named.find(|name| known().all(|known| known != name.get_ref())) {
        let all = format!("this lab's criteria are {}", known().collect::<Vec<_>>().join(", "));
        let help = did_you_mean(unknown.get_ref(), known()).unwrap_or(all);
        return Err(source.error_at(unknown.span(), "this lab has no such criterion").help(help));
    }
    let mut chosen = Vec::new();
    for (index, &criterion) in lab_criteria.iter().enumerate() {
        let weight = weights.get_ref().get(criterion.name);
        let is_essential = match essential {
            Some(names) => names.get_ref().iter().any(|name| name.get_ref() == criterion.name),
            None => index == 0,
        };
        if weight.is_some() || is_essential {
            let weight = weight.map_or(Ok(0.0), |weight| number(source, weight, 0.0))?;
            chosen.push(WeightedCriterion { criterion, weight, is_essential });
        }
    }
    if chosen.iter().all(|criterion| criterion.weight == 0.0) {
        return Err(
            source.error_at(weights.span(), "at least one criterion needs a weight above 0")
        );
    }
    Ok(chosen)
}
