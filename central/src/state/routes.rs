//! Computes and applies changes to a routing table that is sorted by destination.

use routelab_protocol::{Dest, Route, StepOutput};

use crate::record::Turn;

pub(super) fn find(table: &[Route], dest: Dest) -> Option<&Route> {
    table.binary_search_by_key(&dest, |route| route.dest).ok().map(|at| &table[at])
}

/// A galloping search for destinations that are looked up in ascending order.
#[derive(Default)]
struct Cursor(usize);

impl Cursor {
    fn seek(&mut self, table: &[Route], dest: Dest) -> Option<usize> {
        let mut stride = 1;
        while table.get(self.0 + stride - 1).is_some_and(|route| route.dest < dest) {
            self.0 += stride;
            stride *= 2;
        }
        let near = &table[self.0..table.len().min(self.0 + stride - 1)];
        self.0 += near.partition_point(|route| route.dest < dest);
        table.get(self.0).is_some_and(|route| route.dest == dest).then_some(self.0)
    }

    fn find<'a>(&mut self, table: &'a [Route], dest: Dest) -> Option<&'a Route> {
        self.seek(table, dest).map(|at| &table[at])
    }
}

pub(super) fn edit(table: &mut Vec<Route>, withdrawn: &[Dest], updated: &[Route]) {
    if !withdrawn.is_empty() {
        table.retain(|route| withdrawn.binary_search(&route.dest).is_err());
    }
    let (mut cursor, mut added) = (Cursor::default(), Vec::new());
    for route in updated {
        match cursor.seek(table, route.dest) {
            Some(at) => table[at].clone_from(route),
            None => added.push((cursor.0, route)),
        }
    }
    if added.is_empty() {
        return;
    }
    let mut merged = Vec::with_capacity(table.len() + added.len());
    let (mut old, mut taken) = (std::mem::take(table).into_iter(), 0);
    for (place, route) in added {
        merged.extend(old.by_ref().take(place - std::mem::replace(&mut taken, place)));
        merged.push(route.clone());
    }
    merged.extend(old);
    *table = merged;
}

/// Stores in `turn` the routes that `answer` really changes in `table`. The answer may give a whole
/// table, updates and withdrawals, or both.
pub fn record_route_changes(table: &[Route], answer: &mut StepOutput, turn: &mut Turn) {
    let mut withdrawn = std::mem::take(&mut answer.withdraw);
    withdrawn.sort_unstable();
    let (whole, mut routes) = (answer.routes.is_some(), std::mem::take(&mut answer.update));
    if let Some(mut all) = answer.routes.take() {
        all.retain(|route| withdrawn.binary_search(&route.dest).is_err());
        all.append(&mut routes);
        routes = all;
    }
    if !routes.is_sorted_by(|a, b| a.dest < b.dest) {
        // If a destination has two rows, the later row wins.
        routes.reverse();
        routes.sort_by_key(|route| route.dest);
        routes.dedup_by_key(|route| route.dest);
    }
    // A router's default row for itself is not stored.
    let own = Dest::Router(turn.router);
    if let Some(at) = Cursor::default().seek(&routes, own)
        && routes[at] == Route::local(own, 0)
    {
        routes.remove(at);
        withdrawn.insert(withdrawn.partition_point(|&dest| dest < own), own);
    }

    let (mut in_table, mut in_answer) = (Cursor::default(), Cursor::default());
    let mut is_left_out = |dest| in_answer.seek(&routes, dest).is_none();
    if whole {
        withdrawn =
            table.iter().map(|route| route.dest).filter(|&dest| is_left_out(dest)).collect();
    } else {
        withdrawn.dedup();
        withdrawn.retain(|&dest| find(table, dest).is_some() && is_left_out(dest));
    }
    routes.retain(|route| in_table.find(table, route.dest) != Some(route));
    (turn.withdrawn, turn.updated) = (withdrawn, routes);
}

#[cfg(test)]
mod tests {
    use routelab_protocol::RouterId;

    use super::*;

    fn route(dest: RouterId, cost: i64) -> Route {
        Route::via(Dest::Router(dest), cost, 1)
    }

    #[test]
    fn a_whole_table_and_its_changes_come_to_the_same() {
        let table = [route(1, 1), route(2, 2), route(3, 3)];
        let own = Route::local(Dest::Router(0), 0);
        let whole = StepOutput {
            routes: Some(vec![route(4, 9), route(3, 7), route(1, 1), own, route(4, 4)]),
            ..StepOutput::default()
        };
        let changes = StepOutput {
            withdraw: [9, 3, 2].map(Dest::Router).into(),
            update: vec![route(4, 4), route(3, 7)],
            ..StepOutput::default()
        };
        for mut answer in [whole, changes] {
            let mut turn = Turn::default();
            record_route_changes(&table, &mut answer, &mut turn);
            assert_eq!(turn.withdrawn, [Dest::Router(2)]);
            assert_eq!(turn.updated, [route(3, 7), route(4, 4)]);
            let mut edited = table.to_vec();
            edit(&mut edited, &turn.withdrawn, &turn.updated);
            assert_eq!(edited, [route(1, 1), route(3, 7), route(4, 4)]);
        }
    }

    #[test]
    fn a_cursor_finds_what_a_search_finds_at_any_distance() {
        let table: Vec<_> = (0..40).map(|at| route(2 * at + 1, 1)).collect();
        for stride in 1..=82 {
            let mut cursor = Cursor::default();
            for dest in (0..90).step_by(stride).map(Dest::Router) {
                assert_eq!(cursor.find(&table, dest), find(&table, dest));
            }
        }
    }
}
