//! A moment as titled lists of lines, which the stepper puts in panes and `show` prints.
//!
//! Every line is made safe for a terminal here, and says in its text whatever its tone says.

mod messages;
mod news;
mod tables;

use routelab_text::{printable, whole_columns};

pub(crate) use messages::{inbox, message, sent};
pub(crate) use news::{network_news, output, router_news};
pub(crate) use tables::{own_table, routes};

/// What a line's colour should tell.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Tone {
    Plain,
    Added,
    Changed,
    Removed,
    Warning,
    Wrong,
}

#[derive(Clone)]
pub(crate) struct Line {
    pub tone: Tone,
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
        rows: Vec<(Tone, Vec<String>)>,
    ) -> Self {
        let has_heading = heading.is_some();
        let (tones, cells): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        let text = whole_columns(heading.into_iter().chain(cells));
        let mut lines = text.lines().map(|line| line.strip_prefix("  ").unwrap_or(line).to_owned());
        Self {
            heading: if has_heading { lines.next() } else { None },
            lines: tones.into_iter().zip(lines).map(|(tone, text)| Line { tone, text }).collect(),
            ..Self::titled(title)
        }
    }

    /// Adds one line, whatever `text` holds.
    pub fn say(&mut self, tone: Tone, text: impl AsRef<str>) {
        self.lines.push(Line { tone, text: one_line(text.as_ref()) });
    }
}

pub(crate) fn one_line(text: &str) -> String {
    printable(text).replace('\n', "\\n").replace('\t', "    ")
}
