//! Text output that all of routelab shares.
//!
//! The functions here escape text from users and routers ([`printable`], [`excerpt`], [`shell_word`],
//! [`spreadsheet_cell`]), lay out tables ([`columns`]) and suggest spellings ([`did_you_mean`]).
//! [`output::WholeFile`] writes a file completely or not at all.
//!
//! Its items are public only for routelab's own crates, and may change in any release.

// Clippy must see the items, or it would not ask for their docs.
#![cfg_attr(not(clippy), doc(hidden))]

pub mod output;

use unicode_width::UnicodeWidthStr;

/// The widest that a column is made.
const CELL_CHARS: usize = 160;

/// `text` with everything that could steer a terminal spelt out. Newlines and tabs stay.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        let reorders = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if reorders || (c.is_control() && !matches!(c, '\n' | '\t')) {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// [`printable`] on one line of at most `width` characters and an ellipsis.
pub fn excerpt(text: &str, width: usize) -> String {
    let kept: String = text.chars().take(width).collect();
    let ellipsis = if kept.len() < text.len() { "…" } else { "" };
    printable(&kept).replace('\n', "\\n").replace('\t', " ") + ellipsis
}

/// An [`excerpt`] of what a router wrote, between backticks.
pub fn quote(bytes: &[u8], width: usize) -> String {
    // A character has at most four bytes, and one more character calls for the ellipsis.
    let head = &bytes[..bytes.len().min(5 * width)];
    format!("`{}`", excerpt(&String::from_utf8_lossy(head), width))
}

/// `1 step`, `2 steps`.
pub fn count<N: std::fmt::Display>(number: N, noun: &str) -> String {
    let number = number.to_string();
    let plural = if number == "1" { "" } else { "s" };
    format!("{number} {noun}{plural}")
}

/// Indented lines in which the cells stand in columns. Each cell is made [`printable`].
pub fn columns(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    aligned(rows, CELL_CHARS)
}

/// As [`columns`], but no cell is cut: a very long one pushes the rest of its row aside.
pub fn whole_columns(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    aligned(rows, usize::MAX)
}

fn aligned(rows: impl IntoIterator<Item = Vec<String>>, chars: usize) -> String {
    let shown = |row: Vec<String>| row.iter().map(|cell| excerpt(cell, chars)).collect::<Vec<_>>();
    let rows: Vec<_> = rows.into_iter().map(shown).collect();
    let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
    for row in &rows {
        widths.iter_mut().zip(row).for_each(|(width, cell)| *width = cell.width().max(*width));
    }
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths);
        let line: String = cells
            .map(|(cell, width)| {
                format!(
                    "  {cell}{}",
                    " ".repeat(CELL_CHARS.min(*width).saturating_sub(cell.width()))
                )
            })
            .collect();
        line.trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// The candidate that `word` is probably a misspelling of.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.chars().take(64).flat_map(char::to_lowercase).collect();
    let distance = |candidate: &str| strsim::damerau_levenshtein(&word, &candidate.to_lowercase());
    let best = candidates.into_iter().min_by_key(|candidate| distance(candidate))?;
    (distance(best) <= (word.len() / 3).max(1)).then_some(best)
}

/// The question that suggests the [`closest`] candidate.
pub fn did_you_mean<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    closest(word, candidates).map(|near| format!("did you mean `{near}`?"))
}

/// Says that nothing of this `kind` has the name, and what may have been meant.
pub fn no_such<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let hint = did_you_mean(name, known).map(|hint| format!("; {hint}")).unwrap_or_default();
    format!("there is no {kind} `{name}`{hint}")
}

/// `word` as it must be typed in a shell.
pub fn shell_word(word: &str) -> String {
    let plain = |c: char| c.is_alphanumeric() || "_-./:=@%+,".contains(c);
    if !word.is_empty() && word.chars().all(plain) {
        return word.to_owned();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}

/// `text` as a cell of CSV that is no formula. Where the decimal sign is a comma, spreadsheets also
/// begin a cell after each semicolon.
pub fn spreadsheet_cell(text: &str) -> String {
    let defused = |part: &str| {
        let start = part.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        let is_formula = start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        format!("{}{part}", if is_formula { "'" } else { "" })
    };
    excerpt(text, usize::MAX).split_inclusive(';').map(defused).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escape_codes_are_spelt_out() {
        assert_eq!(printable("\x1b[2Jă\r\n"), "\\u{1b}[2Jă\\r\n");
        assert_eq!(excerpt("ab\ncd", 3), "ab\\n…");
    }

    #[test]
    fn only_near_misses_are_suggested() {
        assert_eq!(closest("dealy", ["cost", "delay"]), Some("delay"));
        assert_eq!(closest("colour", ["cost", "delay"]), None);
    }
}
