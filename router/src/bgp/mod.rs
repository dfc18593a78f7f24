//! The reference router of the BGP lab: a speaker of the Border Gateway Protocol, version 4. Each
//! speaker is a whole autonomous system (AS).
//!
//! Section numbers in this module and its submodules refer to RFC 4271, unless they name another
//! RFC. Routes pass through three routing information bases (RIBs):
//!
//! ```text
//! peer ──► policy ──► Adj-RIB-In ──► decision ──► Loc-RIB ──► policy ──► Adj-RIB-Out ──► peer
//!          (import)     (rib)                      (rib)     (export)    (advertise)
//! ```
//!
//! In each step, the speaker first handles all events, messages and timers. It then runs the
//! decision process once for each prefix whose routes have changed. Finally it sends each peer the
//! UPDATE messages that follow from those decisions.

mod advertise;
mod decision;
mod peer;
mod policy;
mod rib;
mod tables;
#[cfg(test)]
mod tests;
mod types;

use std::collections::BTreeMap;
use std::rc::Rc;

use routelab_protocol::bgp::{Config, Patch, Update};
use routelab_protocol::{
    Cost, Dest, Event, Hello, Incoming, LinkId, Route, RouterId, Step, StepInput, StepOutput,
};

use crate::router::{Router, Started};
use advertise::AdjRibOut;
use peer::{Context, Peer, SessionEvent};
use rib::{PrefixIndex, Rib};
use tables::ViewerTables;
use types::{PeerIndex, Time};

/// Creates a BGP speaker.
pub fn start(hello: &Hello) -> Started {
    Ok(Box::new(Speaker::new(hello.config.parse()?, hello.step_us, hello.trace)))
}

struct Speaker {
    config: Config,
    /// The length of one step, in microseconds.
    step_us: u64,
    now: Time,
    /// Finds a peer from its router id and the link to it.
    peer_indices: BTreeMap<(RouterId, LinkId), PeerIndex>,
    /// The state machine of each peer.
    peers: Vec<Peer>,
    rib: Rib,
    /// The Adj-RIB-Out of each peer.
    ribs_out: Vec<AdjRibOut>,
    /// `None` unless a trace is being recorded.
    tables: Option<ViewerTables>,
}

impl Router for Speaker {
    fn step(&mut self, input: &StepInput) -> StepOutput {
        self.now = Time::try_from(input.step).unwrap_or(0).saturating_mul(self.step_us);
        let mut output = StepOutput::default();
        for event in &input.events {
            self.on_event(event, &mut output);
        }
        // Messages are handled before timers, so a message that arrives in the step in which the
        // hold timer would expire keeps the session up.
        for incoming in &input.inbox {
            self.on_message(incoming, &mut output);
        }
        for index in 0..self.peers.len() {
            self.run_peer(index, &mut output, Peer::check_deadline);
        }

        let changed = decision::run(&mut self.rib, &self.config, self.now);
        for &index in &changed {
            self.report_route(index, &mut output);
        }
        self.send_updates_and_keepalives(&changed, &mut output);

        let next_timer = self.next_timer();
        output.wake = next_timer.and_then(|time| Step::try_from(time.div_ceil(self.step_us)).ok());
        if let Some(tables) = &mut self.tables {
            output.tables = tables.changed(&self.config, &self.peers, &self.rib, &self.ribs_out);
        }
        output
    }
}

impl Speaker {
    fn new(config: Config, step_us: u64, show_tables: bool) -> Self {
        let mut rib = Rib::new(config.peers.len());
        for &prefix in &config.prefixes {
            rib.set_originated(prefix, true);
        }
        let peers = config.peers.iter().enumerate();
        Self {
            step_us: step_us.max(1),
            now: 0,
            peer_indices: peers.map(|(index, peer)| ((peer.router, peer.link), index)).collect(),
            peers: config.peers.iter().map(|_| Peer::default()).collect(),
            ribs_out: config.peers.iter().map(|_| AdjRibOut::default()).collect(),
            tables: show_tables.then(ViewerTables::default),
            rib,
            config,
        }
    }

