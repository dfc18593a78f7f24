"""An MPLS router. HANDOUT.md has the rules; each TODO's number is a stage there."""

from dataclasses import dataclass
from typing import Any

from labels import Tables
from wire import Json, Route, Wire


@dataclass
class Neighbour:
    """One neighbour on one link. Add any fields that you need."""

    peer: int
    link: int
    cost: int


class Router:
    def __init__(self, wire: Wire) -> None:
        self.wire = wire  # has this router's id, the current step (now) and the config
        self.neighbours: dict[tuple[int, int], Neighbour] = {}  # by peer and link
        self.paths: dict[str, Json] = {}  # the started paths from config["paths"], by id

    def on_links_changed(self) -> None:
        """TODO 1: a link has come up, gone down or changed its cost. Flood your links' new state.

        TODO 5: a path over a link that has gone down is broken. Notify the path's ingress.
        """

    def on_path_started(self, path: Json) -> None:
        """TODO 2: send a request for the path along path["route"].

        TODO 3: if path["route"] is None, compute a route with enough bandwidth (CSPF).
        """

    def on_path_ended(self, path: Json) -> None:
        """TODO 2: make every router on the path free the path's label and bandwidth."""

    def on_message(self, sender: Neighbour, body: Any) -> None:
        """TODO 1: store a link-state update in your LSDB, and flood it if it is new.

        TODO 2: handle a signalling message. Reserve the path's bandwidth, or refuse the path.
        TODO 4: if there is too little bandwidth, pre-empt paths with a worse hold priority.
        """

    def on_step(self) -> None:
        """TODO 2: retry the paths that are down. Set a timer with self.wire.wake(step).

        TODO 5: send hellos, detect silent neighbours, and try backup and computed routes.
        """

    def routes(self) -> list[Route]:
        """TODO 1: return a Route(dest, cost, next_hop) for each other reachable router."""
        return []

    def fill(self, tables: Tables) -> None:
        """TODO 1: add the entries from labels.hand_written(self.wire.config) to `tables`.

        TODO 2: add the entries and reservations of signalled paths, and each path's real state.
        """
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
