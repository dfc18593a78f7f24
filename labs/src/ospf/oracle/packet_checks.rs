//! Checks the header fields and LSA checksums of a decoded packet (8.1, 12.1.7).

use routelab_protocol::ospf::{ALL_D_ROUTERS, ALL_SPF_ROUTERS};

use super::criteria::{HELLOS, PACKETS, TopicFilter};
use super::decoder::{self, Content, Packet};
use super::model::{Interface, InterfaceId, Model};

/// A Hello or a single LSA cannot be split, so only the other packets must fit the MTU. For an
/// update, RFC 2328 only recommends splitting (A.1), so a large one costs no points.
fn check_size(
    model: &Model,
    interface_id: InterfaceId,
    own: &Interface,
    packet: &Packet,
    found: &mut TopicFilter,
) {
    let (size, mtu) = (packet.size, own.config.mtu);
    if size <= usize::from(mtu) {
        return;
    }
    let kind = match &packet.content {
        Content::Description(..) => "Database Description",
        Content::Request(_) => "Link State Request",
        Content::Ack(_) => "Link State Acknowledgment",
        Content::Update(lsas) if lsas.len() > 1 && !model.is_reference(interface_id.0) => {
            return found.findings.warn(format!(
                "router {} sends Link State Updates that exceed the MTU; a real network would fragment them",
                model.name(interface_id.0)
            ));
        }
        Content::Update(_) | Content::Hello(_) => return,
    };
    let wrong = model.error_at(
        interface_id,
        "a packet over the MTU",
        format!("datagrams of at most {mtu} bytes"),
        format!("a {kind} of {size} bytes"),
        "datagrams are never fragmented, so split a long list over several packets (A.1)",
    );
    found.add(None, PACKETS, Some(wrong));
}

pub fn judge(
    model: &Model,
    interface_id: InterfaceId,
    own: &Interface,
    packet: &Packet,
    found: &mut TopicFilter,
) {
    check_size(model, interface_id, own, packet, found);
    let (to, sender) = (packet.destination, (packet.router_id, packet.source));
    let is_for_all = !own.is_broadcast() || matches!(packet.content, Content::Hello(_));
    let is_ospf_group = [ALL_SPF_ROUTERS, ALL_D_ROUTERS].contains(&to);
    if !own.is_enabled() {
        let rule = "a passive or disabled interface neither sends nor listens";
        let wrong = model.error_at(
            interface_id,
            "a packet from a silent interface",
            "no packet",
            "a packet",
            rule,
        );
        found.add(None, HELLOS, Some(wrong));
    } else if sender != (own.router_id, own.config.address) {
        let words = |(id, address)| format!("a packet from router {id} at {address}");
        let rule = "a packet has its router's id and its interface's address (8.1)";
        let right = words((own.router_id, own.config.address));
        let wrong = model.error_at(interface_id, "the wrong sender", right, words(sender), rule);
        found.add_root_cause(None, PACKETS, Some(wrong));
    } else if is_for_all && to == ALL_D_ROUTERS || to.is_multicast() && !is_ospf_group {
        let rule = "Hellos, and all packets on a point-to-point link, go to AllSPFRouters (8.1)";
        let right = format!("a packet to {ALL_SPF_ROUTERS}");
        let wrong = model.error_at(
            interface_id,
            "the wrong destination",
            right,
            format!("one to {to}"),
            rule,
        );
        found.add(None, PACKETS, Some(wrong));
    } else if let Content::Update(lsas) = &packet.content
        && let Some((lsa, _)) = lsas.iter().find(|(_, bytes)| !decoder::is_intact(bytes))
    {
        let rule = "an LSA has Fletcher's checksum over all of it but its age (12.1.7)";
        let actual = format!("{lsa}, whose checksum fails");
        let wrong =
            model.error_at(interface_id, "a wrong LSA checksum", "an intact LSA", actual, rule);
        found.add_root_cause(None, PACKETS, Some(wrong));
    }
}
