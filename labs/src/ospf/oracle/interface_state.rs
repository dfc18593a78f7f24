//! What an interface has heard and said. Where the RFC leaves a router a choice, as between two
//! things due at once, the port is not sure, and nothing is held against the router.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use routelab_protocol::RouterId;

use super::decoder::{Hello, Packet};
use super::exchange::Exchange;
use super::flooding::Flooding;
use super::model::{Interface, Time};

#[derive(Default)]
pub struct Port {
    /// When the interface started.
    pub since: Time,
    /// When its link last changed. What is sent to an empty link is not recorded.
    pub rewired_at: Time,
    /// When it sent its latest Hello, and the roles in it.
    pub last_hello: Option<(Time, [Ipv4Addr; 2])>,
    /// By address on a segment, and by router id on a link (10.5).
    pub heard: BTreeMap<Ipv4Addr, Heard>,
    /// When anything last changed that an election goes by.
    pub view_changed_at: Time,
    /// Whether something may have ended the wait before the first election (9.2, BackupSeen).
    pub may_skip_wait: bool,
    /// When that event was first due.
    pub backup_seen_at: Option<Time>,
    pub talks: BTreeMap<RouterId, Talk>,
}

/// A neighbour, by its latest acceptable Hello.
pub struct Heard {
    pub router: RouterId,
    pub id: Ipv4Addr,
    pub address: Ipv4Addr,
    pub hello: Hello,
    pub lists_us: bool,
    /// Since when it has been heard without a lapse.
    pub first: Time,
    pub last: Time,
    /// Since when it has had this [`Heard::standing`].
    pub standing_since: Time,
}

/// What has passed between the port and one neighbour.
#[derive(Default)]
pub struct Talk {
    pub exchange: Exchange,
    pub flooding: Flooding,
}

impl Heard {
    /// Whether it claims to be the DR, and the Backup.
    pub fn claims(&self) -> [bool; 2] {
        self.hello.roles.map(|role| role == self.address)
    }

    fn standing(&self) -> (bool, u8, [bool; 2], Ipv4Addr) {
        (self.lists_us, self.hello.priority, self.claims(), self.address)
    }

    /// Whether every correct router still has it as a neighbour.
    pub fn is_sure(&self, own: &Interface, now: Time, slack: Time) -> bool {
        self.last > own.since && now < self.last + own.dead() - slack
    }
}

impl Port {
    pub fn new(since: Time) -> Self {
        Self { since, rewired_at: since, view_changed_at: since, ..Self::default() }
    }

    /// Takes a Hello that passes the checks of 10.5.
    pub fn hear(
        &mut self,
        own: &Interface,
        from: RouterId,
        packet: &Packet,
        hello: &Hello,
        (now, slack): (Time, Time),
    ) {
        let key = if own.is_shared() { packet.source } else { packet.router_id };
        let mut new = Heard {
            router: from,
            id: packet.router_id,
            address: packet.source,
            hello: hello.clone(),
            lists_us: hello.neighbours.contains(&own.router_id),
            first: now,
            last: now,
            standing_since: now,
        };
        self.may_skip_wait |= new.claims() != [false; 2];
        let [is_dr, is_backup] = new.claims();
        if new.lists_us && (is_backup || is_dr && hello.roles[1].is_unspecified()) {
            self.backup_seen_at.get_or_insert(now);
        }
        let old = self.heard.get(&key).filter(|it| it.id == new.id && it.is_sure(own, now, slack));
        new.first = old.map_or(now, |old| old.first);
        let was_two_way = old.is_some_and(|old| old.lists_us && old.address == new.address);
        match old.filter(|old| old.standing() == new.standing()) {
            Some(old) => new.standing_since = old.standing_since,
            None => self.change_view(now),
        }
        if !(was_two_way && new.lists_us) {
            self.talks.entry(from).or_default().exchange.lapse();
        }
        self.heard.insert(key, new);
    }

    /// Forgets the neighbours that every correct router has given up.
    pub fn expire(&mut self, own: &Interface, now: Time, slack: Time) {
        let before = self.heard.len();
        self.heard.retain(|_, it| now <= it.last + own.dead() + slack);
        if self.heard.len() < before {
            self.change_view(now);
        }
    }

    /// Adjacencies may have come and gone, and their retransmission lists with them.
    pub fn change_view(&mut self, now: Time) {
        self.view_changed_at = now;
        self.talks.values_mut().for_each(|talk| talk.flooding.excuse());
    }

    /// Whether it is certain who takes part in an election.
    pub fn has_clear_view(&self, own: &Interface, now: Time, slack: Time) -> bool {
        self.heard.values().all(|it| it.lists_us && it.is_sure(own, now, slack))
    }

    /// Whether it should be adjacent to `peer` now (10.4), if that is certain.
    pub fn wants(&self, own: &Interface, peer: RouterId, now: Time, slack: Time) -> Option<bool> {
        let mut known = self.heard.values().filter(|it| it.router == peer);
        let heard = known.next().filter(|it| it.lists_us && it.is_sure(own, now, slack))?;
        if known.next().is_some() {
            return None;
        } else if !own.is_shared() {
            return Some(true);
        }
        let (at, roles) = self.last_hello?;
        let is_current = at > self.view_changed_at.max(own.ranked_since) + slack
            && !roles[0].is_unspecified()
            && self.has_clear_view(own, now, slack);
        is_current.then(|| roles.contains(&own.config.address) || roles.contains(&heard.address))
    }
}
