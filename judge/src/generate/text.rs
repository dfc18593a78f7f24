//! Writes a case as a person would: what is plain in few words, and nothing that goes without saying.

use std::fmt::{self, Display, Formatter};

use toml::{Table, Value};

use super::case::{Case, Event, EventAction, Link};

/// The most short links on one line.
const LINKS_A_LINE: usize = 8;

impl Display for Case {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        pair(f, "lab", self.lab)?;
        if self.links.iter().any(|link| link.loss > 0.0) {
            pair(f, "seed", self.seed)?;
        }
        let names: Vec<_> = self.routers.iter().map(|router| router.name.as_str()).collect();
        pair(f, "routers", names.join(" "))?;
        write_short(f, &self.links.iter().filter_map(short).collect::<Vec<_>>())?;
        pairs(f, self.keys.iter().filter(|(_, value)| !value.is_table()))?;
        for (name, table) in self.keys.iter().filter_map(|(key, it)| Some((key, it.as_table()?))) {
            writeln!(f, "\n[{}]", key(name))?;
            pairs(f, table)?;
        }
        for router in self.routers.iter().filter(|router| !router.keys.is_empty()) {
            writeln!(f, "\n[router.{}]", key(&router.name))?;
            pairs(f, &router.keys)?;
        }
        self.links.iter().filter(|it| short(it).is_none()).try_for_each(|it| write_link(f, it))?;
        for (name, table) in &self.tables {
            writeln!(f, "\n[[{name}]]")?;
            pairs(f, table)?;
        }
        self.events.iter().try_for_each(|event| write_event(f, event))
    }
}

/// The link as an item of `links`, if that says it all.
fn short(link: &Link) -> Option<String> {
    let Link { segment: None, ends, delay: 1, is_late: false, loss, keys } = link else {
        return None;
    };
    let [a, b] = &ends[..] else { return None };
    let is_plain = *loss == 0.0
        && a.cost == b.cost
        && [keys, &a.keys, &b.keys].into_iter().all(Table::is_empty);
    is_plain.then(|| Value::from(format!("{} {}", link.label(), a.cost)).to_string())
}

fn write_short(f: &mut Formatter, links: &[String]) -> fmt::Result {
    match links.len() {
        0 => Ok(()),
        1..=LINKS_A_LINE => writeln!(f, "links = [{}]", links.join(", ")),
        _ => {
            writeln!(f, "links = [")?;
            links
                .chunks(LINKS_A_LINE)
                .try_for_each(|line| writeln!(f, "  {},", line.join(", ")))?;
            writeln!(f, "]")
        }
    }
}

fn write_link(f: &mut Formatter, link: &Link) -> fmt::Result {
    writeln!(f, "\n[[{}]]", if link.segment.is_some() { "segment" } else { "link" })?;
    link.segment.iter().try_for_each(|name| pair(f, "name", name.as_str()))?;
    pair(f, "ends", link.members().join(" "))?;
    let costs: Vec<_> = link.ends.iter().map(|end| end.cost).collect();
    match costs[..] {
        [first, ..] if costs.iter().all(|&cost| cost == first) => pair(f, "cost", first)?,
        _ => pair(f, "cost", costs)?,
    }
    if link.delay > 1 {
        pair(f, "delay", link.delay)?;
    }
    if link.loss > 0.0 {
        pair(f, "loss", link.loss)?;
    }
    if link.is_late {
        pair(f, "up", false)?;
    }
    pairs(f, &link.keys)?;
    let mut ends = link.ends.iter().filter(|end| !end.keys.is_empty());
    ends.try_for_each(|end| pair(f, format_args!("end.{}", key(&end.router)), end.keys.clone()))
}

fn write_event(f: &mut Formatter, event: &Event) -> fmt::Result {
    writeln!(f, "\n[[event]]")?;
    event.after.iter().try_for_each(|&after| pair(f, "after", after))?;
    match &event.action {
        EventAction::Cost(link, cost) => {
            pair(f, "link", &link[..]).and_then(|()| pair(f, "cost", *cost))
        }
        EventAction::Down(link) => pair(f, "down", &link[..]),
        EventAction::Up(link) => pair(f, "up", &link[..]),
        EventAction::Join(router) => pair(f, "join", &router[..]),
        EventAction::Crash(router) => pair(f, "crash", &router[..]),
        EventAction::Restart(router) => pair(f, "restart", &router[..]),
        EventAction::Partition(routers) => pair(f, "partition", routers.join(" ")),
        EventAction::Heal => pair(f, "heal", true),
        EventAction::Configure(router) => pair(f, "configure", &router[..]),
    }?;
    pairs(f, &event.keys)
}

fn pair(f: &mut Formatter, key: impl Display, value: impl Into<Value>) -> fmt::Result {
    writeln!(f, "{key} = {}", value.into())
}

fn pairs<'a>(
    f: &mut Formatter,
    table: impl IntoIterator<Item = (&'a String, &'a Value)>,
) -> fmt::Result {
    table.into_iter().try_for_each(|(name, value)| pair(f, key(name), value.clone()))
}

fn key(name: &str) -> String {
    let is_bare = name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
    if is_bare && !name.is_empty() { name.to_owned() } else { Value::from(name).to_string() }
}
