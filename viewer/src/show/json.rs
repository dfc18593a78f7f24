//! A step as JSON. Routers and destinations are named by text.

use routelab_central::trace::{End, Finding};
use routelab_protocol::{Route, RouterId};
use routelab_scenario::Scenario;
use serde_json::{Value, json};

use super::Selection;
use crate::moment::{Mail, Mark, Moment, OwnTable, RouteRow, words};

pub(super) const FORMAT: u32 = 1;

impl Selection<'_> {
    /// The step as JSON.
    pub fn json(&self) -> Value {
        let moment = self.moment();
        let scenario = moment.scenario();
        let end = match moment.subject().recording.end {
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
            "events": moment.happenings(),
            "changes": list(moment.changes(), |change| words::change(scenario, change).0.into()),
            "lost": list(moment.lost(), |lost| mail(scenario, &lost)),
        });
        step["routers"] = list(self.routers(), |router| self.router_json(&moment, router));
        step
    }

    fn router_json(&self, moment: &Moment, id: RouterId) -> Value {
        let scenario = moment.scenario();
        if self.table.is_some() {
            let tables = moment.own_tables(id);
            let wanted = tables.iter().filter(|table| self.wants_table(&table.name));
            return json!({ "name": scenario.router_name(id), "tables": list(wanted, table) });
        }
        let router = moment.portrait(id);
        let events = router.turn.into_iter().flat_map(|turn| &turn.events);
        let violations = moment.violations().iter().filter(|violation| violation.router == id);
        let changed = router.routes.iter().filter(|row| row.mark() != Mark::Same);
        let routes = router.routes.iter().filter_map(|row| row.now.as_ref());
        let expected = router.routes.iter().filter_map(|row| row.expected.as_ref());
        json!({
            "name": router.name,
            "status": words::status(router.status),
            "called": router.turn.is_some(),
            "events": list(events, |event| words::event(scenario, event).into()),
            "inbox": list(&router.inbox, |it| mail(scenario, it)),
            "sent": list(&router.sent, |it| mail(scenario, it)),
            "routes": list(routes, |it| route(scenario, it)),
            "route_changes": list(changed, |row| route_change(scenario, row)),
            "expected": router.has_expected.then(|| list(expected, |it| route(scenario, it))),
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

fn mail(scenario: &Scenario, Mail { message, sent_in, lost_in, content }: &Mail) -> Value {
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
    let [was, now] = [&row.was, &row.now].map(|it| it.as_ref().map(|it| route(scenario, it)));
    json!({ "dest": scenario.dest_name(row.dest), "was": was, "now": now })
}

fn table(table: &OwnTable) -> Value {
    let rows = |wanted: &[Mark]| {
        let rows = table.rows.iter().filter(|(mark, _)| wanted.contains(mark));
        list(rows, |(_, row)| json!(row))
    };
    json!({
        "name": table.name,
        "columns": table.columns,
        "rows": rows(&[Mark::Same, Mark::Added]),
        "added": rows(&[Mark::Added]),
        "removed": rows(&[Mark::Removed]),
    })
}
