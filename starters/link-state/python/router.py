"""A link-state router. HANDOUT.md has the rules; each TODO's number is a stage there.

Send a message with `self.wire.send(neighbour, message)`. The current step is `self.wire.now`.

    {"type": "request", "creator": 1, "seq_no": 0, "cost": 5}
    {"type": "lsa",     "creator": 0, "seq_no": 0, "made": 1, "links": [[1, 5]]}
    {"type": "reply",   "creator": 0, "seq_no": 0, "made": 1, "links": [[1, 5]]}
    {"type": "data",    "creator": 0, "seq_no": 4, "target": 3}
"""

from wire import Json, Route, Step, Wire

# The router's topology: graph[a][b] and graph[b][a] are the cost of the link between a and b.
Graph = dict[int, dict[int, int]]


class Router:
    def __init__(self, wire: Wire) -> None:
        self.wire = wire
        self.id = wire.id
        self.counter = 0  # the next sequence number for an LSA, a request or a data packet
        self.neighbours: dict[int, int] = {}  # neighbour -> cost
        self.added: dict[int, int] = {}  # the links added since this router's last LSA
        self.database: dict[int, Json] = {}  # the LSDB: creator -> its newest LSA
        self.table: dict[int, Route] = {}  # destination -> route, from the previous step

    def on_join(self, links: dict[int, int]) -> None:
        """TODO 1: add each peer to the neighbours, and send it a request."""

    def on_request(self, sender: int, cost: int) -> None:
        """TODO 1: send one reply per stored LSA, add the sender as a neighbour, then advertise."""

    def on_lsa(self, sender: int, lsa: Json) -> None:
        """TODO 1: if the LSA is new, store it and forward it to all neighbours except `sender`."""

    def on_reply(self, lsa: Json) -> None:
        """TODO 1: if the LSA is new, store it. Do not forward it."""

    def topology(self) -> Graph:
        """TODO 1: return the links that the LSDB describes. TODO 2: also the links in `added`."""
        return {}

    def shortest_paths(self, graph: Graph) -> dict[int, Route]:
        """TODO 1: run Dijkstra's algorithm.

        Return a Route(dest, cost, next_hop) for each other reachable router. Among paths of
        equal cost, choose the lowest next hop.
        """
        return {}

    def on_link_added(self, peer: int, cost: int) -> None:
        """TODO 2: add the neighbour, send it a request, and record the link in `added`."""

    def on_link_removed(self, peer: int) -> None:
        """TODO 3: remove the neighbour, then advertise: create an LSA, store it and send it."""

    def on_packet(self, target: int) -> None:
        """TODO 4: if you have a route to `target`, send a new data packet to its next hop."""

    def on_data(self, packet: Json) -> None:
        """TODO 4: if you have a route to the packet's target, forward it to the next hop."""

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
