//! The two kinds of sandboxed process.

/// What a sandboxed process is for. A build may write to the project, and a router may not.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Build,
    Router,
}
