//! Packets and their storage. A packet stays in one slot of the [`PacketPool`] until it is
//! delivered or dropped. Queues and links hold only a small [`PacketHandle`] that refers to it.

use std::ops::{Index, IndexMut};

use crate::labels::Labels;
use crate::time::Nanos;

/// A simulated packet. It has a size, but no payload.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Packet {
    /// When the source sent the packet. An acknowledgement copies this time from the data packet
    /// that it acknowledges.
    pub sent_at: Nanos,
    /// The sequence number in a reliable stream. In an acknowledgement, this is the sequence number
    /// of the acknowledged packet.
    pub sequence: u64,
    /// In an acknowledgement: the low 32 bits of the first sequence number not yet received.
    pub cumulative_ack: u32,
    /// The index of the packet's flow in the plan.
    pub flow: u32,
    /// The index of the packet's destination in the plan's list of targets.
    pub target: u16,
    /// The port through which the packet entered its current router. Once the packet has been
    /// forwarded, this is the port of the next router. At the source it is [`NO_PORT`].
    pub ingress_port: PortId,
    /// The size in bytes.
    pub size: u16,
    /// The traffic class, which selects the queue at each port.
    pub class: u8,
    /// The drop precedence, which selects the threshold for random early detection.
    pub precedence: u8,
    /// How many more links the packet may cross, like the time to live (TTL) in IP.
    pub hops_left: u8,
    pub is_ack: bool,
    /// Whether the packet belongs to the reply stream, whose data travels from the flow's target
    /// to the flow's source.
    pub is_reply: bool,
    pub labels: Labels,
}

impl Packet {
    /// Records that the packet is forwarded to the next router, which it will enter through
    /// `ingress_port`.
    pub fn take_hop(&mut self, ingress_port: PortId) {
        self.hops_left -= 1;
        self.ingress_port = ingress_port;
    }

    /// Whether the packet travels from its flow's target to its flow's source. This is true of the
    /// data of a reply, and of the acknowledgements of a request or a file.
    pub fn is_sent_by_target(&self) -> bool {
        self.is_ack != self.is_reply
    }
}

/// An index into the list of all ports. A port is one router's interface to one link.
pub(crate) type PortId = u32;
/// Used in place of a [`PortId`] where there is no port.
pub(crate) const NO_PORT: PortId = PortId::MAX;

/// The index of a packet's slot in the [`PacketPool`].
pub(crate) type PacketId = u32;

/// A packet's id, with the fields that queues and links need. A handle is only two machine words,
/// so the compiler can keep it in registers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PacketHandle {
    /// In a queue: when the packet was enqueued. On a link or in a router's processing stage: when
    /// the packet will come out.
    pub time: Nanos,
    /// Bits 0 to 31 hold the id, bits 32 to 47 the size, and bits 48 to 55 the class. Bit 56 is set
    /// if the packet is corrupted.
    bits: u64,
}

impl PacketHandle {
    const CORRUPTED: u64 = 1 << 56;

    pub fn new(time: Nanos, id: PacketId, size: u16, class: u8) -> Self {
        Self { time, bits: u64::from(id) | u64::from(size) << 32 | u64::from(class) << 48 }
    }

    pub fn with_time(self, time: Nanos) -> Self {
        Self { time, ..self }
    }

    pub fn id(self) -> PacketId {
        self.bits as PacketId
    }

    pub fn size(self) -> u16 {
        (self.bits >> 32) as u16
    }

    pub fn class(self) -> u8 {
        (self.bits >> 48) as u8
    }

    /// Whether random link loss has hit the packet. It is then dropped at the far end of the link.
    pub fn is_corrupted(self) -> bool {
        self.bits & Self::CORRUPTED != 0
    }

    pub fn corrupt(&mut self) {
        self.bits |= Self::CORRUPTED;
    }
}

/// Stores all packets that are in the network, and reuses the slots of removed packets.
#[derive(Default)]
pub(crate) struct PacketPool {
    slots: Vec<Packet>,
    free_slots: Vec<PacketId>,
}

impl PacketPool {
    pub fn insert(&mut self, packet: Packet) -> PacketId {
        let Some(id) = self.free_slots.pop() else {
            self.slots.push(packet);
            return self.slots.len() as PacketId - 1;
        };
        self[id] = packet;
        id
    }

    /// Frees the packet's slot, and returns the packet so that the caller can read it once more.
    pub fn remove(&mut self, id: PacketId) -> &Packet {
        self.free_slots.push(id);
        &self[id]
    }
}

impl Index<PacketId> for PacketPool {
    type Output = Packet;

    fn index(&self, id: PacketId) -> &Packet {
        &self.slots[id as usize]
    }
}

impl IndexMut<PacketId> for PacketPool {
    fn index_mut(&mut self, id: PacketId) -> &mut Packet {
        &mut self.slots[id as usize]
    }
}

/// The reason why a packet is dropped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DropCause {
    /// The queue of the packet's class is full.
    QueueFull,
    /// Weighted random early detection (WRED) chose the packet.
    Wred,
    /// The buffer that all queues of the router share is full.
    BufferFull,
    /// Random link loss corrupted the packet.
    Corrupted,
    /// A link or a router that the packet needs is down.
    Down,
    /// The router has no route to the packet's target.
    NoRoute,
    /// The packet has used up its hop limit, or is in a loop of label entries inside one router.
    HopLimit,
    /// A router that is not the target treats the target's address as directly attached.
    Misdelivered,
    /// The simulation already holds its maximum number of packets.
    Overload,
    /// The router has no entry for the packet's top label.
    UnknownLabel,
    /// The label stack would grow beyond its maximum depth.
    LabelStackOverflow,
}
