//! Diagnoses a wrong row. A cause is named only if it predicts exactly the row that the router
//! gave. Otherwise only the symptom is described.

pub(super) mod ties;

use routelab_judge::explanation::Mistake;
use routelab_protocol::wire::classic::NO_ROUTE;
use routelab_protocol::{RouterId, Step};

use crate::link_state::oracle::evidence::Evidence;
use crate::link_state::oracle::history::{Links, Reason, ends};
use crate::link_state::oracle::lsdb::Lsdb;
use crate::link_state::oracle::rows::{WrongRow, row_in};
use crate::link_state::oracle::transcript::{Content, MessageRecord, Transcript};

pub(in crate::link_state::oracle) const LATE: &str = "a step late";
pub(in crate::link_state::oracle) const ORDER_OF_WORK: &str =
    "in one step a router handles its messages, then its event, and then computes its table";
const REMOVED_LINK: &str = "a removed link still in use";
const IGNORED_LINK: &str = "an added link is ignored";

impl Evidence<'_> {
    pub(in crate::link_state::oracle) fn diagnose(&self, row: WrongRow) -> Mistake {
        (self.badly_marked(row))
            .or_else(|| self.wrong_input(row))
            .or_else(|| self.wrong_time(row))
            .or_else(|| self.removed_link(row))
            .or_else(|| self.ignored_link(row))
            .unwrap_or_else(|| self.symptom(row))
    }

    fn fits(&self, row: WrongRow, links: &Links) -> bool {
        row.actual.fits(&self.history.paths(links), row.router)
    }

    /// Detects a router that correctly has no route, but writes the row in the wrong way.
    fn badly_marked(&self, row: WrongRow) -> Option<Mistake> {
        let WrongRow { step, router, expected, actual } = row;
        if expected.hop().is_some() || actual.hop().is_some() {
            return None;
        }
        let before = row_in(self.actual.log(), step - 1, router, actual.dest);
        let had_route = before.is_some_and(|old| old.hop().is_some() && old.cost == actual.cost);
        let name = match actual.cost {
            NO_ROUTE => "a next hop in a row with no route",
            _ if had_route => "a lost route keeps its cost",
            _ => "the wrong cost for no route",
        };
        Some(Mistake::cause(name, "a row with no route has the cost 999 and the next hop -1"))
    }

    /// Detects a row that is correct for the LSAs that the router received, which means that it
    /// received the wrong LSAs.
    fn wrong_input(&self, row: WrongRow) -> Option<Mistake> {
        let WrongRow { step, router, .. } = row;
        let given = Lsdb::of(self.actual, router, step);
        let is_explained_by = |lsdb: &Lsdb| {
            let paths = self.history.paths(&lsdb.links(&self.history));
            match row.actual.cost == row.expected.cost {
                true => row.actual.is_best(&paths, router),
                false => row.actual.fits(&paths, router),
            }
        };
        if !self.actual.is_decodable || !is_explained_by(&given) {
            return None;
        }
        let due = Lsdb::of(self.reference(), router, step);
        let matters = |creator: RouterId| {
            let mut repaired = given.clone();
            match due.made.get(&creator) {
                Some(&made) => repaired.made.insert(creator, made),
                None => repaired.made.remove(&creator),
            };
            !is_explained_by(&repaired)
        };
        let mut lacking: Vec<_> = (due.made.iter())
            .filter(|&(creator, made)| given.made.get(creator) < Some(made))
            .map(|(&creator, &made)| (made, creator))
            .collect();
        lacking.sort_by_cached_key(|&(made, creator)| (!matters(creator), made));
        if let Some(&(made, creator)) = lacking.first().filter(|_| !is_explained_by(&due)) {
            return self.why_lacking(router, creator, made);
        }
        let mut surplus =
            given.made.iter().filter(|&(creator, made)| due.made.get(creator) < Some(made));
        let (&creator, &made) = surplus.find(|(creator, _)| matters(**creator))?;
        let was_due = self.reference().made_by(creator).any(|due| due <= made && made <= due + 1);
        (!was_due).then(|| lsa_not_due(creator, made))
    }

    /// Finds the router that had this LSA and did not forward it. The search goes backwards along
    /// the path by which the LSA reaches `router` in the reference run.
    fn why_lacking(&self, router: RouterId, creator: RouterId, made: Step) -> Option<Mistake> {
        if self.actual.made_by(creator).all(|step| step != made) {
            return self.why_not_made(creator, made);
        }
        let (reference, actual) = (self.reference(), self.actual);
        let is_it = |message: &&MessageRecord| actual.carries(message, creator, made);
        let mut receiver = router;
        let (sender, due, arrival) = loop {
            let mut received = reference.received_by(receiver).iter();
            let due = received.find(|message| reference.carries(message, creator, made))?;
            let arrival = actual.received_by(due.peer).iter().find(is_it);
            if due.peer == creator || arrival.is_some_and(|message| message.step < due.step) {
                break (due.peer, due, arrival);
            }
            receiver = due.peer;
        };
        let (step, lsa) =
            (due.step - 1, format!("the LSA that router {creator} made in step {made}"));
        let mut sent = actual.sent_by(sender).iter().filter(|message| message.peer == receiver);
        if let Some(late) = sent.find(is_it) {
            let evidence = format!(
                "router {sender} sent {receiver} {lsa} in step {}, not {step}; {ORDER_OF_WORK}",
                late.step
            );
            return (late.step == step + 1).then(|| Mistake::cause(LATE, evidence));
        }
        let met =
            self.history.changes_of(sender, step).iter().rfind(|change| change.peer == receiver)?;
        if met.reason == Reason::PeerJoined && !self.was_asked(sender, receiver, met.step + 1) {
            return self.why_no_request(receiver, sender, met.step);
        }
        match (&due.content, arrival.map(|message| &message.content)) {
            (Content::Reply(_), _) => self.why_no_reply(sender, receiver, step, &lsa),
            _ if sender == creator => Some(Mistake::cause(
                "an LSA is not sent to every neighbour",
                format!("router {receiver} is its neighbour, but was not sent {lsa}"),
            )),
            (_, Some(Content::Lsa(_))) => Some(Mistake::cause(
                "an LSA is not passed on",
                format!(
                    "router {sender} received {lsa}, and did not send it to its neighbour {receiver}"
                ),
            )),
            _ => None,
        }
    }

    fn why_no_reply(
        &self,
        router: RouterId,
        requester: RouterId,
        step: Step,
        lsa: &str,
    ) -> Option<Mistake> {
        if !self.was_asked(router, requester, step) {
            return self.why_no_request(requester, router, step - 1);
        }
        let mut sent = self.actual.sent_by(router).iter().filter(|message| message.step >= step);
        Some(
            match sent.any(|message| {
                message.peer == requester && matches!(message.content, Content::Reply(_))
            }) {
                true => missing_reply(router, requester, step, lsa),
                false => no_replies(router, requester, step),
            },
        )
    }

    fn why_not_made(&self, creator: RouterId, step: Step) -> Option<Mistake> {
        let change = self.history.changes_of(creator, step).last()?;
        let is_own_lsa = |message: &MessageRecord| matches!(message.content, Content::Lsa(lsa) if lsa.creator == creator);
        if self
            .actual
            .sent_by(creator)
            .iter()
            .any(|message| message.step == step && is_own_lsa(message))
        {
            return Some(number_reused(creator, step));
        }
        let makes_one_next = |run: &Transcript| run.made_by(creator).any(|made| made == step + 1);
        if makes_one_next(self.actual) && !makes_one_next(self.reference()) {
            let evidence = format!(
                "router {creator} made its LSA in step {}, not {step}; {ORDER_OF_WORK}",
                step + 1
            );
            return Some(Mistake::cause(LATE, evidence));
        }
        match change.reason {
            Reason::Removed => Some(Mistake::cause(
                REMOVED_LINK,
                format!(
                    "link {creator}-{} was removed in step {step}, and router {creator} sent no new LSA",
                    change.peer
                ),
            )),
            _ if self.was_asked(creator, change.peer, step) => {
                Some(no_lsa_after_request(creator, change.peer, step))
            }
            _ => self.why_no_request(change.peer, creator, step - 1),
        }
    }

    fn was_asked(&self, router: RouterId, requester: RouterId, step: Step) -> bool {
        let mut received = self.actual.received_by(router).iter();
        received.any(|message| {
            (message.step, message.peer) == (step, requester) && message.content == Content::Request
        })
    }

    /// Explains why `router` did not send `peer` a request in `step`.
    pub(in crate::link_state::oracle) fn why_no_request(
        &self,
        router: RouterId,
        peer: RouterId,
        step: Step,
    ) -> Option<Mistake> {
        let mut sent = self.actual.sent_by(router).iter();
        let request = sent.find(|message| {
            message.step >= step && message.peer == peer && message.content == Content::Request
        });
        if let Some(request) = request {
            let evidence = format!(
                "router {router} sent {peer} its request in step {}, not {step}; {ORDER_OF_WORK}",
                request.step
            );
            return (request.step == step + 1).then(|| Mistake::cause(LATE, evidence));
        }
        Some(match self.history.joins.get(&router) == Some(&step) {
            true => Mistake::cause(
                "no request on joining",
                format!(
                    "router {router} joined in step {step}, and sent its neighbour {peer} no request"
                ),
            ),
            false => Mistake::cause(
                IGNORED_LINK,
                format!(
                    "link {router}-{peer} was added in step {step}, and router {router} sent {peer} no request"
                ),
            ),
        })
    }

    fn wrong_time(&self, row: WrongRow) -> Option<Mistake> {
        let WrongRow { step, router, expected, actual } = row;
        let received = self.actual.received_by(router);
        let joined = *self.history.joins.get(&router)?;
        if step < joined + 2 && received.iter().all(|message| message.step > step) {
            let counts_links =
                actual.hop().is_some() && self.fits(row, &self.own_links(router, step));
            let evidence = "a new router learns of its own links from its neighbours' LSAs, two steps after it joins";
            return counts_links
                .then(|| Mistake::cause("a join's links count too early", evidence));
        }
        let own_row = |step| row_in(self.actual.log(), step, router, actual.dest);
        if own_row(step - 1) != Some(actual) || own_row(step + 1) != Some(expected) {
            return None;
        }
        let last_change = self.history.changes_of(router, step).last();
        match last_change.filter(|change| change.step == step && change.reason == Reason::Added) {
            Some(added) if expected.hop() == Some(added.peer) => Some(Mistake::cause(
                "an added link counts too late",
                format!(
                    "a router counts its new link (to {}) at once, before any LSA lists it",
                    added.peer
                ),
            )),
            // A router that drops this step's messages may still learn the same from the next
            // step's.
            _ if received.iter().any(|message| message.step == step + 1) => None,
            _ => {
                let evidence = format!("the row is right in step {}; {ORDER_OF_WORK}", step + 1);
                Some(Mistake::cause(LATE, evidence))
            }
        }
    }

    fn own_links(&self, router: RouterId, step: Step) -> Links {
        let neighbours = self.history.neighbours(router, step).into_iter();
        neighbours.map(|(peer, cost)| (ends(router, peer), cost)).collect()
    }

    /// The row would be right if a link that has been removed were still there.
    fn removed_link(&self, row: WrongRow) -> Option<Mistake> {
        let links = self.history.links(row.step);
        let believed = Lsdb::of(self.reference(), row.router, row.step).links(&self.history);
        let removals = self.history.all_changes(row.step).filter(|&(router, change)| {
            change.reason == Reason::Removed
                && router < change.peer
                && [&links, &believed].iter().all(|set| !set.contains_key(&(router, change.peer)))
        });
        let removals: Vec<_> =
            removals.map(|(router, change)| ((router, change.peer), change)).collect();
        let gone: Links = removals.iter().map(|(link, change)| (*link, change.cost)).collect();
        let fits_with = |more: &Links| {
            self.fits(row, &links.iter().chain(more).map(|(&link, &cost)| (link, cost)).collect())
        };
        if row.actual.hop().is_none() || fits_with(&Links::new()) {
            return None;
        }
        let is_needed = |link: &(RouterId, RouterId)| {
            let mut others = gone.clone();
            let alone = Links::from_iter(others.remove_entry(link));
            fits_with(&alone) || fits_with(&gone) && !fits_with(&others)
        };
        let ((a, b), change) = removals.iter().find(|(link, _)| is_needed(link))?;
        let evidence =
            format!("link {a}-{b} was removed in step {}, and this route needs it", change.step);
        Some(Mistake::cause(REMOVED_LINK, evidence))
    }

    /// The row would be right without the added links for which neither end sent anything.
    fn ignored_link(&self, row: WrongRow) -> Option<Mistake> {
        let is_silent = |router, peer, step| {
            self.actual
                .sent_by(router)
                .iter()
                .all(|message| (message.step, message.peer) != (step, peer))
                && !self.actual.has_asked(router, peer, step)
        };
        let ignored = self.history.all_changes(row.step).filter(|&(router, change)| {
            change.reason == Reason::Added && is_silent(router, change.peer, change.step)
        });
        let (ignored, mut links) = (ignored.collect::<Vec<_>>(), self.history.links(row.step));
        let truth = self.history.paths(&links);
        let least = truth.cost(row.router, row.actual.dest)?;
        let (router, added) = ignored.iter().find(|(router, added)| {
            let parts = [truth.cost(row.router, *router), truth.cost(added.peer, row.actual.dest)];
            parts.into_iter().sum::<Option<i64>>().is_some_and(|sum| sum + added.cost == least)
        })?;
        ignored.iter().for_each(|(router, added)| _ = links.remove(&ends(*router, added.peer)));
        self.fits(row, &links).then(|| self.why_no_request(*router, added.peer, added.step))?
    }

    fn symptom(&self, row: WrongRow) -> Mistake {
        let WrongRow { step, router, expected, actual } = row;
        let neighbours = self.history.neighbours(router, step);
        let (name, words) = match (expected.hop(), actual.hop()) {
            (_, None) => ("a missing route", "a correct router has a route by now".to_owned()),
            (None, _) => {
                ("a route that cannot be known", "a correct router has no route now".to_owned())
            }
            (_, Some(hop)) if !neighbours.contains_key(&hop) => (
                "a next hop that is not a neighbour",
                format!(
                    "router {router} has no link to {hop}; a next hop is the first router on the path"
                ),
            ),
            (_, Some(hop)) if self.is_tie(row) => (
                "another path of the same cost",
                format!("a correct router does not take the path via {hop} in this step"),
            ),
            (_, Some(hop)) if expected.cost == actual.cost => {
                ("a wrong next hop", format!("no path of this cost begins with {hop}"))
            }
            _ => (
                "a wrong cost",
                "the cheapest path that the router can know of has another cost".to_owned(),
            ),
        };
        let (given, due) =
            (Lsdb::of(self.actual, router, step), Lsdb::of(self.reference(), router, step));
        let advice = match self.actual.is_decodable && given.made == due.made {
            true => {
                "; it has been sent every LSA that is due, so look at what the LSAs list, at how it stores them, and at its Dijkstra"
            }
            false => "",
        };
        Mistake::symptom(name, words + advice)
    }
}

