"""A link-state router. Write each TODO by the rules in HANDOUT.md; the numbers are its stages.

Send a message with `self.wire.send(neighbour, message)`. The present step is `self.wire.now`.

    {"type": "request", "creator": 1, "seq_no": 0, "cost": 5}
    {"type": "lsa",     "creator": 0, "seq_no": 0, "made": 1, "links": [[1, 5]]}
    {"type": "reply",   "creator": 0, "seq_no": 0, "made": 1, "links": [[1, 5]]}
    {"type": "data",    "creator": 0, "seq_no": 4, "target": 3}
"""

from wire import Json, Route, Step, Wire

# The links that a router believes in: graph[a][b] and graph[b][a] are the cost between a and b.
Graph = dict[int, dict[int, int]]


class Router:
    def __init__(self, wire: Wire) -> None:
        self.wire = wire
        self.id = wire.id
        self.counter = 0  # the number of the next LSA, request or packet that this router creates
        self.neighbours: dict[int, int] = {}  # neighbour -> cost
        self.added: dict[int, int] = {}  # the links added since this router's last LSA
        self.database: dict[int, Json] = {}  # creator -> its newest LSA
        self.table: dict[int, Route] = {}  # destination -> route, as of the step before

    def on_join(self, links: dict[int, int]) -> None:
        """TODO 1: take each peer as a neighbour, and send it a request."""

    def on_request(self, sender: int, cost: int) -> None:
        """TODO 1: reply with each LSA that you hold, take the sender as a neighbour, advertise."""

    def on_lsa(self, sender: int, lsa: Json) -> None:
        """TODO 1: if it is newer than yours, store it and flood it, but not back to `sender`."""

    def on_reply(self, lsa: Json) -> None:
        """TODO 1: if it is newer than yours, store it."""

    def topology(self) -> Graph:
        """TODO 1: the links that the database describes. TODO 2: and those just added."""
        return {}

    def shortest_paths(self, graph: Graph) -> dict[int, Route]:
        """TODO 1: a Route(dest, cost, next_hop) to each other router; the lowest hop wins ties."""
        return {}

    def on_link_added(self, peer: int, cost: int) -> None:
        """TODO 2: as for a join, but the link counts in your topology at once."""

    def on_link_removed(self, peer: int) -> None:
        """TODO 3: forget the neighbour, and advertise: make an LSA, store it and send it."""

    def on_packet(self, target: int) -> None:
        """TODO 4: if you have a route to `target`, send a new data packet to its next hop."""

    def on_data(self, packet: Json) -> None:
        """TODO 4: pass it to the next hop towards its target, if there is one."""

    # The rest is finished: it calls the methods above.

    def step(self, step: Step) -> None:
        for sender, _link, body in step.inbox:
            if body["type"] == "request":
                self.on_request(sender, body["cost"])
            elif body["type"] == "lsa":
                self.on_lsa(sender, body)
            elif body["type"] == "reply":
                self.on_reply(body)
            elif body["type"] == "data":
                self.on_data(body)
        for event in step.events:
            if event["type"] == "join":
                self.on_join({link["peer"]: link["cost"] for link in event["links"]})
            elif event["type"] == "link_up":
                self.on_link_added(event["peer"], event["cost"])
            elif event["type"] == "link_down":
                self.on_link_removed(event["peer"])
            elif event["type"] == "packet":
                self.on_packet(event["target"])
        graph = self.topology()
        self.table = self.shortest_paths(graph)
        self.wire.set_routes(self.table.values())
        if self.wire.tracing:
            self.show_tables(graph)

    def show_tables(self, graph: Graph) -> None:
        lsas = [
            (creator, lsa["seq_no"], lsa["made"], " ".join(f"{p}:{c}" for p, c in lsa["links"]))
            for creator, lsa in sorted(self.database.items())
        ]
        self.wire.show("database", ["creator", "seq_no", "made", "neighbour:cost"], lsas)
        links = {(min(a, b), max(a, b), cost) for a in graph for b, cost in graph[a].items()}
        self.wire.show("map", ["from", "to", "cost"], sorted(links))


if __name__ == "__main__":
    router = Router(Wire())
    for step in router.wire.steps():
        router.step(step)
