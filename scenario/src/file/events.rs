//! Reads `[[event]]` tables.

use std::collections::BTreeSet;

use routelab_protocol::{Event, LinkId, RouterId, Settings};
use routelab_text::count;

use super::links;
use crate::builder::Builder;
use crate::change::Change;
use crate::input::{InputError, Keys};
use crate::specs::LinkSpec;
use crate::timeline::{Action, MessageFault, MessageFaultRule, Notification};
use crate::units::Words;

/// The keys that select an event's action. `link` must come last, because `detach` and `attach`
/// events also have a `link` key.
const ACTION_KEYS: [&str; 14] = [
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

/// The limit on the number of partitions times the number of link ends. Each partition examines
/// every end, and may detach all of them.
const MAX_PARTITION_WORK: usize = 10_000_000;

/// Reads events in file order, and keeps the state that later events depend on.
#[derive(Default)]
pub(super) struct EventReader {
    /// The routers that an event has started or stopped.
    started_or_stopped: BTreeSet<RouterId>,
    /// The link ends that partitions have detached. `heal` attaches them again.
    detached_ends: Vec<(LinkId, RouterId)>,
    partition_work: usize,
}

impl EventReader {
    /// Reads one event, and returns its action and its description.
    pub fn read(
        &mut self,
        keys: &mut Keys,
        builder: &mut Builder,
    ) -> Result<(Action, String), InputError> {
        let action_key = keys.one_of(&ACTION_KEYS, "link")?;
        let (changes, description) = match action_key {
            "join" | "crash" | "restart" => self.start_or_stop(action_key, keys, builder)?,
            "down" | "up" => {
                let link = take_link(keys, action_key, builder)?;
                let outcome = if action_key == "up" { "comes up" } else { "goes down" };
                (
                    vec![Change::Link { link, up: action_key == "up" }],
                    format!("link {} {outcome}", builder.scenario.link_name(link)),
                )
            }
            "detach" | "attach" => read_attachment(action_key, keys, builder)?,
            "link" => read_cost_change(keys, builder)?,
            "partition" => self.partition(keys, builder)?,
            "heal" if !keys.need::<bool>("heal")? || self.detached_ends.is_empty() => {
                return Err(keys.error_at(
                    "heal",
                    "`heal = true` ends a partition, which must come earlier in the file",
                ));
            }
            "heal" => {
                let changes = self.detached_ends.drain(..).map(|(link, router)| Change::End {
                    link,
                    router,
                    up: true,
                });
                (changes.collect(), "the partition heals".to_owned())
            }
            "configure" => {
                let [router] = take_routers(keys, action_key, builder)?;
                let description =
                    format!("{} gets new settings", builder.scenario.router_name(router));
                return Ok((
                    Action::Tell(router, Event::Configure { config: Settings::default() }),
                    description,
                ));
            }
            _ => return read_message_fault(action_key, keys, builder),
        };
        Ok(change_action(changes, description, keys.get("told")?.unwrap_or(true)))
    }

    fn start_or_stop(
        &mut self,
        action_key: &'static str,
        keys: &mut Keys,
        builder: &mut Builder,
    ) -> Result<(Vec<Change>, String), InputError> {
        let [router] = take_routers(keys, action_key, builder)?;
        let name = builder.scenario.router_name(router);
        let is_first_event = self.started_or_stopped.insert(router);
        let [stop, start] = [false, true].map(|up| Change::Router { router, up });
        match action_key {
            "crash" => Ok((vec![stop], format!("{name} crashes"))),
            "restart" => Ok((vec![stop, start], format!("{name} restarts"))),
            _ if is_first_event => {
                builder.late_routers.insert(router);
                Ok((vec![start], format!("{name} joins")))
            }
            _ => Err(keys
                .error_at(action_key, format!("{name} has run before"))
                .help("`restart` starts it again")),
        }
    }

    /// Cuts every link between the named routers and the others. On a segment, the side with more
    /// routers stays attached. In a tie, the named routers are detached.
    fn partition(
        &mut self,
        keys: &mut Keys,
        builder: &Builder,
    ) -> Result<(Vec<Change>, String), InputError> {
        let side: BTreeSet<_> = take_router_list(keys, "partition", builder)?.into_iter().collect();
        self.partition_work +=
            builder.scenario.links.iter().map(|link| link.ends.len()).sum::<usize>();
        if self.partition_work > MAX_PARTITION_WORK {
            let message =
                format!("partitions × ends of links are past the limit of {MAX_PARTITION_WORK}");
            return Err(keys.error_at("partition", message));
        }
        let mut detached_ends = Vec::new();
        for (id, link) in (0..).zip(&builder.scenario.links) {
            let (inside, outside): (Vec<_>, Vec<_>) =
                link.ends.iter().map(|end| end.router).partition(|router| side.contains(router));
            if inside.is_empty() || outside.is_empty() {
                continue;
            }
            let detached = if !link.shared {
                [inside, outside].concat()
            } else if inside.len() > outside.len() {
                outside
            } else {
                inside
            };
            detached_ends.extend(detached.into_iter().map(|router| (id, router)));
        }
        if detached_ends.is_empty() {
            return Err(keys.error_at("partition", "no link joins these routers to the others"));
        }
        self.detached_ends.extend(&detached_ends);
        let names: Vec<_> =
            side.iter().map(|&router| builder.scenario.router_name(router)).collect();
        let changes =
            detached_ends.into_iter().map(|(link, router)| Change::End { link, router, up: false });
        Ok((changes.collect(), format!("a partition cuts off {}", names.join(", "))))
    }
}

/// Turns changes into an action and its description. The change is silent unless `notify` is set.
pub(super) fn change_action(
    changes: Vec<Change>,
    description: String,
    notify: bool,
) -> (Action, String) {
    if notify {
        (Action::Change(changes, Notification::Ends), description)
    } else {
        (Action::Change(changes, Notification::Nobody), description + ", and nobody is told")
    }
}

/// Reads an `attach` or `detach` event.
fn read_attachment(
    action_key: &'static str,
    keys: &mut Keys,
    builder: &Builder,
) -> Result<(Vec<Change>, String), InputError> {
    let [router] = take_routers(keys, action_key, builder)?;
    let link = take_link(keys, "link", builder)?;
    let name = builder.scenario.router_name(router);
    let link_name = builder.scenario.link_name(link);
    if builder.scenario.links[link as usize].ends.iter().all(|end| end.router != router) {
        return Err(keys.error_at(action_key, format!("{name} is not on {link_name}")));
    }
    let up = action_key == "attach";
    Ok((
        vec![Change::End { link, router, up }],
        format!("{name} {} {link_name}", if up { "returns to" } else { "leaves" }),
    ))
}

/// Reads an event that changes the cost of a link.
fn read_cost_change(
    keys: &mut Keys,
    builder: &Builder,
) -> Result<(Vec<Change>, String), InputError> {
    let Words(named) = keys.need("link")?;
    let link = builder.link(&named).map_err(|message| keys.error_at("link", message))?;
    let ends = builder.scenario.links[link as usize].ends.iter();
    // A list of costs is in the order in which this event names the routers.
    let names = if named.len() == 2 {
        named
    } else {
        ends.map(|end| builder.scenario.router_name(end.router)).collect()
    };
    let (mut changes, mut cost_texts) = (Vec::new(), Vec::new());
    let costs = links::costs(keys, &names)?;
    for (name, cost) in names.iter().zip(&costs) {
        let Some(cost) = *cost else { continue };
        changes.push(Change::Cost {
            link,
            router: builder.id(name).map_err(|message| keys.error(message))?,
            cost,
        });
        cost_texts.push(format!("{cost} from {name}"));
    }
    let costs = match costs[..] {
        _ if changes.is_empty() => {
            return Err(keys.finish().err().unwrap_or_else(|| keys.error("`cost` is missing")));
        }
        [Some(first), ..] if costs.iter().all(|&cost| cost == Some(first)) => first.to_string(),
        _ => cost_texts.join(", "),
    };
    Ok((changes, format!("link {} now costs {costs}", builder.scenario.link_name(link))))
}

/// Reads a `drop`, `double` or `corrupt` event.
fn read_message_fault(
    action_key: &'static str,
    keys: &mut Keys,
    builder: &Builder,
) -> Result<(Action, String), InputError> {
    let [from, to] = take_routers(keys, action_key, builder)?;
    let [sender, receiver] = [from, to].map(|router| builder.scenario.router_name(router));
    let joins = |link: &LinkSpec| {
        [from, to].iter().all(|&router| link.ends.iter().any(|end| end.router == router))
    };
    let is_linked = !builder.links_between(from, to).is_empty();
    if from == to || !(is_linked || builder.scenario.links.iter().any(joins)) {
        return Err(
            keys.error_at(action_key, format!("there is no link between {sender} and {receiver}"))
        );
    }
    let (fault, outcome) = match action_key {
        "drop" => (MessageFault::Dropped, "dropped"),
        "double" => (MessageFault::Doubled, "doubled"),
        _ => (MessageFault::Corrupted, "corrupted"),
    };
    let number = keys.get_in("count", 1..=1_000_000)?.unwrap_or(1);
    let skip = keys.get_in("skip", 0..=1_000_000)?.unwrap_or(0);
    let kind = keys.get::<String>("kind")?;
    let noun = kind.as_ref().map_or("message".to_owned(), |kind| format!("{kind} message"));
    let mut description =
        format!("the next {} from {sender} to {receiver} will be {outcome}", count(number, &noun));
    if skip > 0 {
        description = format!("after {}, {description}", count(skip, &noun));
    }
    let containing = keys.get::<String>("containing")?.filter(|text| !text.is_empty());
    Ok((
        Action::Tamper(MessageFaultRule { from, to, fault, count: number, containing, kind, skip }),
        description,
    ))
}

fn take_link(keys: &mut Keys, key: &'static str, builder: &Builder) -> Result<LinkId, InputError> {
    builder.link(&keys.need::<Words>(key)?.0).map_err(|message| keys.error_at(key, message))
}

fn take_router_list(
    keys: &mut Keys,
    key: &'static str,
    builder: &Builder,
) -> Result<Vec<RouterId>, InputError> {
    let Words(names) = keys.need(key)?;
    names
        .iter()
        .map(|name| builder.id(name).map_err(|message| keys.error_at(key, message)))
        .collect()
}

/// Takes exactly `N` router names from `key`.
fn take_routers<const N: usize>(
    keys: &mut Keys,
    key: &'static str,
    builder: &Builder,
) -> Result<[RouterId; N], InputError> {
    let list = take_router_list(keys, key, builder)?;
    list.try_into().map_err(|_| keys.error_at(key, format!("`{key}` names {}", count(N, "router"))))
}
