//! Checks the designated router (DR) and the backup (BDR) named in a Hello, against the Hellos that
//! its sender has received (9.4).

use std::net::Ipv4Addr;

use routelab_judge::explanation::Explanation;

use super::decoder::Hello;
use super::interface_state::{InterfaceState, Neighbour};
use super::model::{Interface, InterfaceId, Model, seconds};

const NO_ROUTER: Ipv4Addr = Ipv4Addr::UNSPECIFIED;

pub fn judge(
    model: &Model,
    interface_id: InterfaceId,
    own: &Interface,
    observed: &InterfaceState,
    hello: &Hello,
) -> Option<Explanation> {
    let (now, tolerance) = (model.now, model.tolerance);
    let words = |roles: [Ipv4Addr; 2]| {
        let [dr, bdr] = roles.map(|role| model.name_at(interface_id.1, role));
        format!("a Hello with DR {dr} and BDR {bdr}")
    };
    let (waited, has_elected) = (now - own.since, hello.roles != [NO_ROUTER; 2]);
    let must_wait =
        own.config.priority > 0 && own.priority_since == own.since && !observed.may_skip_wait;
    if has_elected && must_wait && waited < own.dead_interval() - tolerance {
        let actual = format!("{}, after {}", words(hello.roles), seconds(waited));
        let rule =
            "a new interface waits for the dead interval, or until it sees a Backup (9.3, 10.5)";
        return Some(model.error_at(
            interface_id,
            "an election too early",
            words([NO_ROUTER; 2]),
            actual,
            rule,
        ));
    }

    if let Some((title, holder)) = preempted_role(model, own, observed, hello) {
        let expected = format!("{} stays {title}", model.name(holder.router));
        let rule = "a router that already claims a role outranks any that does not (9.4)";
        return Some(model.error_at(
            interface_id,
            "pre-emption",
            expected,
            words(hello.roles),
            rule,
        ));
    }

    let has_seen_backup = observed.backup_seen_at.is_some_and(|at| now > at + tolerance);
    let never_waits = own.config.priority == 0 && own.priority_since == own.since;
    let is_decided =
        (has_elected || has_seen_backup || never_waits || waited > own.dead_interval() + tolerance)
            && now > observed.election_changed_at.max(own.priority_since) + tolerance
            && observed.knows_all_candidates(own, now, tolerance);
    let right = outcome(own, observed, hello);
    (is_decided && right != hello.roles).then(|| {
        let rule = "of those with a priority above 0, a claim counts first, then the priority, then \
            the router id; whoever gains or loses a role counts again (9.4)";
        model.error_at(interface_id, super::criteria::WRONG_ELECTION, words(right), words(hello.roles), rule)
    })
}

/// Reports a router of priority 0 that names itself as DR or BDR. No timing can excuse that, unless
/// the priority has only just changed.
pub fn ineligible_claim(
    model: &Model,
    interface_id: InterfaceId,
    own: &Interface,
    hello: &Hello,
) -> Option<Explanation> {
    let role = hello.roles.iter().position(|&role| role == own.config.address)?;
    let has_had_time =
        own.priority_since == own.since || model.now > own.priority_since + model.tolerance;
    (own.config.priority == 0 && hello.priority == 0 && has_had_time).then(|| {
        let name = model.name(interface_id.0);
        model.error_at(
            interface_id,
            super::criteria::WRONG_ELECTION,
            format!("a Hello that does not name {name}, whose priority is 0"),
            format!("a Hello with {} {name}", ["DR", "BDR"][role]),
            "a router with priority 0 cannot become DR or BDR (9.4)",
        )
    })
}

/// If this Hello newly claims a role that a neighbour held in every possible election, returns the
/// role and that neighbour.
fn preempted_role<'a>(
    model: &Model,
    own: &Interface,
    observed: &'a InterfaceState,
    hello: &Hello,
) -> Option<(&'static str, &'a Neighbour)> {
    let (now, tolerance, address) = (model.now, model.tolerance, own.config.address);
    let (before, earlier) = observed.last_hello?;
    let candidates = observed.known_neighbours.values().filter(|neighbour| {
        neighbour.lists_us
            && neighbour.hello.priority > 0
            && neighbour.is_certainly_alive(own, now, tolerance)
    });
    // The neighbour that ended the Waiting state took part in every election so far, so its claim
    // to be DR wins.
    let is_newcomer = own.priority_since == own.since
        && own.config.priority > 0
        && now - own.since < own.dead_interval() - tolerance
        && candidates.clone().any(|neighbour| {
            neighbour.claims() != [false; 2]
                && Some(neighbour.inputs_since) == observed.backup_seen_at
        });
    ["DR", "BDR"].into_iter().enumerate().find_map(|(role, title)| {
        let mut holders =
            candidates.clone().filter(|neighbour| neighbour.claims() == [role == 0, role == 1]);
        let holder = holders.find(|neighbour| {
            neighbour.inputs_since + tolerance < before || is_newcomer && role == 0
        })?;
        (hello.roles[role] == address && earlier[role] != address).then_some((title, holder))
    })
}

/// The result of running the election once more. After a correct election, the result is unchanged.
fn outcome(own: &Interface, observed: &InterfaceState, hello: &Hello) -> [Ipv4Addr; 2] {
    let own_roles = |roles: [Ipv4Addr; 2]| roles.map(|role| role == own.config.address);
    let first = count_once(own, observed, hello.roles);
    // A router that gains or loses a role counts again, so it is never both DR and BDR (step 4).
    if own_roles(first) == own_roles(hello.roles) {
        first
    } else {
        count_once(own, observed, first)
    }
}

/// Steps 2 and 3 of the election, given the DR and the BDR that this router currently names.
fn count_once(own: &Interface, observed: &InterfaceState, roles: [Ipv4Addr; 2]) -> [Ipv4Addr; 2] {
    let address = own.config.address;
    let others = observed.known_neighbours.values().map(|neighbour| {
        (neighbour.hello.priority, neighbour.id, neighbour.address, neighbour.claims())
    });
    let itself = (own.config.priority, own.router_id, address, roles.map(|role| role == address));
    let mut ranking: Vec<_> = others.chain([itself]).filter(|candidate| candidate.0 > 0).collect();
    ranking.sort_unstable();
    let best = |test: fn([bool; 2]) -> bool| {
        ranking.iter().rfind(|candidate| test(candidate.3)).map(|candidate| candidate.2)
    };
    let backup = best(|claims| claims == [false, true]).or_else(|| best(|[dr, _]| !dr));
    [best(|[dr, _]| dr).or(backup), backup].map(|role| role.unwrap_or(NO_ROUTER))
}
