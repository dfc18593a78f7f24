//! Reliable delivery in one direction, by selective repeat with a window of fixed size.

use std::collections::VecDeque;

use super::rtt_estimator::RttEstimator;
use crate::measures::meters::FlowMeter;
use crate::packet::Packet;
use crate::plan::Transport;
use crate::time::{NEVER, Nanos};

const ACK_BYTES: u16 = 40;
/// The oldest packet is retransmitted at once when this many later packets have been acknowledged.
const FAST_RETRANSMIT_THRESHOLD: usize = 3;

/// A packet in the send window.
struct SentPacket {
    size: u16,
    is_acked: bool,
    is_retransmitted: bool,
}

/// The sender and the receiver of one reliable stream. Both are stored in one value, but they
/// communicate only through packets.
pub(super) struct ReliableStream {
    /// The fields that all data packets share.
    data_template: Packet,
    /// The fields that all acknowledgements share.
    ack_template: Packet,
    /// The bytes that were written to the stream, and that the receiver does not yet have in order.
    pub undelivered_bytes: u64,

    /// The maximum number of packets in the send window.
    window_size: usize,
    /// The bytes that were written to the stream, and that have never been sent.
    unsent_bytes: u64,
    /// The sent packets, beginning with the sequence number `send_base`.
    send_window: VecDeque<SentPacket>,
    send_base: u64,
    /// The number of packets in `send_window` that are acknowledged.
    acked_in_window: usize,
    rtt: RttEstimator,
    /// When the retransmission timer expires.
    pub retransmit_at: Nanos,

    /// The sizes of the packets that arrived out of order, beginning with the sequence number
    /// `receive_base`. `None` marks a packet that has not arrived.
    receive_window: VecDeque<Option<u16>>,
    /// The first sequence number that has not been received.
    receive_base: u64,
}

impl ReliableStream {
    /// Creates an empty stream. Acknowledgements are sent to the target with index `ack_target`.
    pub fn new(data_template: Packet, ack_target: u16, transport: Transport) -> Self {
        Self {
            data_template,
            ack_template: Packet {
                is_ack: true,
                size: ACK_BYTES,
                target: ack_target,
                ..data_template
            },
            undelivered_bytes: 0,
            window_size: transport.window as usize,
            unsent_bytes: 0,
            send_window: VecDeque::new(),
            send_base: 0,
            acked_in_window: 0,
            rtt: RttEstimator::new(transport.margin),
            retransmit_at: NEVER,
            receive_window: VecDeque::new(),
            receive_base: 0,
        }
    }

    /// Adds `bytes` of application data for the sender to send.
    pub fn write(&mut self, bytes: u64) {
        self.unsent_bytes = self.unsent_bytes.saturating_add(bytes);
        self.undelivered_bytes = self.undelivered_bytes.saturating_add(bytes);
    }

    /// Sends as many new packets as the window allows. `next_size` gives the size of each packet.
    pub fn fill_window(
        &mut self,
        now: Nanos,
        mut next_size: impl FnMut() -> u16,
        outbox: &mut Vec<Packet>,
    ) {
        while self.unsent_bytes > 0 && self.send_window.len() < self.window_size {
            let size = self.unsent_bytes.min(next_size().into()) as u16;
            self.unsent_bytes -= u64::from(size);
            let sequence = self.send_base + self.send_window.len() as u64;
            outbox.push(Packet { sent_at: now, sequence, size, ..self.data_template });
            if self.send_window.is_empty() {
                self.restart_timer(now);
            }
            self.send_window.push_back(SentPacket {
                size,
                is_acked: false,
                is_retransmitted: false,
            });
        }
    }

    /// Receives and acknowledges a data packet. Returns the number of bytes that can now be passed
    /// to the application in order.
    pub fn receive_data(&mut self, packet: &Packet, outbox: &mut Vec<Packet>) -> u64 {
        if let Some(offset) = packet.sequence.checked_sub(self.receive_base) {
            let offset = offset as usize;
            if self.receive_window.len() <= offset {
                self.receive_window.resize(offset + 1, None);
            }
            self.receive_window[offset] = Some(packet.size);
        }
        let mut bytes_in_order = 0;
        while let Some(&Some(size)) = self.receive_window.front() {
            self.receive_window.pop_front();
            self.receive_base += 1;
            bytes_in_order += u64::from(size);
        }
        self.undelivered_bytes -= bytes_in_order;
        outbox.push(Packet {
            sent_at: packet.sent_at,
            sequence: packet.sequence,
            cumulative_ack: self.receive_base as u32,
            ..self.ack_template
        });
        bytes_in_order
    }

    /// Receives an acknowledgement, and slides the send window forward.
    pub fn receive_ack(
        &mut self,
        ack: &Packet,
        now: Nanos,
        meter: &mut FlowMeter,
        outbox: &mut Vec<Packet>,
    ) {
        // The acknowledgement echoes the time of the copy that it answers, so a retransmitted
        // packet gives a valid sample too.
        let round_trip = now - ack.sent_at;
        meter.round_trips.add(round_trip);
        self.rtt.add_sample(round_trip);

        if let Some(offset) = ack.sequence.checked_sub(self.send_base)
            && let Some(sent) = self.send_window.get_mut(offset as usize)
            && !sent.is_acked
        {
            sent.is_acked = true;
            self.acked_in_window += 1;
        }
        // `cumulative_ack` has only 32 bits, so the comparison must allow for wrapping around.
        while ack.cumulative_ack.wrapping_sub(self.send_base as u32).cast_signed() > 0
            && let Some(sent) = self.send_window.pop_front()
        {
            self.send_base += 1;
            self.acked_in_window -= usize::from(sent.is_acked);
            if self.send_window.is_empty() {
                self.retransmit_at = NEVER;
            } else {
                self.restart_timer(now);
            }
        }
        if self.acked_in_window >= FAST_RETRANSMIT_THRESHOLD
            && self.send_window.front().is_some_and(|oldest| !oldest.is_retransmitted)
        {
            self.retransmit(1, now, meter, outbox);
        }
    }

    /// If the retransmission timer has expired, retransmits every unacknowledged packet.
    pub fn check_timeout(&mut self, now: Nanos, meter: &mut FlowMeter, outbox: &mut Vec<Packet>) {
        if self.retransmit_at <= now {
            self.retransmit(self.window_size, now, meter, outbox);
            self.rtt.back_off();
            self.restart_timer(now);
        }
    }

    fn restart_timer(&mut self, now: Nanos) {
        self.retransmit_at = now.saturating_add(self.rtt.timeout());
    }

    /// Retransmits the unacknowledged packets among the first `count` packets of the send window.
    fn retransmit(
        &mut self,
        count: usize,
        now: Nanos,
        meter: &mut FlowMeter,
        outbox: &mut Vec<Packet>,
    ) {
        for (sequence, sent) in (self.send_base..).zip(&mut self.send_window).take(count) {
            if !sent.is_acked {
                sent.is_retransmitted = true;
                meter.retransmissions += 1;
                outbox.push(Packet {
                    sent_at: now,
                    sequence,
                    size: sent.size,
                    ..self.data_template
                });
            }
        }
    }
}
