//! The two kinds of sandboxed process.

/// What a sandboxed process is for. A build can write to the project folder, but a router can only
/// read it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Build,
    Router,
}
