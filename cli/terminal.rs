//! Terminal output. Results go to stdout, and warnings, errors and notes go to stderr. Colour is
//! removed when the stream or the environment does not allow it.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, Write};

use anstyle::{AnsiColor, Style};
use routelab_text::printable;
use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

pub const GOOD: Style = AnsiColor::Green.on_default();
pub const BAD: Style = AnsiColor::Red.on_default().bold();
pub const WARNING: Style = AnsiColor::Yellow.on_default().bold();

/// Prints a result to stdout. A closed pipe is not an error.
pub fn print(text: impl Display) -> io::Result<()> {
    let mut out = anstream::stdout().lock();
    unless_closed(out.write_all(text.to_string().as_bytes()).and_then(|()| out.flush()))
}

/// Prints JSON to stdout while serialising it, so that a large run's tables are not copied in
/// memory.
pub fn print_json(value: &impl Serialize) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let written = value.serialize(&mut Serializer::with_formatter(&mut out, EscapingDel));
    let written = written.map_err(io::Error::from).and_then(|()| writeln!(out));
    unless_closed(written.and_then(|()| out.flush()))
}

fn unless_closed(written: io::Result<()>) -> io::Result<()> {
    written.or_else(|error| if error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}

/// A JSON formatter that also escapes DEL. JSON allows DEL in a string, but a terminal treats it as
/// a control character.
struct EscapingDel;

impl Formatter for EscapingDel {
    fn write_string_fragment<W: Write + ?Sized>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        if text.contains('\x7f') {
            out.write_all(text.replace('\x7f', "\\u007f").as_bytes())
        } else {
            out.write_all(text.as_bytes())
        }
    }

    fn write_raw_fragment<W: Write + ?Sized>(&mut self, out: &mut W, json: &str) -> io::Result<()> {
        self.write_string_fragment(out, json)
    }
}

pub fn warn(text: impl Display) {
    note(format_args!("{WARNING}warning:{WARNING:#} {text}"));
}

/// Prints each warning with its control characters escaped, because warnings may quote user input.
pub fn warn_all(warnings: &[String]) {
    warnings.iter().for_each(|warning| warn(printable(warning)));
}

pub fn error(text: impl Display) {
    note(format_args!("{BAD}error:{BAD:#} {text}"));
}

/// Prints a line to stderr.
pub fn note(text: impl Display) {
    let _ = anstream::stderr().write_all(format!("{text}\n").as_bytes());
}
