//! The explanation of a wrong answer.

use std::fmt;

use routelab_central::trace::Finding;
use routelab_protocol::{Dest, RouterId, Step};
use routelab_scenario::Scenario;
use routelab_text::excerpt;

use crate::diff::Difference;

/// The most received messages and events that an explanation shows.
const SHOWN_MESSAGES: usize = 8;

/// A wrong answer, with its context and, if known, its cause.
#[derive(Clone, Debug, PartialEq)]
pub struct Explanation {
    /// The first place at which the answer was wrong.
    pub difference: Difference,
    /// The router's latest input, with one line for each event or message.
    pub received: Vec<String>,
    /// The scenario's latest event. It is set only if the cause is unknown.
    pub last_event: Option<String>,
    /// The cause of the wrong answer, or its symptom if the cause is unknown.
    pub mistake: Option<Mistake>,
}

impl Explanation {
    /// Creates an explanation for a wrong answer of one router, without a cause.
    pub fn at(
        scenario: &Scenario,
        step: Step,
        router: RouterId,
        dest: Option<Dest>,
        expected: impl Into<String>,
        actual: impl Into<String>,
    ) -> Self {
        let difference = Difference {
            step,
            router: Some(scenario.router_name(router)),
            dest: dest.map(|dest| scenario.dest_name(dest)),
            expected: expected.into(),
            actual: actual.into(),
        };
        Self::of(difference)
    }

    /// Creates an explanation from a difference, without a cause.
    pub fn of(difference: Difference) -> Self {
        Self { difference, received: Vec::new(), last_event: None, mistake: None }
    }

    /// Adds the cause or the symptom.
    #[must_use]
    pub fn because(self, mistake: Mistake) -> Self {
        Self { mistake: Some(mistake), ..self }
    }

    /// The short name of the mistake. Reports use it to group submissions with the same mistake.
    pub fn name(&self) -> &'static str {
        self.mistake.as_ref().map_or("wrong answer", |mistake| mistake.name)
    }

    /// Whether the cause is known, and not only a symptom.
    pub fn has_cause(&self) -> bool {
        self.mistake.as_ref().is_some_and(|mistake| mistake.is_cause)
    }

    /// Whether the wrong answer came from a router that the scenario runs as a reference router.
    pub fn is_about_reference(&self, scenario: &Scenario) -> bool {
        let name = self.difference.router.as_ref();
        scenario.routers.iter().any(|router| router.reference && Some(&router.name) == name)
    }

    /// Converts the explanation to the form that the viewers use.
    pub(crate) fn finding(self, scenario: &Scenario) -> Finding {
        let Difference { step, router, dest, expected, actual } = self.difference;
        Finding {
            step,
            router: router.and_then(|name| scenario.id_of(&name)),
            dest: dest
                .and_then(|name| scenario.id_of(&name).map(Dest::Router).or(name.parse().ok())),
            expected,
            actual,
            is_established: self.mistake.as_ref().is_some_and(|mistake| mistake.is_cause),
            cause: self.mistake.map(|mistake| format!("{}: {}", mistake.name, mistake.evidence)),
        }
    }
}

/// Either a cause, which the evidence proves, or a symptom, which several bugs could produce.
#[derive(Clone, Debug, PartialEq)]
pub struct Mistake {
    /// A short name, which is the same in every run that shows this mistake.
    pub name: &'static str,
    /// The evidence for the mistake in this run, and the correct behaviour.
    pub evidence: String,
    /// True for a cause, and false for a symptom.
    pub is_cause: bool,
}

impl Mistake {
    /// Creates a mistake that the evidence proves.
    pub fn cause(name: &'static str, evidence: impl Into<String>) -> Self {
        Self { name, evidence: evidence.into(), is_cause: true }
    }

    /// Creates a mistake that several different bugs could produce.
    pub fn symptom(name: &'static str, evidence: impl Into<String>) -> Self {
        Self { is_cause: false, ..Self::cause(name, evidence) }
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.difference.place())?;
        let mut line = |label: &str, text: &str| write!(f, "\n  {label:9} {}", excerpt(text, 600));
        line("expected", &self.difference.expected)?;
        line("actual", &self.difference.actual)?;
        for (at, received) in self.received.iter().take(SHOWN_MESSAGES).enumerate() {
            line(if at == 0 { "received" } else { "" }, received)?;
        }
        if let more @ 1.. = self.received.len().saturating_sub(SHOWN_MESSAGES) {
            line("", &format!("and {more} more"))?;
        }
        if let Some(event) = &self.last_event {
            line("after", event)?;
        }
        if let Some(Mistake { name, evidence, is_cause }) = &self.mistake {
            line(if *is_cause { "cause" } else { "symptom" }, &format!("{name}: {evidence}"))?;
        }
        Ok(())
    }
}
