//! Tables with a step's changes marked.

use std::collections::{BTreeMap, HashMap};

use routelab_protocol::{Dest, Route, Table};

/// What a step did to a row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum RowChange {
    Same,
    Added,
    Changed,
    Removed,
}

/// A destination that is in a routing table, was just removed from it, or should be in it.
pub(crate) struct RouteRow {
    pub dest: Dest,
    pub was: Option<Route>,
    pub now: Option<Route>,
    pub expected: Option<Route>,
    pub is_wrong: bool,
}

/// A debugging table. It still includes the rows that this step removed, marked as removed.
pub(crate) struct DebugTable {
    pub name: String,
    pub columns: Vec<String>,
    pub rows: Vec<(RowChange, Vec<String>)>,
}

impl RouteRow {
    pub fn mark(&self) -> RowChange {
        match (&self.was, &self.now) {
            (was, now) if was == now => RowChange::Same,
            (None, _) => RowChange::Added,
            (_, None) => RowChange::Removed,
            _ => RowChange::Changed,
        }
    }
}

pub(super) fn routes(
    before: &[Route],
    after: &[Route],
    expected: Option<&[Route]>,
    may_be_wrong: bool,
) -> Vec<RouteRow> {
    let mut versions = BTreeMap::<Dest, [Option<Route>; 3]>::new();
    for (version, table) in [before, after, expected.unwrap_or_default()].into_iter().enumerate() {
        for route in table {
            versions.entry(route.dest).or_default()[version] = Some(route.clone());
        }
    }
    let is_judged = may_be_wrong && expected.is_some();
    let row = |(dest, [was, now, expected]): (Dest, [Option<Route>; 3])| RouteRow {
        dest,
        is_wrong: is_judged && now != expected,
        was,
        now,
        expected,
    };
    versions.into_iter().map(row).collect()
}

impl DebugTable {
    /// Marks the differences between `old` and `new`. A removed row stays near its old position,
    /// directly above the new row with the same first cell if there is one.
    pub(super) fn between(old: &[Vec<String>], new: &Table) -> Self {
        let mut places = HashMap::<_, Vec<usize>>::new();
        old.iter().enumerate().rev().for_each(|(at, row)| places.entry(row).or_default().push(at));
        let kept: Vec<_> = new.rows.iter().map(|row| places.get_mut(row)?.pop()).collect();
        let mut gone: Vec<_> = places.into_values().flatten().collect();
        gone.sort_unstable();
        let by_key: HashMap<_, _> = gone.iter().rev().map(|&at| (old[at].first(), at)).collect();

        let mut gone = gone.into_iter().peekable();
        let mut rows = Vec::new();
        for (row, kept) in new.rows.iter().zip(kept) {
            let place = kept.or_else(|| by_key.get(&row.first()).copied());
            while let Some(at) = gone.next_if(|&at| Some(at) <= place) {
                rows.push((RowChange::Removed, old[at].clone()));
            }
            rows.push((
                if kept.is_some() { RowChange::Same } else { RowChange::Added },
                row.clone(),
            ));
        }
        rows.extend(gone.map(|at| (RowChange::Removed, old[at].clone())));
        Self { name: new.name.clone(), columns: new.columns.clone(), rows }
    }

    pub fn has_changed(&self) -> bool {
        self.rows.iter().any(|(mark, _)| *mark != RowChange::Same)
    }

    /// The table as the router reported it.
    pub fn plain(&self) -> Table {
        let present = self.rows.iter().filter(|(mark, _)| *mark != RowChange::Removed);
        let rows = present.map(|(_, row)| row.clone()).collect();
        Table { name: self.name.clone(), columns: self.columns.clone(), rows }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_old_row_stands_above_its_successor() {
        let table = |rows: &[&str]| {
            let cells = |row: &&str| [row[..1].to_owned(), row[1..].to_owned()];
            Table::new("t", ["key", "value"], rows.iter().map(cells))
        };
        let (old, new) = (table(&["a1", "b1", "c1", "c1", "e1"]), table(&["a2", "b2", "c1", "d1"]));
        let marked = DebugTable::between(&old.rows, &new);
        let line = |(mark, row): &(RowChange, Vec<String>)| format!("{mark:?} {}", row.concat());
        assert_eq!(
            marked.rows.iter().map(line).collect::<Vec<_>>().join(", "),
            "Removed a1, Added a2, Removed b1, Added b2, Same c1, Added d1, Removed c1, Removed e1"
        );
        assert_eq!(marked.plain(), new);
    }
}
