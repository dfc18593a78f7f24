//! The link-state database (LSDB) that a router would hold if it stored all that it was sent.

use std::collections::BTreeMap;

use routelab_protocol::{RouterId, Step};

use super::history::{History, Links, Reason, ends};
use super::transcript::Transcript;

/// The database of one router. On the classic wire an LSA's payload cannot be decoded, so each LSA
/// is assumed to list the true neighbours of its creator at the step in which it was created.
#[derive(Clone)]
pub(super) struct Lsdb {
    router: RouterId,
    step: Step,
    /// For each creator, the step in which its newest LSA was made.
    pub made: BTreeMap<RouterId, Step>,
}

impl Lsdb {
    /// The database of `router` at the end of `step`.
    pub fn of(transcript: &Transcript, router: RouterId, step: Step) -> Self {
        let received =
            transcript.received_by(router).iter().take_while(|message| message.step <= step);
        let received = received.filter_map(|message| {
            let lsa = message.content.lsa()?;
            Some((lsa.creator, transcript.made(lsa)?))
        });
        let own =
            transcript.made_by(router).filter(|&made| made <= step).map(|made| (router, made));
        let mut made = BTreeMap::new();
        for (creator, when) in received.chain(own) {
            let newest = made.entry(creator).or_insert(when);
            *newest = when.max(*newest);
        }
        Self { router, step, made }
    }

    /// The links that the database describes under the handout's rules, plus any links just added
    /// to the router.
    pub fn links(&self, history: &History) -> Links {
        let mut links = Links::new();
        for (&creator, made) in &self.made {
            for (peer, cost) in history.neighbours(creator, *made) {
                if self.made.get(&peer).is_none_or(|other| other <= made) {
                    links.insert(ends(creator, peer), cost);
                }
            }
        }
        let last_advertised = self.made.get(&self.router).copied().unwrap_or(Step::MIN);
        for change in history.changes_of(self.router, self.step) {
            if change.reason == Reason::Added && change.step > last_advertised {
                links.insert(ends(self.router, change.peer), change.cost);
            }
        }
        links
    }
}
