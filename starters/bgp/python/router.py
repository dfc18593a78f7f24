"""A BGP speaker. HANDOUT.md has the rules; each TODO's number is a stage there."""

from dataclasses import dataclass, field

import messages
from messages import Malformed, Message, Path
from wire import Json, Route, Wire


@dataclass
class Peer:
    """The session with one peer. Add any fields that you need, such as timers."""

    config: Json  # this peer's entry in config["peers"]
    state: str = "Idle"
    rib_in: dict[str, Path] = field(default_factory=dict)  # Adj-RIB-In: routes from the peer
    rib_out: dict[str, Path] = field(default_factory=dict)  # Adj-RIB-Out: routes sent to it


class Router:
    def __init__(self, wire: Wire) -> None:
        self.wire = wire  # has the settings (config) and the current step (now)
        self.peers = {config["link"]: Peer(config) for config in wire.config["peers"]}
        self.own: set[str] = set(wire.config["prefixes"])
        self.leak: bool = wire.config["leak"]

    def on_link(self, peer: Peer, is_up: bool) -> None:
        """TODO 1: close any session with this peer. If the link is up, send an Open."""

    def on_message(self, peer: Peer, message: Message) -> None:
        """TODO 1: run the session's state machine for an Open and a Keepalive.

        TODO 2: for an Update, store each announced prefix and its path in peer.rib_in.
        TODO 4: remove withdrawn prefixes from peer.rib_in. Empty it when the session closes.
        TODO 6: handle a Notification, and a message that is not allowed in the current state.
        """

    def on_malformed(self, peer: Peer, error: Malformed) -> None:
        """TODO 6: send the Notification in error.answer, and close the session."""

    def routes(self) -> list[Route]:
        """TODO 1: return a Route(prefix, 0, None) for each prefix in self.own.

        TODO 2: add a Route(prefix, len(path), peer.config["router"]) for each other prefix.
            Reject paths that contain this speaker's AS number.
        TODO 3: among several paths, choose the shortest. Break ties as "Choosing" describes.
        TODO 5: apply the import filters and local preferences before comparing path lengths.
        """
        return []

    def advertise(self, peer: Peer) -> None:
        """TODO 1: if the session is established, announce self.own. Record it in peer.rib_out.

        TODO 2: announce every best route that is missing from peer.rib_out or differs from it.
        TODO 4: withdraw each prefix in peer.rib_out for which you have no route to export.
        TODO 5: apply the relationships, prepending and the export filter (see "Exporting").
        """

    def run_timers(self) -> None:
        """TODO 6: run the hold, keepalive and connect retry timers.

        Call self.wire.wake(step) with the step in which the next timer expires.
        """

    # The rest is finished: it calls the methods above.

    def send(self, peer: Peer, message: Message) -> None:
        self.wire.send(peer.config["router"], messages.encode(message), peer.config["link"])

    def steps(self, microseconds: int) -> int:
        """Converts a time to a number of steps, rounding up."""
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
