//! The two ends of a flow, as a state machine that is woken and given packets.

mod channel;
mod timeout;

use rand_chacha::ChaCha8Rng;

use crate::measures::FlowMeter;
use crate::packet::Packet;
use crate::{Flow, Law, NEVER, Nanos, Workload};
use channel::Channel;

/// Requests and replies are cut into packets of this many bytes.
const MESSAGE_PACKET: u16 = 1500;

pub(crate) struct Ends {
    workload: Workload,
    size: Law,
    gap: Law,
    stop: Nanos,
    template: Packet,
    random: ChaCha8Rng,
    /// When the next datagram or request goes, or the transfer begins.
    next: Nanos,
    /// When the present transfer or request began.
    began: Nanos,
    /// None for datagrams; else the one to the target, and for replies the one back.
    channels: Vec<Channel>,
    /// The time and the delay of the last packet to arrive, in each direction.
    last_arrivals: [Option<(Nanos, Nanos)>; 2],
    pub meter: FlowMeter,
}

impl Ends {
    /// Its data looks like `template`, and what comes back goes to the target `back`.
    pub fn new(flow: &Flow, template: Packet, back: u16, random: ChaCha8Rng) -> Self {
        let reply = Packet { is_reply: true, target: back, ..template };
        let channels = match flow.workload {
            Workload::Datagrams => Vec::new(),
            Workload::Transfer { transport, .. } => vec![Channel::new(template, back, transport)],
            Workload::Interactive { transport, .. } => vec![
                Channel::new(template, back, transport),
                Channel::new(reply, template.target, transport),
            ],
        };
        Self {
            workload: flow.workload,
            size: flow.size,
            gap: flow.gap,
            stop: flow.stop.unwrap_or(NEVER),
            template,
            random,
            next: flow.start,
            began: 0,
            channels,
            last_arrivals: [None; 2],
            meter: FlowMeter::default(),
        }
    }

    pub fn is_of_datagrams(&self) -> bool {
        self.channels.is_empty()
    }

    /// When it must next be woken.
    pub fn due(&self) -> Nanos {
        let next = if self.next < self.stop { self.next } else { NEVER };
        self.channels.iter().map(|channel| channel.deadline).fold(next, Nanos::min)
    }

    pub fn wake(&mut self, now: Nanos, out: &mut Vec<Packet>) {
        self.channels.iter_mut().for_each(|channel| channel.expire(now, &mut self.meter, out));
        if now < self.next || now >= self.stop {
            return;
        }
        (self.began, self.next) = (now, NEVER);
        match self.workload {
            Workload::Datagrams => {
                let size = packet_size(self.size, &mut self.random);
                out.push(Packet { born: now, size, ..self.template });
                self.pause(now);
            }
            Workload::Transfer { bytes, .. } => self.channels[0].give(bytes.unwrap_or(u64::MAX)),
            Workload::Interactive { .. } => self.channels[0].give(self.size.draw(&mut self.random)),
        }
        self.fill(now, out);
    }

    /// Takes a packet that has arrived, and tells whether that may call for a new [`due`](Self::due).
    pub fn receive(&mut self, packet: &Packet, now: Nanos, out: &mut Vec<Packet>) -> bool {
        if !packet.is_ack {
            self.measure(packet, now);
        }
        let Some(channel) = self.channels.get_mut(usize::from(packet.is_reply)) else {
            self.meter.useful_bytes += u64::from(packet.size);
            return false;
        };
        if packet.is_ack {
            channel.take_ack(packet, now, &mut self.meter, out);
        } else if let bytes @ 1.. = channel.take_data(packet, out) {
            self.meter.useful_bytes += bytes;
            if channel.owed == 0 {
                self.complete(packet.is_reply, now);
            }
        }
        self.fill(now, out);
        true
    }

    /// A whole file, request or reply has arrived.
    fn complete(&mut self, is_reply: bool, now: Nanos) {
        match self.workload {
            Workload::Interactive { .. } if is_reply => {
                self.meter.responses.add(now - self.began);
                self.pause(now);
            }
            Workload::Interactive { reply, .. } => {
                self.channels[1].give(reply.draw(&mut self.random))
            }
            _ => self.meter.transfers.add(now - self.began),
        }
    }

    fn pause(&mut self, now: Nanos) {
        self.next = now.saturating_add(self.gap.draw(&mut self.random));
    }

    fn fill(&mut self, now: Nanos, out: &mut Vec<Packet>) {
        for channel in &mut self.channels {
            match self.workload {
                Workload::Transfer { .. } if now >= self.stop => {}
                Workload::Transfer { .. } => {
                    channel.fill(now, || packet_size(self.size, &mut self.random), out);
                }
                _ => channel.fill(now, || MESSAGE_PACKET, out),
            }
        }
    }

    fn measure(&mut self, packet: &Packet, now: Nanos) {
        let delay = now - packet.born;
        self.meter.passage.delays.add(delay);
        self.meter.sizes.add(packet.size.into());
        let last = self.last_arrivals[usize::from(packet.is_reply)].replace((now, delay));
        if let Some((time, last_delay)) = last {
            self.meter.gaps.add(now - time);
            self.meter.jitter.add(delay.abs_diff(last_delay));
        }
    }
}

fn packet_size(law: Law, random: &mut ChaCha8Rng) -> u16 {
    law.draw(random).try_into().unwrap_or(u16::MAX)
}
