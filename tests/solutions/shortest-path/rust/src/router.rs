//! Link state. The whole database goes to each neighbour until it acknowledges that version.

use std::collections::{BTreeMap, BTreeSet};

use crate::json::Json;
use crate::wire::{Cost, Id, Route, Wire};

/// A peer, and the link to it.
type NeighbourKey = (Id, i64);

#[derive(Default)]
struct Neighbour {
    cost: Cost,
    heard_at: Option<i64>,
    sent_at: Option<i64>,
    /// The version of our database that it holds, and of its database that we hold.
    acked: Option<i64>,
    got: Option<i64>,
    is_owed_ack: bool,
}

#[derive(Default)]
struct Router {
    wire: Wire,
    neighbours: BTreeMap<NeighbourKey, Neighbour>,
    database: BTreeMap<Id, Json>,
    /// The step in which the database last changed.
    version: i64,
}

impl Router {
    fn on_links_changed(&mut self) {
        for neighbour in self.neighbours.values_mut() {
            neighbour.heard_at.get_or_insert(self.wire.now);
        }
    }

    fn on_message(&mut self, sender: NeighbourKey, body: &Json) {
        let Some(sender) = self.neighbours.get_mut(&sender).filter(|_| !body.is_null()) else {
            return;
        };
        sender.heard_at = Some(self.wire.now);
        sender.acked = (!body["ack"].is_null()).then(|| body["ack"].int());
        for lsa in body["lsas"].items() {
            (sender.got, sender.is_owed_ack) = (Some(body["version"].int()), true);
            let origin = lsa["origin"].int();
            if self
                .database
                .get(&origin)
                .is_none_or(|stored| lsa["made"].int() > stored["made"].int())
            {
                self.database.insert(origin, lsa.clone());
                self.version = self.wire.now;
            }
        }
    }

    fn advertise(&mut self) {
        let (me, now, dead) = (self.wire.id, self.wire.now, self.wire.config["dead"].int());
        let alive = self
            .neighbours
            .iter()
            .filter(|(_, neighbour)| dead == 0 || neighbour.heard_at > Some(now - dead));
        let links =
            Json::list(alive.map(|(&(peer, _), neighbour)| Json::list([peer, neighbour.cost])));
        if self.database.get(&me).is_none_or(|own| own["links"] != links) {
            let lsa = Json::object([("origin", me.into()), ("made", now.into()), ("links", links)]);
            self.database.insert(me, lsa);
            self.version = now;
        }
    }

    fn routes(&mut self) -> Vec<Route> {
        self.advertise();
        let by_predecessor = self.wire.config["ties"].text() == "lowest-predecessor";
        let (me, mut done, mut routes) = (self.wire.id, BTreeSet::new(), Vec::new());
        let mut queue = BTreeSet::from([(0, me, me, me)]);
        while let Some((cost, _, router, hop)) = queue.pop_first() {
            if !done.insert(router) {
                continue;
            }
            routes.extend((router != me).then(|| Route::via(router, cost, hop)));
            for link in self.database.get(&router).map_or(&[][..], |lsa| lsa["links"].items()) {
                let (peer, more) = (link.items()[0].int(), link.items()[1].int());
                let first = if router == me { peer } else { hop };
                queue.insert((
                    cost + more,
                    if by_predecessor { router } else { first },
                    peer,
                    first,
                ));
            }
        }
        routes
    }

    fn send_updates(&mut self) {
        let (now, mut alarms) = (self.wire.now, Vec::new());
        for (&(peer, link), neighbour) in &mut self.neighbours {
            let lacks = neighbour.acked < Some(self.version);
            let wait = self.wire.config[if lacks { "timeout" } else { "hello" }].int();
            let is_due = neighbour.sent_at < Some(self.version)
                || (wait > 0 && neighbour.sent_at <= Some(now - wait));
            if std::mem::take(&mut neighbour.is_owed_ack) || is_due {
                let lsas = Json::list(self.database.values().filter(|_| lacks && is_due).cloned());
                let body = [
                    ("version", self.version.into()),
                    ("lsas", lsas),
                    ("ack", neighbour.got.into()),
                ];
                self.wire.send_on(link, Some(peer), Json::object(body));
            }
            neighbour.sent_at = if is_due { Some(now) } else { neighbour.sent_at };
            alarms.extend(neighbour.sent_at.filter(|_| wait > 0).map(|at| at + wait));
        }
        if let Some(alarm) = alarms.into_iter().min() {
            self.wire.wake(alarm);
        }
    }

    fn on_event(&mut self, event: &Json) {
        let key = || (event["peer"].int(), event["link"].int());
        match event["type"].text() {
            "link_up" | "link_cost" => {
                self.neighbours.entry(key()).or_default().cost = event["cost"].int();
            }
            "link_down" => {
                self.neighbours.remove(&key());
            }
            _ => {}
        }
    }
}

pub fn run(wire: Wire) {
    let mut router = Router { wire, ..Router::default() };
    while let Some(step) = router.wire.next_step() {
        step.events.iter().for_each(|event| router.on_event(event));
        if !step.events.is_empty() {
            router.on_links_changed();
        }
        for message in step.inbox {
            let key = message.link.map(|link| (message.sender, link));
            if let Some(key) = key.filter(|key| router.neighbours.contains_key(key)) {
                router.on_message(key, &message.body);
            }
        }
        let routes = router.routes();
        router.wire.set_routes(routes);
        router.send_updates();
        let rows =
            router.neighbours.iter().map(|(&(peer, link), neighbour)| [peer, link, neighbour.cost]);
        router.wire.show("neighbours", ["peer", "link", "cost"], rows);
    }
}
