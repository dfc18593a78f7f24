//! A step as text.

use routelab_protocol::Table;
use routelab_text::whole_columns;

use super::Selection;
use crate::moment::sections::{self, Section, one_line};
use crate::moment::{Moment, Portrait, words};

impl Selection<'_> {
    /// The step as text. With `in_full`, each message has its fields and bytes.
    pub fn text(&self, in_full: bool) -> String {
        let moment = self.moment();
        if self.table.is_some() {
            return self.only_tables(&moment);
        }
        let scenario = moment.scenario();
        let step = words::step(scenario, self.step, self.timeline.last());
        let mut text = format!("{}, {step}\n", one_line(&scenario.name));
        add_lines(&mut text, &sections::network_news(&moment), "  ");
        for router in self.routers() {
            add_router(&mut text, &moment, &moment.portrait(router), in_full);
        }
        text
    }

    fn only_tables(&self, moment: &Moment) -> String {
        let mut text = String::new();
        for router in self.routers() {
            for table in moment.own_tables(router).iter().filter(|it| self.wants_table(&it.name)) {
                if self.router.is_none() {
                    let gap = if text.is_empty() { "" } else { "\n" };
                    text += &format!(
                        "{gap}Router {}\n",
                        one_line(&moment.scenario().router_name(router))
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

fn add_router(text: &mut String, moment: &Moment, router: &Portrait, in_full: bool) {
    let scenario = moment.scenario();
    *text += &format!("\nRouter {}: {}\n", one_line(&router.name), words::status(router.status));
    let mut all = vec![sections::router_news(moment, router)];
    if in_full {
        let mail = router.inbox.iter().chain(&router.sent);
        all.extend(mail.map(|mail| sections::message(scenario, mail)));
    } else {
        all.extend([sections::inbox(scenario, router), sections::sent(scenario, router)]);
    }
    all.push(sections::routes(scenario, router));
    all.extend(router.tables.iter().map(sections::own_table));
    all.push(sections::output(router));
    for section in all.iter().filter(|it| it.heading.is_some() || !it.lines.is_empty()) {
        *text += &format!("  {}\n", section.title);
        add_lines(text, section, "    ");
    }
}

fn add_lines(text: &mut String, section: &Section, indent: &str) {
    for line in section.heading.iter().chain(section.lines.iter().map(|line| &line.text)) {
        text.extend([if line.is_empty() { "" } else { indent }, line, "\n"]);
    }
}
