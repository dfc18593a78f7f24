//! The state of reliable delivery to one neighbour over one link.

use std::collections::{BTreeMap, BTreeSet};
use std::mem;

use routelab_protocol::shortest_path::Config;
use routelab_protocol::{Cost, RouterId, Step};

use super::message::{Message, MessageKind};

/// The queues and timers for one neighbour on one link.
pub(super) struct Adjacency {
    /// The cost of the link to the neighbour.
    pub cost: Cost,
    /// False from the end of the dead interval until the neighbour's next message.
    pub is_alive: bool,
    /// The routers whose items must be sent in the next update.
    pub pending: BTreeSet<RouterId>,
    /// For the sequence number of each unacknowledged update, the routers whose items it carried.
    unacknowledged: BTreeMap<Step, BTreeSet<RouterId>>,
    /// The sequence numbers of the received updates that the next message must acknowledge.
    acks_to_send: Vec<Step>,
    /// How many steps to wait for an acknowledgement.
    retransmit_timeout: Step,
    /// The step in which this router started the adjacency.
    since: Step,
    last_received: Option<LastReceived>,
    last_received_at: Step,
    last_sent_at: Step,
}

/// The header fields of the newest message from the neighbour.
#[derive(Clone, Copy)]
struct LastReceived {
    seq: Step,
    since: Step,
}

/// How a received message relates to the earlier messages from the same neighbour.
#[derive(PartialEq)]
pub(super) enum Arrival {
    /// The message is a duplicate, or a newer message has already arrived.
    Stale,
    /// The message is the newest so far.
    InOrder,
    /// The message is the newest so far, but one of the two routers has lost its state about the
    /// other. All items must be sent again.
    Restarted,
}

impl Adjacency {
    pub fn new(cost: Cost, now: Step, config: &Config) -> Self {
        Self {
            cost,
            is_alive: true,
            pending: BTreeSet::new(),
            unacknowledged: BTreeMap::new(),
            acks_to_send: Vec::new(),
            retransmit_timeout: config.timeout,
            since: now,
            last_received: None,
            last_received_at: now,
            last_sent_at: now,
        }
    }

    /// Processes the header and the acknowledgements of a message. The caller handles the items.
    pub fn receive<Item>(&mut self, message: &Message<Item>, now: Step) -> Arrival {
        if self.last_received.is_some_and(|last| message.seq <= last.seq) {
            return Arrival::Stale;
        }
        let neighbour_restarted =
            self.last_received.is_some_and(|last| message.since != last.since);
        let was_dead = !self.is_alive;
        if was_dead {
            self.is_alive = true;
            self.since = now;
        }
        self.last_received = Some(LastReceived { seq: message.seq, since: message.since });
        self.last_received_at = now;

        for &seq in &message.acks {
            self.unacknowledged.remove(&seq);
            // A late acknowledgement means that messages are queueing on the link. Retransmissions
            // would make the queue longer, so wait longer before the next one.
            let round_trip = now.saturating_sub(seq);
            if round_trip > self.retransmit_timeout {
                self.retransmit_timeout = round_trip.saturating_mul(2);
            }
        }
        if message.kind == MessageKind::Update {
            self.acks_to_send.push(message.seq);
        }
        if neighbour_restarted || was_dead { Arrival::Restarted } else { Arrival::InOrder }
    }

    /// Declares the neighbour dead if it has been silent for the dead interval. Returns true if the
    /// neighbour was alive until this call.
    pub fn check_dead_interval(&mut self, now: Step, config: &Config) -> bool {
        let has_expired = self.dead_at(config).is_some_and(|step| step <= now);
        if has_expired {
            self.is_alive = false;
            self.pending.clear();
            self.unacknowledged.clear();
        }
        has_expired
    }

    /// Builds the message for this step, or returns `None` if there is nothing to send.
    /// `current_item(router)` returns the newest item about `router`.
    pub fn next_message<Item>(
        &mut self,
        now: Step,
        config: &Config,
        current_item: impl Fn(RouterId) -> Option<Item>,
    ) -> Option<Message<Item>> {
        // A retransmission is not a copy of the lost update. It carries the current items about
        // the same routers.
        while self.retransmit_at().is_some_and(|step| step <= now)
            && let Some((_, routers)) = self.unacknowledged.pop_first()
        {
            self.pending.extend(routers);
        }
        let routers = mem::take(&mut self.pending);
        let items: Vec<_> = routers.iter().copied().filter_map(current_item).collect();
        let kind = if !items.is_empty() {
            self.unacknowledged.insert(now, routers);
            MessageKind::Update
        } else if !self.acks_to_send.is_empty() {
            MessageKind::Ack
        } else if self.hello_at(config).is_some_and(|step| step <= now) {
            MessageKind::Hello
        } else {
            return None;
        };
        self.last_sent_at = now;
        let acks = mem::take(&mut self.acks_to_send);
        Some(Message { kind, seq: now, since: self.since, acks, items })
    }

    /// The step in which the earliest timer expires.
    pub fn next_deadline(&self, config: &Config) -> Option<Step> {
        let timers = [self.retransmit_at(), self.hello_at(config), self.dead_at(config)];
        timers.into_iter().flatten().min()
    }

    /// The step in which the oldest unacknowledged update counts as lost.
    fn retransmit_at(&self) -> Option<Step> {
        let (sent_at, _) = self.unacknowledged.first_key_value()?;
        Some(sent_at.saturating_add(self.retransmit_timeout))
    }

    /// The step in which a hello is due, unless another message is sent first.
    fn hello_at(&self, config: &Config) -> Option<Step> {
        (config.hello > 0).then(|| self.last_sent_at.saturating_add(config.hello))
    }

    /// The step in which the neighbour counts as dead, unless a message arrives first.
    fn dead_at(&self, config: &Config) -> Option<Step> {
        let is_monitored = config.hello > 0 && self.is_alive;
        is_monitored.then(|| self.last_received_at.saturating_add(config.dead))
    }
}
