//! The operations that depend on the operating system. Linux has all of them. On other Unix
//! systems, most of them do nothing.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(not(target_os = "linux"))]
mod portable;
#[cfg(target_os = "linux")]
mod scheduling;
#[cfg(target_os = "linux")]
mod stack;
mod usage;
#[cfg(target_os = "linux")]
mod vfork;

#[cfg(not(target_os = "linux"))]
pub(crate) use portable::*;
pub(crate) use usage::Usage;
#[cfg(target_os = "linux")]
pub(crate) use {linux::*, scheduling::*, vfork::launch};
