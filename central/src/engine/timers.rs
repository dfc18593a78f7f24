//! Each router's wake-up timer.

use std::collections::{BTreeMap, BTreeSet};

use routelab_protocol::{RouterId, Step};

#[derive(Default)]
pub(super) struct Timers {
    by_step: BTreeSet<(Step, RouterId)>,
    by_router: BTreeMap<RouterId, Step>,
}

impl Timers {
    pub fn set(&mut self, router: RouterId, step: Step) {
        if self.by_router.get(&router) != Some(&step) {
            self.cancel(router);
            self.by_router.insert(router, step);
            self.by_step.insert((step, router));
        }
    }

    pub fn cancel(&mut self, router: RouterId) {
        if let Some(old) = self.by_router.remove(&router) {
            self.by_step.remove(&(old, router));
        }
    }

    pub fn next(&self) -> Option<Step> {
        self.by_step.first().map(|&(step, _)| step)
    }

    pub fn take_due(&mut self, step: Step) -> impl Iterator<Item = RouterId> {
        std::iter::from_fn(move || {
            self.next().filter(|&due| due <= step)?;
            let (_, router) = self.by_step.pop_first()?;
            self.by_router.remove(&router);
            Some(router)
        })
    }
}
