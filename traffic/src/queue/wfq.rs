//! Weighted fair queueing: packets go in the order in which they would finish if the link served
//! all classes at once, each in proportion to its weight.

use super::Discipline;
use crate::packet::Ticket;
use crate::{CLASSES, Nanos};

/// That ideal link. Its virtual time is in bytes for each unit of weight.
#[derive(Debug, Default)]
pub(super) struct Fluid {
    nanos_a_byte: f64,
    served_until: Nanos,
    virtual_time: f64,
    /// When each class will have been served.
    finishes: [f64; CLASSES as usize],
}

impl Fluid {
    pub fn new(nanos_a_byte: f64) -> Self {
        Self { nanos_a_byte, ..Self::default() }
    }

    pub fn reset(&mut self) {
        *self = Self::new(self.nanos_a_byte);
    }

    pub fn pause(&mut self, now: Nanos, span: Nanos, discipline: &Discipline) {
        self.serve(now, discipline);
        self.served_until = self.served_until.saturating_add(span);
    }

    pub fn finishing_time(&mut self, packet: Ticket, now: Nanos, discipline: &Discipline) -> f64 {
        self.serve(now, discipline);
        let class = usize::from(packet.class());
        let work = f64::from(packet.size()) / f64::from(discipline.weight(class));
        self.finishes[class] = self.finishes[class].max(self.virtual_time) + work;
        self.finishes[class]
    }

    fn serve(&mut self, now: Nanos, discipline: &Discipline) {
        let mut bytes = now.saturating_sub(self.served_until) as f64 / self.nanos_a_byte;
        self.served_until = self.served_until.max(now);
        while bytes > 0.0 {
            let (mut weights, mut first) = (0.0, f64::INFINITY);
            for (class, &finish) in self.finishes.iter().enumerate() {
                if finish > self.virtual_time {
                    weights += f64::from(discipline.weight(class));
                    first = first.min(finish);
                }
            }
            if weights == 0.0 {
                return;
            }
            let needed = (first - self.virtual_time) * weights;
            self.virtual_time = first.min(self.virtual_time + bytes / weights);
            bytes -= needed;
        }
    }
}
