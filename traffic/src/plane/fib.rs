//! The entries of the forwarding information base (FIB). They are computed from a router's routes
//! whenever the routes or the links change, so that forwarding a packet needs only one look-up.

use routelab_protocol::{Dest, RouterId};

use crate::packet::{DropCause, PortId};

/// What one router does with the packets for one target.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum FibEntry {
    /// The packets have arrived, and are delivered to their flow.
    Local,
    Drop(DropCause),
    Single(NextHop),
    /// Equal-cost multipath (ECMP). All packets of one flow use the same next hop.
    Ecmp(Box<[NextHop]>),
}

/// A neighbour to forward packets to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct NextHop {
    pub neighbour: RouterId,
    /// `None` if no working link leads to the neighbour.
    pub ports: Option<PortPair>,
}

/// The two ports between which a packet crosses a link.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct PortPair {
    /// The port of the sending router.
    pub egress: PortId,
    /// The port of the receiving router.
    pub ingress: PortId,
}

impl FibEntry {
    /// The entry for `target` when `router` has no route to it.
    pub fn without_route(router: RouterId, target: Dest) -> Self {
        if target == Dest::Router(router) { Self::Local } else { Self::Drop(DropCause::NoRoute) }
    }

    pub fn next_hops(&self) -> &[NextHop] {
        match self {
            Self::Local | Self::Drop(_) => &[],
            Self::Single(next_hop) => std::slice::from_ref(next_hop),
            Self::Ecmp(next_hops) => next_hops,
        }
    }

    /// The ids of the next hops, in order.
    pub fn neighbours(&self) -> impl Iterator<Item = RouterId> {
        self.next_hops().iter().map(|next_hop| next_hop.neighbour)
    }
}

/// Chooses one of `path_count` equal-cost paths for a flow, and returns the index of that path.
/// `router_index` is the router's position among all routers, in ascending order of id.
///
/// The hash includes the router so that routers choose independently. Otherwise, all flows that
/// took the same path at one router would also take the same path at the next router.
pub fn choice(seed: u64, router_index: u32, flow: u32, path_count: usize) -> usize {
    // The mixing function of the SplitMix64 generator.
    let mut hash = (u64::from(router_index) << 32 | u64::from(flow)) ^ seed.rotate_left(16);
    hash = (hash ^ (hash >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    hash = (hash ^ (hash >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    hash ^= hash >> 31;
    (hash % path_count.max(1) as u64) as usize
}
