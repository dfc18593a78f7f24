//! Summarises and formats measured values.

/// Formats a time with three significant digits, or with three decimals if it is below one second.
pub fn format_seconds(seconds: f64) -> String {
    let decimals = match seconds {
        ..1.0 => 3,
        ..10.0 => 2,
        ..100.0 => 1,
        _ => 0,
    };
    format!("{seconds:.decimals$} s")
}

pub fn format_megabytes(megabytes: f64) -> String {
    format!("{megabytes:.0} MB")
}

/// The middle value, or the mean of the two middle values. There must be at least one value.
pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}
