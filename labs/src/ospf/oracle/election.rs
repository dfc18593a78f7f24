//! Judges the DR and the Backup that a Hello names, by the Hellos that its sender had heard (9.4).

use std::net::Ipv4Addr;

use routelab_judge::explanation::Explanation;

use super::decoder::Hello;
use super::interface_state::{Heard, Port};
use super::model::{Interface, Place, World, seconds};

const NOBODY: Ipv4Addr = Ipv4Addr::UNSPECIFIED;

pub fn judge(
    world: &World,
    place: Place,
    own: &Interface,
    port: &Port,
    hello: &Hello,
) -> Option<Explanation> {
    let (now, slack) = (world.now, world.slack);
    let words = |roles: [Ipv4Addr; 2]| {
        let [dr, bdr] = roles.map(|role| world.name_at(place.1, role));
        format!("a Hello with DR {dr} and BDR {bdr}")
    };
    let (waited, has_voted) = (now - own.since, hello.roles != [NOBODY; 2]);
    let must_wait = own.config.priority > 0 && own.ranked_since == own.since && !port.may_skip_wait;
    if has_voted && must_wait && waited < own.dead() - slack {
        let actual = format!("{}, after {}", words(hello.roles), seconds(waited));
        let rule =
            "a new interface waits for the dead interval, or until it sees a Backup (9.3, 10.5)";
        return Some(world.blame(place, "an election too early", words([NOBODY; 2]), actual, rule));
    }

    if let Some((title, holder)) = ousted(world, own, port, hello) {
        let expected = format!("{} stays {title}", world.name(holder.router));
        let rule = "a router that already claims a role outranks any that does not (9.4)";
        return Some(world.blame(place, "pre-emption", expected, words(hello.roles), rule));
    }

    let is_decided = (has_voted || waited > own.dead() + slack)
        && now > port.view_changed_at.max(own.ranked_since) + slack
        && port.has_clear_view(own, now, slack);
    let right = outcome(own, port, hello);
    (is_decided && right != hello.roles).then(|| {
        let rule = "of those with a priority above 0, a claim counts first, then the priority, then \
            the router id; whoever gains or loses a role counts again (9.4)";
        world.blame(place, super::criteria::WRONG_ELECTION, words(right), words(hello.roles), rule)
    })
}

/// The role that this Hello newly claims, and who held it in every election that can have led to that.
fn ousted<'a>(
    world: &World,
    own: &Interface,
    port: &'a Port,
    hello: &Hello,
) -> Option<(&'static str, &'a Heard)> {
    let (now, slack, address) = (world.now, world.slack, own.config.address);
    let (before, earlier) = port.last_hello?;
    let voters = port
        .heard
        .values()
        .filter(|it| it.lists_us && it.hello.priority > 0 && it.is_sure(own, now, slack));
    // Whoever ended the wait has stood in every election so far, and goes first for DR.
    let is_newcomer = own.ranked_since == own.since
        && own.config.priority > 0
        && now - own.since < own.dead() - slack
        && voters
            .clone()
            .any(|it| it.claims() != [false; 2] && Some(it.standing_since) == port.backup_seen_at);
    ["DR", "BDR"].into_iter().enumerate().find_map(|(role, title)| {
        let mut holders = voters.clone().filter(|it| it.claims() == [role == 0, role == 1]);
        let holder =
            holders.find(|it| it.standing_since + slack < before || is_newcomer && role == 0)?;
        (hello.roles[role] == address && earlier[role] != address).then_some((title, holder))
    })
}

/// What one more count would give. After a correct election that changes nothing.
fn outcome(own: &Interface, port: &Port, hello: &Hello) -> [Ipv4Addr; 2] {
    let address = own.config.address;
    let others = port.heard.values().map(|it| (it.hello.priority, it.id, it.address, it.claims()));
    let itself = (own.config.priority, own.router_id, address, hello.roles.map(|it| it == address));
    let mut ranking: Vec<_> = others.chain([itself]).filter(|it| it.0 > 0).collect();
    ranking.sort_unstable();
    let best = |test: fn([bool; 2]) -> bool| ranking.iter().rfind(|it| test(it.3)).map(|it| it.2);
    let backup = best(|claims| claims == [false, true]).or_else(|| best(|[dr, _]| !dr));
    [best(|[dr, _]| dr).or(backup), backup].map(|it| it.unwrap_or(NOBODY))
}
