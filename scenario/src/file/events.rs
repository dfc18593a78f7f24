//! `[[event]]`.

use std::collections::BTreeSet;

use routelab_protocol::{Event, LinkId, RouterId, Settings};
use routelab_text::count;

use super::links;
use crate::builder::Builder;
use crate::change::Change;
use crate::input::{InputError, Keys};
use crate::timeline::{Action, MessageFault, MessageFaultRule, Notification};
use crate::units::Words;

/// An event has one of these keys. `link` comes last, since two of the others take it too.
const VERBS: [&str; 14] = [
    "join",
    "crash",
    "restart",
    "down",
    "up",
    "detach",
    "attach",
    "partition",
    "heal",
    "drop",
    "double",
    "corrupt",
    "configure",
    "link",
];

/// Partitions × ends of links: each partition looks at every end, and may cut them all.
const MAX_PARTITION_WORK: usize = 10_000_000;

/// Reads events in the file's order.
#[derive(Default)]
pub(super) struct Reader {
    /// The routers that an event has started or stopped.
    seen: BTreeSet<RouterId>,
    /// The ends that partitions have cut off.
    cut: Vec<(LinkId, RouterId)>,
    partition_work: usize,
}

impl Reader {
    /// What the event does, and the same in words.
    pub fn read(
        &mut self,
        keys: &mut Keys,
        builder: &mut Builder,
    ) -> Result<(Action, String), InputError> {
        let verb = keys.one_of(&VERBS, "link")?;
        let (changes, words) = match verb {
            "join" | "crash" | "restart" => self.start_or_stop(verb, keys, builder)?,
            "down" | "up" => {
                let link = link(keys, verb, builder)?;
                let deed = if verb == "up" { "comes up" } else { "goes down" };
                (
                    vec![Change::Link { link, up: verb == "up" }],
                    format!("link {} {deed}", builder.scenario.link_name(link)),
                )
            }
            "detach" | "attach" => plug(verb, keys, builder)?,
            "link" => new_cost(keys, builder)?,
            "partition" => self.partition(keys, builder)?,
            "heal" if !keys.need::<bool>("heal")? || self.cut.is_empty() => {
                return Err(
                    keys.error_at("heal", "`heal = true` ends a partition that stands above it")
                );
            }
            "heal" => {
                let changes =
                    self.cut.drain(..).map(|(link, router)| Change::End { link, router, up: true });
                (changes.collect(), "the partition heals".to_owned())
            }
            "configure" => {
                let [router] = routers(keys, verb, builder)?;
                let words = format!("{} gets new settings", builder.scenario.router_name(router));
                return Ok((
                    Action::Tell(router, Event::Configure { config: Settings::default() }),
                    words,
                ));
            }
            _ => return tamper(verb, keys, builder),
        };
        Ok(announce(changes, words, keys.get("told")?.unwrap_or(true)))
    }

    fn start_or_stop(
        &mut self,
        verb: &'static str,
        keys: &mut Keys,
        builder: &mut Builder,
    ) -> Result<(Vec<Change>, String), InputError> {
        let [router] = routers(keys, verb, builder)?;
        let (name, is_first) = (builder.scenario.router_name(router), self.seen.insert(router));
        let [stop, start] = [false, true].map(|up| Change::Router { router, up });
        match verb {
            "crash" => Ok((vec![stop], format!("{name} crashes"))),
            "restart" => Ok((vec![stop, start], format!("{name} restarts"))),
            _ if is_first => {
                builder.late_routers.insert(router);
                Ok((vec![start], format!("{name} joins")))
            }
            _ => Err(keys
                .error_at(verb, format!("{name} has run before"))
                .help("`restart` starts it again")),
        }
    }

    /// A segment stays with the side that has more of its routers.
    fn partition(
        &mut self,
        keys: &mut Keys,
        builder: &Builder,
    ) -> Result<(Vec<Change>, String), InputError> {
        let side: BTreeSet<_> = router_list(keys, "partition", builder)?.into_iter().collect();
        self.partition_work +=
            builder.scenario.links.iter().map(|link| link.ends.len()).sum::<usize>();
        if self.partition_work > MAX_PARTITION_WORK {
            let why =
                format!("partitions × ends of links are past the limit of {MAX_PARTITION_WORK}");
            return Err(keys.error_at("partition", why));
        }
        let mut cut = Vec::new();
        for (id, link) in (0..).zip(&builder.scenario.links) {
            let (inside, outside): (Vec<_>, Vec<_>) =
                link.ends.iter().map(|end| end.router).partition(|it| side.contains(it));
            let lost = match () {
                () if inside.is_empty() || outside.is_empty() => continue,
                () if !link.shared => [inside, outside].concat(),
                () if inside.len() > outside.len() => outside,
                () => inside,
            };
            cut.extend(lost.into_iter().map(|router| (id, router)));
        }
        if cut.is_empty() {
            return Err(keys.error_at("partition", "no link joins these routers to the others"));
        }
        self.cut.extend(&cut);
        let names: Vec<_> =
            side.iter().map(|&router| builder.scenario.router_name(router)).collect();
        let changes = cut.into_iter().map(|(link, router)| Change::End { link, router, up: false });
        Ok((changes.collect(), format!("a partition cuts off {}", names.join(", "))))
    }
}

