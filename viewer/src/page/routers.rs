//! Packs each router's routes over time, debugging tables and output.

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use routelab_central::StepRecord;
use routelab_central::trace::{Comparison, Recording, RowRange, TableEdit};
use routelab_protocol::{Cost, Dest, Route, RouterId, Step};
use routelab_text::{count, printable};
use serde::Serialize;

use super::blocks::Blocks;

/// A change to the route for one destination: a new cost and next hops, or a withdrawal.
#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum RouteChange {
    Set(Step, Dest, Cost, Vec<RouterId>),
    Withdrawn(Step, Dest),
}

pub(super) type RouteChanges = BTreeMap<RouterId, Vec<RouteChange>>;

fn set(step: Step, route: &Route) -> RouteChange {
    RouteChange::Set(step, route.dest, route.cost, route.hops().collect())
}

pub(super) fn actual_routes(records: &[StepRecord]) -> RouteChanges {
    let mut changes = RouteChanges::new();
    let mut installed = BTreeMap::<RouterId, BTreeSet<Dest>>::new();
    for record @ &StepRecord { step, .. } in records {
        for router in record.reset_routers() {
            let cleared = installed.remove(&router).into_iter().flatten();
            let cleared = cleared.map(|dest| RouteChange::Withdrawn(step, dest));
            changes.entry(router).or_default().extend(cleared);
        }
        for turn in record.turns.iter().filter(|turn| turn.changed_routes()) {
            let changes = changes.entry(turn.router).or_default();
            let installed = installed.entry(turn.router).or_default();
            let withdrawals = turn.withdrawn.iter().filter(|dest| installed.remove(dest));
            changes.extend(withdrawals.map(|&dest| RouteChange::Withdrawn(step, dest)));
            changes.extend(turn.updated.iter().map(|route| set(step, route)));
            installed.extend(turn.updated.iter().map(|route| route.dest));
        }
    }
    changes
}

pub(super) fn expected_routes(comparison: &Comparison, last: Step) -> RouteChanges {
    let of_router = |tables: &BTreeMap<Step, Vec<Route>>| {
        let (mut changes, mut before) = (Vec::new(), BTreeMap::new());
        for (&step, table) in tables.range(..=last) {
            let new = table.iter().filter(|route| before.remove(&route.dest) != Some(*route));
            changes.extend(new.map(|route| set(step, route)));
            changes.extend(before.into_keys().map(|dest| RouteChange::Withdrawn(step, dest)));
            before = table.iter().map(|route| (route.dest, route)).collect();
        }
        changes
    };
    comparison.expected.iter().map(|(&router, tables)| (router, of_router(tables))).collect()
}

/// The block with one router's debugging tables and output.
#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
struct RouterBlock<'a> {
    edits: Vec<(Step, &'a TableEdit)>,
    output: Vec<(Step, String)>,
    /// The first step whose table edits were left out because of the size limit.
    edits_end: Option<Step>,
    /// The first step whose output was left out because of the size limit.
    output_end: Option<Step>,
}

/// Adds a block for each router that has debugging tables or output. Each router gets an equal
/// share of `bytes`.
pub(super) fn pack_router_blocks(
    recording: &Recording,
    records: &[StepRecord],
    bytes: usize,
    blocks: &mut Blocks,
    omissions: &mut Vec<String>,
) -> io::Result<()> {
    let share = bytes / recording.scenario.routers.len().max(1);
    let mut outputs = BTreeMap::<RouterId, Vec<(Step, &str)>>::new();
    for record in records {
        for turn in record.turns.iter().filter(|turn| !turn.output.is_empty()) {
            outputs.entry(turn.router).or_default().push((record.step, &turn.output));
        }
    }
    let mut truncated = 0;
    for router in &recording.scenario.routers {
        let edits = recording.table_edits(router.id).iter();
        let edits = edits.filter_map(|(index, edit)| Some((records.get(*index)?.step, edit)));
        let (edits, edits_end) = truncate_to(edits.collect(), share, |edit| size_of_edit(edit));
        let output = outputs.remove(&router.id).unwrap_or_default();
        let (output, output_end) = truncate_to(output, share, |text| text.len());
        let output = output.into_iter().map(|(step, text)| (step, printable(text))).collect();
        let block = RouterBlock { edits, output, edits_end, output_end };
        let is_truncated = edits_end.or(output_end).is_some();
        truncated += usize::from(is_truncated);
        if is_truncated || !block.edits.is_empty() || !block.output.is_empty() {
            blocks.add(&format!("router-{}", router.id), &block)?;
        }
    }
    if truncated > 0 {
        let routers = count(truncated, "router");
        omissions.push(format!("The later tables or output of {routers} are left out."));
    }
    Ok(())
}

/// Returns the first items that fit in `bytes`, and the step of the first item that does not fit.
fn truncate_to<T>(
    mut items: Vec<(Step, T)>,
    bytes: usize,
    size: impl Fn(&T) -> usize,
) -> (Vec<(Step, T)>, Option<Step>) {
    let mut used = 0;
    let overflow = items.iter().position(|(_, item)| {
        used += size(item);
        used > bytes
    });
    let end = overflow.and_then(|at| items.drain(at..).next()).map(|(step, _)| step);
    (items, end)
}

fn size_of_edit(edit: &TableEdit) -> usize {
    let of_cells = |cells: &[String]| cells.iter().map(|cell| cell.len() + 3).sum::<usize>();
    let rows = edit.rows.iter().map(|piece| match piece {
        RowRange::Kept(..) => 8,
        RowRange::Row(cells) => of_cells(cells) + 2,
    });
    edit.name.len() + edit.columns.as_deref().map_or(0, of_cells) + rows.sum::<usize>() + 24
}
