//! The reasons why a benchmark gives no figures.

pub enum BenchError {
    /// This machine lacks a peer, a tool or a file. The text completes the phrase "needs ...".
    Missing(String),
    /// A command failed, or did not do the work that the benchmark measures.
    Failed(String),
}

impl<E: std::error::Error> From<E> for BenchError {
    fn from(error: E) -> Self {
        BenchError::Failed(error.to_string())
    }
}

pub type Result<T> = std::result::Result<T, BenchError>;

/// Fails the benchmark with `message` unless `condition` is true.
pub fn ensure(condition: bool, message: &str) -> Result<()> {
    if condition { Ok(()) } else { Err(BenchError::Failed(message.to_owned())) }
}
