//! Holds the messages in flight, and delivers each in the step in which it is due.

use std::collections::BTreeMap;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use routelab_protocol::fault::{FailureKind, Fault};
use routelab_protocol::{Attachment, Body, LinkId, Outgoing, RouterId, Step};
use routelab_scenario::{Change, MessageFault, Scenario};

use super::link_events::ReportedLinks;
use super::link_model::LinkModel;
use crate::network::Network;
use crate::options::Options;
use crate::record::{Message, Turn, ViolationKind};

pub(super) struct MessageQueue<'a> {
    options: &'a Options,
    drains: bool,
    pub link_model: LinkModel<'a>,
    in_flight: BTreeMap<Step, Vec<Message>>,
    in_flight_bytes: usize,
    in_flight_limit: u64,
    next_id: u64,
    /// The neighbours on draining links that went down in this step. A draining link still carries
    /// the messages that are sent in that step.
    draining: Vec<(RouterId, Attachment)>,
    shuffle_rng: Option<ChaCha8Rng>,
}

impl<'a> MessageQueue<'a> {
    pub fn new(scenario: &'a Scenario, options: &'a Options) -> Self {
        Self {
            options,
            drains: scenario.medium.drains,
            link_model: LinkModel::new(scenario),
            in_flight: BTreeMap::new(),
            in_flight_bytes: 0,
            in_flight_limit: options.limits.in_flight_bytes_in(scenario),
            next_id: 0,
            draining: Vec::new(),
            shuffle_rng: options.seed.map(ChaCha8Rng::seed_from_u64),
        }
    }

    pub fn begin_step(&mut self) {
        self.draining.clear();
    }

    /// Drops the messages in flight that `change` destroys, and adds their ids to `lost`.
    pub fn before_change(&mut self, change: Change, network: &Network, lost: &mut Vec<u64>) {
        match change {
            Change::Link { link, up: false } if self.drains => {
                for router in network.members(link) {
                    self.draining.extend(network.peers_on(router, link).map(|peer| (router, peer)));
                }
            }
            Change::Router { router, up: false } => {
                let drains = self.drains;
                self.destroy(lost, |message| {
                    message.to == router || (message.from == router && !drains)
                });
                self.draining.retain(|(_, attachment)| attachment.peer != router);
            }
            Change::Link { link, up: false } => {
                self.destroy(lost, |message| message.link == Some(link))
            }
            Change::End { link, router, up: false } => {
                self.destroy(lost, |message| {
                    message.link == Some(link) && [message.from, message.to].contains(&router)
                });
            }
            _ => {}
        }
        self.link_model.on_change(change, network);
    }

    fn destroy(&mut self, lost: &mut Vec<u64>, is_hit: impl Fn(&Message) -> bool) {
        self.in_flight.retain(|_, messages| {
            for message in messages.extract_if(.., |message| is_hit(message)) {
                self.in_flight_bytes -= memory_size(&message);
                lost.push(message.id);
            }
            !messages.is_empty()
        });
    }

    /// How many messages have been sent.
    pub fn sent(&self) -> u64 {
        self.next_id
    }

    pub fn next_due(&self) -> Option<Step> {
        self.in_flight.keys().next().copied()
    }

    /// Queues one message from `turn`'s router. Returns a violation if the message is wrongly
    /// addressed.
    pub fn send(
        &mut self,
        step: Step,
        turn: &mut Turn,
        outgoing: Outgoing,
        network: &Network,
        reported_links: &ReportedLinks,
    ) -> Option<ViolationKind> {
        let Outgoing { to, link, body } = outgoing;
        let from = turn.router;
        let links = link.as_ref().map_or(network.links_of(from), std::slice::from_ref);
        let draining = self
            .draining
            .iter()
            .filter(|(router, attachment)| *router == from && links.contains(&attachment.link))
            .map(|(_, attachment)| *attachment);

        let Some(to) = to else {
            let Some(link) = link.filter(|link| network.links_of(from).contains(link)) else {
                return Some(ViolationKind::NoSuchLink { link });
            };
            let peers: Vec<_> = network
                .peers_on(from, link)
                .chain(draining)
                .map(|attachment| attachment.peer)
                .collect();
            if !peers.is_empty() {
                let due = self.link_model.arrival(step, link, from, &body, network);
                peers.into_iter().for_each(|peer| {
                    self.dispatch(turn, peer, Some(link), Some(due), body.clone())
                });
            }
            return None;
        };
        let attachments = links.iter().filter_map(|&link| network.attachment(from, link, to));
        let attachments = attachments.chain(draining.filter(|attachment| attachment.peer == to));
        if let Some(attachment) = attachments.min_by_key(|attachment| attachment.cost) {
            let due = self.link_model.arrival(step, attachment.link, from, &body, network);
            self.dispatch(turn, to, Some(attachment.link), Some(due), body);
            return None;
        }
        // A router is not at fault for using a link whose failure was never reported to it.
        let joins = |link: LinkId| {
            from != to
                && [from, to].iter().all(|&end| network.members(link).any(|member| member == end))
        };
        if let Some(&link) =
            links.iter().find(|&&link| joins(link) && reported_links.may_expect(from, link, to))
        {
            self.dispatch(turn, to, Some(link), None, body);
            return None;
        }
        let delivered = self.options.relay_any && network.is_running(to);
        let meant = link.filter(|&link| !delivered && joins(link));
        self.dispatch(turn, to, meant, delivered.then_some(step + 1), body);
        Some(ViolationKind::NotNeighbour { target: to.cast_signed(), delivered })
    }

