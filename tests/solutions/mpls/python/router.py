"""Signalling by soft state, which is not the reference router's way.

A letter to a peer lists all that this router asks of it and all that it answers. It goes when it
changes and with each hello, so a lost one needs no care, and what is no longer asked for is freed.
"""

import heapq
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from labels import FIRST_LABEL, Entry, Tables, hand_written, total
from wire import Json, Route, Wire

Peer = tuple[int, int | str]  # a router, and the link or the tunnel that leads to it
Failure = tuple[int, int | None, str]
WORST = 7


@dataclass
class Neighbour:
    cost: int
    heard_at: int
    letter: Json = field(default_factory=dict)
    sent: Json | None = None
    sent_at: int = 0


@dataclass
class Instance:
    """One try at a path, as one of its routers sees it."""

    request: Json
    upstream: Peer | None
    downstream: Peer | None
    label: int | None = None  # none until it is set up
    next_label: int = 0
    failure: Failure | None = None

    def holds(self) -> bool:
        return self.label is not None and self.failure is None


@dataclass
class Path:
    config: Json
    current: str | None = None
    current_choice: int = 0
    attempt: str | None = None
    choice: int = 0  # the given route, the backup, or a computed one: that being tried, or next
    not_before: int = 0
    failure: Failure | None = None
    has_failed: bool = False  # in this round of choices


