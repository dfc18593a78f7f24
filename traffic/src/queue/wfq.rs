//! The weighted fair queueing (WFQ) scheduler.
//!
//! WFQ imitates an ideal link that serves all classes at the same time, each in proportion to its
//! weight. This ideal is called the fluid model, or generalised processor sharing. Packets are sent
//! in the order in which they would finish in the fluid model.

use super::discipline::Discipline;
use crate::limits::CLASSES;
use crate::packet::PacketHandle;
use crate::time::Nanos;

/// The fluid model of one port.
#[derive(Debug, Default)]
pub(super) struct FluidModel {
    nanos_per_byte: f64,
    /// The simulated time up to which `virtual_time` has been computed.
    served_until: Nanos,
    /// The service that a class with a backlog has received, in bytes per unit of weight.
    virtual_time: f64,
    /// For each class, the virtual time at which its newest packet finishes.
    finish_times: [f64; CLASSES as usize],
}

impl FluidModel {
    pub fn new(nanos_per_byte: f64) -> Self {
        Self { nanos_per_byte, ..Self::default() }
    }

    pub fn reset(&mut self) {
        *self = Self::new(self.nanos_per_byte);
    }

    /// Serves no class for `duration`, because a routing message occupies the link.
    pub fn pause(&mut self, now: Nanos, duration: Nanos, discipline: &Discipline) {
        self.advance(now, discipline);
        self.served_until = self.served_until.saturating_add(duration);
    }

    /// Adds a packet at the time in its handle, and returns the packet's virtual finish time.
    pub fn add_packet(&mut self, packet: PacketHandle, discipline: &Discipline) -> f64 {
        self.advance(packet.time, discipline);
        let class = usize::from(packet.class());
        let work = f64::from(packet.size()) / f64::from(discipline.weight(class));
        self.finish_times[class] = self.finish_times[class].max(self.virtual_time) + work;
        self.finish_times[class]
    }

    /// Advances the virtual time to `now`. Each pass of the loop ends when one class has no backlog
    /// left, because the other classes are served faster from then on.
    fn advance(&mut self, now: Nanos, discipline: &Discipline) {
        let mut bytes_left = now.saturating_sub(self.served_until) as f64 / self.nanos_per_byte;
        self.served_until = self.served_until.max(now);
        while bytes_left > 0.0 {
            let mut active_weight = 0.0;
            let mut next_finish = f64::INFINITY;
            for (class, &finish) in self.finish_times.iter().enumerate() {
                if finish > self.virtual_time {
                    active_weight += f64::from(discipline.weight(class));
                    next_finish = next_finish.min(finish);
                }
            }
            if active_weight == 0.0 {
                return;
            }
            let bytes_to_next_finish = (next_finish - self.virtual_time) * active_weight;
            self.virtual_time = next_finish.min(self.virtual_time + bytes_left / active_weight);
            bytes_left -= bytes_to_next_finish;
        }
    }
}
