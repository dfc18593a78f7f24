//! A step as JSON. Routers and destinations are named by text.

use routelab_central::trace::{End, Finding};
use routelab_protocol::{Route, RouterId};
use routelab_scenario::Scenario;
use serde_json::{Value, json};

use super::Selection;
use crate::snapshot::{DebugTable, MessageHistory, RouteRow, RowChange, Snapshot, describe};

pub(super) const FORMAT: u32 = 1;

impl Selection<'_> {
    /// The step as JSON.
    pub fn json(&self) -> Value {
        let snapshot = self.snapshot();
        let scenario = snapshot.scenario();
        let end = match snapshot.subject().recording.end {
            End::Complete => "complete",
            End::Failed(_) => "failed",
            End::Cut => "cut",
        };
        let mut step = json!({
            "format": FORMAT,
            "scenario": scenario.name,
            "lab": scenario.lab,
            "step": self.step,
            "step_us": scenario.step_us,
            "first_step": self.timeline.first(),
            "last_step": self.timeline.last(),
            "end": end,
            "failure": self.timeline.failure(),
            "difference": self.timeline.finding().map(|finding| difference(scenario, finding)),
            "events": snapshot.event_texts(),
            "changes": list(snapshot.changes(), |change| describe::change(scenario, change).0.into()),
            "lost": list(snapshot.lost(), |lost| history(scenario, &lost)),
        });
        step["routers"] = list(self.routers(), |router| self.router_json(&snapshot, router));
        step
    }

    fn router_json(&self, snapshot: &Snapshot, id: RouterId) -> Value {
        let scenario = snapshot.scenario();
        if self.table.is_some() {
            let tables = snapshot.debug_tables(id);
            let wanted = tables.iter().filter(|table| self.wants_table(&table.name));
            return json!({ "name": scenario.router_name(id), "tables": list(wanted, table) });
        }
        let router = snapshot.router_snapshot(id);
        let events = router.turn.into_iter().flat_map(|turn| &turn.events);
        let violations = snapshot.violations().iter().filter(|violation| violation.router == id);
        let changed = router.routes.iter().filter(|row| row.mark() != RowChange::Same);
        let routes = router.routes.iter().filter_map(|row| row.now.as_ref());
        let expected = router.routes.iter().filter_map(|row| row.expected.as_ref());
        json!({
            "name": router.name,
            "status": describe::status(router.status),
            "called": router.turn.is_some(),
            "events": list(events, |event| describe::event(scenario, event).into()),
            "inbox": list(&router.inbox, |message| history(scenario, message)),
            "sent": list(&router.sent, |message| history(scenario, message)),
            "routes": list(routes, |row| route(scenario, row)),
            "route_changes": list(changed, |row| route_change(scenario, row)),
            "expected": router.has_expected.then(|| list(expected, |row| route(scenario, row))),
            "tables": list(&router.tables, table),
            "output": router.turn.map_or("", |turn| &turn.output),
            "violations": list(violations, |violation| violation.kind.to_string().into()),
            "wake": router.turn.and_then(|turn| turn.wake),
        })
    }
}

fn list<T>(items: impl IntoIterator<Item = T>, value: impl FnMut(T) -> Value) -> Value {
    items.into_iter().map(value).collect()
}

fn difference(scenario: &Scenario, finding: &Finding) -> Value {
    json!({
        "step": finding.step,
        "router": finding.router.map(|id| scenario.router_name(id)),
        "dest": finding.dest.map(|dest| scenario.dest_name(dest)),
        "expected": finding.expected,
        "actual": finding.actual,
        "cause": finding.cause,
        "established": finding.is_established,
    })
}

fn history(
    scenario: &Scenario,
    MessageHistory { message, sent_in, lost_in, content }: &MessageHistory,
) -> Value {
    // `json!` would panic on a body that is nested too deeply, or holds a number out of range.
    let body = serde_json::to_value(&message.body)
        .unwrap_or_else(|_| String::from_utf8_lossy(message.body.as_bytes()).into());
    json!({
        "id": message.id,
        "from": scenario.router_name(message.from),
        "to": scenario.router_name(message.to),
        "link": message.link,
        "sent": sent_in,
        "due": message.due,
        "lost": lost_in,
        "kind": content.kind,
        "summary": content.summary,
        "fields": content.fields,
        "body": body,
    })
}

fn route(scenario: &Scenario, route: &Route) -> Value {
    json!({
        "dest": scenario.dest_name(route.dest),
        "cost": route.cost,
        "next_hop": route.next_hop.map(|hop| scenario.router_name(hop)),
        "other_hops": list(&route.other_hops, |&hop| scenario.router_name(hop).into()),
    })
}

fn route_change(scenario: &Scenario, row: &RouteRow) -> Value {
    let [was, now] =
        [&row.was, &row.now].map(|version| version.as_ref().map(|row| route(scenario, row)));
    json!({ "dest": scenario.dest_name(row.dest), "was": was, "now": now })
}

fn table(table: &DebugTable) -> Value {
    let rows = |wanted: &[RowChange]| {
        let rows = table.rows.iter().filter(|(mark, _)| wanted.contains(mark));
        list(rows, |(_, row)| json!(row))
    };
    json!({
        "name": table.name,
        "columns": table.columns,
        "rows": rows(&[RowChange::Same, RowChange::Added]),
        "added": rows(&[RowChange::Added]),
        "removed": rows(&[RowChange::Removed]),
    })
}
