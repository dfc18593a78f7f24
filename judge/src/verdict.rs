//! The verdict, which is the short result of one scenario.

use std::fmt;

use routelab_protocol::fault::FailureKind;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// The result of running a submission on one scenario.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// Every criterion was met.
    Passed,
    /// The run finished, but a table or a message was wrong.
    WrongAnswer,
    /// The run did not finish.
    Failed(FailureKind),
    /// The scenario was skipped, because the submission hangs.
    NotRun,
}

impl Verdict {
    /// The submission could not be unpacked, built or started.
    pub const BUILD_FAILED: Self = Self::Failed(FailureKind::CannotStart);
    /// A router computed or slept for too long.
    pub const TIME_LIMIT: Self = Self::Failed(FailureKind::TimeLimit);

    const ALL: [Self; 10] = [
        Self::Passed,
        Self::WrongAnswer,
        Self::BUILD_FAILED,
        Self::Failed(FailureKind::Crashed),
        Self::TIME_LIMIT,
        Self::Failed(FailureKind::MemoryLimit),
        Self::Failed(FailureKind::OutputLimit),
        Self::Failed(FailureKind::BrokeWire),
        Self::Failed(FailureKind::NeverConverged),
        Self::NotRun,
    ];

    /// The verdict's name in JSON, and its name in tables. Both are part of released formats.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Passed => ("passed", "passed"),
            Self::WrongAnswer => ("wrong-answer", "wrong answer"),
            Self::Failed(FailureKind::CannotStart) => ("build-failed", "build failed"),
            Self::Failed(FailureKind::Crashed) => ("crashed", "crashed"),
            Self::Failed(FailureKind::TimeLimit) => ("time-limit", "time limit"),
            Self::Failed(FailureKind::MemoryLimit) => ("memory-limit", "memory limit"),
            Self::Failed(FailureKind::OutputLimit) => ("output-limit", "output limit"),
            Self::Failed(FailureKind::BrokeWire) => ("broke-wire", "broke the wire"),
            Self::Failed(FailureKind::NeverConverged) => ("never-settled", "never settled"),
            Self::NotRun => ("not-run", "not run"),
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.names().1)
    }
}

impl Serialize for Verdict {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.names().0)
    }
}

impl<'de> Deserialize<'de> for Verdict {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        let verdict = Self::ALL.into_iter().find(|verdict| verdict.names().0 == name);
        verdict.ok_or_else(|| de::Error::custom(format!("unknown verdict {name:?}")))
    }
}
