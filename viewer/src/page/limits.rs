//! The size limits of a page.

/// The limits on how much of a run a page contains.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    pub messages: usize,
    /// The total number of steps, network changes and route changes.
    pub changes: usize,
    /// The total size of the distinct message bodies, before compression.
    pub body_bytes: usize,
    /// The total size of the debugging tables, before compression. The routers' output has a
    /// separate limit of the same size.
    pub router_bytes: usize,
    /// The number of values in the traffic time series.
    pub measures: usize,
    /// The number of hops followed through label tables.
    pub label_hops: usize,
}

pub(super) const LIMITS: Limits = Limits {
    messages: 500_000,
    changes: 2_000_000,
    body_bytes: 128 << 20,
    router_bytes: 64 << 20,
    measures: 4_000_000,
    label_hops: 2_000_000,
};
