//! The log of every lab but the classic one: a line for each event, route change and settling.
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

/// How the first line begins. The version follows.
pub const TITLE: &str = "routelab changes";
/// The version of the format.
pub const FORMAT: u32 = 1;

/// Writes the log as the run goes.
pub struct Writer<'a, W> {
    scenario: &'a Scenario,
    out: W,
    /// The word for each router, in the scenario's order.
    names: Vec<Cow<'a, str>>,
    labels: LabelChanges,
    has_title: bool,
}

impl<'a, W: Write> Writer<'a, W> {
    /// A writer for a run of `scenario`.
    pub fn new(scenario: &'a Scenario, out: W) -> Self {
        let names = scenario.routers.iter().map(|router| word(&router.name)).collect();
        Self { scenario, out, names, labels: LabelChanges::default(), has_title: false }
    }

    fn write_title(&mut self) -> io::Result<()> {
        match std::mem::replace(&mut self.has_title, true) {
            true => Ok(()),
            false => writeln!(self.out, "{TITLE} {FORMAT}"),
        }
    }

    fn write_name(&mut self, router: RouterId) -> io::Result<()> {
        match self.scenario.routers.binary_search_by_key(&router, |it| it.id) {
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
            let gone = turn.withdrawn.iter().map(|&dest| (dest, None));
            let mut rows: Vec<_> =
                gone.chain(turn.updated.iter().map(|route| (route.dest, Some(route)))).collect();
            rows.sort_by_key(|(dest, _)| *dest);
            rows.into_iter().try_for_each(|row| self.write_route(step, turn.router, row))?;
        }
        for (router, about, says) in self.labels.follow(self.scenario, record) {
            write!(self.out, "{step} {}", label_switching::FIELD)?;
            self.write_name(router)?;
            writeln!(self.out, " {about} {says}")?;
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
    fn only_a_name_that_needs_it_is_quoted_and_then_it_is_json() {
        assert_eq!(["Iași", "10.0.0.0/8", "a#b"].map(word), ["Iași", "10.0.0.0/8", "a#b"]);
        for name in ["New York", "", "a\"\\b", "\x1b[2J\n", "\u{202e}x"] {
            let word = word(name);
            assert_eq!(serde_json::from_str::<String>(&word).unwrap(), name);
            assert_eq!(excerpt(&word, 99), word);
        }
    }
}
