//! Checks the database exchange between two neighbours (10.4, 10.6, 10.8).

use routelab_judge::explanation::Explanation;
use routelab_protocol::RouterId;

use super::decoder::Description;
use super::model::{Interface, InterfaceId, Model, Time, seconds};

/// One router's state in a database exchange.
#[derive(Default)]
pub struct Exchange {
    /// The latest Database Description sent, unless the adjacency may have been reset since.
    sent: Option<(Time, Description)>,
    /// The sequence number that the neighbour last echoed as the slave.
    echoed: Option<u32>,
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
        self.sent = None;
    }

    /// Whether the router has described its whole database, and so is at least in state Exchange.
    /// This becomes true a little after the last packet, because LSAs sent with that packet may
    /// have been queued earlier.
    pub fn is_established(&self, model: &Model) -> bool {
        self.sent.is_some_and(|(at, description)| {
            description.is_last() && at + model.tolerance < model.now
        })
    }

    /// When the router sent the last Database Description of the current exchange.
    pub fn finished_at(&self) -> Option<Time> {
        self.sent.filter(|(_, description)| description.is_last()).map(|(at, _)| at)
    }

    pub fn on_received(&mut self, description: Description) {
        if !description.master {
            self.echoed = Some(description.sequence);
        }
    }

    pub fn on_sent(&mut self, description: Description, now: Time) {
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

/// A Database Description to a neighbour with which the router should not be adjacent.
pub fn needless(model: &Model, interface_id: InterfaceId, peer: RouterId) -> Explanation {
    model.error_at(
        interface_id,
        "a needless adjacency",
        format!("it stays 2-Way with {}", model.name(peer)),
        "a Database Description",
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
