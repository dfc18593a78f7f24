//! Lets a process find out that a grading started it, directly or not.
//!
//! The mark is a hard limit of 0 on real-time scheduling (`RLIMIT_RTTIME`). Every descendant
//! inherits it, an ordinary process cannot raise it again, and nothing that is graded needs it.

/// Marks this process and everything that it starts from now on.
pub fn mark_as_grading() {
    #[cfg(target_os = "linux")]
    let _ = nix::sys::resource::setrlimit(nix::sys::resource::Resource::RLIMIT_RTTIME, 0, 0);
}

/// Whether a process that called [`mark_as_grading`] started this one.
pub fn is_being_graded() -> bool {
    #[cfg(target_os = "linux")]
    return nix::sys::resource::getrlimit(nix::sys::resource::Resource::RLIMIT_RTTIME)
        == Ok((0, 0));
    #[cfg(not(target_os = "linux"))]
    false
}
