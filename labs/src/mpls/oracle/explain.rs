//! Finds the router and the mistake that make a labelled packet leave its path.

use routelab_central::{LabelEnd, LabelWalk};
use routelab_protocol::mpls::{Label, MAX_DEPTH, PathId, Via};

use super::context::{CheckResult, Context};
use super::established::PathHop;

const WRONG_LABEL: &str = "a wrong label";

/// How many hops the packet stays on the path, counted from the ingress.
pub(super) fn shared_hops(walk: &LabelWalk, path_hops: &[&PathHop]) -> usize {
    let pairs = walk.hops.iter().zip(path_hops);
    let same = pairs.take_while(|(hop, path_hop)| {
        hop.to == path_hop.to && (!path_hop.is_link_known || path_hop.via == Via::Link(hop.link))
    });
    same.count()
}

/// Reports the router at which the packet leaves the path. For an unknown label, reports the router
/// that sent the label.
pub(super) fn wrong_walk(
    context: Context,
    fec: &str,
    walk: &LabelWalk,
    id: &PathId,
    path_hops: &[&PathHop],
) -> CheckResult {
    let first_wrong_hop = walk.hops.get(shared_hops(walk, path_hops));
    let (last, sender) =
        (context.name(walk.last), walk.hops.last().map_or(walk.last, |hop| hop.from));
    let (at_fault, mistake, evidence) = match (first_wrong_hop, walk.end) {
        (Some(hop), _) => {
            let (to, link) = (context.name(hop.to), context.describe_via(&Via::Link(hop.link)));
            let evidence = format!(
                "it leaves the path for {to} by {link}: this entry is wrong, or the label that led to it"
            );
            (hop.from, "a misrouted packet", evidence)
        }
        (_, LabelEnd::UnknownLabel(label)) => {
            let evidence =
                format!("{last} has no entry for {label}; send the label that {last} assigned");
            (sender, WRONG_LABEL, evidence)
        }
        (_, LabelEnd::DeadHop(to)) => {
            let evidence = format!("the entry names no working link to {}", context.name(to));
            (walk.last, "a misrouted packet", evidence)
        }
        (_, LabelEnd::TooDeep) => (
            walk.last,
            "a label stack overflow",
            format!("a packet has at most {MAX_DEPTH} labels"),
        ),
        (_, LabelEnd::Loop) => (walk.last, "a label loop", "it never loses its label".into()),
        (_, LabelEnd::Arrived | LabelEnd::NoRoute) => (
            walk.last,
            "an early pop",
            format!("at {last} it has no label left, and is forwarded as IP"),
        ),
    };
    let routers = path_hops
        .iter()
        .take(1)
        .map(|path_hop| path_hop.from)
        .chain(path_hops.iter().map(|path_hop| path_hop.to));
    let route = context.route(&routers.collect::<Vec<_>>());
    let texts =
        [format!("FEC {fec} follows path {id}: {route}"), describe_walk(context, fec, walk)];
    context.fail(at_fault, texts, mistake, evidence)
}

/// The packet's routers and label stacks as text, such as `FEC f goes A [16] B [20 17] C`.
pub(super) fn describe_walk(context: Context, fec: &str, walk: &LabelWalk) -> String {
    let hops = walk.hops.iter().map(|hop| {
        let labels: Vec<_> = hop.labels.iter().map(Label::to_string).collect();
        format!("{} [{}] ", context.name(hop.from), labels.join(" "))
    });
    format!("FEC {fec} goes {}{}", hops.collect::<String>(), context.name(walk.last))
}
