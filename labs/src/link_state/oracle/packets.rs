//! Follows each data packet from its source, and judges whether it arrives and how its hops are logged.

use std::collections::BTreeSet;

use routelab_judge::explanation::{Explanation, Mistake};
use routelab_protocol::{RouterId, Step};

use super::evidence::Evidence;
use super::explain::{LATE, ORDER_OF_WORK};
use super::history::PacketEvent;
use super::rows::{WrongRow, row_in};
use super::transcript::Content;
use crate::link_state::log::ClassicLog;
use crate::link_state::log::model::describe_hop;
use crate::link_state::log::writer::Hop;

/// If a router sends a packet more than this many steps after one arrived, it counts as a different
/// packet.
const LONGEST_WAIT: Step = 2;

/// One transmission of a data packet. The header fields come from the router and may be wrong.
#[derive(Clone, Copy)]
struct Transfer {
    step: Step,
    from: RouterId,
    to: RouterId,
    fields: Hop,
    is_delivered: bool,
    /// The index of the scenario's packet that this transmission carries, if any.
    packet: Option<usize>,
}

/// A packet at a router.
struct PacketLocation {
    packet: usize,
    router: RouterId,
    since: Step,
    /// The creator and sequence number with which the packet arrived, or `None` at its source.
    label: Option<(i32, i32)>,
    is_waiting: bool,
}

/// Decides which packet each transfer carries. The header fields cannot be trusted, so packets are
/// matched by place and time. Packets at the same router are told apart by its next hops in `log`,
/// and only then by their fields.
fn assign_packets(
    mut transfers: Vec<Transfer>,
    orders: &[PacketEvent],
    log: &ClassicLog,
) -> Vec<Transfer> {
    transfers.sort_by_key(|transfer| transfer.step);
    let (mut stops, mut upcoming) =
        (Vec::<PacketLocation>::new(), orders.iter().enumerate().peekable());
    for transfer in &mut transfers {
        let Transfer { step, from, to, fields, .. } = *transfer;
        while let Some((packet, order)) = upcoming.next_if(|(_, order)| order.step <= step) {
            let (router, since) = (order.source, order.step);
            stops.push(PacketLocation {
                packet,
                router,
                since,
                label: None,
                is_waiting: router != order.target,
            });
        }
        stops.retain(|stop| step - stop.since <= LONGEST_WAIT);
        let label = Some((fields.creator, fields.seq_no));
        let here = stops.iter_mut().filter(|stop| stop.router == from && stop.since <= step);
        let best = here.filter(|stop| stop.is_waiting || stop.label == label).max_by_key(|stop| {
            let row = row_in(log, step - 1, from, orders[stop.packet].target);
            let follows_table = row.and_then(|row| row.hop()) == Some(to);
            (stop.is_waiting, follows_table, stop.label == label, stop.since, stop.label.is_none())
        });
        let Some(stop) = best else { continue };
        let (packet, since) = (stop.packet, step + 1);
        (stop.is_waiting, stop.label, transfer.packet) = (false, label, Some(packet));
        let is_new =
            stops.iter().all(|stop| (stop.packet, stop.router, stop.since) != (packet, to, since));
        if transfer.is_delivered && is_new {
            stops.push(PacketLocation {
                packet,
                router: to,
                since,
                label,
                is_waiting: to != orders[packet].target,
            });
        }
    }
    transfers
}

