//! Judges a run, in any lab.
//!
//! A lab implements [`lab::Lab`], and everything here works through that trait:
//!
//! | To | Use |
//! |---|---|
//! | Read a scenario of any lab | [`registry::Registry`] |
//! | Decide whether routers are correct | [`standard::Standard`], which gives a [`judgement::Judgement`] |
//! | Write and compare logs | [`log::LogFormat`], and [`golden`] for regression tests |
//! | Check that a scenario is fair | [`fairness_check`] |
//! | Make random scenarios | [`generate::Generator`] |
//! | Find and shrink a failing scenario | [`hunt::Hunt`] |
//!
//! A lab's [`oracle::Oracle`] receives the record of each step of a run. For each
//! [`findings::Criterion`] that the routers do not meet, the oracle gives an
//! [`explanation::Explanation`] of the first wrong answer.
//!
//! The items of this crate are public only for routelab's own crates, and may change in any
//! release.

// The items are not hidden from Clippy, because `missing_docs` ignores hidden items.
#![cfg_attr(not(clippy), doc(hidden))]

pub mod compare;
pub mod convergence;
pub mod diff;
pub mod expectations;
pub mod explanation;
pub mod fairness;
pub mod fairness_check;
pub mod findings;
pub mod generate;
pub mod golden;
pub mod hunt;
pub mod judgement;
pub mod lab;
pub mod log;
pub mod oracle;
mod oracle_observer;
pub mod phase;
pub mod registry;
pub mod shortest_paths;
pub mod standard;
pub mod summary;
pub mod transients;
pub mod variation;
pub mod verdict;
