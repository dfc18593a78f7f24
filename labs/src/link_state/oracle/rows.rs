//! Looks up and compares the rows of routing tables in a classic log.

use routelab_judge::shortest_paths::Paths;
use routelab_protocol::wire::classic::NO_ROUTE;
use routelab_protocol::{RouterId, Step};

use crate::link_state::log::ClassicLog;
use crate::link_state::log::model::{TableRow, Tables, find_row};

/// A row that differs from the golden log's.
#[derive(Clone, Copy)]
pub(super) struct WrongRow {
    pub step: Step,
    pub router: RouterId,
    pub expected: TableRow,
    pub actual: TableRow,
}

impl TableRow {
    /// The next hop, if the row claims a route.
    pub(super) fn hop(self) -> Option<RouterId> {
        self.next_hop.try_into().ok().filter(|_| self.cost != NO_ROUTE)
    }

    /// Whether this is exactly the row that a correct router computes.
    pub(super) fn is_best(self, paths: &Paths, router: RouterId) -> bool {
        self.fits(paths, router)
            && self.hop() == paths.next_hops(router, self.dest).first().copied()
    }

    /// Whether this is one of `router`'s shortest paths, or correctly says that there is no route.
    pub(super) fn fits(self, paths: &Paths, router: RouterId) -> bool {
        match (paths.cost(router, self.dest), self.hop()) {
            (None, hop) => hop.is_none(),
            (Some(cost), hop) => {
                cost == self.cost
                    && hop.is_some_and(|hop| paths.next_hops(router, self.dest).contains(&hop))
            }
        }
    }
}

pub(super) fn row_in(
    log: &ClassicLog,
    step: Step,
    router: RouterId,
    dest: RouterId,
) -> Option<TableRow> {
    find_row(log.tables_in(step).get(&router)?, dest)
}

/// Whether two steps have the same tables, ignoring each router's row for itself.
pub(super) fn tables_agree(expected: &Tables, actual: &Tables) -> bool {
    fn others(router: RouterId, rows: &[TableRow]) -> impl Iterator<Item = &TableRow> {
        rows.iter().filter(move |row| row.dest != router)
    }
    expected.keys().eq(actual.keys())
        && expected.iter().zip(actual.values()).all(|((&router, expected), actual)| {
            others(router, expected).eq(others(router, actual))
        })
}
