//! The statistics that are collected while packets move, and the reports that are built from them.

pub(crate) mod gauge;
pub(crate) mod histogram;
pub(crate) mod measure;
pub(crate) mod meters;
pub(crate) mod report;
pub(crate) mod subject;