impl Evidence<'_> {
    fn golden_transfers(&self) -> Vec<Transfer> {
        let transfers = self.golden.hops.iter().flat_map(|(&step, hops)| {
            hops.iter().map(move |&fields| {
                let (from, to) = (fields.sender.cast_unsigned(), fields.next_hop.cast_unsigned());
                Transfer { step, from, to, fields, is_delivered: true, packet: None }
            })
        });
        assign_packets(transfers.collect(), &self.history.packets, self.golden)
    }

    fn actual_transfers(&self) -> Vec<Transfer> {
        let end = self.actual.log().last_step();
        let transfers = self.history.joins.keys().flat_map(|&from| {
            let sent =
                self.actual.sent_by(from).iter().filter(move |message| Some(message.step) <= end);
            sent.filter_map(move |message| {
                let Content::Data(fields) = message.content else { return None };
                let (step, to, is_delivered) = (message.step, message.peer, message.is_delivered);
                Some(Transfer { step, from, to, fields, is_delivered, packet: None })
            })
        });
        assign_packets(transfers.collect(), &self.history.packets, self.actual.log())
    }

    /// The next hop by which `router` must send a packet in `step`, by its own table.
    fn own_next_hop(&self, step: Step, router: RouterId, target: RouterId) -> Option<RouterId> {
        row_in(self.actual.log(), step - 1, router, target)?.hop().filter(|_| router != target)
    }

    /// The first packet that arrives in the golden log, and not in this run.
    pub(super) fn lost_packet(&self) -> Option<Explanation> {
        let (golden, actual) = (self.golden_transfers(), self.actual_transfers());
        let arrived = |transfers: &[Transfer]| -> BTreeSet<usize> {
            let delivered = transfers.iter().filter(|transfer| transfer.is_delivered);
            delivered
                .filter_map(|transfer| {
                    transfer.packet.filter(|&at| self.history.packets[at].target == transfer.to)
                })
                .collect()
        };
        let packet = *arrived(&golden).difference(&arrived(&actual)).next()?;
        let order = self.history.packets[packet];
        let due = golden.iter().find(|transfer| transfer.packet == Some(packet))?.fields;
        let last = actual.iter().rfind(|transfer| transfer.packet == Some(packet));
        let (step, router, refused) = match last {
            None => (order.step, order.source, None),
            Some(last) if last.is_delivered => (last.step + 1, last.to, None),
            Some(last) => (last.step, last.from, Some(last)),
        };
        let rows =
            [self.golden, self.actual.log()].map(|log| row_in(log, step - 1, router, order.target));
        let own = self.own_next_hop(step, router, order.target);
        if let [Some(expected), Some(actual)] = rows
            && expected != actual
            && own == refused.map(|transfer| transfer.to).filter(|to| to.cast_signed() >= 0)
        {
            // The router followed its table, but the table was wrong.
            let row = WrongRow { step: step - 1, router, expected, actual };
            return Some(self.explain_row(row));
        }
        let Some(own) = own else {
            let words = [
                format!("router {}'s packet reaches {}", order.source, order.target),
                "it ends here".to_owned(),
            ];
            let symptom =
                Mistake::symptom("a lost packet", format!("router {router} has no route for it"));
            return Some(self.explain(step, router, None, words, Some(symptom)));
        };
        let mistake = match refused {
            Some(transfer) => wrong_next_hop(transfer.to, own, order.target),
            None if actual
                .iter()
                .any(|other| (other.step, other.from, other.to) == (step, router, own)) =>
            {
                Mistake::symptom(
                    "a lost packet",
                    format!(
                        "router {router} sent {own} a packet, but not one that is known to be this one"
                    ),
                )
            }
            None if last.is_none() => Mistake::cause(
                "data is not sent",
                "on event 4 the source sends a data packet to its next hop",
            ),
            None => Mistake::cause(
                "data is not forwarded",
                format!(
                    "the packet is for {}, so this router must pass it on, and it has a route; check that the packet carries its target",
                    order.target
                ),
            ),
        };
        let expected = Hop { next_hop: own.cast_signed(), ..due };
        let words = [Some(&expected), refused.map(|transfer| &transfer.fields)].map(describe_hop);
        Some(self.explain(step, router, None, words, Some(mistake)))
    }

    /// Finds the first wrongly logged hop. If `is_charged`, another mistake may have changed the
    /// packets' paths or numbers, so hops are compared only with the routers' own tables and
    /// counters.
    pub(super) fn wrong_hop(&self, is_charged: bool) -> Option<Explanation> {
        let log = self.actual.log();
        let differs_in =
            self.steps().find(|&step| self.golden.hops_in(step) != log.hops_in(step))?;
        let (golden, actual) = (self.golden_transfers(), self.actual_transfers());
        let mut delivered = actual.iter().filter(|transfer| transfer.is_delivered);
        let mut sent = BTreeSet::new();
        let wrong = delivered.find_map(|transfer| {
            let Transfer { step, from, to, fields, packet, .. } = *transfer;
            let Some(packet) = packet.filter(|&packet| sent.insert((packet, from, step))) else {
                let evidence = "a router sends one copy of a packet, and its target sends none";
                let words = [None, Some(&fields)].map(describe_hop);
                return Some((transfer, words, Mistake::symptom("a needless hop", evidence)));
            };
            let order = self.history.packets[packet];
            let first_of = |transfers: &[Transfer]| {
                transfers.iter().find(|transfer| transfer.packet == Some(packet)).copied()
            };
            let (first, due) = (first_of(&actual)?, first_of(&golden).map(|first| first.fields.seq_no));
            let is_own_count = !self.actual.is_decodable || first.fields.seq_no == self.created_before(&first);
            let own_hop = self.own_next_hop(step, from, order.target);
            let right = Hop {
                time: step as i32,
                creator: order.source.cast_signed(),
                seq_no: due.filter(|_| !(is_charged && is_own_count)).unwrap_or(first.fields.seq_no),
                sender: from.cast_signed(),
                next_hop: own_hop.unwrap_or(to).cast_signed(),
            };
            let mistake = match own_hop {
                _ if right == fields => return None,
                Some(own) if own != to => wrong_next_hop(to, own, order.target),
                _ if (right.time, right.sender) != (fields.time, fields.sender) => Mistake::cause(
                    "a packet's fields",
                    "each hop sets `time` to the present step and `sender` to the router",
                ),
                _ if right.creator != fields.creator => {
                    Mistake::cause("a packet's creator", "`creator` is the packet's source, on every hop")
                }
                _ => Mistake::cause(
                    "a packet's number",
                    "one counter, from 0, numbers each new LSA, each single request and each new packet; a forwarded packet keeps its number",
                ),
            };
            Some((transfer, [right, fields].map(|hop| hop.to_string()), mistake))
        });
        match wrong {
            Some((transfer, words, mistake)) => {
                Some(self.explain(transfer.step, transfer.from, None, words, Some(mistake)))
            }
            None if is_charged => None,
            None => self.misplaced_hop(differs_in),
        }
    }

    /// The number of sequence numbers that the packet's source had used, counted from its messages.
    fn created_before(&self, first: &Transfer) -> i32 {
        let source = first.from;
        let sent = self.actual.sent_by(source).iter();
        let earlier = sent.take_while(|message| {
            (message.step, &message.content) != (first.step, &Content::Data(first.fields))
        });
        let mut own_lsas = BTreeSet::new();
        let created = earlier.filter(|message| match message.content {
            Content::Request => true,
            Content::Lsa(lsa) => lsa.creator == source && own_lsas.insert(lsa),
            Content::Data(hop) => hop.creator == source.cast_signed(),
            Content::Reply(_) | Content::Other(_) => false,
        });
        created.count() as i32
    }

    /// A hop that only one of the logs has in `step`.
    fn misplaced_hop(&self, step: Step) -> Option<Explanation> {
        let [expected, actual] = [self.golden, self.actual.log()].map(|log| log.hops_in(step));
        let surplus = |hops: &[Hop], others: &[Hop]| {
            let times = |hops: &[Hop], hop: &Hop| hops.iter().filter(|other| *other == hop).count();
            hops.iter().find(|hop| times(hops, hop) > times(others, hop)).copied()
        };
        let missing = surplus(expected, actual);
        let extra = surplus(actual, expected)
            .filter(|extra| missing.is_none_or(|hop| hop.sender == extra.sender));
        let hop = missing.or(extra)?;
        let comes_later = self
            .actual
            .log()
            .hops_in(step + 1)
            .contains(&Hop { time: hop.time.wrapping_add(1), ..hop });
        let mistake = match missing {
            Some(_) if comes_later => {
                Mistake::cause(LATE, format!("the hop comes in step {}; {ORDER_OF_WORK}", step + 1))
            }
            Some(_) => Mistake::symptom(
                "a missing hop",
                "a router that has a route sends the packet on at once",
            ),
            None => Mistake::symptom(
                "a needless hop",
                "a packet goes by the table of the step before, and is dropped if that has no route",
            ),
        };
        let words = [missing.as_ref(), extra.as_ref()].map(describe_hop);
        Some(self.explain(step, hop.sender.cast_unsigned(), None, words, Some(mistake)))
    }
}

fn wrong_next_hop(to: RouterId, own: RouterId, target: RouterId) -> Mistake {
    let rule =
        format!("it must go to the next hop in the table of the step before, which is {own}");
    match to == target {
        true => Mistake::cause(
            "sent straight to the target",
            format!("the packet is for {to}, but {rule}"),
        ),
        false => Mistake::symptom(
            "the wrong next hop",
            format!("the packet went to {}, but {rule}", to.cast_signed()),
        ),
    }
}
