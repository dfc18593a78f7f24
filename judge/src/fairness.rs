//! The result of a fairness check. A scenario is fair if every correct router passes it, whatever
//! the order in which messages arrive.

use std::fmt;

/// The number of arrival orders that a normal check tries.
pub const ORDERS: u64 = 24;
/// Enough orders to reject most unfair scenarios before a full check.
pub const FEW_ORDERS: u64 = 2;

/// The result of checking one scenario.
#[derive(Clone, Debug, PartialEq)]
pub enum Fairness {
    /// The scenario is fair. The text describes what was tried.
    Fair(String),
    /// The scenario is not fair. The text gives the reason.
    Unfair(String),
    /// The scenario is too large to be checked.
    TooLarge,
}

impl Fairness {
    /// Whether the scenario was found to be fair.
    pub fn is_fair(&self) -> bool {
        matches!(self, Self::Fair(_))
    }
}

impl fmt::Display for Fairness {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Fair(text) | Self::Unfair(text) => f.write_str(text),
            Self::TooLarge => f.write_str("it is valid, but too large to check for fairness"),
        }
    }
}