pub(in crate::link_state::oracle) fn lsa_not_due(router: RouterId, step: Step) -> Mistake {
    let evidence = format!(
        "router {router} made an LSA in step {step}; a router makes one only when it gets a request or loses a link"
    );
    Mistake::cause("an LSA that is not due", evidence)
}

pub(in crate::link_state::oracle) fn number_reused(router: RouterId, step: Step) -> Mistake {
    let evidence = format!(
        "in step {step} router {router} sent its LSA with a number that it had used; each new LSA takes the next number"
    );
    Mistake::cause("an LSA without a new number", evidence)
}

pub(in crate::link_state::oracle) fn no_replies(
    router: RouterId,
    requester: RouterId,
    step: Step,
) -> Mistake {
    let evidence = format!(
        "router {router} got a request from {requester} in step {step} and sent no reply; one is due for each LSA that it holds"
    );
    Mistake::cause("no database replies", evidence)
}

pub(in crate::link_state::oracle) fn missing_reply(
    router: RouterId,
    requester: RouterId,
    step: Step,
    lsa: &str,
) -> Mistake {
    let evidence = format!(
        "router {router} had been sent {lsa}, and left it out of its replies to {requester} in step {step}"
    );
    Mistake::cause("an LSA is left out of the replies", evidence)
}

pub(in crate::link_state::oracle) fn no_lsa_after_request(
    router: RouterId,
    requester: RouterId,
    step: Step,
) -> Mistake {
    let evidence = format!(
        "router {router} got a request from {requester} in step {step}, and sent no new LSA of its own"
    );
    Mistake::cause("no LSA after a request", evidence)
}
