//! A snapshot as titled lists of lines, which the stepper puts in panes and `show` prints.
//!
//! Every line is sanitised for a terminal here. Colour is never the only way in which a line gives
//! information.

mod events;
mod messages;
mod tables;

use routelab_text::{printable, whole_columns};

pub(crate) use events::{network_events, output, router_events};
pub(crate) use messages::{inbox, message, sent};
pub(crate) use tables::{debug_table, routes};

/// The meaning of a line's colour.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum LineStyle {
    Plain,
    Added,
    Changed,
    Removed,
    Warning,
    Wrong,
}

#[derive(Clone)]
pub(crate) struct Line {
    pub line_style: LineStyle,
    pub text: String,
}

#[derive(Clone, Default)]
pub(crate) struct Section {
    pub title: String,
    /// The headings of its columns, if it has any.
    pub heading: Option<String>,
    pub lines: Vec<Line>,
}

impl Section {
    pub fn titled(title: impl AsRef<str>) -> Self {
        Self { title: one_line(title.as_ref()), ..Self::default() }
    }

    /// One line for each row, with the cells in columns.
    pub fn table(
        title: String,
        heading: Option<Vec<String>>,
        rows: Vec<(LineStyle, Vec<String>)>,
    ) -> Self {
        let has_heading = heading.is_some();
        let (tones, cells): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        let text = whole_columns(heading.into_iter().chain(cells));
        let mut lines = text.lines().map(|line| line.strip_prefix("  ").unwrap_or(line).to_owned());
        Self {
            heading: if has_heading { lines.next() } else { None },
            lines: tones
                .into_iter()
                .zip(lines)
                .map(|(line_style, text)| Line { line_style, text })
                .collect(),
            ..Self::titled(title)
        }
    }

    /// Adds `text` as exactly one line.
    pub fn add_line(&mut self, line_style: LineStyle, text: impl AsRef<str>) {
        self.lines.push(Line { line_style, text: one_line(text.as_ref()) });
    }
}

pub(crate) fn one_line(text: &str) -> String {
    printable(text).replace('\n', "\\n").replace('\t', "    ")
}
