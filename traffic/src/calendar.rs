//! The event queue: a tournament tree over a fixed set of timers.
//!
//! Each port, router and flow has one timer, for the first of its own events. So the tree's size
//! does not hang on the number of packets, and a timer that is moved leaves nothing behind.

use crate::{NEVER, Nanos};

pub(crate) struct Calendar {
    times: Vec<Nanos>,
    /// Entry `i` is the lesser of `2i` and `2i + 1`, and the second half is the timers' own keys.
    /// A key is a time since `epoch` with the timer's number below it, so that one comparison
    /// without a branch decides each round.
    tree: Vec<u64>,
    number_bits: u32,
    epoch: Nanos,
}

impl Calendar {
    pub fn new(timers: usize) -> Self {
        let leaves = timers.next_power_of_two();
        let (times, tree) = (vec![NEVER; leaves], vec![u64::MAX; 2 * leaves]);
        Self { times, tree, number_bits: leaves.ilog2(), epoch: 0 }
    }

    /// The earliest time and whose it is, if that is before `until`. No timer may then be set to
    /// an earlier time than the one returned, or failing one, than `until`.
    #[inline(always)]
    pub fn first_before(&mut self, until: Nanos) -> Option<(Nanos, usize)> {
        if self.tree[1] >> self.number_bits == self.horizon() {
            self.move_epoch(until)?;
        }
        let (key, numbers) = (self.tree[1], self.times.len() - 1);
        let time = self.epoch + (key >> self.number_bits);
        (time < until).then_some((time, key as usize & numbers))
    }

    #[inline(always)]
    pub fn set(&mut self, timer: usize, time: Nanos) {
        self.times[timer] = time;
        let ahead = time.saturating_sub(self.epoch).min(self.horizon());
        let mut key = ahead << self.number_bits | timer as u64;
        let mut at = self.times.len() + timer;
        while at > 1 {
            let pair = &mut self.tree[at & !1..][..2];
            pair[at & 1] = key;
            key = key.min(pair[!at & 1]);
            at /= 2;
        }
        self.tree[1] = key;
    }

    /// Keys do not tell apart the times that are this far past the epoch, or further.
    fn horizon(&self) -> Nanos {
        u64::MAX >> self.number_bits
    }

    /// Moves the epoch to the earliest time, if that is before `until`.
    #[cold]
    fn move_epoch(&mut self, until: Nanos) -> Option<()> {
        if until.saturating_sub(self.epoch) <= self.horizon() {
            return None;
        }
        let earliest = self.times.iter().copied().fold(until, Nanos::min);
        self.epoch = earliest;
        (0..self.times.len()).for_each(|timer| self.set(timer, self.times[timer]));
        (earliest < until).then_some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn timers_fire_by_time_then_number_and_can_be_moved() {
        let mut calendar = Calendar::new(5);
        for (timer, time) in [(4, 7), (0, 3), (2, 7), (3, 1), (0, 9)] {
            calendar.set(timer, time);
        }
        assert_eq!(calendar.first_before(1), None);
        assert_eq!(fire_all(&mut calendar), [(1, 3), (7, 2), (7, 4), (9, 0)]);
    }

    #[test]
    fn times_too_far_apart_for_one_key_still_fire_in_order() {
        let mut calendar = Calendar::new(1000);
        let due = [(5, 9), (1 << 54, 8), ((1 << 54) + 1, 7), (1 << 62, 2), (1 << 62, 3)];
        due.iter().for_each(|&(time, timer)| calendar.set(timer, time));
        assert_eq!(fire_all(&mut calendar), due);
    }

    fn fire_all(calendar: &mut Calendar) -> Vec<(Nanos, usize)> {
        let fire = || calendar.first_before(NEVER).inspect(|due| calendar.set(due.1, NEVER));
        std::iter::from_fn(fire).collect()
    }
}
