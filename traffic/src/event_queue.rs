//! The event queue of the simulation: a tournament tree over a fixed set of timers.
//!
//! Each port, each flow and each router with a processing delay owns one timer, which is set to the
//! time of the owner's next event. The size of the tree therefore does not depend on the number of
//! packets, and rescheduling a timer leaves no stale entry in the queue.

use crate::time::{NEVER, Nanos};

/// Finds the timer that expires first. Timers are numbered from 0, and the lower number wins a tie.
pub(crate) struct EventQueue {
    /// The expiry time of each timer.
    times: Vec<Nanos>,
    /// A binary tree of keys, with the root at index 1. Node `i` holds the smaller of nodes `2i`
    /// and `2i + 1`. The second half of the vector holds the leaves, one for each timer.
    ///
    /// The high bits of a key are a time relative to `epoch`, and the low bits are the timer's
    /// number. One integer comparison therefore orders two timers, with no branch.
    tree: Vec<u64>,
    /// How many low bits of a key hold the timer's number.
    timer_bits: u32,
    /// The time from which the times in the keys are counted.
    epoch: Nanos,
}

impl EventQueue {
    pub fn new(timer_count: usize) -> Self {
        let leaves = timer_count.next_power_of_two();
        Self {
            times: vec![NEVER; leaves],
            tree: vec![u64::MAX; 2 * leaves],
            timer_bits: leaves.ilog2(),
            epoch: 0,
        }
    }

    /// Returns the time and the number of the earliest timer, if it expires before `until`.
    ///
    /// After this call, no timer may be scheduled earlier than the returned time. If the result is
    /// `None`, no timer may be scheduled earlier than `until`.
    #[inline(always)]
    pub fn next_before(&mut self, until: Nanos) -> Option<(Nanos, usize)> {
        let is_beyond_horizon = self.tree[1] >> self.timer_bits == self.horizon();
        if is_beyond_horizon && !self.advance_epoch(until) {
            return None;
        }
        let key = self.tree[1];
        let time = self.epoch + (key >> self.timer_bits);
        let timer = key as usize & (self.times.len() - 1);
        (time < until).then_some((time, timer))
    }

    /// Sets `timer` to expire at `time`, replacing its previous time. [`NEVER`] cancels the timer.
    #[inline(always)]
    pub fn schedule(&mut self, timer: usize, time: Nanos) {
        self.times[timer] = time;
        let since_epoch = time.saturating_sub(self.epoch).min(self.horizon());
        let mut key = since_epoch << self.timer_bits | timer as u64;
        let mut node = self.times.len() + timer;
        while node > 1 {
            let siblings = &mut self.tree[node & !1..][..2];
            let side = node & 1;
            siblings[side] = key;
            key = key.min(siblings[side ^ 1]);
            node /= 2;
        }
        self.tree[1] = key;
    }

    /// The largest time since the epoch that fits in a key. Later times are stored as this value.
    fn horizon(&self) -> Nanos {
        u64::MAX >> self.timer_bits
    }

    /// Handles the case in which every timer is beyond the horizon. If `until` is beyond it too,
    /// moves the epoch forward and rebuilds the keys. Returns whether a timer expires before
    /// `until`.
    #[cold]
    fn advance_epoch(&mut self, until: Nanos) -> bool {
        if until.saturating_sub(self.epoch) <= self.horizon() {
            return false;
        }
        let earliest = self.times.iter().copied().fold(until, Nanos::min);
        self.epoch = earliest;
        for timer in 0..self.times.len() {
            self.schedule(timer, self.times[timer]);
        }
        earliest < until
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn timers_expire_in_order_of_time_then_number_and_can_be_rescheduled() {
        let mut events = EventQueue::new(5);
        for (timer, time) in [(4, 7), (0, 3), (2, 7), (3, 1), (0, 9)] {
            events.schedule(timer, time);
        }
        assert_eq!(events.next_before(1), None);
        assert_eq!(expire_all(&mut events), [(1, 3), (7, 2), (7, 4), (9, 0)]);
    }

    #[test]
    fn timers_beyond_the_horizon_expire_in_order() {
        let mut events = EventQueue::new(1000);
        let expected = [(5, 9), (1 << 54, 8), ((1 << 54) + 1, 7), (1 << 62, 2), (1 << 62, 3)];
        for (time, timer) in expected {
            events.schedule(timer, time);
        }
        assert_eq!(expire_all(&mut events), expected);
    }

    fn expire_all(events: &mut EventQueue) -> Vec<(Nanos, usize)> {
        let mut expired = Vec::new();
        while let Some((time, timer)) = events.next_before(NEVER) {
            events.schedule(timer, NEVER);
            expired.push((time, timer));
        }
        expired
    }
}
