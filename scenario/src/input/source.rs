//! Reads a file and decodes its bytes into text.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::error::InputError;

/// The size limit for scenarios, suites and other hand-written files.
const MAX_INPUT_BYTES: u64 = 64 << 20;

/// A file's text, with `\n` for every kind of line end.
#[derive(Clone, Debug)]
pub struct Source {
    /// The file's name in error messages.
    pub name: String,
    /// The decoded text.
    pub text: String,
}

impl Source {
    /// Wraps text whose line ends are already `\n`.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into() }
    }

    /// Reads a file of at most 64 MiB.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        Self::read_up_to(path, MAX_INPUT_BYTES)
    }

    /// Reads a file of at most `limit` bytes.
    pub fn read_up_to(path: &Path, limit: u64) -> Result<Self, InputError> {
        let name = path.display().to_string();
        let unreadable = |error| InputError::unreadable(path, &error);
        let too_large =
            || InputError::new(&name, format!("the file is past the limit of {} MiB", limit >> 20));
        let file = File::open(path).map_err(unreadable)?;
        if file.metadata().map_err(unreadable)?.len() > limit {
            return Err(too_large());
        }
        // A pipe reports no length, so the limit must also be applied while reading.
        let mut bytes = Vec::new();
        file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        if bytes.len() as u64 > limit {
            return Err(too_large());
        }
        Self::decode(name, &bytes)
    }

    /// Decodes UTF-8 or UTF-16, with or without a byte-order mark.
    pub fn decode(name: String, bytes: &[u8]) -> Result<Self, InputError> {
        let (encoding, bom_length) = Encoding::for_bom(bytes).unwrap_or(match bytes {
            [1..=255, 0, _, 0, ..] | [1..=255, 0] => (UTF_16LE, 0),
            [0, 1..=255, 0, _, ..] | [0, 1..=255] => (UTF_16BE, 0),
            _ => (UTF_8, 0),
        });
        let (text, malformed) = encoding.decode_without_bom_handling(&bytes[bom_length..]);
        // DOS editors end a file with Ctrl-Z.
        let mut text = text.trim_end_matches('\x1a').to_owned();
        if text.contains('\r') {
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
        }
        let source = Self { name, text };
        match source.text.find(|c| c == '\0' || (malformed && c == char::REPLACEMENT_CHARACTER)) {
            Some(offset) => Err(source
                .error_at(offset..offset + 1, "this is not UTF-8 or UTF-16 text")
                .help("save the file as UTF-8")),
            None => Ok(source),
        }
    }

    /// An error about the file as a whole.
    pub fn error(&self, message: impl Into<String>) -> InputError {
        InputError::new(&self.name, message)
    }

    /// An error about a range of bytes in the text.
    pub fn error_at(&self, span: Range<usize>, message: impl Into<String>) -> InputError {
        self.error(message).at(&self.text, span)
    }

    /// An error about `part`, which must be a slice of `self.text`.
    pub fn error_in(&self, part: &str, message: impl Into<String>) -> InputError {
        let start = self.offset_of(part);
        if start > self.text.len() {
            return self.error(message);
        }
        self.error_at(start..start + part.len(), message)
    }

    /// The number of the line on which `part` begins, counting from 1. `part` must be a slice of
    /// `self.text`.
    pub(crate) fn line_of(&self, part: &str) -> usize {
        self.line_counter()(part)
    }

    /// Returns a function like [`Self::line_of`] that scans the text only once. The function must
    /// be given the parts in file order.
    pub(crate) fn line_counter(&self) -> impl FnMut(&str) -> usize {
        let (mut line, mut counted) = (1, 0);
        move |part| {
            if let Some(passed) = self.text.get(counted..self.offset_of(part)) {
                (line, counted) = (line + passed.matches('\n').count(), counted + passed.len());
            }
            line
        }
    }

    /// The byte offset of `part` in the text. The offset is out of range if `part` is not a slice
    /// of the text.
    fn offset_of(&self, part: &str) -> usize {
        part.as_ptr().addr().wrapping_sub(self.text.as_ptr().addr())
    }

    /// The trimmed lines with their numbers, counting from 1. `#` comments and blank lines are left
    /// out.
    pub fn content_lines(&self) -> impl Iterator<Item = (usize, &str)> {
        let lines = self.text.lines().map(|line| line.split('#').next().unwrap_or(line).trim());
        (1..).zip(lines).filter(|(_, line)| !line.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(bytes).collect()
        };
        for saved in [
            b"\xef\xbb\xbf1\r\n2 3\r\n\x1a".to_vec(),
            b"1\r2 3\r".to_vec(),
            utf16("\u{feff}1\r\n2 3\r\n", u16::to_le_bytes),
            utf16("\u{feff}1\n2 3\n", u16::to_be_bytes),
            utf16("1\n2 3\n", u16::to_le_bytes),
            utf16("1\n2 3\n", u16::to_be_bytes),
        ] {
            assert_eq!(Source::decode("f".into(), &saved).unwrap().text, "1\n2 3\n");
        }
    }

    #[test]
    fn a_legacy_encoding_is_rejected_at_its_line() {
        let error = Source::decode("f".into(), b"one\ncaf\xe9\n").unwrap_err();
        assert!(error.to_string().starts_with("f:2:4: this is not UTF-8"), "{error}");
    }
}
