//! Follows each data packet from its source to where it stops, in a lab whose routers forward packets
//! as messages.

use std::io;

use routelab_protocol::{Dest, Event, RouterId, Step};
use routelab_scenario::{DataHeaderReader, Scenario};
use serde::Serialize;

use crate::observer::Observer;
use crate::record::{StepRecord, Turn};
use crate::state::State;

/// The maximum number of hops followed, so that a looping packet has a finite path.
const MAX_HOPS: usize = 1000;

/// The path of one data packet.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct PacketPath {
    /// The step in which the source was told to send the packet.
    pub step: Step,
    /// The packet's destination.
    pub target: RouterId,
    /// The routers that the packet visited, starting with its source.
    pub routers: Vec<RouterId>,
    /// The ids of the messages that carried it.
    pub messages: Vec<u64>,
}

impl PacketPath {
    /// Whether the packet's path ends at its destination.
    pub fn arrived(&self) -> bool {
        self.routers.last() == Some(&self.target)
    }
}

/// The paths of a run's first packets.
#[derive(Debug, Default)]
pub struct PacketPaths {
    /// In order of sending.
    pub paths: Vec<PacketPath>,
    /// The total number of packets, including those past the limit.
    pub total: usize,
    limit: usize,
    data_header: Option<DataHeaderReader>,
    /// The packets in flight: an index into `paths`, and the packet's creator and sequence number.
    in_flight: Vec<(usize, (i32, i32))>,
}

impl PacketPaths {
    /// Follows at most `limit` packets.
    pub fn new(scenario: &Scenario, limit: usize) -> Self {
        Self { limit, data_header: scenario.capabilities.data_header, ..Self::default() }
    }

    fn follow(&mut self, step: Step, turn: &Turn, state: &State) {
        let Some(data_header) = self.data_header else { return };
        let paths = &mut self.paths;
        let has_arrived = |(at, _): &mut (usize, _)| {
            turn.inbox.iter().any(|message| paths[*at].messages.last() == Some(&message.id))
        };
        let mut held: Vec<_> = self
            .in_flight
            .extract_if(.., has_arrived)
            .map(|(at, packet_id)| (at, Some(packet_id)))
            .collect();
        for event in &turn.events {
            if let Event::Packet { target } = *event {
                self.total += 1;
                if paths.len() < self.limit {
                    held.push((paths.len(), None));
                    paths.push(PacketPath {
                        step,
                        target,
                        routers: vec![turn.router],
                        messages: Vec::new(),
                    });
                }
            }
        }
        for message in turn.sent.iter().filter(|message| message.due.is_some()) {
            if held.is_empty() {
                return;
            }
            let Some(header) = data_header(&message.body, step, message.from, message.to) else {
                continue;
            };
            let packet_id = (header.creator, header.seq_no);
            // A faulty router may change the header, so also match the packet by the routing table.
            let likelihood = |&place: &usize| {
                let (at, carried) = held[place];
                let route = state.route(turn.router, Dest::Router(paths[at].target));
                let follows_table = route.is_some_and(|route| route.next_hop == Some(message.to));
                (carried == Some(packet_id), follows_table)
            };
            let (at, _) = held.remove((0..held.len()).max_by_key(likelihood).unwrap_or_default());
            paths[at].routers.push(message.to);
            paths[at].messages.push(message.id);
            if paths[at].messages.len() < MAX_HOPS {
                self.in_flight.push((at, packet_id));
            }
        }
    }
}

impl Observer for PacketPaths {
    fn step(&mut self, record: &StepRecord, state: &State) -> io::Result<()> {
        record.turns.iter().for_each(|turn| self.follow(record.step, turn, state));
        Ok(())
    }
}
