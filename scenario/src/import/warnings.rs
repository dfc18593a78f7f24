//! Collects warnings about an imported file. A repeated warning is reported once, with a count.

use crate::input::Source;

/// The distinct warnings about a file, in order of first occurrence.
#[derive(Default)]
pub(super) struct Warnings<'a>(Vec<Warning<'a>>);

struct Warning<'a> {
    message: &'static str,
    /// The slice of the source that first caused the warning.
    first_source_text: &'a str,
    count: usize,
}

impl<'a> Warnings<'a> {
    /// Adds a warning about `source_text`, which must be a slice of the source.
    pub fn add(&mut self, source_text: &'a str, message: &'static str) {
        match self.0.iter_mut().find(|warning| warning.message == message) {
            Some(warning) => warning.count += 1,
            None => self.0.push(Warning { message, first_source_text: source_text, count: 1 }),
        }
    }

    /// Formats each warning as `file:line: message`.
    pub fn into_messages(self, source: &Source) -> Vec<String> {
        let format_warning = |Warning { message, first_source_text, count }| {
            let more = if count > 1 { format!(" (and {} more)", count - 1) } else { String::new() };
            format!("{}:{}: {message}{more}", source.name, source.line_of(first_source_text))
        };
        self.0.into_iter().map(format_warning).collect()
    }
}
