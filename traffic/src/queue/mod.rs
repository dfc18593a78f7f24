//! The queues of one interface: one for each class, with a drop policy and a scheduler.

mod discipline;
mod dwrr;
mod lane;
#[cfg(test)]
mod tests;
mod wfq;
mod wred;

use std::sync::Arc;

use crate::Nanos;
use crate::measures::Gauge;
use crate::packet::{Cause, Ticket};
pub use discipline::{Discipline, Scheduler, Threshold};
use dwrr::Rounds;
use lane::{Lane, Limits};
use wfq::Fluid;
use wred::Average;

pub(crate) struct Queues {
    discipline: Arc<Discipline>,
    /// By class, up to the highest that has been seen.
    pub lanes: Vec<Lane>,
    /// All lanes together; none if only one is in use.
    pub gauge: Option<Gauge>,
    arrivals: f64,
    rounds: Rounds,
    fluid: Fluid,
}

impl Queues {
    pub fn new(discipline: Arc<Discipline>, nanos_a_byte: f64, has_classes: bool) -> Self {
        let (lanes, arrivals, rounds) = Default::default();
        let (gauge, fluid) = (has_classes.then(Gauge::default), Fluid::new(nanos_a_byte));
        Self { discipline, lanes, gauge, arrivals, rounds, fluid }
    }

    pub fn is_empty(&self) -> bool {
        self.lanes.iter().all(|lane| lane.waiting.is_empty())
    }

    pub fn bytes(&self) -> u64 {
        self.lanes.iter().map(|lane| lane.gauge.bytes()).sum()
    }

    /// Counts the packets themselves, and trusts no gauge.
    pub fn census(&self) -> usize {
        self.lanes.iter().map(|lane| lane.waiting.len()).sum()
    }

    #[inline]
    pub fn lane(&mut self, class: u8) -> &mut Lane {
        if self.lanes.len() <= usize::from(class) {
            self.add_lanes(class);
        }
        &mut self.lanes[usize::from(class)]
    }

    #[cold]
    fn add_lanes(&mut self, up_to: u8) {
        self.lanes.resize_with(usize::from(up_to) + 1, Lane::default);
    }

    /// Whether it is one lane, first in, first out, that drops only when it is full.
    pub fn is_plain(&self) -> bool {
        let Discipline { scheduler, wred, .. } = &*self.discipline;
        self.gauge.is_none() && *scheduler == Scheduler::Fifo && wred.is_empty()
    }

    pub fn limits(&self) -> Limits {
        let Discipline { limit, limit_bytes, .. } = *self.discipline;
        Limits { packets: limit, bytes: limit_bytes.unwrap_or(u64::MAX) }
    }

    /// The chance that WRED drops a packet that comes to a link which has been idle for as long as
    /// it takes to send `idle()` such packets.
    pub fn early_drop_chance(&mut self, class: u8, precedence: u8, idle: impl Fn() -> f64) -> f64 {
        let Discipline { wred, wred_weight, .. } = &*self.discipline;
        let Some(threshold) = wred.get(usize::from(precedence)).or(wred.last()) else {
            return 0.0;
        };
        let lane = &mut self.lanes[usize::from(class)];
        threshold.chance_at(lane.average.update(lane.gauge.packets(), idle(), *wred_weight))
    }

    /// Takes note of a packet that is sent without waiting.
    pub fn bypass(&mut self, packet: Ticket) {
        self.rank(packet);
    }

    /// Takes note that routing has the link for `span`.
    pub fn pause(&mut self, now: Nanos, span: Nanos) {
        self.fluid.pause(now, span, &self.discipline);
    }

    /// The packet joins at its ticket's time.
    pub fn push(&mut self, packet: Ticket) -> Result<(), Cause> {
        let limits = self.limits();
        let lane = self.lane(packet.class());
        if !lane.has_room(packet.size(), limits) {
            return Err(Cause::Queue);
        }
        if lane.waiting.is_empty() && self.discipline.scheduler == Scheduler::Dwrr {
            self.rounds.join(packet.class());
        }
        let rank = self.rank(packet);
        self.lane(packet.class()).push(rank, packet);
        self.gauge.iter_mut().for_each(|gauge| gauge.add(packet.time, packet.size()));
        Ok(())
    }

    /// The packet whose turn it is.
    pub fn pop(&mut self, now: Nanos) -> Option<Ticket> {
        let scheduler = self.discipline.scheduler;
        let lanes = self.lanes.iter().enumerate();
        let by_rank = |a: &(usize, f64), b: &(usize, f64)| a.1.total_cmp(&b.1);
        let class = match scheduler {
            Scheduler::Fifo if self.lanes.len() == 1 => 0,
            Scheduler::Fifo | Scheduler::Wfq => {
                lanes.filter_map(|(at, it)| Some((at, it.waiting.front()?.0))).min_by(by_rank)?.0
            }
            Scheduler::Lifo => {
                lanes.filter_map(|(at, it)| Some((at, it.waiting.back()?.0))).max_by(by_rank)?.0
            }
            Scheduler::Priority | Scheduler::PriorityLifo => {
                self.lanes.iter().rposition(|lane| !lane.waiting.is_empty())?
            }
            Scheduler::Dwrr => self.rounds.next(&self.lanes, &self.discipline)?,
        };
        let packet = match scheduler {
            Scheduler::Lifo | Scheduler::PriorityLifo => self.lanes[class].pop_back(now)?,
            _ => self.lanes[class].pop_front(now)?,
        };
        self.gauge.iter_mut().for_each(|gauge| gauge.remove(now, packet.size()));
        Some(packet)
    }

    /// Empties the queues into `lost`. The scheduler and WRED forget all.
    pub fn clear(&mut self, now: Nanos, lost: &mut Vec<Ticket>) {
        lost.extend(std::iter::from_fn(|| self.pop(now)));
        self.lanes.iter_mut().for_each(|lane| lane.average = Average::default());
        self.fluid.reset();
    }

    fn rank(&mut self, packet: Ticket) -> f64 {
        if self.discipline.scheduler == Scheduler::Wfq {
            return self.fluid.finishing_time(packet, packet.time, &self.discipline);
        }
        self.arrivals += 1.0;
        self.arrivals
    }
}
