//! Warnings about a file, of which each kind is given once.

use crate::input::Source;

/// Each kind of oddity, with its first place and how often it was seen.
#[derive(Default)]
pub(super) struct Oddities<'a>(Vec<(&'static str, &'a str, usize)>);

impl<'a> Oddities<'a> {
    /// `place` is a slice of the source.
    pub fn note(&mut self, place: &'a str, words: &'static str) {
        match self.0.iter_mut().find(|(known, ..)| *known == words) {
            Some((.., times)) => *times += 1,
            None => self.0.push((words, place, 1)),
        }
    }

    pub fn warnings(self, source: &Source) -> Vec<String> {
        let warning = |(words, place, times)| {
            let more = if times > 1 { format!(" (and {} more)", times - 1) } else { String::new() };
            format!("{}:{}: {words}{more}", source.name, source.line_of(place))
        };
        self.0.into_iter().map(warning).collect()
    }
}
