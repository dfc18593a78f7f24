//! Writes a generated scenario as TOML. It uses the short form of a link, such as `"A B 5"`, where
//! possible, and omits keys that have their default values.

use std::fmt::{self, Display, Formatter};

use toml::{Table, Value};

use super::case::{Case, Event, EventAction, Link};

/// The maximum number of short-form links on one line.
const LINKS_PER_LINE: usize = 8;

impl Display for Case {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write_pair(f, "lab", self.lab)?;
        if self.links.iter().any(|link| link.loss > 0.0) {
            write_pair(f, "seed", self.seed)?;
        }
        let names: Vec<_> = self.routers.iter().map(|router| router.name.as_str()).collect();
        write_pair(f, "routers", names.join(" "))?;
        write_short_links(f, &self.links.iter().filter_map(short_form).collect::<Vec<_>>())?;
        write_pairs(f, self.keys.iter().filter(|(_, value)| !value.is_table()))?;
        for (name, table) in
            self.keys.iter().filter_map(|(key, value)| Some((key, value.as_table()?)))
        {
            writeln!(f, "\n[{}]", format_key(name))?;
            write_pairs(f, table)?;
        }
        for router in self.routers.iter().filter(|router| !router.keys.is_empty()) {
            writeln!(f, "\n[router.{}]", format_key(&router.name))?;
            write_pairs(f, &router.keys)?;
        }
        for link in self.links.iter().filter(|link| short_form(link).is_none()) {
            write_link(f, link)?;
        }
        for (name, table) in &self.tables {
            writeln!(f, "\n[[{name}]]")?;
            write_pairs(f, table)?;
        }
        self.events.iter().try_for_each(|event| write_event(f, event))
    }
}

/// Formats the link as an item of the `links` array, if the link needs no other keys.
fn short_form(link: &Link) -> Option<String> {
    let Link { segment: None, ends, delay: 1, is_late: false, loss, keys } = link else {
        return None;
    };
    let [a, b] = &ends[..] else { return None };
    let is_plain = *loss == 0.0
        && a.cost == b.cost
        && [keys, &a.keys, &b.keys].into_iter().all(Table::is_empty);
    is_plain.then(|| Value::from(format!("{} {}", link.label(), a.cost)).to_string())
}

fn write_short_links(f: &mut Formatter, links: &[String]) -> fmt::Result {
    match links.len() {
        0 => Ok(()),
        1..=LINKS_PER_LINE => writeln!(f, "links = [{}]", links.join(", ")),
        _ => {
            writeln!(f, "links = [")?;
            links
                .chunks(LINKS_PER_LINE)
                .try_for_each(|line| writeln!(f, "  {},", line.join(", ")))?;
            writeln!(f, "]")
        }
    }
}

fn write_link(f: &mut Formatter, link: &Link) -> fmt::Result {
    writeln!(f, "\n[[{}]]", if link.segment.is_some() { "segment" } else { "link" })?;
    if let Some(name) = &link.segment {
        write_pair(f, "name", name.as_str())?;
    }
    write_pair(f, "ends", link.members().join(" "))?;
    let costs: Vec<_> = link.ends.iter().map(|end| end.cost).collect();
    match costs[..] {
        [first, ..] if costs.iter().all(|&cost| cost == first) => write_pair(f, "cost", first)?,
        _ => write_pair(f, "cost", costs)?,
    }
    if link.delay > 1 {
        write_pair(f, "delay", link.delay)?;
    }
    if link.loss > 0.0 {
        write_pair(f, "loss", link.loss)?;
    }
    if link.is_late {
        write_pair(f, "up", false)?;
    }
    write_pairs(f, &link.keys)?;
    let mut ends = link.ends.iter().filter(|end| !end.keys.is_empty());
    ends.try_for_each(|end| {
        write_pair(f, format_args!("end.{}", format_key(&end.router)), end.keys.clone())
    })
}

fn write_event(f: &mut Formatter, event: &Event) -> fmt::Result {
    writeln!(f, "\n[[event]]")?;
    if let Some(after) = event.after {
        write_pair(f, "after", after)?;
    }
    match &event.action {
        EventAction::Cost(link, cost) => {
            write_pair(f, "link", &link[..]).and_then(|()| write_pair(f, "cost", *cost))
        }
        EventAction::Down(link) => write_pair(f, "down", &link[..]),
        EventAction::Up(link) => write_pair(f, "up", &link[..]),
        EventAction::Join(router) => write_pair(f, "join", &router[..]),
        EventAction::Crash(router) => write_pair(f, "crash", &router[..]),
        EventAction::Restart(router) => write_pair(f, "restart", &router[..]),
        EventAction::Partition(routers) => write_pair(f, "partition", routers.join(" ")),
        EventAction::Heal => write_pair(f, "heal", true),
        EventAction::Configure(router) => write_pair(f, "configure", &router[..]),
    }?;
    write_pairs(f, &event.keys)
}

fn write_pair(f: &mut Formatter, key: impl Display, value: impl Into<Value>) -> fmt::Result {
    writeln!(f, "{key} = {}", value.into())
}

fn write_pairs<'a>(
    f: &mut Formatter,
    table: impl IntoIterator<Item = (&'a String, &'a Value)>,
) -> fmt::Result {
    table.into_iter().try_for_each(|(name, value)| write_pair(f, format_key(name), value.clone()))
}

/// Formats a TOML key, with quotes if it needs them.
fn format_key(name: &str) -> String {
    let is_bare = name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
    if is_bare && !name.is_empty() { name.to_owned() } else { Value::from(name).to_string() }
}
