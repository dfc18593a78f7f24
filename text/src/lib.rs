//! Text output that all of routelab shares.
//!
//! The functions here escape text from users and routers ([`printable`], [`excerpt`], [`shell_word`],
//! [`spreadsheet_cell`]), lay out tables ([`columns`]) and suggest spellings ([`did_you_mean`]).
//! [`output::AtomicFile`] writes a file completely or not at all.
//!
//! The items of this crate are public only for routelab's own crates, and may change in any
//! release.

// The items stay visible to Clippy, which does not check hidden items for missing docs.
#![cfg_attr(not(clippy), doc(hidden))]

pub mod output;

use unicode_width::UnicodeWidthStr;

/// The maximum width of a column.
const MAX_COLUMN_WIDTH: usize = 160;

/// Escapes the characters that could control a terminal: control characters and Unicode
/// bidirectional controls. Newlines and tabs are kept.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        let is_bidi_control = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if is_bidi_control || (c.is_control() && !matches!(c, '\n' | '\t')) {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// Makes `text` [`printable`] and puts it on one line. Text longer than `width` characters is cut,
/// and ends with an ellipsis.
pub fn excerpt(text: &str, width: usize) -> String {
    let kept: String = text.chars().take(width).collect();
    let ellipsis = if kept.len() < text.len() { "…" } else { "" };
    printable(&kept).replace('\n', "\\n").replace('\t', " ") + ellipsis
}

/// An [`excerpt`] of what a router wrote, between backticks.
pub fn quote(bytes: &[u8], width: usize) -> String {
    // A character has at most four bytes. Keep more than `width` characters, so that `excerpt` adds
    // the ellipsis.
    let head = &bytes[..bytes.len().min(5 * width)];
    format!("`{}`", excerpt(&String::from_utf8_lossy(head), width))
}

/// A number with a singular or plural noun: `1 step`, `2 steps`.
pub fn count<N: std::fmt::Display>(number: N, noun: &str) -> String {
    let number = number.to_string();
    let plural = if number == "1" { "" } else { "s" };
    format!("{number} {noun}{plural}")
}

/// Formats rows as indented, aligned columns. Each cell is made [`printable`], and a very long cell
/// is cut.
pub fn columns(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    aligned(rows, MAX_COLUMN_WIDTH)
}

/// Like [`columns`], but no cell is cut. A very long cell pushes the rest of its row to the right.
pub fn whole_columns(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    aligned(rows, usize::MAX)
}

fn aligned(rows: impl IntoIterator<Item = Vec<String>>, max_chars: usize) -> String {
    let shown =
        |row: Vec<String>| row.iter().map(|cell| excerpt(cell, max_chars)).collect::<Vec<_>>();
    let rows: Vec<_> = rows.into_iter().map(shown).collect();
    let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
    for row in &rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.width().max(*width);
        }
    }
    let mut text = String::new();
    for row in &rows {
        let mut line = String::new();
        for (cell, width) in row.iter().zip(&widths) {
            let padding = MAX_COLUMN_WIDTH.min(*width).saturating_sub(cell.width());
            line.push_str("  ");
            line.push_str(cell);
            line.push_str(&" ".repeat(padding));
        }
        text.push_str(line.trim_end());
        text.push('\n');
    }
    text
}

/// The candidate that `word` is probably a misspelling of.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.chars().take(64).flat_map(char::to_lowercase).collect();
    let distance = |candidate: &str| strsim::damerau_levenshtein(&word, &candidate.to_lowercase());
    let best = candidates.into_iter().min_by_key(|candidate| distance(candidate))?;
    (distance(best) <= (word.len() / 3).max(1)).then_some(best)
}

/// The text "did you mean ...?" for the [`closest`] candidate, if there is one.
pub fn did_you_mean<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    closest(word, candidates).map(|near| format!("did you mean `{near}`?"))
}

/// The error message for an unknown `name`, such as "there is no router `a`". The message suggests
/// a similar name from `known`, if there is one.
pub fn no_such<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let hint = did_you_mean(name, known).map(|hint| format!("; {hint}")).unwrap_or_default();
    format!("there is no {kind} `{name}`{hint}")
}

/// Quotes `word` for a POSIX shell, if quoting is needed.
pub fn shell_word(word: &str) -> String {
    let is_safe = |c: char| c.is_alphanumeric() || "_-./:=@%+,".contains(c);
    if !word.is_empty() && word.chars().all(is_safe) {
        return word.to_owned();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}

/// Escapes `text` so that a spreadsheet does not evaluate the CSV cell as a formula. The part after
/// each semicolon is escaped too, because spreadsheets that use a decimal comma split cells at
/// semicolons.
pub fn spreadsheet_cell(text: &str) -> String {
    let escape_formula = |part: &str| {
        let start = part.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        let is_formula = start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        format!("{}{part}", if is_formula { "'" } else { "" })
    };
    excerpt(text, usize::MAX).split_inclusive(';').map(escape_formula).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_are_escaped() {
        assert_eq!(printable("\x1b[2Jă\r\n"), "\\u{1b}[2Jă\\r\n");
        assert_eq!(excerpt("ab\ncd", 3), "ab\\n…");
    }

    #[test]
    fn only_near_misses_are_suggested() {
        assert_eq!(closest("dealy", ["cost", "delay"]), Some("delay"));
        assert_eq!(closest("colour", ["cost", "delay"]), None);
    }
}
