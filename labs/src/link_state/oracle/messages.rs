//! Checks requests, replies and LSAs against the handout.
//!
//! Each router is judged by the messages that it really received, so a slow router is not charged
//! here for being slow. A message that reaches nobody is harmless, and is ignored. The check does
//! not require an LSA to be forwarded to every neighbour: interpretations of the homework differ on
//! that, and the tables show any harm.

use std::collections::{BTreeMap, BTreeSet};

use routelab_judge::diff::Difference;
use routelab_judge::explanation::{Explanation, Mistake};
use routelab_protocol::{RouterId, Step};
use routelab_text::count;

use super::evidence::Evidence;
use super::explain::{lsa_not_due, missing_reply, no_lsa_after_request, no_replies, number_reused};
use super::history::Reason;
use super::transcript::{Content, LsaId, MessageRecord};

/// A router with its own message format may send this many messages for every 100 that the
/// reference router sends.
const ALLOWED_PERCENT: u64 = 125;

/// One router's violation of the handout's rules.
struct Violation {
    step: Step,
    router: RouterId,
    words: [String; 2],
    mistake: Mistake,
}

impl Evidence<'_> {
    /// Finds the first wrong message. If the tables are wrong, violations that can change the
    /// tables are ignored, because they have already cost points.
    pub(super) fn wrong_message(&self, tables_are_wrong: bool) -> Option<Explanation> {
        if !self.actual.is_decodable {
            return self.too_many_messages();
        }
        let violations = self.history.joins.keys().flat_map(|&router| {
            let mut violations = vec![self.needless_flooding(router)];
            if !tables_are_wrong {
                violations.push(self.unprompted_message(router));
                violations.extend(self.actual.is_complete.then(|| self.omission(router)));
            }
            violations.into_iter().flatten()
        });
        let Violation { step, router, words, mistake } =
            violations.min_by_key(|violation| violation.step)?;
        Some(self.explain(step, router, None, words, Some(mistake)))
    }

    fn too_many_messages(&self) -> Option<Explanation> {
        let (usual, sent) = (self.reference().control_messages, self.actual.control_messages);
        let most = (usual * ALLOWED_PERCENT).div_ceil(100);
        let difference = Difference {
            step: self.actual.log().last_step()?,
            router: None,
            dest: None,
            expected: format!("at most {} besides data packets", count(most, "message")),
            actual: count(sent, "message"),
        };
        let evidence = format!(
            "the reference router sends {usual}; pass on only a new LSA, and not to its sender"
        );
        let mistake = Some(Mistake::symptom("too many messages", evidence));
        (sent > most).then_some(Explanation { mistake, ..Explanation::of(difference) })
    }

    fn delivered_from(&self, router: RouterId) -> impl Iterator<Item = &MessageRecord> {
        self.actual.sent_by(router).iter().filter(|message| message.is_delivered)
    }

    /// The arrivals of each flooded LSA at `router`.
    fn arrivals(&self, router: RouterId) -> BTreeMap<LsaId, Vec<&MessageRecord>> {
        let mut arrivals = BTreeMap::<_, Vec<_>>::new();
        for message in self.actual.received_by(router) {
            if let Content::Lsa(lsa) = message.content {
                arrivals.entry(lsa).or_default().push(message);
            }
        }
        arrivals
    }

    /// Finds an LSA that its receiver already has, or that its sender should have dropped.
    fn needless_flooding(&self, router: RouterId) -> Option<Violation> {
        let arrivals = self.arrivals(router);
        let mut history = BTreeMap::<RouterId, Vec<(Step, LsaId)>>::new();
        for message in self.actual.received_by(router) {
            if let Some(lsa) = message.content.lsa() {
                history.entry(lsa.creator).or_default().push((message.step, lsa));
            }
        }
        let mut sent = BTreeMap::<(LsaId, RouterId), Step>::new();
        self.delivered_from(router).find_map(|message| {
            let (&Content::Lsa(lsa), step, peer) = (&message.content, message.step, message.peer) else {
                return None;
            };
            let sources = arrivals.get(&lsa).map_or(&[][..], Vec::as_slice);
            let sources = &sources[..sources.partition_point(|source| source.step <= step)];
            let mistake = match (sent.insert((lsa, peer), step), sources.first()) {
                (Some(earlier), _) if lsa.creator == router && earlier < step && self.makes_none_when_due(router, step) => {
                    number_reused(router, step)
                }
                (Some(earlier), _) => Mistake::cause(
                    "an LSA is sent again",
                    format!("it sent {peer} this LSA in step {earlier} already; only a new LSA is flooded, once"),
                ),
                (None, None) => return None,
                (None, Some(_)) if sources.iter().all(|source| source.peer == peer) => Mistake::cause(
                    "an LSA is sent back",
                    format!("it came from {peer}; an LSA goes on to every neighbour but its sender"),
                ),
                (None, Some(_)) if sources.iter().all(|source| sent.contains_key(&(lsa, source.peer))) => {
                    let evidence = "it went to every neighbour from which it came; only the first copy \
                        of an LSA is passed on, and not to its sender";
                    Mistake::symptom("an LSA is flooded too widely", evidence)
                }
                (None, Some(first)) => {
                    let mut earlier = history[&lsa.creator].iter().take_while(|(step, _)| *step < first.step);
                    let (held_since, _) = earlier.find(|(_, held)| held.seq_no >= lsa.seq_no)?;
                    let evidence = format!("it has had this LSA or a newer one since step {held_since}, so it must drop it");
                    Mistake::cause("an old LSA is passed on", evidence)
                }
            };
            Some(surplus(router, message, mistake))
        })
    }

    fn makes_none_when_due(&self, router: RouterId, step: Step) -> bool {
        self.advertisement_triggers(router, step) > self.advertisement_triggers(router, step - 1)
            && self.actual.made_by(router).all(|made| made != step)
    }

    fn requests_received(
        &self,
        router: RouterId,
        step: Step,
    ) -> impl Iterator<Item = &MessageRecord> {
        let received =
            self.actual.received_by(router).iter().take_while(move |message| message.step <= step);
        received.filter(|message| message.content == Content::Request)
    }

    fn advertisement_triggers(&self, router: RouterId, step: Step) -> usize {
        let changes = self.history.changes_of(router, step).iter();
        changes.filter(|change| change.reason == Reason::Removed).count()
            + self.requests_received(router, step).count()
    }

    /// Finds a message that no event and no other message required.
    fn unprompted_message(&self, router: RouterId) -> Option<Violation> {
        let arrivals = self.arrivals(router);
        let requests: Vec<_> = self.requests_received(router, Step::MAX).collect();
        let (mut own_lsas, mut asked) = (BTreeSet::new(), BTreeMap::<_, usize>::new());
        let mut replied = BTreeMap::<_, usize>::new();
        self.delivered_from(router).find_map(|message| {
            let (step, peer) = (message.step, message.peer);
            let mistake = match message.content {
                Content::Lsa(lsa) if lsa.creator == router => {
                    let is_extra = own_lsas.insert(lsa) && own_lsas.len() > self.advertisement_triggers(router, step);
                    is_extra.then(|| lsa_not_due(router, step))?
                }
                Content::Lsa(lsa) => {
                    let has_come = arrivals.get(&lsa).is_some_and(|sources| sources[0].step <= step);
                    let evidence = "it got this LSA only in a reply, and a reply is stored but never passed on";
                    (!has_come).then(|| Mistake::cause("a reply is passed on", evidence))?
                }
                Content::Reply(lsa) => {
                    let replies = replied.entry((peer, lsa.creator)).or_default();
                    *replies += 1;
                    let due = requests.iter().filter(|request| request.peer == peer && request.step <= step);
                    let evidence = "a request gets one reply for each creator, and only the asker gets it";
                    (*replies > due.count()).then(|| Mistake::cause("a reply that was not asked for", evidence))?
                }
                Content::Request => {
                    let sent = asked.entry(peer).or_default();
                    *sent += 1;
                    let changes = self.history.changes_of(router, step).iter();
                    let due = changes.filter(|change| change.peer == peer && change.calls_for_request());
                    let evidence = "a router sends one request for each link that it joins with, or that is added";
                    (*sent > due.count()).then(|| Mistake::cause("a request that is not due", evidence))?
                }
                Content::Data(_) | Content::Other(_) => return None,
            };
            Some(surplus(router, message, mistake))
        })
    }

    /// Finds a message that every interpretation of the homework requires, but that was never sent.
    fn omission(&self, router: RouterId) -> Option<Violation> {
        let violation = |step, expected: String, mistake| Violation {
            step,
            router,
            words: [expected, "none".to_owned()],
            mistake,
        };
        let last_made = self.actual.made_by(router).max();
        let own_lsa = || format!("a new LSA of router {router}");
        let on_events = self.history.changes_of(router, Step::MAX).iter().find_map(|change| {
            let (step, peer) = (change.step, change.peer);
            if change.calls_for_request() && !self.actual.has_asked(router, peer, step) {
                return Some(violation(
                    step,
                    format!("a request to {peer}"),
                    self.why_no_request(router, peer, step)?,
                ));
            }
            let is_silent = change.reason == Reason::Removed
                && last_made < Some(step)
                && !self.history.neighbours(router, step).is_empty();
            let evidence =
                "a router that loses a link makes an LSA, and sends it to its other neighbours";
            is_silent.then(|| {
                violation(step, own_lsa(), Mistake::cause("no LSA after a removal", evidence))
            })
        });
        let (mut held, sent) = (BTreeMap::new(), self.actual.sent_by(router));
        let on_requests = self.actual.received_by(router).iter().find_map(|message| {
            let (step, requester) = (message.step, message.peer);
            if let Some(lsa) = message.content.lsa() {
                held.entry(lsa.creator).or_insert(step);
            }
            if message.content != Content::Request {
                return None;
            }
            let later = sent[sent.partition_point(|message| message.step < step)..].iter();
            let replies =
                later.filter(|message| message.peer == requester).filter_map(
                    |message| match message.content {
                        Content::Reply(lsa) => Some(lsa.creator),
                        _ => None,
                    },
                );
            let replies: BTreeSet<_> = replies.collect();
            // The requester needs neither its own LSA nor this router's, since a new one follows.
            let mut due = held.iter().filter(|&(creator, &since)| {
                since < step && ![router, requester].contains(creator)
            });
            if let Some((creator, _)) = due.find(|(creator, _)| !replies.contains(creator)) {
                let lsa = format!("an LSA of router {creator}");
                let mistake = match replies.is_empty() {
                    true => no_replies(router, requester, step),
                    false => missing_reply(router, requester, step, &lsa),
                };
                return Some(violation(
                    step,
                    format!("a reply to {requester} with {lsa}"),
                    mistake,
                ));
            }
            (last_made < Some(step))
                .then(|| violation(step, own_lsa(), no_lsa_after_request(router, requester, step)))
        });
        on_events.into_iter().chain(on_requests).min_by_key(|violation| violation.step)
    }
}

fn surplus(router: RouterId, message: &MessageRecord, mistake: Mistake) -> Violation {
    let words = ["no such message".to_owned(), format!("to {}: {}", message.peer, message.content)];
    Violation { step: message.step, router, words, mistake }
}