    fn on_event(&mut self, event: &Event, output: &mut StepOutput) {
        match event {
            Event::LinkUp(attachment) => {
                if let Some(&index) = self.peer_indices.get(&(attachment.peer, attachment.link)) {
                    self.run_peer(index, output, Peer::on_link_up);
                }
            }
            Event::LinkDown { link, peer } => {
                if let Some(&index) = self.peer_indices.get(&(*peer, *link)) {
                    self.run_peer(index, output, Peer::on_link_down);
                }
            }
            Event::Configure { config } => self.configure(config.parse().unwrap_or_default()),
            _ => {}
        }
    }

    fn configure(&mut self, patch: Patch) {
        for prefix in patch.withdraw {
            self.rib.set_originated(prefix, false);
        }
        for prefix in patch.announce {
            self.rib.set_originated(prefix, true);
        }
        if let Some(leak) = patch.leak {
            self.config.leak = leak;
            // The export policy has changed, so any route may have to be announced or withdrawn.
            for (peer, rib_out) in self.peers.iter().zip(&mut self.ribs_out) {
                if peer.is_established() {
                    rib_out.mark_pending(self.rib.indices());
                }
            }
        }
    }

    fn on_message(&mut self, incoming: &Incoming, output: &mut StepOutput) {
        if let Some(link) = incoming.link
            && let Some(&index) = self.peer_indices.get(&(incoming.from, link))
        {
            let bytes = incoming.body.as_bytes();
            self.run_peer(index, output, |peer, context| peer.on_message(bytes, context));
        }
    }

    /// Calls `handler` on one peer's state machine, and applies the result to the RIBs.
    fn run_peer(
        &mut self,
        index: PeerIndex,
        output: &mut StepOutput,
        handler: impl FnOnce(&mut Peer, &mut Context) -> Option<SessionEvent>,
    ) {
        let mut context = Context::new(&self.config, index, self.now, &mut output.send);
        match handler(&mut self.peers[index], &mut context) {
            None => {}
            Some(SessionEvent::Established) => {
                self.ribs_out[index].mark_pending(self.rib.indices())
            }
            Some(SessionEvent::Update(update)) => self.on_update(index, update),
            Some(SessionEvent::Closed) => {
                self.rib.remove_routes_from(index);
                self.ribs_out[index].clear();
            }
        }
    }

    /// Applies an UPDATE to the Adj-RIB-In (section 9). A new route replaces the peer's previous
    /// route to the same prefix, even if the import policy rejects the new route.
    fn on_update(&mut self, from: PeerIndex, update: Update) {
        for prefix in update.withdrawn {
            self.rib.remove_received(prefix, from);
        }
        let Some(attributes) = update.attributes.map(Rc::new) else { return };
        for prefix in update.announced {
            let route = policy::import(&self.config, from, prefix, &attributes);
            self.rib.insert_received(prefix, from, route);
        }
    }

    /// Reports the best route to one prefix. The route's cost is the length of its AS path.
    fn report_route(&self, index: PrefixIndex, output: &mut StepOutput) {
        let entry = self.rib.entry(index);
        let dest = Dest::Prefix(entry.prefix);
        let Some(best) = &entry.best else {
            output.withdraw.push(dest);
            return;
        };
        let cost = best.attributes.as_path.length() as Cost;
        output.update.push(match best.from {
            Some(peer) => Route::via(dest, cost, self.config.peers[peer].router),
            None => Route::local(dest, cost),
        });
    }

    /// `changed` lists the prefixes whose best route has changed in this step.
    fn send_updates_and_keepalives(&mut self, changed: &[PrefixIndex], output: &mut StepOutput) {
        for (index, peer) in self.peers.iter_mut().enumerate() {
            let mut context = Context::new(&self.config, index, self.now, &mut output.send);
            if peer.is_established() {
                let rib_out = &mut self.ribs_out[index];
                rib_out.mark_pending(changed.iter().copied());
                for update in rib_out.take_updates(&self.rib, &self.config, index, self.now) {
                    peer.send_update(update, &mut context);
                }
            }
            peer.send_keepalive_if_due(&mut context);
        }
    }

    /// The time at which the earliest running timer expires.
    fn next_timer(&self) -> Option<Time> {
        let session_timers = self.peers.iter().filter_map(Peer::next_timer);
        let advertisement_timers = self.ribs_out.iter().filter_map(AdjRibOut::next_timer);
        session_timers.chain(advertisement_timers).min()
    }
}
