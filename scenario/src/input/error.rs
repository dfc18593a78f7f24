//! An error in a user's file, shown with its line.

use std::ops::Range;
use std::path::Path;
use std::{fmt, io};

use routelab_text::excerpt;

/// How much of a long line is shown before the mistake, and in all.
const LEAD_CHARS: usize = 60;
const LINE_CHARS: usize = 120;

/// What is wrong with a file, and where.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub struct InputError {
    file: String,
    message: String,
    place: Option<Box<Place>>,
    help: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
struct Place {
    line: usize,
    column: usize,
    shown: String,
    underline: Range<usize>,
}

impl InputError {
    /// An error about `file` as a whole.
    pub fn new(file: impl fmt::Display, message: impl Into<String>) -> Self {
        Self { file: file.to_string(), message: message.into(), place: None, help: None }
    }

    /// The system would not let the file be read.
    pub fn unreadable(path: &Path, error: &io::Error) -> Self {
        Self::new(path.display(), format!("cannot read it: {}", plain(error)))
    }

    /// The system would not let the file be written.
    pub fn unwritable(path: &Path, error: &io::Error) -> Self {
        Self::new(path.display(), format!("cannot write it: {}", plain(error)))
    }

    /// Adds what to try.
    #[must_use]
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub(super) fn at(self, text: &str, span: Range<usize>) -> Self {
        let start = (0..=span.start.min(text.len())).rfind(|&at| text.is_char_boundary(at));
        let (before, after) = text.split_at(start.unwrap_or(0));
        let lead = before.rsplit('\n').next().unwrap_or_default();
        let rest = after.split('\n').next().unwrap_or_default();
        let column = lead.chars().count();
        let lead: String = lead.chars().skip(column.saturating_sub(LEAD_CHARS)).collect();
        let lead = excerpt(&lead, LEAD_CHARS);
        let marked = rest.char_indices().take_while(|(at, _)| *at < span.len()).count();
        let indent = lead.chars().count();
        let place = Place {
            line: before.matches('\n').count() + 1,
            column: column + 1,
            shown: lead + &excerpt(rest, LINE_CHARS - LEAD_CHARS),
            underline: indent..indent + marked.clamp(1, LINE_CHARS - LEAD_CHARS),
        };
        Self { place: Some(Box::new(place)), ..self }
    }
}

/// The system's words without its `(os error 2)`.
fn plain(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_lowercase()
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (file, message) = (excerpt(&self.file, 400), excerpt(&self.message, 600));
        match self.place.as_deref() {
            None => write!(f, "{file}: {message}")?,
            Some(Place { line, column, shown, underline }) => {
                let (indent, marks) = (" ".repeat(underline.start), "^".repeat(underline.len()));
                let margin = " ".repeat(line.to_string().len());
                writeln!(f, "{file}:{line}:{column}: {message}")?;
                write!(f, "  {line} | {shown}\n  {margin} | {indent}{marks}")?;
            }
        }
        self.help.iter().try_for_each(|help| write!(f, "\n  help: {}", excerpt(help, 600)))
    }
}
