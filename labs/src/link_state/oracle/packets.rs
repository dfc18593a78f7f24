//! Follows each data packet from its source, and judges whether it arrives and how its hops are logged.

use std::collections::BTreeSet;

use routelab_judge::explanation::{Explanation, Mistake};
use routelab_protocol::{RouterId, Step};

use super::evidence::Evidence;
use super::explain::{LATE, ORDER_OF_WORK};
use super::history::PacketOrder;
use super::rows::{WrongRow, row_in};
use super::transcript::Content;
use crate::link_state::log::ClassicLog;
use crate::link_state::log::model::hop_words;
use crate::link_state::log::writer::Hop;

/// A router that sends a packet on later than this after its arrival is taken to send another.
const LONGEST_WAIT: Step = 2;

/// A data packet that a router sent. Its fields may say anything; the rest is true.
#[derive(Clone, Copy)]
struct Transfer {
    step: Step,
    from: RouterId,
    to: RouterId,
    fields: Hop,
    is_delivered: bool,
    /// Its packet's place among the scenario's, if it belongs to one.
    packet: Option<usize>,
}

/// A packet at a router.
struct Stop {
    packet: usize,
    router: RouterId,
    since: Step,
    /// The creator and the number with which it came; none at its source.
    label: Option<(i32, i32)>,
    is_waiting: bool,
}

/// Says which packet each transfer carries. The fields cannot be trusted, so it goes by where and when
/// the packets were. Packets that are at one router together are told apart by its next hops in `log`,
/// and only then by the fields.
fn assign_packets(
    mut transfers: Vec<Transfer>,
    orders: &[PacketOrder],
    log: &ClassicLog,
) -> Vec<Transfer> {
    transfers.sort_by_key(|transfer| transfer.step);
    let (mut stops, mut upcoming) = (Vec::<Stop>::new(), orders.iter().enumerate().peekable());
    for transfer in &mut transfers {
        let Transfer { step, from, to, fields, .. } = *transfer;
        while let Some((packet, order)) = upcoming.next_if(|(_, order)| order.step <= step) {
            let (router, since) = (order.source, order.step);
            stops.push(Stop {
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
            stops.push(Stop {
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
            let sent = self.actual.sent_by(from).iter().filter(move |mail| Some(mail.step) <= end);
            sent.filter_map(move |mail| {
                let Content::Data(fields) = mail.content else { return None };
                let (step, to, is_delivered) = (mail.step, mail.peer, mail.is_delivered);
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
            // The router went by its table, and that was wrong.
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
        let words = [Some(&expected), refused.map(|transfer| &transfer.fields)].map(hop_words);
        Some(self.explain(step, router, None, words, Some(mistake)))
    }

    /// The first hop that is logged wrongly. If another mistake `is_charged`, that may have moved the
    /// packets or the counter, so the hops are held only to the routers' own tables and counts.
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
                let words = [None, Some(&fields)].map(hop_words);
                return Some((transfer, words, Mistake::symptom("a needless hop", evidence)));
            };
            let order = self.history.packets[packet];
            let first_of = |transfers: &[Transfer]| {
                transfers.iter().find(|transfer| transfer.packet == Some(packet)).copied()
            };
            let (first, due) = (first_of(&actual)?, first_of(&golden).map(|first| first.fields.seq_no));
            let is_own_count = !self.actual.is_legible || first.fields.seq_no == self.created_before(&first);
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

    /// How many numbers the packet's source had taken, by the messages that it had sent.
    fn created_before(&self, first: &Transfer) -> i32 {
        let source = first.from;
        let sent = self.actual.sent_by(source).iter();
        let earlier = sent.take_while(|mail| {
            (mail.step, &mail.content) != (first.step, &Content::Data(first.fields))
        });
        let mut own_lsas = BTreeSet::new();
        let created = earlier.filter(|mail| match mail.content {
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
        let words = [missing.as_ref(), extra.as_ref()].map(hop_words);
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
