//! The HTML reports. Each page is a single file without scripts. `maud` escapes all inserted text.

mod feedback;
mod overview;
mod widgets;

pub(super) use feedback::feedback;
pub(super) use overview::overview;
