"""Link state. The whole database goes to each neighbour until it acknowledges that version."""

import heapq
from dataclasses import dataclass
from typing import Any

from wire import Json, Route, Wire


@dataclass
class Neighbour:
    peer: int
    link: int
    cost: int
    heard_at: int | None = None
    sent_at: int = -1
    acked: int = -1  # the version of our database that it holds
    got: int = -1  # the version of its database that we hold
    is_owed_ack: bool = False


class Router:
    def __init__(self, wire: Wire) -> None:
        self.wire = wire
        self.neighbours: dict[tuple[int, int], Neighbour] = {}
        self.database: dict[int, Json] = {}
        self.version = -1  # the step in which the database last changed

    def on_links_changed(self) -> None:
        for n in self.neighbours.values():
            if n.heard_at is None:
                n.heard_at = self.wire.now

    def on_message(self, sender: Neighbour, body: Any) -> None:
        if body is None:
            return
        sender.heard_at, sender.acked = self.wire.now, body["ack"]
        for lsa in body["lsas"]:
            sender.got, sender.is_owed_ack = body["version"], True
            if lsa["made"] > self.database.get(lsa["origin"], {"made": -1})["made"]:
                self.database[lsa["origin"]], self.version = lsa, self.wire.now

    def advertise(self) -> None:
        me, now, dead = self.wire.id, self.wire.now, self.wire.config["dead"]
        alive = [n for n in self.neighbours.values() if not dead or now - (n.heard_at or 0) < dead]
        links = [[n.peer, n.cost] for n in alive]
        if me not in self.database or self.database[me]["links"] != links:
            self.database[me], self.version = {"origin": me, "made": now, "links": links}, now

    def routes(self) -> list[Route]:
        self.advertise()
        me, by_predecessor = self.wire.id, self.wire.config["ties"] == "lowest-predecessor"
        found: dict[int, Route] = {}
        queue = [(0, me, me, me)]
        while queue:
            cost, _, router, hop = heapq.heappop(queue)
            if router in found:
                continue
            found[router] = Route(router, cost, hop)
            for peer, more in self.database.get(router, {"links": []})["links"]:
                first = peer if router == me else hop
                rank = router if by_predecessor else first
                heapq.heappush(queue, (cost + more, rank, peer, first))
        return [route for route in found.values() if route.dest != me]

    def send_updates(self) -> None:
        now, timeout, hello = self.wire.now, self.wire.config["timeout"], self.wire.config["hello"]
        alarms = []
        for n in self.neighbours.values():
            lacks = n.acked < self.version
            wait = timeout if lacks else hello
            is_due = n.sent_at < self.version or (wait and now >= n.sent_at + wait)
            if is_due or n.is_owed_ack:
                lsas = list(self.database.values()) if lacks and is_due else []
                body = {"version": self.version, "lsas": lsas, "ack": n.got}
                self.wire.send(n.peer, body, n.link)
                n.sent_at, n.is_owed_ack = now if is_due else n.sent_at, False
            if wait:
                alarms.append(n.sent_at + wait)
        if alarms:
            self.wire.wake(min(alarms))

    def on_event(self, event: Json) -> None:
        peer, link = event.get("peer", -1), event.get("link", -1)
        if event["type"] == "link_up":
            self.neighbours[peer, link] = Neighbour(peer, link, event["cost"])
        elif event["type"] == "link_cost":
            self.neighbours[peer, link].cost = event["cost"]
        elif event["type"] == "link_down":
            del self.neighbours[peer, link]

    def run(self) -> None:
        for step in self.wire.steps():
            for event in step.events:
                self.on_event(event)
            if step.events:
                self.on_links_changed()
            for peer, link, body in step.inbox:
                if link is not None and (peer, link) in self.neighbours:
                    self.on_message(self.neighbours[peer, link], body)
            self.wire.set_routes(self.routes())
            self.send_updates()
            rows = [(n.peer, n.link, n.cost) for n in self.neighbours.values()]
            self.wire.show("neighbours", ["peer", "link", "cost"], rows)


if __name__ == "__main__":
    Router(Wire()).run()