/// A change of which the routers are told, or are not.
pub(super) fn announce(changes: Vec<Change>, words: String, told: bool) -> (Action, String) {
    match told {
        true => (Action::Change(changes, Notification::Ends), words),
        false => (Action::Change(changes, Notification::Nobody), words + ", and nobody is told"),
    }
}

fn plug(
    verb: &'static str,
    keys: &mut Keys,
    builder: &Builder,
) -> Result<(Vec<Change>, String), InputError> {
    let ([router], link) = (routers(keys, verb, builder)?, link(keys, "link", builder)?);
    let (name, link_name) =
        (builder.scenario.router_name(router), builder.scenario.link_name(link));
    if builder.scenario.links[link as usize].ends.iter().all(|end| end.router != router) {
        return Err(keys.error_at(verb, format!("{name} is not on {link_name}")));
    }
    let up = verb == "attach";
    Ok((
        vec![Change::End { link, router, up }],
        format!("{name} {} {link_name}", if up { "returns to" } else { "leaves" }),
    ))
}

fn new_cost(keys: &mut Keys, builder: &Builder) -> Result<(Vec<Change>, String), InputError> {
    let Words(named) = keys.need("link")?;
    let link = builder.link(&named).map_err(|why| keys.error_at("link", why))?;
    let ends = builder.scenario.links[link as usize].ends.iter();
    // A list of costs follows the ends as this event names them.
    let names = if named.len() == 2 {
        named
    } else {
        ends.map(|end| builder.scenario.router_name(end.router)).collect()
    };
    let (mut changes, mut parts) = (Vec::new(), Vec::new());
    let costs = links::costs(keys, &names)?;
    for (name, cost) in names.iter().zip(&costs).filter_map(|(name, cost)| Some((name, (*cost)?))) {
        changes.push(Change::Cost {
            link,
            router: builder.id(name).map_err(|why| keys.error(why))?,
            cost,
        });
        parts.push(format!("{cost} from {name}"));
    }
    let costs = match costs[..] {
        _ if changes.is_empty() => {
            return Err(keys.finish().err().unwrap_or_else(|| keys.error("`cost` is missing")));
        }
        [Some(first), ..] if costs.iter().all(|&cost| cost == Some(first)) => first.to_string(),
        _ => parts.join(", "),
    };
    Ok((changes, format!("link {} now costs {costs}", builder.scenario.link_name(link))))
}

fn tamper(
    verb: &'static str,
    keys: &mut Keys,
    builder: &Builder,
) -> Result<(Action, String), InputError> {
    let [from, to] = routers(keys, verb, builder)?;
    let [sender, receiver] = [from, to].map(|router| builder.scenario.router_name(router));
    let joins = |link: &crate::LinkSpec| {
        [from, to].iter().all(|&it| link.ends.iter().any(|end| end.router == it))
    };
    let is_linked = !builder.links_between(from, to).is_empty();
    if from == to || !(is_linked || builder.scenario.links.iter().any(joins)) {
        return Err(
            keys.error_at(verb, format!("there is no link between {sender} and {receiver}"))
        );
    }
    let (fate, deed) = match verb {
        "drop" => (MessageFault::Dropped, "dropped"),
        "double" => (MessageFault::Doubled, "doubled"),
        _ => (MessageFault::Corrupted, "corrupted"),
    };
    let number = keys.get_in("count", 1..=1_000_000)?.unwrap_or(1);
    let words =
        format!("the next {} from {sender} to {receiver} will be {deed}", count(number, "message"));
    let containing = keys.get::<String>("containing")?.filter(|text| !text.is_empty());
    Ok((Action::Tamper(MessageFaultRule { from, to, fate, count: number, containing }), words))
}

fn link(keys: &mut Keys, key: &'static str, builder: &Builder) -> Result<LinkId, InputError> {
    builder.link(&keys.need::<Words>(key)?.0).map_err(|why| keys.error_at(key, why))
}

fn router_list(
    keys: &mut Keys,
    key: &'static str,
    builder: &Builder,
) -> Result<Vec<RouterId>, InputError> {
    let Words(names) = keys.need(key)?;
    names.iter().map(|name| builder.id(name).map_err(|why| keys.error_at(key, why))).collect()
}

fn routers<const N: usize>(
    keys: &mut Keys,
    key: &'static str,
    builder: &Builder,
) -> Result<[RouterId; N], InputError> {
    let list = router_list(keys, key, builder)?;
    list.try_into().map_err(|_| keys.error_at(key, format!("`{key}` names {}", count(N, "router"))))
}
