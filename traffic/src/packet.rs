//! Packets. Each stays in one place from its sending to its end, and only a ticket for it goes
//! through queues and links.

use std::ops::{Index, IndexMut};

use crate::{Labels, Nanos};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Packet {
    /// When its source sent it. An acknowledgement echoes that of the packet that it answers.
    pub born: Nanos,
    /// Its number in a reliable stream, or the number that it acknowledges.
    pub number: u64,
    /// In an acknowledgement, the low bits of the first number that is still missing.
    pub missing: u32,
    pub flow: u32,
    /// Its place in `Plan::targets`.
    pub target: u16,
    /// The port by which it enters its next router, or entered this one; at its source, [`NO_PORT`].
    pub entry: PortId,
    pub size: u16,
    pub class: u8,
    pub precedence: u8,
    pub hops_left: u8,
    pub is_ack: bool,
    /// Whether it belongs to the stream from the flow's target to its source.
    pub is_reply: bool,
    pub labels: Labels,
}

impl Packet {
    /// Spends a hop on the way to the port `entry`.
    pub fn head_for(&mut self, entry: PortId) {
        self.hops_left -= 1;
        self.entry = entry;
    }
}

/// One router's end of one link, by its place among all ends.
pub(crate) type PortId = u32;
pub(crate) const NO_PORT: PortId = PortId::MAX;

/// A packet's place among the [`Packets`].
pub(crate) type PacketId = u32;

/// What a queue or a link needs to know of a packet. It is two words, and so stays in registers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ticket {
    /// In a queue, when it joined; elsewhere, when it comes out.
    pub time: Nanos,
    /// From the lowest bit up: id, size, class, and whether it is garbled.
    bits: u64,
}

impl Ticket {
    const GARBLED: u64 = 1 << 56;

    pub fn new(time: Nanos, packet: PacketId, size: u16, class: u8) -> Self {
        Self { time, bits: u64::from(packet) | u64::from(size) << 32 | u64::from(class) << 48 }
    }

    pub fn at(self, time: Nanos) -> Self {
        Self { time, ..self }
    }

    pub fn packet(self) -> PacketId {
        self.bits as PacketId
    }

    pub fn size(self) -> u16 {
        (self.bits >> 32) as u16
    }

    pub fn class(self) -> u8 {
        (self.bits >> 48) as u8
    }

    /// Whether the link that it is on will lose it.
    pub fn is_garbled(self) -> bool {
        self.bits & Self::GARBLED != 0
    }

    pub fn garble(&mut self) {
        self.bits |= Self::GARBLED;
    }
}

/// All packets in the network.
#[derive(Default)]
pub(crate) struct Packets {
    places: Vec<Packet>,
    vacant: Vec<PacketId>,
}

impl Packets {
    pub fn insert(&mut self, packet: Packet) -> PacketId {
        let Some(id) = self.vacant.pop() else {
            self.places.push(packet);
            return self.places.len() as PacketId - 1;
        };
        self[id] = packet;
        id
    }

    pub fn remove(&mut self, id: PacketId) -> &Packet {
        self.vacant.push(id);
        &self[id]
    }
}

impl Index<PacketId> for Packets {
    type Output = Packet;

    fn index(&self, id: PacketId) -> &Packet {
        &self.places[id as usize]
    }
}

impl IndexMut<PacketId> for Packets {
    fn index_mut(&mut self, id: PacketId) -> &mut Packet {
        &mut self.places[id as usize]
    }
}

/// Why a packet is lost.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cause {
    Queue,
    Wred,
    Buffer,
    Noise,
    Down,
    NoRoute,
    HopLimit,
    Misdelivered,
    Overload,
    Label,
    Stack,
}
