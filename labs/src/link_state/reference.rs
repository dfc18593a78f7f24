//! The lab's reference router, whose log is the expected result.

use routelab_judge::lab::ReferenceRouter;
use routelab_router::link_state;

use crate::machine::machine;

pub(super) const ROUTER: ReferenceRouter = ReferenceRouter {
    serve_classic: Some(link_state::serve_classic),
    ..ReferenceRouter::new("reference", |hello| machine(link_state::start(hello)))
};
