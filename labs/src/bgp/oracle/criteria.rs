//! The criteria on which a run of the BGP lab is judged.

use routelab_judge::findings::Criterion;

pub(super) const ROUTES: Criterion = Criterion::new(
    "routes",
    "the sessions come up, each speaker takes its best routes, and tells its peers what the policy allows",
);
pub(super) const MESSAGES: Criterion = Criterion::new(
    "messages",
    "each message is well formed, has the right fields, and is sent in its turn",
);
pub(super) const TIMERS: Criterion =
    Criterion::new("timers", "the keepalive, hold and connect-retry timers keep their times");
pub(super) const ROWS: Criterion = Criterion::new(
    "rows",
    "the reported table has the own prefixes, and each cost is the length of the AS path",
);
pub const CRITERIA: &[Criterion] = &[ROUTES, MESSAGES, TIMERS, ROWS];
