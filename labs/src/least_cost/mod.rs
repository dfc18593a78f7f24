//! Checks routing tables against the least-cost paths of the true network.
//!
//! The shortest-path lab and the MPLS lab both judge their routes with this module.

pub(crate) mod restarts;
pub(crate) mod tables;
