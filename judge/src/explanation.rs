//! The explanation of a wrong answer.

use std::fmt;

use routelab_central::trace::Finding;
use routelab_protocol::{Dest, RouterId, Step};
use routelab_scenario::Scenario;
use routelab_text::excerpt;

use crate::diff::Difference;

/// How many of the messages that a router had just received are shown.
const SHOWN_MESSAGES: usize = 8;

/// A wrong answer, and what is known of its cause.
#[derive(Clone, Debug, PartialEq)]
pub struct Explanation {
    /// Where it first showed.
    pub difference: Difference,
    /// What that router had just been given, one line each.
    pub received: Vec<String>,
    /// The scenario's latest event, where that is needed to make sense of a symptom.
    pub last_event: Option<String>,
    /// Its cause, or else its symptom.
    pub mistake: Option<Mistake>,
}

impl Explanation {
    /// A wrong answer of one router, with no cause yet.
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

    /// A wrong answer with no cause yet.
    pub fn of(difference: Difference) -> Self {
        Self { difference, received: Vec::new(), last_event: None, mistake: None }
    }

    /// Names the mistake.
    #[must_use]
    pub fn because(self, mistake: Mistake) -> Self {
        Self { mistake: Some(mistake), ..self }
    }

    /// A few words that are the same for all who made this mistake.
    pub fn name(&self) -> &'static str {
        self.mistake.as_ref().map_or("wrong answer", |mistake| mistake.name)
    }

    /// Whether the evidence establishes the cause, and not only a symptom.
    pub fn has_cause(&self) -> bool {
        self.mistake.as_ref().is_some_and(|mistake| mistake.is_cause)
    }

    /// Whether it is the answer of a router that the lab's reference plays.
    pub fn is_about_reference(&self, scenario: &Scenario) -> bool {
        let name = self.difference.router.as_ref();
        scenario.routers.iter().any(|router| router.reference && Some(&router.name) == name)
    }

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

/// A cause that the evidence establishes, or else a symptom that several causes could have.
#[derive(Clone, Debug, PartialEq)]
pub struct Mistake {
    /// What it is called, the same for everyone who makes it.
    pub name: &'static str,
    /// What points to it in this run, and what is right.
    pub evidence: String,
    /// Whether it is the cause.
    pub is_cause: bool,
}

impl Mistake {
    pub fn cause(name: &'static str, evidence: impl Into<String>) -> Self {
        Self { name, evidence: evidence.into(), is_cause: true }
    }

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
        self.last_event.iter().try_for_each(|event| line("after", event))?;
        self.mistake.iter().try_for_each(|Mistake { name, evidence, is_cause }| {
            line(if *is_cause { "cause" } else { "symptom" }, &format!("{name}: {evidence}"))
        })
    }
}
