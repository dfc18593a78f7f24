//! A step as text.

use routelab_protocol::Table;
use routelab_text::whole_columns;

use super::Selection;
use crate::snapshot::sections::{self, Section, one_line};
use crate::snapshot::{RouterSnapshot, Snapshot, describe};

impl Selection<'_> {
    /// The step as text. With `in_full`, each message has its fields and bytes.
    pub fn text(&self, in_full: bool) -> String {
        let snapshot = self.snapshot();
        if self.table.is_some() {
            return self.only_tables(&snapshot);
        }
        let scenario = snapshot.scenario();
        let step = describe::step(scenario, self.step, self.timeline.last());
        let mut text = format!("{}, {step}\n", one_line(&scenario.name));
        add_lines(&mut text, &sections::network_events(&snapshot), "  ");
        for router in self.routers() {
            add_router(&mut text, &snapshot, &snapshot.router_snapshot(router), in_full);
        }
        text
    }

    fn only_tables(&self, snapshot: &Snapshot) -> String {
        let mut text = String::new();
        for router in self.routers() {
            for table in
                snapshot.debug_tables(router).iter().filter(|table| self.wants_table(&table.name))
            {
                if self.router.is_none() {
                    let gap = if text.is_empty() { "" } else { "\n" };
                    text += &format!(
                        "{gap}Router {}\n",
                        one_line(&snapshot.scenario().router_name(router))
                    );
                }
                text += &plain_table(table.plain());
            }
        }
        text
    }
}

/// Headings and rows in columns, with no marks.
pub(super) fn plain_table(table: Table) -> String {
    let heading = Some(table.columns).filter(|columns| !columns.is_empty());
    let text = whole_columns(heading.into_iter().chain(table.rows));
    text.lines().flat_map(|line| [line.strip_prefix("  ").unwrap_or(line), "\n"]).collect()
}

fn add_router(text: &mut String, snapshot: &Snapshot, router: &RouterSnapshot, in_full: bool) {
    let scenario = snapshot.scenario();
    *text += &format!("\nRouter {}: {}\n", one_line(&router.name), describe::status(router.status));
    let mut all = vec![sections::router_events(snapshot, router)];
    if in_full {
        let history = router.inbox.iter().chain(&router.sent);
        all.extend(history.map(|history| sections::message(scenario, history)));
    } else {
        all.extend([sections::inbox(scenario, router), sections::sent(scenario, router)]);
    }
    all.push(sections::routes(scenario, router));
    all.extend(router.tables.iter().map(sections::debug_table));
    all.push(sections::output(router));
    for section in
        all.iter().filter(|section| section.heading.is_some() || !section.lines.is_empty())
    {
        *text += &format!("  {}\n", section.title);
        add_lines(text, section, "    ");
    }
}

fn add_lines(text: &mut String, section: &Section, indent: &str) {
    for line in section.heading.iter().chain(section.lines.iter().map(|line| &line.text)) {
        text.extend([if line.is_empty() { "" } else { indent }, line, "\n"]);
    }
}
