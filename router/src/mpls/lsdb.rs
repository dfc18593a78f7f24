//! The link-state database (LSDB). Its advertisements include each link's bandwidth and
//! reservations, so it also serves as the traffic engineering database.

use std::collections::BTreeMap;

use routelab_protocol::RouterId;
use routelab_protocol::mpls::{Advertisement, LinkState};

/// The newest advertisement of each router.
///
/// The advertisement of a router that has left or crashed is kept. It does no harm, because no
/// other advertisement lists a link to that router.
#[derive(Default)]
pub(super) struct Lsdb {
    advertisements: BTreeMap<RouterId, Advertisement>,
}

impl Lsdb {
    pub fn get(&self, origin: RouterId) -> Option<&Advertisement> {
        self.advertisements.get(&origin)
    }

    /// The routers that have an advertisement in the LSDB.
    pub fn origins(&self) -> impl Iterator<Item = RouterId> {
        self.advertisements.keys().copied()
    }

    /// Stores `advertisement` in place of any earlier advertisement from the same router.
    pub fn insert(&mut self, advertisement: Advertisement) {
        self.advertisements.insert(advertisement.origin, advertisement);
    }

    /// The links that `router` advertises.
    pub fn links_of(&self, router: RouterId) -> &[LinkState] {
        self.get(router).map_or(&[], |advertisement| &advertisement.links)
    }
}
