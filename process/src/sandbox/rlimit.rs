//! Sets the resource limits of a sandboxed process.

use std::io;

use nix::sys::resource::{Resource, getrlimit, setrlimit};

/// Lowers both the soft and the hard limit, so that the process cannot raise the limit again.
pub(super) fn lower_limit(resource: Resource, limit: u64) -> io::Result<()> {
    let (_, hard) = getrlimit(resource)?;
    let limit = hard.min(limit as nix::libc::rlim_t);
    Ok(setrlimit(resource, limit, limit)?)
}
