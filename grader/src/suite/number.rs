//! Checks the numbers in a suite file.

use routelab_scenario::input::{InputError, Source};
use toml::Spanned;

pub(super) fn number(source: &Source, value: &Spanned<f64>, min: f64) -> Result<f64, InputError> {
    let number = Some(*value.get_ref()).filter(|number| (min..=1e6).contains(number));
    number.ok_or_else(|| {
        source.error_at(value.span(), format!("this must be from {min} to a million"))
    })
}
