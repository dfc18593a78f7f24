//! Reads a log of changes. Spacing, the order of lines and the case of its own words are free.

use routelab_central::describe::word;
use routelab_protocol::Step;
use routelab_scenario::input::{InputError, Source};

use super::model::{Cell, ChangeLog, Row};
use super::writer::{FORMAT, TITLE};

enum Line {
    Event(String),
    Clear(String),
    Route(Cell, Option<Row>),
    Labels(Cell, String),
    Settled,
}

impl ChangeLog {
    /// Whether the text begins as a log of changes does, of whichever version.
    pub(super) fn is_meant(source: &Source) -> bool {
        lines(source).next().and_then(version).is_some()
    }

    /// Reads a log.
    pub fn parse(source: &Source) -> Result<Self, InputError> {
        let mut lines = lines(source);
        let title = lines.next().unwrap_or_default();
        if version(title) != Some(FORMAT.to_string()) {
            return Err(source.error_in(
                title,
                format!("this routelab reads logs that begin `{TITLE} {FORMAT}`"),
            ));
        }
        let mut log = Self::default();
        for text in lines {
            let (step, line) = read_line(text).ok_or_else(|| {
                source.error_in(text, "this is no line of a log of changes").help(
                    "a line is a step and then `event WORDS`, `route A C cost 5 via B`, \
                     `route A C none`, `mpls A label 16 pop`, `clear A` or `settled`",
                )
            })?;
            let lines = log.steps.entry(step).or_default();
            match line {
                Line::Event(words) => lines.events.push(words),
                Line::Clear(router) => drop(lines.cleared.insert(router)),
                Line::Labels(cell, says) => drop(lines.labels.insert(cell, says)),
                Line::Settled => lines.settled = true,
                Line::Route(cell, row) if lines.routes.get(&cell).is_some_and(|it| *it != row) => {
                    return Err(source.error_in(
                        text,
                        "an earlier line gives this route another value in this step",
                    ));
                }
                Line::Route(cell, row) => drop(lines.routes.insert(cell, row)),
            }
        }
        Ok(log)
    }
}

/// A name may hold a `#`, so only whole lines are comments.
fn lines(source: &Source) -> impl Iterator<Item = &str> {
    source.text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'))
}

fn version(line: &str) -> Option<String> {
    let mut words = line.split_whitespace();
    let is_title =
        TITLE.split(' ').all(|it| words.next().is_some_and(|word| word.eq_ignore_ascii_case(it)));
    is_title.then(|| words.collect())
}

fn read_line(text: &str) -> Option<(Step, Line)> {
    let mut words = Words(text);
    let step = words.bare()?.parse().ok()?;
    let line = match &words.bare()?.to_ascii_lowercase()[..] {
        "event" => Line::Event(std::iter::from_fn(|| words.bare()).collect::<Vec<_>>().join(" ")),
        "clear" => Line::Clear(words.name()?),
        "route" => Line::Route((words.name()?, words.name()?), read_row(&mut words)?),
        "mpls" => {
            let (router, kind, name) = (words.name()?, words.bare()?, words.name()?);
            let about = format!("{} {}", kind.to_ascii_lowercase(), word(&name));
            let says: Vec<_> = std::iter::from_fn(|| words.bare()).collect();
            Line::Labels((router, about), (!says.is_empty()).then(|| says.join(" "))?)
        }
        "settled" => Line::Settled,
        _ => return None,
    };
    words.0.is_empty().then_some((step, line))
}

fn read_row(words: &mut Words) -> Option<Option<Row>> {
    if words.take("none") {
        return Some(None);
    }
    let cost = words.take("cost").then(|| words.bare())??.parse().ok()?;
    let mut hops = Vec::new();
    if words.take("via") {
        while hops.is_empty() || !words.0.is_empty() {
            hops.push(words.name()?);
        }
    }
    Some(Some(Row::new(cost, hops)))
}

/// The rest of a line, with no space before it.
struct Words<'a>(&'a str);

impl<'a> Words<'a> {
    fn bare(&mut self) -> Option<&'a str> {
        let word = self.0.split_whitespace().next()?;
        self.0 = self.0[word.len()..].trim_start();
        Some(word)
    }

    /// Passes over `keyword`, if that comes next.
    fn take(&mut self, keyword: &str) -> bool {
        let next = self.0.split_whitespace().next();
        next.is_some_and(|word| word.eq_ignore_ascii_case(keyword)) && self.bare().is_some()
    }

    fn name(&mut self) -> Option<String> {
        if !self.0.starts_with('"') {
            return self.bare().map(str::to_owned);
        }
        let mut strings = serde_json::Deserializer::from_str(self.0).into_iter::<String>();
        let name = strings.next()?.ok()?;
        self.0 = self.0.get(strings.byte_offset()..)?.trim_start();
        Some(name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<ChangeLog, String> {
        ChangeLog::parse(&Source::new("log", text)).map_err(|error| error.to_string())
    }

    #[test]
    fn a_name_may_be_quoted_or_spelt_as_a_keyword() {
        let log =
            parse("routelab changes 1\n7 route \"New \\\"York\" none cost -2 via via #1").unwrap();
        let row = Row { cost: -2, hops: vec!["via".into(), "#1".into()] };
        assert_eq!(log.steps[&7].routes[&("New \"York".into(), "none".into())], Some(row));
    }

    #[test]
    fn a_wrong_line_is_shown() {
        assert!(
            parse("routelab changes 2").unwrap_err().starts_with("log:1:1: this routelab reads")
        );
        for line in [
            "route A B",
            "x settled",
            "1 settled now",
            "1 route A B cost 1 via",
            "1 clear \"A",
            "0 route A B cost 1",
        ] {
            let error =
                parse(&format!("routelab changes 1\n0 route A B none\n{line}")).unwrap_err();
            assert!(error.starts_with("log:3:1:"), "{error}");
        }
    }
}
