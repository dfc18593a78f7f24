"""A whole BGP speaker. Where the handout leaves a choice, it takes another than the reference.

It looks at its timers before its inbox, sends KEEPALIVEs by the clock whatever else it has sent,
drops looping paths on arrival, and offers no peer a path that holds that peer's AS.
"""

from dataclasses import dataclass, field
from ipaddress import IPv4Network

import messages
from messages import Keepalive, Malformed, Message, Notification, Open, Path, Update
from wire import Json, Route, Wire

NEVER = 1 << 50
UNPAID = ("peer", "provider")


@dataclass
class Peer:
    config: Json
    state: str = "Idle"
    link_is_up: bool = False
    hold: int = NEVER  # in steps
    retry_at: int = NEVER
    expires_at: int = NEVER
    keepalive_at: int = NEVER
    rib_in: dict[str, Path] = field(default_factory=dict)
    rib_out: dict[str, Path] = field(default_factory=dict)


def passes(rules: list[Json], prefix: str, path: Path) -> bool:
    for rule in rules:
        network = IPv4Network(prefix)
        if (
            network.subnet_of(IPv4Network(rule["prefix"] or "0.0.0.0/0"))
            and (rule["max_length"] is None or network.prefixlen <= rule["max_length"])
            and rule["through"] in (None, *path)
            and rule["origin"] in (None, path[-1])
        ):
            return bool(rule["action"] == "permit")
    return True


class Router:
    def __init__(self, wire: Wire) -> None:
        self.wire, self.config = wire, wire.config
        self.peers = {config["link"]: Peer(config) for config in wire.config["peers"]}
        self.own: set[str] = set(wire.config["prefixes"])
        self.leak: bool = wire.config["leak"]
        self.best: dict[str, tuple[Peer | None, Path]] = {}

    def send(self, peer: Peer, message: Message) -> None:
        self.wire.send(peer.config["router"], messages.encode(message), peer.config["link"])

    def steps(self, microseconds: int) -> int:
        return -(-microseconds // self.wire.step_us)

    def wait(self, peer: Peer, state: str) -> None:
        peer.state, peer.rib_in, peer.rib_out = state, {}, {}
        peer.retry_at = peer.expires_at = peer.keepalive_at = NEVER
        if peer.link_is_up:
            peer.retry_at = self.wire.now + self.steps(self.config["connect_retry_us"])

    def open(self, peer: Peer) -> None:
        self.send(peer, Open(self.config["as"], self.config["hold_s"], self.config["identifier"]))
        self.wait(peer, "OpenSent")

    def fail(self, peer: Peer, notification: Notification) -> None:
        self.send(peer, notification)
        self.wait(peer, "Active")

    def keep_alive(self, peer: Peer) -> None:
        self.send(peer, Keepalive())
        peer.keepalive_at = NEVER if peer.hold == NEVER else self.wire.now + peer.hold // 3

    def on_message(self, peer: Peer, message: Message) -> None:
        if isinstance(message, Notification):
            if peer.state not in ("Idle", "Active"):
                self.wait(peer, "Active")
        elif peer.state in ("Idle", "Active", "OpenSent"):
            if isinstance(message, Open):
                if peer.state != "OpenSent":
                    self.open(peer)
                hold_s = min(message.hold_s, self.config["hold_s"])
                peer.hold = self.steps(hold_s * 1_000_000) or NEVER
                peer.state, peer.retry_at = "OpenConfirm", NEVER
                peer.expires_at = self.wire.now + peer.hold
                self.keep_alive(peer)
        elif isinstance(message, Keepalive):
            peer.state, peer.expires_at = "Established", self.wire.now + peer.hold
        elif isinstance(message, Update) and peer.state == "Established":
            peer.expires_at = self.wire.now + peer.hold
            self.learn(peer, message)
        else:
            self.fail(peer, Notification(5))

    def learn(self, peer: Peer, update: Update) -> None:
        for prefix in update.withdrawn + update.announced:
            peer.rib_in.pop(prefix, None)
        for prefix in update.announced if self.config["as"] not in update.path else []:
            if passes(peer.config["import"], prefix, update.path):
                peer.rib_in[prefix] = update.path

    def rank(self, peer: Peer, path: Path) -> tuple[int, ...]:
        listed = (entry for entry in self.config["preferences"] if tuple(entry["path"]) == path)
        local_pref = next(listed, peer.config)["local_pref"]
        return -local_pref, len(path), peer.config["as"], peer.config["link"]

    def decide(self) -> None:
        offers = [(p, known, path) for p in self.peers.values() for known, path in p.rib_in.items()]
        offers.sort(key=lambda offer: self.rank(offer[0], offer[2]), reverse=True)
        self.best = {prefix: (peer, path) for peer, prefix, path in offers}
        self.best.update({prefix: (None, ()) for prefix in sorted(self.own)})
        self.wire.set_routes(
            Route(prefix, len(path), peer.config["router"] if peer else None)
            for prefix, (peer, path) in self.best.items()
        )

    def advertise(self, peer: Peer) -> None:
        to, wanted = peer.config, {}
        for prefix, (source, path) in self.best.items():
            is_valley = source and {source.config["relationship"], to["relationship"]} <= {*UNPAID}
            path = (self.config["as"],) * (1 + to["prepend"]) + path
            if (self.leak or not is_valley) and to["as"] not in path:
                if passes(to["export"], prefix, path):
                    wanted[prefix] = path
        for prefix in peer.rib_out:
            if prefix not in wanted:
                self.send(peer, Update([prefix], []))
        for prefix, path in wanted.items():
            if peer.rib_out.get(prefix) != path:
                self.send(peer, Update([], [prefix], path, to["local_address"]))
        peer.rib_out = wanted

    def run_timers(self, peer: Peer) -> None:
        if peer.retry_at <= self.wire.now:
            self.open(peer)
        elif peer.expires_at <= self.wire.now:
            self.fail(peer, Notification(4))
        elif peer.keepalive_at <= self.wire.now:
            self.keep_alive(peer)

    def on_event(self, event: Json) -> None:
        if event["type"] in ("link_up", "link_down"):
            self.peers[event["link"]].link_is_up = event["type"] == "link_up"
        if event["type"] == "link_up":
            self.open(self.peers[event["link"]])
        elif event["type"] == "link_down":
            self.wait(self.peers[event["link"]], "Idle")
        elif event["type"] == "configure":
            change = event["config"]
            self.own = self.own - set(change["withdraw"]) | set(change["announce"])
            self.leak = self.leak if change["leak"] is None else change["leak"]

    def run(self) -> None:
        peers = self.peers.values()
        for step in self.wire.steps():
            for event in step.events:
                self.on_event(event)
            for peer in peers:
                self.run_timers(peer)
            for _, link, body in step.inbox:
                if link is not None:
                    try:
                        self.on_message(self.peers[link], messages.decode(body))
                    except Malformed as error:
                        self.fail(self.peers[link], error.answer)
            self.decide()
            for peer in peers:
                if peer.state == "Established":
                    self.advertise(peer)
            timers = (min(p.retry_at, p.expires_at, p.keepalive_at) for p in peers)
            if (soonest := min(timers, default=NEVER)) < NEVER:
                self.wire.wake(soonest)
            self.wire.show("peers", ["AS", "state"], [(p.config["as"], p.state) for p in peers])


if __name__ == "__main__":
    Router(Wire()).run()
