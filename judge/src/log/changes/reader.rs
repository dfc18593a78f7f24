//! Parses a change log. The parser ignores spacing, the order of steps and the case of keywords.

use routelab_central::describe::word;
use routelab_protocol::Step;
use routelab_scenario::input::{InputError, Source};

use super::model::{ChangeLog, LoggedRoute, RowKey};
use super::writer::{FORMAT, TITLE};

/// One parsed line, without its step number.
enum LogLine {
    Event(String),
    Clear(String),
    Route(RowKey, Option<LoggedRoute>),
    Labels(RowKey, String),
    Converged,
}

impl ChangeLog {
    /// Whether the text begins with the title line of a change log, of any version.
    pub(super) fn is_recognised(source: &Source) -> bool {
        lines(source).next().and_then(version).is_some()
    }

    /// Parses a change log.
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
                source.error_in(text, "this line is not valid in a log of changes").help(
                    "a line is a step and then `event WORDS`, `route A C cost 5 via B`, \
                     `route A C none`, `mpls A label 16 pop`, `clear A` or `settled`",
                )
            })?;
            let lines = log.steps.entry(step).or_default();
            match line {
                LogLine::Event(words) => lines.events.push(words),
                LogLine::Clear(router) => drop(lines.cleared.insert(router)),
                LogLine::Labels(key, value) => drop(lines.labels.insert(key, value)),
                LogLine::Converged => lines.converged = true,
                LogLine::Route(key, row)
                    if lines.routes.get(&key).is_some_and(|earlier| *earlier != row) =>
                {
                    return Err(source.error_in(
                        text,
                        "an earlier line gives this route another value in this step",
                    ));
                }
                LogLine::Route(key, row) => drop(lines.routes.insert(key, row)),
            }
        }
        Ok(log)
    }
}

/// Iterates over the lines that are not blank or comments. Only a whole line can be a comment,
/// because a name may contain `#`.
fn lines(source: &Source) -> impl Iterator<Item = &str> {
    source.text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'))
}

/// Returns the version, if `line` is the title line of a change log.
fn version(line: &str) -> Option<String> {
    let mut words = line.split_whitespace();
    let is_title = TITLE
        .split(' ')
        .all(|expected| words.next().is_some_and(|word| word.eq_ignore_ascii_case(expected)));
    is_title.then(|| words.collect())
}

fn read_line(text: &str) -> Option<(Step, LogLine)> {
    let mut words = WordReader(text);
    let step = words.next_word()?.parse().ok()?;
    let line = match &words.next_word()?.to_ascii_lowercase()[..] {
        "event" => {
            LogLine::Event(std::iter::from_fn(|| words.next_word()).collect::<Vec<_>>().join(" "))
        }
        "clear" => LogLine::Clear(words.name()?),
        "route" => LogLine::Route((words.name()?, words.name()?), read_route(&mut words)?),
        "mpls" => {
            let (router, kind, name) = (words.name()?, words.next_word()?, words.name()?);
            let row_key = format!("{} {}", kind.to_ascii_lowercase(), word(&name));
            let value: Vec<_> = std::iter::from_fn(|| words.next_word()).collect();
            LogLine::Labels((router, row_key), (!value.is_empty()).then(|| value.join(" "))?)
        }
        "settled" => LogLine::Converged,
        _ => return None,
    };
    words.0.is_empty().then_some((step, line))
}

/// Parses the value of a route. Returns `Some(None)` for `none`, and `None` for a syntax error.
fn read_route(words: &mut WordReader) -> Option<Option<LoggedRoute>> {
    if words.take("none") {
        return Some(None);
    }
    if !words.take("cost") {
        return None;
    }
    let cost = words.next_word()?.parse().ok()?;
    let mut hops = Vec::new();
    if words.take("via") {
        while hops.is_empty() || !words.0.is_empty() {
            hops.push(words.name()?);
        }
    }
    Some(Some(LoggedRoute::new(cost, hops)))
}

/// The part of a line that has not been parsed yet, without leading spaces.
struct WordReader<'a>(&'a str);

impl<'a> WordReader<'a> {
    /// Consumes the next word, without interpreting quotes.
    fn next_word(&mut self) -> Option<&'a str> {
        let word = self.0.split_whitespace().next()?;
        self.0 = self.0[word.len()..].trim_start();
        Some(word)
    }

    /// Consumes the next word if it is `keyword`, and returns whether it was.
    fn take(&mut self, keyword: &str) -> bool {
        let next = self.0.split_whitespace().next();
        next.is_some_and(|word| word.eq_ignore_ascii_case(keyword)) && self.next_word().is_some()
    }

    /// Consumes a name, which is either a plain word or a JSON string.
    fn name(&mut self) -> Option<String> {
        if !self.0.starts_with('"') {
            return self.next_word().map(str::to_owned);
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
        let row = LoggedRoute { cost: -2, hops: vec!["via".into(), "#1".into()] };
        assert_eq!(log.steps[&7].routes[&("New \"York".into(), "none".into())], Some(row));
    }

    #[test]
    fn an_error_points_at_the_invalid_line() {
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
