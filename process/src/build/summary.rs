//! Summarises the output of a failed build as its first errors and its last lines.

use std::path::Path;

use routelab_text::{count, excerpt};

const FIRST_LINES: usize = 25;
const LAST_LINES: usize = 10;
/// The number of lines shown before the first error. A compiler names the function there.
const CONTEXT_LINES: usize = 2;

/// Selects the lines of `output` to show. If the build was stopped before it `finished`, the last
/// lines are left out, because they would differ from run to run.
pub(super) fn summarise(output: &[u8], finished: bool, folder: &Path, home: &Path) -> String {
    let text = String::from_utf8_lossy(output);
    let lines: Vec<_> = text.trim_end().lines().collect();
    let show = |lines: &[&str]| -> Vec<_> {
        lines.iter().map(|line| excerpt(&hide_temporary_paths(line, folder, home), 300)).collect()
    };
    if !finished {
        return show(&lines[..lines.len().min(FIRST_LINES)]).join("\n");
    }
    if lines.len() <= FIRST_LINES + LAST_LINES {
        return show(&lines).join("\n");
    }
    let last = lines.len() - LAST_LINES;
    let start =
        lines.iter().position(|line| is_error(line)).unwrap_or(0).saturating_sub(CONTEXT_LINES);
    let first = start.min(last)..(start + FIRST_LINES).min(last);
    let gap = |lines: usize| match lines {
        0 => Vec::new(),
        _ => vec![format!("[{} left out]", count(lines, "line"))],
    };
    let (before, between) = (gap(first.start), gap(last - first.end));
    [before, show(&lines[first]), between, show(&lines[last..])].concat().join("\n")
}

fn is_error(line: &str) -> bool {
    ["error:", "error[", "Error:", "undefined reference"].iter().any(|marker| line.contains(marker))
}

/// Replaces the paths that differ in every run: routelab's temporary folders, and the names of a
/// compiler's temporary files.
fn hide_temporary_paths(line: &str, folder: &Path, home: &Path) -> String {
    let home = home.to_string_lossy();
    let mut parts = line.split(&*home);
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        plain += if part.starts_with('/') { "$TMPDIR/tmp" } else { "$TMPDIR" };
        plain += part
            .strip_prefix('/')
            .map_or(part, |file_name| file_name.trim_start_matches(char::is_alphanumeric));
    }
    if folder.is_absolute() { plain.replace(&*folder.to_string_lossy(), ".") } else { plain }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_error_is_found_among_warnings() {
        let output =
            "warning\n".repeat(100) + "/p/a.c:1: error: in /h/ccX1b2.o\n" + &"note\n".repeat(100);
        let shown = summarise(output.as_bytes(), true, Path::new("/p"), Path::new("/h"));
        let start = "[98 lines left out]\nwarning\nwarning\n./a.c:1: error: in $TMPDIR/tmp.o\n";
        assert!(shown.starts_with(start) && shown.contains("[68 lines left out]"), "{shown}");
    }
}