class Router:
    def __init__(self, wire: Wire) -> None:
        self.wire, self.config = wire, wire.config
        self.interfaces = {interface["link"]: interface for interface in self.config["interfaces"]}
        self.given_labels, self.given_fecs = hand_written(self.config)
        self.neighbours: dict[Peer, Neighbour] = {}
        self.alive: dict[Peer, Neighbour] = {}
        self.database: dict[int, Json] = {}
        self.paths: dict[str, Path] = {}
        self.instances: dict[str, Instance] = {}
        self.last_label = FIRST_LABEL - 1

    # Discovery and routes

    def on_event(self, event: Json) -> None:
        peer = (event.get("peer", -1), event.get("link", -1))
        if event["type"] in ("link_up", "link_cost"):
            self.neighbours.setdefault(peer, Neighbour(0, self.wire.now)).cost = event["cost"]
        elif event["type"] == "link_down":
            del self.neighbours[peer]
        elif event["type"] == "configure":
            for name in event["config"].get("end", []):
                self.paths.pop(name, None)
            for path in self.config["paths"]:
                if path["id"] in event["config"].get("start", []):
                    self.paths.setdefault(path["id"], Path(path))

    def on_message(self, sender: Neighbour, body: Json) -> None:
        sender.heard_at, sender.letter = self.wire.now, body
        for lsa in body["lsas"]:
            if lsa["made"] > self.database.get(lsa["origin"], {"made": -1})["made"]:
                self.database[lsa["origin"]] = lsa

    def advertise(self) -> None:
        """The letters between the two ends of a tunnel are flooded with the links."""
        links = []
        for (peer, link), neighbour in self.alive.items():
            interface = self.interfaces[link]
            held = [
                [path, demand["hold"], total(demand)] for path, demand in self.holders(link).items()
            ]
            weight = interface["weight"] or neighbour.cost
            state = {"to": peer, "cost": neighbour.cost, "weight": weight, "held": held}
            links.append(interface | state)
        sides = {
            side
            for instance in self.instances.values()
            for side in (instance.upstream, instance.downstream)
        }
        tunnels = sorted(side for side in sides if side and isinstance(side[1], str))
        content = {"links": links, "letters": [[*side, self.letter_to(side)] for side in tunnels]}
        me = self.wire.id
        if me not in self.database or self.database[me] | content != self.database[me]:
            self.database[me] = {"origin": me, "made": self.wire.now} | content

    def shortest(self, length: Callable[[Json], int | None]) -> dict[int, tuple[int, list[Peer]]]:
        """The cost and the hops to each router, over the links that have a length."""
        found: dict[int, tuple[int, list[Peer]]] = {}
        queue: list[tuple[int, int, list[Peer]]] = [(0, self.wire.id, [])]
        while queue:
            cost, router, hops = heapq.heappop(queue)
            if router in found:
                continue
            found[router] = (cost, hops)
            for link in self.database.get(router, {"links": []})["links"]:
                if (more := length(link)) is not None:
                    hop = (link["to"], link["link"])
                    heapq.heappush(queue, (cost + more, link["to"], [*hops, hop]))
        return found

    def constrained(self, path: Json) -> list[Json] | None:
        def reserved(link: Json, priority: int = WORST) -> int:
            others = (holder for holder in link["held"] if holder[0] != path["id"])
            return sum(bandwidth for _, hold, bandwidth in others if hold <= priority)

        links = (link for lsa in self.database.values() for link in lsa["links"])
        most = max(map(reserved, links), default=0)
        for priority in (WORST, path["demand"]["priority"]):

            def length(link: Json, priority: int = priority) -> int | None:
                needed = reserved(link, priority) + total(path["demand"])
                if link["bandwidth"] is not None and needed > link["bandwidth"]:
                    return None
                return {
                    "hops": 1,
                    "weight": link["weight"],
                    "least-reserved": 1 + reserved(link),
                    "most-reserved": 1 + most - reserved(link),
                }[path["metric"]]

            if found := self.shortest(length).get(path["egress"]):
                return [{"to": to, "via": via} for to, via in found[1]]
        return None

    # Signalling, at any router of a path

    def letters(self, reachable: Iterable[int]) -> dict[Peer, Json]:
        letters = {peer: neighbour.letter for peer, neighbour in self.alive.items()}
        for origin in reachable:
            for to, tunnel, letter in self.database.get(origin, {"letters": []})["letters"]:
                if to == self.wire.id:
                    letters[origin, tunnel] = letter
        return letters

    def letter_to(self, peer: Peer) -> Json:
        requests, answers = {}, dict[str, Any]()
        for key, instance in self.instances.items():
            if instance.downstream == peer and instance.failure is None:
                requests[key] = instance.request
            elif instance.upstream == peer and (instance.failure or instance.label):
                answers[key] = list(instance.failure) if instance.failure else instance.label
        return {"requests": requests, "answers": answers}

    def admit(self, key: str, request: Json, upstream: Peer | None) -> None:
        routers = [request["ingress"]] + [hop["to"] for hop in request["route"]]
        onward = request["route"][routers.index(self.wire.id) :]
        downstream = (onward[0]["to"], onward[0]["via"]) if onward else None
        self.instances.setdefault(key, Instance(request, upstream, downstream))

    def signal(self, letters: dict[Peer, Json]) -> None:
        asked = {key for path in self.paths.values() for key in (path.current, path.attempt)}
        for peer, letter in letters.items():
            for key, request in letter.get("requests", {}).items():
                self.admit(key, request, peer)
                asked.add(key)
        self.instances = {key: instance for key, instance in self.instances.items() if key in asked}
        # What is set up comes first, so that what has failed makes room.
        for key, instance in sorted(self.instances.items(), key=lambda item: item[1].label is None):
            letter = letters.get(instance.downstream, {}) if instance.downstream else {}
            self.advance(instance, letter.get("answers", {}).get(key))

    def advance(self, instance: Instance, answer: Any) -> None:
        if instance.failure:
            return
        if instance.downstream is None:
            instance.label = instance.label or self.new_label()
            return
        me, (to, via) = self.wire.id, instance.downstream
        if isinstance(via, str) and self.carrier(via) is None:
            instance.failure = (me, to, "tunnel-down")
        elif isinstance(via, int) and instance.downstream not in self.alive:
            instance.failure = (me, to, "link-down")
        elif isinstance(answer, list):
            instance.failure = tuple(answer)
        elif instance.label:
            instance.failure = None if answer == instance.next_label else (me, to, "forgotten")
        elif (victims := self.victims(instance.request, via)) is None:
            instance.failure = (me, to, "no-bandwidth")
        elif answer:
            for other in self.leaving_by(via):
                if other.request["path"] in victims and other.downstream:
                    other.failure = (me, other.downstream[0], "preempted")
            instance.label, instance.next_label = self.new_label(), answer

    def leaving_by(self, via: int | str) -> list[Instance]:
        held = (instance for instance in self.instances.values() if instance.holds())
        return [
            instance for instance in held if instance.downstream and instance.downstream[1] == via
        ]

    def holders(self, via: int | str) -> dict[str, Json]:
        return {
            instance.request["path"]: instance.request["demand"]
            for instance in self.leaving_by(via)
        }

    def victims(self, request: Json, via: int | str) -> list[str] | None:
        """Takes all that may be taken, then spares each that can be spared, the best first."""
        if isinstance(via, str):
            spare = total(self.paths[via].config["demand"])
        elif (spare := self.interfaces[via]["bandwidth"]) is None:
            return []
        spare -= total(request["demand"])
        holders, victims = self.holders(via), []
        holders.pop(request["path"], None)
        tunnels = [hop["via"] for hop in request["route"]]
        for path, demand in list(holders.items()):
            if demand["hold"] <= request["demand"]["priority"] or path in tunnels:
                spare -= total(holders.pop(path))
        if spare < 0:
            return None
        for path, demand in sorted(holders.items(), key=lambda item: item[1]["hold"]):
            if total(demand) <= spare:
                spare -= total(demand)
            else:
                victims.append(path)
        return victims

    def new_label(self) -> int:
        self.last_label += 1
        return self.new_label() if self.last_label in self.given_labels else self.last_label

    # The ingress

    def carrier(self, name: str) -> Instance | None:
        path = self.paths.get(name)
        instance = self.instances.get(path.current) if path and path.current else None
        return instance if instance and instance.holds() else None

    def tend(self, path: Path) -> None:
        if path.current and (failure := self.instances[path.current].failure):
            path.current, path.failure, path.not_before = None, failure, 0
        if path.attempt and self.instances[path.attempt].holds():
            path.current, path.current_choice, path.attempt = path.attempt, path.choice, None
            self.end_round(path)
        config, now = path.config, self.wire.now
        while path.not_before <= now:
            if path.attempt is None:
                self.try_choice(path)
            failure = self.instances[path.attempt].failure if path.attempt else None
            if path.attempt and not failure:
                return
            if failure:
                self.note_failure(path, failure)
            path.attempt, path.choice = None, path.choice + 1
            if path.choice > (2 if config["route"] and config["reroute"] else 1):
                self.end_round(path)

    def try_choice(self, path: Path) -> None:
        config, me = path.config, self.wire.id
        if path.current and path.choice >= path.current_choice:
            return
        route = [config["route"], config["backup"], None][path.choice]
        if route is None and path.choice != 1 and (route := self.constrained(config)) is None:
            self.note_failure(path, (me, None, "no-route"))
        if route:
            path.attempt = f"{config['id']} {self.wire.now} {path.choice}"
            request = {"path": config["id"], "ingress": me, "demand": config["demand"]}
            self.admit(path.attempt, request | {"route": route}, None)
            self.advance(self.instances[path.attempt], None)

    def note_failure(self, path: Path, failure: Failure) -> None:
        if not path.has_failed:
            path.failure, path.has_failed = failure, True

    def end_round(self, path: Path) -> None:
        path.choice, path.has_failed = 0, False
        path.not_before = self.wire.now + path.config["retry"]

    # What is reported and sent

    def entry(self, instance: Instance, op: str) -> Entry | None:
        if instance.downstream is None:
            return Entry("pop")
        to, via = instance.downstream
        if isinstance(via, int):
            return Entry(op, [instance.next_label], via, to)
        tunnel = self.carrier(via)
        outer = self.entry(tunnel, op) if tunnel else None
        return outer._replace(labels=[instance.next_label, *outer.labels]) if outer else None

    def tables(self) -> Tables:
        tables = Tables()
        for label, given in self.given_labels.items():
            tables.add_label(label, given)
        for fec, given in self.given_fecs:
            if (given.next_hop, given.link) in self.alive:
                tables.add_fec(fec, given)
        for instance in filter(Instance.holds, self.instances.values()):
            if instance.upstream and instance.label and (entry := self.entry(instance, "swap")):
                tables.add_label(instance.label, entry)
            if instance.downstream and isinstance(link := instance.downstream[1], int):
                tables.reserve(link, instance.request["path"], instance.request["demand"])
        for name, path in self.paths.items():
            if own := self.carrier(name):
                tables.path_up(name, [self.wire.id] + [hop["to"] for hop in own.request["route"]])
                if path.config["fec"] and (entry := self.entry(own, "push")):
                    tables.add_fec(path.config["fec"], entry)
            elif path.failure:
                tables.path_down(name, *path.failure)
            else:
                tables.path_signalling(name)
        return tables

    def send(self) -> None:
        now, hello = self.wire.now, self.config["hello"]
        alarms = [path.not_before for path in self.paths.values() if path.not_before > now]
        for peer, neighbour in self.neighbours.items():
            body = self.letter_to(peer) | {"lsas": list(self.database.values())}
            if body != neighbour.sent or now >= neighbour.sent_at + hello:
                self.wire.send(peer[0], body, int(peer[1]))
                neighbour.sent, neighbour.sent_at = body, now
            alarms.append(neighbour.sent_at + hello)
        if alarms:
            self.wire.wake(min(alarms))

    def run(self) -> None:
        silence = self.config["k"] * self.config["hello"]
        for step in self.wire.steps():
            for event in step.events:
                self.on_event(event)
            for peer, link, body in step.inbox:
                if body and link is not None and (peer, link) in self.neighbours:
                    self.on_message(self.neighbours[peer, link], body)
            since = self.wire.now - silence
            self.alive = {
                peer: neighbour
                for peer, neighbour in self.neighbours.items()
                if neighbour.heard_at >= since
            }
            reachable = self.shortest(lambda link: link["cost"])
            letters = self.letters(reachable)
            self.signal(letters)
            for path in self.paths.values():
                self.tend(path)
            # What the ingresses have just given up is freed, and so is what rode in it.
            self.signal(letters)
            self.advertise()
            found = self.shortest(lambda link: link["cost"]).items()
            self.wire.set_routes(Route(to, cost, hops[0][0]) for to, (cost, hops) in found if hops)
            self.wire.set_labels(self.tables().json)
            self.send()
            rows = [(*peer, peer in self.alive) for peer in self.neighbours]
            self.wire.show("neighbours", ["peer", "link", "alive"], rows)


if __name__ == "__main__":
    Router(Wire()).run()
