//! Reads both layouts of the classic log: blocks, and sorted lines that each repeat their heading.

use std::sync::Arc;

use routelab_protocol::{RouterId, Step};
use routelab_scenario::input::{InputError, Source};

use super::model::{ClassicLog, TableRow, find_row};
use super::writer::Hop;

const HEADING: [&str; 6] = ["timp", NUMBER, "tabela", "rutare", "ruter", NUMBER];
const HOP: [&str; 11] = [
    "rutare", "timp", NUMBER, "creator", NUMBER, "nr_secv", NUMBER, "sender", NUMBER, "next_hop",
    NUMBER,
];
const ROW: [&str; 3] = [NUMBER; 3];
const NUMBER: &str = "";

impl ClassicLog {
    /// Reads a log in either layout.
    pub fn parse(source: &Source) -> Result<Self, InputError> {
        let mut log = Self::default();
        let mut table = None;
        let mut rows = Vec::new();
        let mut words = Vec::new();
        for (_, line) in source.content_lines() {
            words.clear();
            let is_gap = |c: char| c.is_whitespace() || c == ',' || c == ':';
            words.extend(line.split(is_gap).filter(|word| !word.is_empty()));
            if let Some([time, creator, seq_no, sender, next_hop]) = numbers::<i32, 5>(&words, &HOP)
            {
                log.hops.entry(time.into()).or_default().push(Hop {
                    time,
                    creator,
                    seq_no,
                    sender,
                    next_hop,
                });
                continue;
            }
            let mut rest = &words[..];
            if let Some((heading, after)) = words.split_at_checked(HEADING.len())
                && let Some([step, router]) = numbers::<i32, 2>(heading, &HEADING)
            {
                let next = Some((step.into(), router.cast_unsigned()));
                if table != next {
                    log.close_table(table, &mut rows);
                    rows.extend(
                        next.and_then(|(step, router)| log.tables.get(&step)?.get(&router))
                            .into_iter()
                            .flat_map(|rows| rows.iter()),
                    );
                }
                (table, rest) = (next, after);
                if rest.is_empty() {
                    continue;
                }
            }
            let row = read_row(rest).filter(|_| table.is_some()).ok_or_else(|| {
                source.error_in(line, "this is no line of a routing log").help(
                    "a log has headings (`Timp 3, tabela rutare ruter 0`), under them rows of \
                     destination, cost and next hop, and hops (`Rutare timp 3, …`)",
                )
            })?;
            match find_row(&rows, row.dest) {
                None => rows.insert(rows.partition_point(|other| other.dest < row.dest), row),
                Some(earlier) if earlier == row => {}
                Some(_) => {
                    return Err(
                        source.error_in(line, "an earlier line gives this cell another value")
                    );
                }
            }
        }
        log.close_table(table, &mut rows);
        log.hops.values_mut().for_each(|hops| hops.sort_unstable());
        Ok(log)
    }

    fn close_table(&mut self, table: Option<(Step, RouterId)>, rows: &mut Vec<TableRow>) {
        let Some((step, router)) = table else { return };
        let before = self.tables.get(&(step - 1)).and_then(|tables| tables.get(&router));
        let shared = before.filter(|before| before[..] == rows[..]).cloned();
        self.tables
            .entry(step)
            .or_default()
            .insert(router, shared.unwrap_or_else(|| Arc::from(&rows[..])));
        rows.clear();
    }
}

fn read_row(words: &[&str]) -> Option<TableRow> {
    let [dest, cost, next_hop] = numbers::<i64, 3>(words, &ROW)?;
    Some(TableRow { dest: dest.try_into().ok()?, cost, next_hop: next_hop.try_into().ok()? })
}

/// The numbers in `words`, if they follow `pattern`.
fn numbers<T: std::str::FromStr + Copy + Default, const N: usize>(
    words: &[&str],
    pattern: &[&str],
) -> Option<[T; N]> {
    if words.len() != pattern.len() {
        return None;
    }
    let mut found = [T::default(); N];
    let mut slots = found.iter_mut();
    for (word, wanted) in words.iter().zip(pattern) {
        if *wanted == NUMBER {
            *slots.next()? = word.parse().ok()?;
        } else if !word.eq_ignore_ascii_case(wanted) {
            return None;
        }
    }
    Some(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<ClassicLog, String> {
        ClassicLog::parse(&Source::new("log", text)).map_err(|error| error.to_string())
    }

    #[test]
    fn both_layouts_say_the_same() {
        let blocks = "\n Timp -1, tabela rutare ruter 0\n0    0  -1\n1  999  -1\n\n Timp 0, tabela rutare ruter 0\n0 0 -1\n";
        let sorted = " Timp -1, tabela rutare ruter 0:1 999 -1\n Timp 0, tabela rutare ruter 0: 0 0 -1\n\
                      \n Timp -1, tabela rutare ruter 0\n Timp -1, tabela rutare ruter 0: 0  0  -1\n";
        assert_eq!(parse(blocks).unwrap(), parse(sorted).unwrap());
    }

    #[test]
    fn other_text_and_contradictions_are_shown_at_their_line() {
        assert!(parse("0 1 2\n").unwrap_err().starts_with("log:1:1: this is no line"));
        let twice = parse("Timp 0, tabela rutare ruter 0\n1 2 3\n1 2 4\n");
        assert!(twice.unwrap_err().starts_with("log:3:1: an earlier line"));
    }
}
