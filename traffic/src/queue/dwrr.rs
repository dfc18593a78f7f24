//! The deficit weighted round robin (DWRR) scheduler.
//!
//! The classes take turns. At the start of its turn, a class adds a quantum of bytes to its deficit
//! counter. The class then sends packets for as long as the counter covers their size.

use std::collections::VecDeque;

use super::class_queue::ClassQueue;
use super::discipline::Discipline;

/// The state of the DWRR scheduler of one port.
#[derive(Debug, Default)]
pub(super) struct Dwrr {
    /// The classes that have waiting packets. The class at the front has the current turn.
    active: VecDeque<ActiveClass>,
    /// Whether the class at the front has received its quantum for the current turn.
    has_added_quantum: bool,
}

#[derive(Debug)]
struct ActiveClass {
    class: usize,
    /// The number of bytes that the class may still send.
    deficit: u64,
}

impl Dwrr {
    /// Adds a class to the end of the round. Call this when its empty queue receives a packet.
    pub fn activate(&mut self, class: u8) {
        self.active.push_back(ActiveClass { class: class.into(), deficit: 0 });
    }

    /// Chooses the class whose oldest packet is sent next, and charges the class for that packet.
    pub fn next_class(&mut self, queues: &[ClassQueue], discipline: &Discipline) -> Option<usize> {
        loop {
            let current = self.active.front_mut()?;
            let class = current.class;
            if !self.has_added_quantum {
                self.has_added_quantum = true;
                current.deficit +=
                    u64::from(discipline.quantum.max(1)) * u64::from(discipline.weight(class));
            }
            let waiting = &queues[class].waiting;
            let size = u64::from(waiting.front()?.packet.size());
            if size <= current.deficit {
                current.deficit -= size;
                if waiting.len() == 1 {
                    // The queue is about to be empty, so the class leaves the round.
                    self.active.pop_front();
                    self.has_added_quantum = false;
                }
                return Some(class);
            }
            self.active.rotate_left(1);
            self.has_added_quantum = false;
        }
    }
}
