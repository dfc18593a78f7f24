//! The criteria on which a run of the MPLS lab is judged.

use routelab_judge::findings::Criterion;

pub(super) const PATHS: Criterion = Criterion::new(
    "paths",
    "each path that can be up is up, on a route that it may take, and labelled packets follow it",
);
pub(super) const RESOURCES: Criterion = Criterion::new(
    "resources",
    "labels and reservations are those of the paths that are up, and no link is overbooked",
);
pub(super) const ROUTES: Criterion =
    Criterion::new("routes", "the converged IP routes are the shortest");
pub(super) const PREEMPTION: Criterion = Criterion::new(
    "preemption",
    "only a better priority pre-empts, and it takes no more than it needs",
);
pub(crate) const ALL: &[Criterion] = &[PATHS, RESOURCES, ROUTES, PREEMPTION];
