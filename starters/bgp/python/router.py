"""A BGP speaker. Write each TODO by the rules in HANDOUT.md; the numbers are its stages."""

from dataclasses import dataclass, field

import messages
from messages import Malformed, Message, Path
from wire import Json, Route, Wire


@dataclass
class Peer:
    """One peering. Add what you need to remember of it, such as its timers."""

    config: Json  # its entry in the settings' "peers"
    state: str = "Idle"
    rib_in: dict[str, Path] = field(default_factory=dict)  # what it offers, by prefix
    rib_out: dict[str, Path] = field(default_factory=dict)  # what it has been told


class Router:
    def __init__(self, wire: Wire) -> None:
        self.wire = wire  # wire.config is the settings, wire.now the step
        self.peers = {config["link"]: Peer(config) for config in wire.config["peers"]}
        self.own: set[str] = set(wire.config["prefixes"])
        self.leak: bool = wire.config["leak"]

    def on_link(self, peer: Peer, is_up: bool) -> None:
        """TODO 1: any connection on this link is over. If the link is up, send an Open."""

    def on_message(self, peer: Peer, message: Message) -> None:
        """TODO 1: the state machine, for an Open and a Keepalive.

        TODO 2: an Update puts each of its prefixes in peer.rib_in.
        TODO 4: withdrawn prefixes leave peer.rib_in, and all of them do when the session ends.
        TODO 6: a Notification, and a message out of turn.
        """

    def on_malformed(self, peer: Peer, error: Malformed) -> None:
        """TODO 6: send error.answer, and close the connection."""

    def routes(self) -> list[Route]:
        """TODO 1: a Route(prefix, 0, None) for each of self.own.

        TODO 2: a Route(prefix, length of path, peer.config["router"]) for each other prefix,
            by a path that does not hold this AS.
        TODO 3: of several paths take the shortest, and break ties.
        TODO 5: before that, apply the import filters and the local preferences.
        """
        return []

    def advertise(self, peer: Peer) -> None:
        """TODO 1: once the session is established, announce self.own. Note it in peer.rib_out.

        TODO 2: announce every best route that differs from peer.rib_out.
        TODO 4: withdraw what is in peer.rib_out and no longer holds.
        TODO 5: relationships, prepending and the export filters.
        """

    def run_timers(self) -> None:
        """TODO 6: hold, keepalive and retry timers. Ask for the next by self.wire.wake(step)."""

    # The rest is finished: it calls the methods above.

    def send(self, peer: Peer, message: Message) -> None:
        self.wire.send(peer.config["router"], messages.encode(message), peer.config["link"])

    def steps(self, microseconds: int) -> int:
        """How many steps cover this time."""
        return -(-microseconds // self.wire.step_us)

    def on_event(self, event: Json) -> None:
        if event["type"] in ("link_up", "link_down"):
            self.on_link(self.peers[event["link"]], event["type"] == "link_up")
        elif event["type"] == "configure":
            change = event["config"]
            self.own = self.own - set(change["withdraw"]) | set(change["announce"])
            self.leak = self.leak if change["leak"] is None else change["leak"]

    def run(self) -> None:
        for step in self.wire.steps():
            for event in step.events:
                self.on_event(event)
            for _, link, body in step.inbox:
                if link is not None:
                    try:
                        self.on_message(self.peers[link], messages.decode(body))
                    except Malformed as error:
                        self.on_malformed(self.peers[link], error)
            self.run_timers()
            self.wire.set_routes(self.routes())
            for peer in self.peers.values():
                self.advertise(peer)
            rows = [(p.config["as"], p.state, len(p.rib_in)) for p in self.peers.values()]
            self.wire.show("peers", ["AS", "state", "routes"], rows)


if __name__ == "__main__":
    Router(Wire()).run()
