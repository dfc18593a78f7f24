//! Checks the database exchange between two neighbours (10.4, 10.6, 10.8).

use routelab_judge::explanation::Explanation;
use routelab_protocol::RouterId;

use super::decoder::Description;
use super::flooding;
use super::model::{Interface, InterfaceId, Model, Time, seconds};

/// One router's state in a database exchange.
#[derive(Default)]
pub struct Exchange {
    /// The latest Database Description sent, unless the adjacency may have been reset since.
    sent: Option<(Time, Description)>,
    /// The sequence number that the neighbour last echoed as the slave.
    echoed: Option<u32>,
    /// The latest Database Description received, and when it last came again as a duplicate.
    received: Option<(Description, Option<Time>)>,
    /// Whether a Database Description has arrived since the latest one was sent.
    may_answer: bool,
    /// When the copy before the latest was sent, if the latest was a retransmission.
    repeated_at: Option<Time>,
    /// The latest Database Description sent, even if the adjacency was reset.
    pub latest: Option<Description>,
}

impl Description {
    pub fn is_last(self) -> bool {
        !self.init && !self.more
    }
}

impl Exchange {
    pub fn reset(&mut self) {
        (self.sent, self.received) = (None, None);
    }

    /// Whether the router has described its whole database, and so is at least in state Exchange.
    /// This becomes true a little after the last packet, because LSAs sent with that packet may
    /// have been queued earlier.
    pub fn is_established(&self, model: &Model) -> bool {
        self.finished_at().is_some_and(|at| at + model.tolerance < model.now)
    }

    /// When the router sent the last Database Description of the current exchange.
    pub fn finished_at(&self) -> Option<Time> {
        self.sent.filter(|(_, description)| description.is_last()).map(|(at, _)| at)
    }

    /// Checks a Database Description that the router is about to send.
    pub fn needless_description(
        &self,
        model: &Model,
        interface_id: InterfaceId,
        own: &Interface,
        description: Description,
    ) -> Option<Explanation> {
        let (at, last) = self.sent?;
        let got_duplicate = self
            .received
            .is_some_and(|(received, again)| !received.init && again == Some(model.now));
        let (mistake, actual, rule) = if description.init
            && !last.init
            && got_duplicate
            && model.now - at + model.tolerance < own.dead_interval()
        {
            (
                "a needless new exchange",
                "one with the I bit, after a duplicate arrived",
                "the master discards a duplicate, and the slave repeats its last packet (10.6)",
            )
        } else if description != last || self.may_answer {
            return None;
        } else if description.master {
            let time = model.now - self.repeated_at?;
            return flooding::too_often(model, interface_id, own, &"a Database Description", time);
        } else {
            (
                "a needless retransmission",
                "its last one again",
                "the slave sends a Database Description only in answer to one (10.8)",
            )
        };
        Some(model.error_at(interface_id, mistake, "no such Database Description", actual, rule))
    }

    pub fn on_received(&mut self, description: Description, now: Time) {
        let is_duplicate = self.received.is_some_and(|(last, _)| last == description);
        self.received = Some((description, is_duplicate.then_some(now)));
        self.may_answer = true;
        if !description.master {
            self.echoed = Some(description.sequence);
        }
    }

    pub fn on_sent(&mut self, description: Description, now: Time) {
        let repeats = self.sent.filter(|(_, last)| *last == description && !self.may_answer);
        self.repeated_at = repeats.map(|(at, _)| at);
        // One step may bring several packets, and the slave may answer each.
        self.may_answer &= self.received.is_some_and(|(_, again)| again == Some(now));
        (self.sent, self.latest) = (Some((now, description)), Some(description));
    }

    pub fn overdue(
        &self,
        model: &Model,
        interface_id: InterfaceId,
        own: &Interface,
        peer: RouterId,
    ) -> Option<Explanation> {
        let (at, _) = self.sent.filter(|(_, description)| {
            description.master && self.echoed != Some(description.sequence)
        })?;
        (model.now - at > 2 * own.retransmit_interval() + model.tolerance).then(|| {
            model.error_at(
                interface_id,
                super::criteria::NO_RETRANSMISSION,
                format!("its unanswered Database Description to {} again", model.name(peer)),
                format!("none for {}", seconds(model.now - at)),
                "the master repeats its packet in every RxmtInterval until the slave echoes it (10.8)",
            )
        })
    }
}

/// Reports a packet for a neighbour with which the router should not be adjacent.
pub fn needless(
    model: &Model,
    interface_id: InterfaceId,
    peer: RouterId,
    packet: &str,
) -> Explanation {
    model.error_at(
        interface_id,
        "a needless adjacency",
        format!("it stays 2-Way with {}", model.name(peer)),
        packet,
        "on a segment two routers become adjacent only if one is the DR or the BDR (10.4)",
    )
}

pub fn wrong_master(
    model: &Model,
    interface_id: InterfaceId,
    peer: RouterId,
    description: Description,
) -> Option<Explanation> {
    let id = |router| model.configs.get(&router).map(|config| config.router_id);
    let (own_id, peer_id) = (id(interface_id.0)?, id(peer)?);
    // Both begin by claiming to be the master.
    let is_master = description.init || own_id > peer_id;
    (description.master != is_master).then(|| {
        let (name, bit) = (model.name(peer), u8::from(is_master));
        model.error_at(
            interface_id,
            "the wrong master",
            format!("a Database Description from {own_id} to {name}, {peer_id}, with MS = {bit}"),
            format!("MS = {}", 1 - bit),
            "both set MS with the I bit; after that only the higher router id does (10.6, 10.8)",
        )
    })
}