    fn dispatch(
        &mut self,
        turn: &mut Turn,
        to: RouterId,
        link: Option<LinkId>,
        due: Option<Step>,
        body: Body,
    ) {
        let mut message =
            Message { id: self.next_id, from: turn.router, to, link, due, body, corrupted: false };
        self.next_id += 1;
        let fault = due.and_then(|_| self.link_model.fault(&message));
        message.corrupted = fault == Some(MessageFault::Corrupted);
        message.due = due.filter(|_| fault != Some(MessageFault::Dropped));
        if let Some(due) = message.due {
            for _ in 0..if fault == Some(MessageFault::Doubled) { 2 } else { 1 } {
                let delivered = message.as_delivered();
                self.in_flight_bytes += memory_size(&delivered);
                self.in_flight.entry(due).or_default().push(delivered);
            }
        }
        turn.sent.push(message);
    }

    /// The fault of the latest sender, if the messages in flight now exceed the limit.
    pub fn overflow(&self) -> Option<Fault> {
        let limit = self.in_flight_limit;
        (self.in_flight_bytes as u64 > limit).then(|| {
            let cause = format!(
                "floods the network: more than {} MiB of messages are in flight",
                limit >> 20
            );
            Fault::new(FailureKind::OutputLimit, cause)
                .help("forward only information that is new to the router")
        })
    }

    /// Removes the messages that are due in `step`, and returns one inbox for each receiver.
    pub fn deliver(&mut self, step: Step) -> Vec<(RouterId, Vec<Message>)> {
        let due = self.in_flight.remove(&step).unwrap_or_default();
        self.in_flight_bytes -= due.iter().map(memory_size).sum::<usize>();
        let mut inboxes = sort_by_receiver(due);
        for (_, inbox) in &mut inboxes {
            inbox.sort_unstable_by_key(|message| (message.from, message.id));
        }
        if let Some(random) = &mut self.shuffle_rng {
            inboxes.iter_mut().for_each(|(_, inbox)| interleave(inbox, random));
        }
        inboxes
    }
}

/// Groups messages by receiver, keeping their order. Each inbox is allocated once.
fn sort_by_receiver(messages: Vec<Message>) -> Vec<(RouterId, Vec<Message>)> {
    // Messages to the same neighbour are usually consecutive.
    let runs = messages.chunk_by(|a, b| a.to == b.to);
    let mut sizes: Vec<_> = runs.map(|run| (run[0].to, run.len())).collect();
    sizes.sort_unstable_by_key(|&(to, _)| to);
    let empty = |runs: &[(RouterId, usize)]| {
        (runs[0].0, Vec::with_capacity(runs.iter().map(|(_, size)| size).sum()))
    };
    let mut inboxes: Vec<_> = sizes.chunk_by(|a, b| a.0 == b.0).map(empty).collect();
    let mut at = 0;
    for message in messages {
        if inboxes[at].0 != message.to {
            at = inboxes.partition_point(|(to, _)| *to < message.to);
        }
        inboxes[at].1.push(message);
    }
    inboxes
}

/// The memory that a message uses. It includes the header, so that empty messages also count
/// towards the limit.
fn memory_size(message: &Message) -> usize {
    message.body.as_bytes().len() + 2 * size_of::<Message>()
}

/// Shuffles an inbox that is sorted by sender, keeping each sender's messages in order.
fn interleave(inbox: &mut Vec<Message>, random: &mut ChaCha8Rng) {
    let mut senders: Vec<_> = inbox.chunk_by(|a, b| a.from == b.from).map(<[_]>::iter).collect();
    let turns =
        senders.iter().enumerate().flat_map(|(sender, inboxes)| vec![sender; inboxes.len()]);
    let mut turns: Vec<_> = turns.collect();
    turns.shuffle(random);
    *inbox = turns.into_iter().filter_map(|sender| senders[sender].next().cloned()).collect();
}
