"""A shortest-path router. Use any algorithm. Each TODO's number is a stage in HANDOUT.md."""

from dataclasses import dataclass
from typing import Any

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

    def on_links_changed(self) -> None:
        """TODO 1: called after link events. Update your state from the neighbours and their costs.

        TODO 2: handle a changed cost, and a new neighbour that has none of your earlier updates.
        TODO 3: handle a neighbour that goes down, or that restarts and loses all its state.
        """

    def on_message(self, sender: Neighbour, body: Any) -> None:
        """TODO 1: process a message from a neighbour.

        TODO 2: keep the newest information, even if older information arrives after it.
        """

    def routes(self) -> list[Route]:
        """TODO 1: return a Route(dest, cost, next_hop) for each other reachable router.

        TODO 5: among paths of equal cost, follow the setting `ties`.
        """
        return []

    def send_updates(self) -> None:
        """TODO 1: send updates to each neighbour with self.wire.send(n.peer, body, n.link).

        TODO 4: send hellos, and retransmit lost updates. Set timers with self.wire.wake(step).
        """

    # The rest is finished: it calls the methods above.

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
