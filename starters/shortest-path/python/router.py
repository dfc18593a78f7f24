"""A shortest-path router. Use any algorithm. The TODOs' numbers are HANDOUT.md's stages."""

from dataclasses import dataclass
from typing import Any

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

    def on_links_changed(self) -> None:
        """TODO 1: take note of your neighbours and their costs.

        TODO 2: a cost can change, and a neighbour can come late. It knows nothing yet.
        TODO 3: a neighbour can go, or restart with no memory.
        """

    def on_message(self, sender: Neighbour, body: Any) -> None:
        """TODO 1: take in what a neighbour says.

        TODO 2: newer information must replace older, whichever arrives last.
        """

    def routes(self) -> list[Route]:
        """TODO 1: a Route(dest, cost, next_hop) to each other router that can be reached.

        TODO 5: among paths of equal cost, follow the setting `ties`.
        """
        return []

    def send_news(self) -> None:
        """TODO 1: tell each neighbour what it lacks, by self.wire.send(n.peer, body, n.link).

        TODO 4: send hellos, and repeat what may be lost. Set timers with self.wire.wake(step).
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
            self.send_news()
            rows = [(n.peer, n.link, n.cost) for n in self.neighbours.values()]
            self.wire.show("neighbours", ["peer", "link", "cost"], rows)


if __name__ == "__main__":
    Router(Wire()).run()
