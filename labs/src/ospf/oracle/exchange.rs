//! Judges the exchange of databases between two neighbours (10.4, 10.6, 10.8).

use routelab_judge::explanation::Explanation;
use routelab_protocol::RouterId;

use super::decoder::Description;
use super::model::{Interface, Place, Time, World, seconds};

/// One side's part in it.
#[derive(Default)]
pub struct Exchange {
    /// Its latest Database Description, unless the adjacency may have ended since.
    sent: Option<(Time, Description)>,
    /// The sequence number that the neighbour last echoed as the slave.
    echoed: Option<u32>,
    /// Its latest one in any case.
    pub latest: Option<Description>,
}

impl Description {
    pub fn is_last(self) -> bool {
        !self.init && !self.more
    }
}

impl Exchange {
    pub fn lapse(&mut self) {
        self.sent = None;
    }

    /// Whether it has described its whole database, and so is at least in state Exchange. What it
    /// sends along with that packet may have been flooded before.
    pub fn is_established(&self, world: &World) -> bool {
        self.sent.is_some_and(|(at, it)| it.is_last() && at + world.slack < world.now)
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
        world: &World,
        place: Place,
        own: &Interface,
        peer: RouterId,
    ) -> Option<Explanation> {
        let (at, _) = self.sent.filter(|(_, it)| it.master && self.echoed != Some(it.sequence))?;
        (world.now - at > 2 * own.retransmit() + world.slack).then(|| {
            world.blame(
                place,
                super::criteria::NO_RETRANSMISSION,
                format!("its unanswered Database Description to {} again", world.name(peer)),
                format!("none for {}", seconds(world.now - at)),
                "the master repeats its packet in every RxmtInterval until the slave echoes it (10.8)",
            )
        })
    }
}

/// A Database Description to a neighbour with which the router should not be adjacent.
pub fn needless(world: &World, place: Place, peer: RouterId) -> Explanation {
    world.blame(
        place,
        "a needless adjacency",
        format!("it stays 2-Way with {}", world.name(peer)),
        "a Database Description",
        "on a segment two routers become adjacent only if one is the DR or the BDR (10.4)",
    )
}

pub fn wrong_master(
    world: &World,
    place: Place,
    peer: RouterId,
    description: Description,
) -> Option<Explanation> {
    let id = |router| world.configs.get(&router).map(|it| it.router_id);
    let (own_id, peer_id) = (id(place.0)?, id(peer)?);
    // Both begin by claiming to be the master.
    let is_master = description.init || own_id > peer_id;
    (description.master != is_master).then(|| {
        let (name, bit) = (world.name(peer), u8::from(is_master));
        world.blame(
            place,
            "the wrong master",
            format!("a Database Description from {own_id} to {name}, {peer_id}, with MS = {bit}"),
            format!("MS = {}", 1 - bit),
            "both set MS with the I bit; after that only the higher router id does (10.6, 10.8)",
        )
    })
}
