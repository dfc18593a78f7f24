//! Presents a router's label tables and reservations as debugging tables.

use std::collections::BTreeMap;

use routelab_central::StepRecord;
use routelab_central::describe::{label_entry, path_state, quantity};
use routelab_central::trace::TableEdit;
use routelab_protocol::label_switching::{EntryId, Op, Switching};
use routelab_protocol::{RouterId, Table};
use routelab_scenario::Scenario;
use routelab_traffic::Measure;

/// Each router's edits, with the index of their record. A table appears with its first row.
pub(super) fn edits(
    scenario: &Scenario,
    records: &[StepRecord],
) -> Vec<(RouterId, usize, TableEdit)> {
    let (mut edits, mut shown) = (Vec::new(), BTreeMap::<_, BTreeMap<_, _>>::new());
    for (index, record) in records.iter().enumerate() {
        record.reset_routers().for_each(|router| _ = shown.remove(&router));
        for turn in &record.turns {
            let Some(switching) = &turn.label_tables else { continue };
            let shown = shown.entry(turn.router).or_default();
            for table in tables(scenario, turn.router, switching) {
                let old = shown.get(&table.name);
                if old.is_some() || !table.rows.is_empty() {
                    edits.extend(
                        TableEdit::between(old, &table).map(|edit| (turn.router, index, edit)),
                    );
                    shown.insert(table.name.clone(), table);
                }
            }
        }
    }
    edits
}

fn tables(scenario: &Scenario, router: RouterId, switching: &Switching) -> [Table; 5] {
    let Switching { fecs, labels, entries, reservations, paths } = switching;
    let lead = |key: String, id: &EntryId| {
        let does = entries.get(id).map(|entry| label_entry(scenario, entry));
        [key, id.to_string(), does.unwrap_or_else(|| "no such entry".to_owned())]
    };
    let fecs = fecs.iter().flat_map(|(fec, ids)| ids.iter().map(|id| lead(fec.clone(), id)));
    let labels = labels.iter().map(|(label, id)| lead(label.to_string(), id));
    let entries = entries.iter().map(|(id, entry)| {
        let op = match entry.op {
            Op::Push => "push",
            Op::Swap => "swap",
            Op::Pop => "pop",
        };
        let labels: Vec<_> = entry.labels.iter().map(u32::to_string).collect();
        let hop = entry.next_hop.map(|hop| scenario.router_name(hop));
        let link = entry.link.map(|link| scenario.name_of_direction(link, router));
        let [hop, link] = [hop, link].map(Option::unwrap_or_default);
        [id.to_string(), op.to_owned(), labels.join(" "), hop, link]
    });
    let reservations = reservations.iter().map(|reservation| {
        let link = scenario.name_of_direction(reservation.link, router);
        let bandwidth = quantity(Measure::Throughput, reservation.bandwidth as f64);
        [
            link,
            reservation.path.clone(),
            reservation.class.to_string(),
            bandwidth,
            reservation.hold.to_string(),
        ]
    });
    let paths = paths.iter().map(|(id, path)| [id.clone(), path_state(scenario, path)]);
    [
        Table::new("mpls-fecs", ["FEC", "entry", "does"], fecs),
        Table::new("mpls-labels", ["label", "entry", "does"], labels),
        Table::new("mpls-entries", ["entry", "op", "labels", "next hop", "link"], entries),
        Table::new(
            "mpls-reservations",
            ["link", "path", "class", "bandwidth", "hold"],
            reservations,
        ),
        Table::new("mpls-paths", ["path", "state"], paths),
    ]
}
