//! Deserialises TOML and JSON files, and turns parser errors into errors that point at a line.

use std::ops::Range;

use routelab_text::did_you_mean;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::error::InputError;
use super::source::Source;

impl Source {
    /// Deserialises the text as TOML.
    pub fn toml<T: DeserializeOwned>(&self) -> Result<T, InputError> {
        toml::from_str(&self.text).map_err(|error| self.toml_error(&error))
    }

    pub(super) fn toml_error(&self, error: &toml::de::Error) -> InputError {
        let (message, help) = rewrite_serde_error(error.message());
        let help = help.or_else(|| help_for_typo(&self.text, error.span()?, &message));
        let found = match error.span() {
            Some(span) => self.error_at(span, message),
            None => self.error(message),
        };
        help.into_iter().fold(found, InputError::help)
    }

    /// Deserialises the text as JSON.
    pub fn json<'a, T: Deserialize<'a>>(&'a self) -> Result<T, InputError> {
        serde_json::from_str(&self.text).map_err(|error| {
            let line_start: usize = self
                .text
                .split_inclusive('\n')
                .take(error.line().saturating_sub(1))
                .map(str::len)
                .sum();
            let offset = line_start + error.column().saturating_sub(1);
            let text = error.to_string();
            let (message, help) = rewrite_serde_error(
                text.rsplit_once(" at line ").map_or(&text, |(message, _)| message),
            );
            help.into_iter().fold(self.error_at(offset..offset + 1, message), InputError::help)
        })
    }
}

/// Help for common typing and pasting mistakes in the line of `span`. The parser's own messages for
/// these mistakes are misleading.
fn help_for_typo(text: &str, span: Range<usize>, message: &str) -> Option<String> {
    let start = text.get(..span.start)?.rfind('\n').map_or(0, |offset| offset + 1);
    let line = text.get(start..)?.lines().next()?;
    let unquoted = line.split(['"', '\'', '#']).next()?;
    let is_bare_value = |value: &str| value.parse::<f64>().is_ok() || value.parse::<bool>().is_ok();
    if line.starts_with("```") {
        Some("remove this line: it is a Markdown code fence, and not part of the file".to_owned())
    } else if let Some(space) = unquoted.chars().find(|c| c.is_whitespace() && !c.is_ascii()) {
        Some(format!("this line has a special space, U+{:04X}; type a plain one", space as u32))
    } else if unquoted.contains(['“', '”', '‘', '’']) {
        Some("this line has curly quotes; type straight ones".to_owned())
    } else {
        let value = text.get(span)?.trim_matches(['"', '\'']);
        (message.starts_with("invalid type: string") && is_bare_value(value))
            .then(|| format!("write {value} without quotes"))
    }
}

/// Rewrites a serde error for users. Returns the message and, for an unknown key or value, a
/// suggestion.
pub(crate) fn rewrite_serde_error(message: &str) -> (String, Option<String>) {
    let noun = match message.split(" `").next() {
        Some("unknown field") => "key",
        Some("unknown variant") => "value",
        _ => return (without_rust_types(message.trim_end()), None),
    };
    let mut quoted = message.split('`').skip(1).step_by(2);
    let word = quoted.next().unwrap_or_default();
    let known: Vec<_> = quoted.collect();
    let help = did_you_mean(word, known.iter().copied())
        .unwrap_or_else(|| format!("the {noun}s here are {}", known.join(", ")));
    (format!("unknown {noun} `{word}`"), Some(help).filter(|_| !known.is_empty()))
}

/// Replaces Rust type names such as `u32` with plain descriptions.
fn without_rust_types(message: &str) -> String {
    let message = message.replace("missing field", "missing key");
    let Some((found, wanted)) = message.rsplit_once(", expected ") else { return message };
    let wanted = match wanted {
        "u8" => "a whole number from 0 to 255",
        "u16" => "a whole number from 0 to 65535",
        "u32" | "u64" | "usize" => "a whole number, 0 or more",
        "i32" | "i64" => "a whole number",
        "f64" => "a number",
        "a boolean" => "true or false",
        "a sequence" => "a list",
        other => other,
    };
    format!("{found}, expected {wanted}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, serde::Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Link {
        #[serde(rename = "delay")]
        _delay: u32,
    }

    #[test]
    fn pasting_mistakes_get_specific_help() {
        for (text, help) in [
            ("```toml\ndelay = 1\n```", "not part of the file"),
            ("delay =\u{a0}1", "U+00A0; type a plain one"),
            ("delay = “1”", "type straight ones"),
            ("delay = '1'", "write 1 without quotes"),
        ] {
            let error = Source::new("f", text).toml::<Link>().unwrap_err().to_string();
            assert!(error.ends_with(help), "{error}");
        }
    }

    #[test]
    fn a_misspelt_key_is_shown_with_a_suggestion() {
        let toml = Source::new("f", "\ndealy = 1\n").toml::<Link>().unwrap_err().to_string();
        assert!(
            toml.starts_with("f:2:1: unknown key `dealy`")
                && toml.ends_with("did you mean `delay`?"),
            "{toml}"
        );
        let json = Source::new("f", "{\n\"dealy\": 1}").json::<Link>().unwrap_err().to_string();
        assert!(
            json.starts_with("f:2:7: unknown key `dealy`")
                && json.ends_with("did you mean `delay`?"),
            "{json}"
        );
    }
}
