//! The applications at the two ends of a flow. They form one state machine, which is driven by a
//! timer and by arriving packets.

mod rtt_estimator;
mod selective_repeat;

use rand_chacha::ChaCha8Rng;

use crate::distribution::Law;
use crate::measures::meters::FlowMeter;
use crate::packet::Packet;
use crate::plan::{Flow, Workload};
use crate::time::{NEVER, Nanos};
use selective_repeat::ReliableStream;

/// Requests and replies are split into packets of at most this many bytes.
const INTERACTIVE_PACKET_BYTES: u16 = 1500;

/// The index of the direction from the flow's source to its target.
const FORWARD: usize = 0;
/// The index of the direction in which replies travel.
const REPLY: usize = 1;

/// The source and the target of one flow. Methods append the packets to send to `outbox`.
pub(crate) struct Endpoints {
    workload: Workload,
    size: Law,
    gap: Law,
    stop_at: Nanos,
    /// The fields that all data packets from the source share.
    template: Packet,
    rng: ChaCha8Rng,
    /// When the next datagram or request is sent, or when the file transfer begins.
    next_send_at: Nanos,
    /// When the current file transfer or request began.
    started_at: Nanos,
    /// The reliable streams, by direction. A datagram flow has none, a file transfer has only the
    /// [`FORWARD`] stream, and an interactive flow has both.
    streams: Vec<ReliableStream>,
    /// The most recent data packet that arrived, by direction.
    last_arrivals: [Option<Arrival>; 2],
    /// The statistics of the current period.
    pub meter: FlowMeter,
}

/// When a packet arrived, and its end-to-end delay.
#[derive(Clone, Copy)]
struct Arrival {
    time: Nanos,
    delay: Nanos,
}

impl Endpoints {
    /// Creates the endpoints of `flow`. `return_target` is the index of the flow's source in the
    /// list of targets.
    pub fn new(flow: &Flow, template: Packet, return_target: u16, rng: ChaCha8Rng) -> Self {
        let reply_template = Packet { is_reply: true, target: return_target, ..template };
        let streams = match flow.workload {
            Workload::Datagrams => Vec::new(),
            Workload::Transfer { transport, .. } => {
                vec![ReliableStream::new(template, return_target, transport)]
            }
            Workload::Interactive { transport, .. } => vec![
                ReliableStream::new(template, return_target, transport),
                ReliableStream::new(reply_template, template.target, transport),
            ],
        };
        Self {
            workload: flow.workload,
            size: flow.size,
            gap: flow.gap,
            stop_at: flow.stop.unwrap_or(NEVER),
            template,
            rng,
            next_send_at: flow.start,
            started_at: 0,
            streams,
            last_arrivals: [None; 2],
            meter: FlowMeter::default(),
        }
    }

    pub fn sends_datagrams(&self) -> bool {
        self.streams.is_empty()
    }

    /// When [`on_timer`](Self::on_timer) must next be called.
    pub fn next_event_time(&self) -> Nanos {
        let next_send = if self.next_send_at < self.stop_at { self.next_send_at } else { NEVER };
        self.streams.iter().map(|stream| stream.retransmit_at).fold(next_send, Nanos::min)
    }

    /// Handles retransmission timeouts. Then starts the next datagram, request or file, if it is
    /// due.
    pub fn on_timer(&mut self, now: Nanos, outbox: &mut Vec<Packet>) {
        for stream in &mut self.streams {
            stream.check_timeout(now, &mut self.meter, outbox);
        }
        if now < self.next_send_at || now >= self.stop_at {
            return;
        }
        self.started_at = now;
        self.next_send_at = NEVER;
        match self.workload {
            Workload::Datagrams => {
                let size = sample_packet_size(self.size, &mut self.rng);
                outbox.push(Packet { sent_at: now, size, ..self.template });
                self.schedule_next_send(now);
            }
            Workload::Transfer { bytes, .. } => {
                self.streams[FORWARD].write(bytes.unwrap_or(u64::MAX))
            }
            Workload::Interactive { .. } => {
                self.streams[FORWARD].write(self.size.sample(&mut self.rng))
            }
        }
        self.fill_windows(now, outbox);
    }

    /// Handles a packet that has reached its target. Returns whether the flow may have sent packets
    /// or changed its [`next_event_time`](Self::next_event_time).
    pub fn receive(&mut self, packet: &Packet, now: Nanos, outbox: &mut Vec<Packet>) -> bool {
        if !packet.is_ack {
            self.record_arrival(packet, now);
        }
        let Some(stream) = self.streams.get_mut(direction(packet)) else {
            // A datagram is passed straight to the application.
            self.meter.useful_bytes += u64::from(packet.size);
            return false;
        };
        if packet.is_ack {
            stream.receive_ack(packet, now, &mut self.meter, outbox);
        } else {
            let bytes_in_order = stream.receive_data(packet, outbox);
            self.meter.useful_bytes += bytes_in_order;
            if bytes_in_order > 0 && stream.undelivered_bytes == 0 {
                self.on_message_complete(packet.is_reply, now);
            }
        }
        self.fill_windows(now, outbox);
        true
    }

    /// Called when the last byte of a file, a request or a reply has arrived.
    fn on_message_complete(&mut self, is_reply: bool, now: Nanos) {
        match self.workload {
            Workload::Interactive { .. } if is_reply => {
                self.meter.response_times.add(now - self.started_at);
                self.schedule_next_send(now);
            }
            Workload::Interactive { reply, .. } => {
                self.streams[REPLY].write(reply.sample(&mut self.rng));
            }
            _ => self.meter.transfer_times.add(now - self.started_at),
        }
    }

    fn schedule_next_send(&mut self, now: Nanos) {
        self.next_send_at = now.saturating_add(self.gap.sample(&mut self.rng));
    }

    /// Sends as much new data as the window of each stream allows.
    fn fill_windows(&mut self, now: Nanos, outbox: &mut Vec<Packet>) {
        for stream in &mut self.streams {
            match self.workload {
                Workload::Transfer { .. } if now >= self.stop_at => {}
                Workload::Transfer { .. } => {
                    stream.fill_window(
                        now,
                        || sample_packet_size(self.size, &mut self.rng),
                        outbox,
                    );
                }
                _ => stream.fill_window(now, || INTERACTIVE_PACKET_BYTES, outbox),
            }
        }
    }

    fn record_arrival(&mut self, packet: &Packet, now: Nanos) {
        let delay = now - packet.sent_at;
        self.meter.packets.delays.add(delay);
        self.meter.sizes.add(packet.size.into());
        let arrival = Arrival { time: now, delay };
        if let Some(previous) = self.last_arrivals[direction(packet)].replace(arrival) {
            self.meter.gaps.add(now - previous.time);
            self.meter.jitter.add(delay.abs_diff(previous.delay));
        }
    }
}

/// The direction of the data that the packet carries or acknowledges.
fn direction(packet: &Packet) -> usize {
    if packet.is_reply { REPLY } else { FORWARD }
}

fn sample_packet_size(distribution: Law, rng: &mut ChaCha8Rng) -> u16 {
    distribution.sample(rng).try_into().unwrap_or(u16::MAX)
}
