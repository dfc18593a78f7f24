//! Generates the TCP segments of one connection. Side 0 is the client, and side 1 is the server.

use std::collections::VecDeque;
use std::net::SocketAddrV4;

use etherparse::{IpNumber, Ipv4Header, TcpHeader, TcpOptionElement};
use routelab_protocol::Step;

use super::ethernet;

const MAX_SEGMENT_BYTES: u16 = 1460;
/// The largest window scale. Only data segments carry acknowledgements here, so a small window
/// could fill up.
const WINDOW_SCALE: u8 = 14;
const TIME_TO_LIVE: u8 = 1;

pub(super) struct Connection([Side; 2]);

/// The sending state of one side of the connection.
struct Side {
    address: SocketAddrV4,
    next_sequence: u32,
    /// The sequence number up to which the other side has received this side's bytes.
    arrived: u32,
    /// For the data in flight: the step in which it arrives, and the sequence number at which it
    /// ends.
    in_flight: VecDeque<(Step, u32)>,
    has_finished: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum SegmentKind {
    Syn,
    Plain,
    Fin,
}

impl Connection {
    /// Appends the three-way handshake to `frames`. The handshake takes no simulated time.
    pub fn open(client: SocketAddrV4, server: SocketAddrV4, frames: &mut Vec<Vec<u8>>) -> Self {
        let mut connection = Self([client, server].map(|address| Side {
            address,
            next_sequence: 0,
            arrived: 0,
            in_flight: VecDeque::new(),
            has_finished: false,
        }));
        for side in [0, 1] {
            frames.extend(connection.segment(side, SegmentKind::Syn, &[]));
            connection.0[side].arrived = 1;
        }
        frames.extend(connection.segment(0, SegmentKind::Plain, &[]));
        connection
    }

    /// Marks the data that is due by `now` as received, so that later segments acknowledge that
    /// data.
    pub fn advance_to(&mut self, now: Step) {
        for side in &mut self.0 {
            while let Some(&(_, end)) = side.in_flight.front().filter(|(due, _)| *due <= now) {
                side.arrived = end;
                side.in_flight.pop_front();
            }
        }
    }

    pub fn send(&mut self, side: usize, data: &[u8], due: Option<Step>, frames: &mut Vec<Vec<u8>>) {
        let parts = data.chunks(MAX_SEGMENT_BYTES.into());
        frames.extend(parts.filter_map(|part| self.segment(side, SegmentKind::Plain, part)));
        self.note_arrival(side, due);
    }

    pub fn finish(&mut self, side: usize, due: Option<Step>, frames: &mut Vec<Vec<u8>>) {
        frames.extend(self.segment(side, SegmentKind::Fin, &[]));
        self.0[side].has_finished = true;
        self.note_arrival(side, due);
    }

    pub fn has_finished(&self, side: usize) -> bool {
        self.0[side].has_finished
    }

    fn note_arrival(&mut self, side: usize, due: Option<Step>) {
        let side = &mut self.0[side];
        side.in_flight.extend(due.map(|due| (due, side.next_sequence)));
    }

    /// Builds the Ethernet frame of one segment. Returns `None` only if `data` does not fit in a
    /// datagram.
    fn segment(&mut self, side: usize, kind: SegmentKind, data: &[u8]) -> Option<Vec<u8>> {
        let (from, to) = (self.0[side].address, self.0[1 - side].address);
        let mut tcp = TcpHeader::new(from.port(), to.port(), self.0[side].next_sequence, u16::MAX);
        (tcp.syn, tcp.fin, tcp.psh) =
            (kind == SegmentKind::Syn, kind == SegmentKind::Fin, !data.is_empty());
        tcp.ack = !(tcp.syn && side == 0);
        tcp.acknowledgment_number = self.0[1 - side].arrived;
        if tcp.syn {
            use TcpOptionElement::{MaximumSegmentSize, Noop, WindowScale};
            tcp.set_options(&[
                MaximumSegmentSize(MAX_SEGMENT_BYTES),
                Noop,
                WindowScale(WINDOW_SCALE),
            ])
            .ok()?;
        }
        let length = u16::try_from(tcp.header_len() + data.len()).ok()?;
        let (source, destination) = (from.ip().octets(), to.ip().octets());
        let mut ip =
            Ipv4Header::new(length, TIME_TO_LIVE, IpNumber::TCP, source, destination).ok()?;
        ip.header_checksum = ip.calc_header_checksum();
        tcp.checksum = tcp.calc_checksum_ipv4(&ip, data).ok()?;

        let sequence_length = data.len() as u32 + u32::from(kind != SegmentKind::Plain);
        self.0[side].next_sequence = self.0[side].next_sequence.wrapping_add(sequence_length);
        let datagram = [&ip.to_bytes()[..], &tcp.to_bytes()[..], data].concat();
        Some(ethernet::frame(*from.ip(), *to.ip(), &datagram))
    }
}
