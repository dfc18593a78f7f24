//! The newest advertisement of each router, for the routers that flood by [`crate::neighbours`].

use routelab_protocol::RouterId;

use crate::by_id::ById;

/// What one router floods about itself.
pub(crate) trait Advertised {
    fn origin(&self) -> RouterId;
}

/// That of a router which is gone stays, and does no harm: no link leads to it.
pub(crate) struct Database<A>(ById<A>);

impl<A> Default for Database<A> {
    fn default() -> Self {
        Self(ById::default())
    }
}

impl<A: Advertised> Database<A> {
    pub fn get(&self, origin: RouterId) -> Option<&A> {
        self.0.get(origin)
    }

    pub fn origins(&self) -> impl Iterator<Item = RouterId> {
        self.0.ids()
    }

    /// By ascending origin.
    pub fn all(&self) -> impl Iterator<Item = &A> {
        self.0.values()
    }

    pub fn store(&mut self, advertisement: A) {
        self.0.insert(advertisement.origin(), advertisement);
    }
}
