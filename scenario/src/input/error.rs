//! An error in a user's file, shown with its line.

use std::ops::Range;
use std::path::Path;
use std::{fmt, io};

use routelab_text::excerpt;

/// The maximum number of characters shown before the error's position.
const PREFIX_CHARS: usize = 60;
/// The maximum number of characters shown of the whole line.
const LINE_CHARS: usize = 120;

/// What is wrong with a file, and where.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub struct InputError {
    file: String,
    message: String,
    location: Option<Box<Location>>,
    help: Option<String>,
}

/// The position of an error, and the excerpt of the line that is shown.
#[derive(Clone, Debug, PartialEq)]
struct Location {
    line: usize,
    column: usize,
    shown: String,
    underline: Range<usize>,
}

impl InputError {
    /// An error about `file` as a whole.
    pub fn new(file: impl fmt::Display, message: impl Into<String>) -> Self {
        Self { file: file.to_string(), message: message.into(), location: None, help: None }
    }

    /// The error for a file that could not be read.
    pub fn unreadable(path: &Path, error: &io::Error) -> Self {
        Self::new(path.display(), format!("cannot read it: {}", os_message(error)))
    }

    /// The error for a file that could not be written.
    pub fn unwritable(path: &Path, error: &io::Error) -> Self {
        Self::new(path.display(), format!("cannot write it: {}", os_message(error)))
    }

    /// Adds a `help:` line that suggests a fix.
    #[must_use]
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Points the error at the bytes `span` of `text`.
    pub(super) fn at(self, text: &str, span: Range<usize>) -> Self {
        let start = (0..=span.start.min(text.len())).rfind(|&offset| text.is_char_boundary(offset));
        let (before, after) = text.split_at(start.unwrap_or(0));
        let prefix = before.rsplit('\n').next().unwrap_or_default();
        let rest = after.split('\n').next().unwrap_or_default();
        let column = prefix.chars().count();
        let prefix: String = prefix.chars().skip(column.saturating_sub(PREFIX_CHARS)).collect();
        let prefix = excerpt(&prefix, PREFIX_CHARS);
        let underlined_chars =
            rest.char_indices().take_while(|(offset, _)| *offset < span.len()).count();
        let indent = prefix.chars().count();
        let location = Location {
            line: before.matches('\n').count() + 1,
            column: column + 1,
            shown: prefix + &excerpt(rest, LINE_CHARS - PREFIX_CHARS),
            underline: indent..indent + underlined_chars.clamp(1, LINE_CHARS - PREFIX_CHARS),
        };
        Self { location: Some(Box::new(location)), ..self }
    }
}

/// The operating system's message, in lower case and without the `(os error 2)` suffix.
fn os_message(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_lowercase()
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (file, message) = (excerpt(&self.file, 400), excerpt(&self.message, 600));
        match self.location.as_deref() {
            None => write!(f, "{file}: {message}")?,
            Some(Location { line, column, shown, underline }) => {
                let (indent, carets) = (" ".repeat(underline.start), "^".repeat(underline.len()));
                let margin = " ".repeat(line.to_string().len());
                writeln!(f, "{file}:{line}:{column}: {message}")?;
                write!(f, "  {line} | {shown}\n  {margin} | {indent}{carets}")?;
            }
        }
        self.help.iter().try_for_each(|help| write!(f, "\n  help: {}", excerpt(help, 600)))
    }
}
