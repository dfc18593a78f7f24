"""An MPLS router. Write each TODO by the rules in HANDOUT.md; the numbers are its stages."""

from dataclasses import dataclass
from typing import Any

from labels import Tables
from wire import Json, Route, Wire


@dataclass
class Neighbour:
    """One peer over one link. Add what you need to remember of it."""

    peer: int
    link: int
    cost: int


class Router:
    def __init__(self, wire: Wire) -> None:
        self.wire = wire  # wire.id is this router, wire.now the step, wire.config the settings
        self.neighbours: dict[tuple[int, int], Neighbour] = {}  # by peer and link
        self.paths: dict[str, Json] = {}  # those of config["paths"] that have started

    def on_links_changed(self) -> None:
        """TODO 1: a neighbour has come, gone or changed its cost. Flood that.

        TODO 5: a path through a neighbour that has gone is broken. Tell its ingress.
        """

    def on_path_started(self, path: Json) -> None:
        """TODO 2: ask for it along path["route"].

        TODO 3: if that is None, compute a route that has room.
        """

    def on_path_ended(self, path: Json) -> None:
        """TODO 2: have every router on it free its label and its bandwidth."""

    def on_message(self, sender: Neighbour, body: Any) -> None:
        """TODO 1: take in the state of some links.

        TODO 2: take in a signal about a path. Reserve its bandwidth, or refuse it.
        TODO 4: where there is no room, pre-empt paths of a worse priority.
        """

    def on_step(self) -> None:
        """TODO 2: retry the paths that are down. Ask for a later step with self.wire.wake(step).

        TODO 5: send hellos, give up silent neighbours, and try backups and new routes.
        """

    def routes(self) -> list[Route]:
        """TODO 1: the IP routes, as in the shortest-path lab."""
        return []

    def fill(self, tables: Tables) -> None:
        """TODO 1: add labels.hand_written(self.wire.config). TODO 2: add what is signalled."""
        for name in self.paths:
            tables.path_signalling(name)

    # The rest is finished: it calls the methods above.

    def on_event(self, event: Json) -> None:
        peer, link = event.get("peer", -1), event.get("link", -1)
        if event["type"] in ("link_up", "link_cost"):
            self.neighbours.setdefault((peer, link), Neighbour(peer, link, 0)).cost = event["cost"]
            self.on_links_changed()
        elif event["type"] == "link_down":
            del self.neighbours[peer, link]
            self.on_links_changed()
        elif event["type"] == "configure":
            for name in event["config"].get("end", []):
                if name in self.paths:
                    self.on_path_ended(self.paths.pop(name))
            for path in self.wire.config["paths"]:
                if path["id"] in event["config"].get("start", []) and path["id"] not in self.paths:
                    self.paths[path["id"]] = path
                    self.on_path_started(path)

    def run(self) -> None:
        for step in self.wire.steps():
            for event in step.events:
                self.on_event(event)
            for peer, link, body in step.inbox:
                if link is not None and (peer, link) in self.neighbours:
                    self.on_message(self.neighbours[peer, link], body)
            self.on_step()
            tables = Tables()
            self.fill(tables)
            self.wire.set_labels(tables.json)
            self.wire.set_routes(self.routes())
            rows = [(n.peer, n.link, n.cost) for n in self.neighbours.values()]
            self.wire.show("neighbours", ["peer", "link", "cost"], rows)


if __name__ == "__main__":
    Router(Wire()).run()
