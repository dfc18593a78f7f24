//! An error of one speaker, before it becomes an explanation.

use routelab_judge::explanation::Mistake;
use routelab_judge::findings::Criterion;
use routelab_protocol::Prefix;

/// A rule that one speaker broke.
pub(super) struct SpeakerError {
    pub criterion: Criterion,
    pub prefix: Option<Prefix>,
    pub expected: String,
    pub actual: String,
    pub mistake: Box<Mistake>,
}

impl SpeakerError {
    pub fn new(
        criterion: Criterion,
        mistake: Mistake,
        expected: impl Into<String>,
        actual: impl Into<String>,
    ) -> Self {
        Self {
            criterion,
            prefix: None,
            expected: expected.into(),
            actual: actual.into(),
            mistake: Box::new(mistake),
        }
    }

    pub fn about(self, prefix: Prefix) -> Self {
        Self { prefix: Some(prefix), ..self }
    }
}
