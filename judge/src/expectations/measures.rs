//! Checks a scenario's expectations about traffic measures, such as loss or delay.

use routelab_central::describe::{causes_of_loss, quantity};
use routelab_scenario::{Bound, Scenario};
use routelab_traffic::Report;

use crate::oracle::Check;

/// Checks that a measure of the whole run lies within `bound`.
pub(super) fn check(scenario: &Scenario, bound: &Bound, run: &Report) -> Check {
    let &Bound { subject, measure, least, most } = bound;
    let show = |value| quantity(measure, value);
    let range = match (least.map(show), most.map(show)) {
        (Some(least), Some(most)) if least == most => least,
        (Some(least), Some(most)) => format!("from {least} to {most}"),
        (Some(least), None) => format!("at least {least}"),
        (None, most) => format!("at most {}", most.unwrap_or_default()),
    };
    let value = run.value(subject, measure);
    let holds = value.is_some_and(|value| {
        least.is_none_or(|least| least <= value) && most.is_none_or(|most| value <= most)
    });
    let mut actual = value.map_or("there was nothing to measure".to_owned(), show);
    let causes = causes_of_loss(run, subject);
    if !causes.is_empty() {
        actual += &format!(" ({causes})");
    }
    let expected = format!("`{}` of {}: {range}", measure.name(), scenario.words_for(subject));
    Check { mistake: "a measure out of bounds", ..Check::new(holds, expected, actual) }
}
