//! Deficit weighted round robin.

use std::collections::VecDeque;

use super::{Discipline, Lane};

#[derive(Debug, Default)]
pub(super) struct Rounds {
    /// The classes in which packets wait, with their deficits. It is the first one's turn.
    active: VecDeque<(usize, u64)>,
    /// Whether the first has had this turn's quantum.
    is_granted: bool,
}

impl Rounds {
    pub fn join(&mut self, class: u8) {
        self.active.push_back((class.into(), 0));
    }

    /// The class whose first packet goes now.
    pub fn next(&mut self, lanes: &[Lane], discipline: &Discipline) -> Option<usize> {
        loop {
            let (class, deficit) = self.active.front_mut()?;
            let (class, waiting) = (*class, &lanes[*class].waiting);
            if !std::mem::replace(&mut self.is_granted, true) {
                *deficit +=
                    u64::from(discipline.quantum.max(1)) * u64::from(discipline.weight(class));
            }
            if let Some(left) = deficit.checked_sub(waiting.front()?.1.size().into()) {
                *deficit = left;
                if waiting.len() == 1 {
                    self.active.pop_front();
                    self.is_granted = false;
                }
                return Some(class);
            }
            self.active.rotate_left(1);
            self.is_granted = false;
        }
    }
}
