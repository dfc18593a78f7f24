//! Writes a change log, which has one line for each event, route change and convergence.
//!
//! ```text
//! routelab changes 1
//! 0 event the network starts
//! 0 route A B cost 2 via B
//! 2 mpls B label 16 swap 20 via C
//! 3 settled
//! 4 event B crashes
//! 4 clear B
//! 4 route A B none
//! ```

use std::borrow::Cow;
use std::io::{self, Write};

use routelab_central::describe::word;
use routelab_central::{Observer, Outcome, State, StepRecord};
use routelab_protocol::{Dest, Route, RouterId, Step, label_switching};
use routelab_scenario::{Change, Scenario};
use routelab_text::excerpt;

use super::labels::LabelChanges;

/// The start of the first line. The version number follows it.
pub const TITLE: &str = "routelab changes";
/// The version of the format.
pub const FORMAT: u32 = 1;

/// The observer that writes a change log during a run.
pub struct Writer<'a, W> {
    scenario: &'a Scenario,
    out: W,
    /// Each router's name, quoted if necessary, in the scenario's order.
    names: Vec<Cow<'a, str>>,
    labels: LabelChanges,
    has_title: bool,
}

impl<'a, W: Write> Writer<'a, W> {
    /// Creates a writer for one run of `scenario`.
    pub fn new(scenario: &'a Scenario, out: W) -> Self {
        let names = scenario.routers.iter().map(|router| word(&router.name)).collect();
        Self { scenario, out, names, labels: LabelChanges::default(), has_title: false }
    }

    fn write_title(&mut self) -> io::Result<()> {
        if self.has_title {
            return Ok(());
        }
        self.has_title = true;
        writeln!(self.out, "{TITLE} {FORMAT}")
    }

    fn write_name(&mut self, router: RouterId) -> io::Result<()> {
        match self.scenario.routers.binary_search_by_key(&router, |spec| spec.id) {
            Ok(at) => write!(self.out, " {}", self.names[at]),
            Err(_) => write!(self.out, " {}", router.cast_signed()),
        }
    }

    fn write_route(
        &mut self,
        step: Step,
        router: RouterId,
        (dest, route): (Dest, Option<&Route>),
    ) -> io::Result<()> {
        write!(self.out, "{step} route")?;
        self.write_name(router)?;
        match dest {
            Dest::Router(dest) => self.write_name(dest)?,
            Dest::Prefix(prefix) => write!(self.out, " {prefix}")?,
        }
        let Some(route) = route else { return writeln!(self.out, " none") };
        write!(self.out, " cost {}", route.cost)?;
        for (at, hop) in route.hops().enumerate() {
            self.out.write_all(if at == 0 { b" via" } else { b"" })?;
            self.write_name(hop)?;
        }
        writeln!(self.out)
    }
}

impl<W: Write> Observer for Writer<'_, W> {
    fn step(&mut self, record: &StepRecord, _: &State) -> io::Result<()> {
        self.write_title()?;
        let step = record.step;
        for words in &record.event_texts {
            writeln!(self.out, "{step} event {}", excerpt(words, usize::MAX))?;
        }
        for change in &record.changes {
            if let Change::Router { router, up: false } = *change {
                write!(self.out, "{step} clear")?;
                self.write_name(router)?;
                writeln!(self.out)?;
            }
        }
        for turn in &record.turns {
            let removed = turn.withdrawn.iter().map(|&dest| (dest, None));
            let mut rows: Vec<_> =
                removed.chain(turn.updated.iter().map(|route| (route.dest, Some(route)))).collect();
            rows.sort_by_key(|(dest, _)| *dest);
            rows.into_iter().try_for_each(|row| self.write_route(step, turn.router, row))?;
        }
        for (router, row_key, value) in self.labels.follow(self.scenario, record) {
            write!(self.out, "{step} {}", label_switching::FIELD)?;
            self.write_name(router)?;
            writeln!(self.out, " {row_key} {value}")?;
        }
        if record.converged {
            writeln!(self.out, "{step} settled")?;
        }
        Ok(())
    }

    fn finish(&mut self, _: &Outcome) -> io::Result<()> {
        self.write_title()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_quoted_as_json_only_when_necessary() {
        assert_eq!(["Iași", "10.0.0.0/8", "a#b"].map(word), ["Iași", "10.0.0.0/8", "a#b"]);
        for name in ["New York", "", "a\"\\b", "\x1b[2J\n", "\u{202e}x"] {
            let word = word(name);
            assert_eq!(serde_json::from_str::<String>(&word).unwrap(), name);
            assert_eq!(excerpt(&word, 99), word);
        }
    }
}
