"""The sessions, timers and RIBs of a BGP speaker. You need not change this file."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import messages
from messages import Keepalive, Malformed, Message, Notification, Open, Path, Update
from wire import Json, Route, Wire

SECOND = 1_000_000
PREFIXES_A_MESSAGE = 600


class Offer(NamedTuple):
    """A route to one prefix."""

    peer: Json | None  # the sender's entry in config["peers"]; None for the speaker's own prefix
    path: Path  # the AS path as received; empty for the speaker's own prefix


Choose = Callable[[Json, str, list[Offer]], Offer | None]
Export = Callable[[Json, str, Offer, Json], Path | None]


@dataclass
class Peering:
    config: Json
    state: str = "Idle"
    link_is_up: bool = False
    hold_us: int = 0
    deadline: int | None = None  # the step in which the connect retry or hold timer expires
    keepalive_due: int | None = None
    rib_in: dict[str, Path] = field(default_factory=dict)
    rib_out: dict[str, Path] = field(default_factory=dict)


class Speaker:
    def __init__(self, choose: Choose, export: Export) -> None:
        self.wire, self.choose, self.export = Wire(), choose, export
        self.config = self.wire.config
        self.peerings = {config["link"]: Peering(config) for config in self.config["peers"]}
        self.loc_rib: dict[str, Offer] = {}

    def run(self) -> None:
        peerings = self.peerings.values()
        for step in self.wire.steps():
            for event in step.events:
                self.on_event(event)
            for _, link, body in step.inbox:
                if link is not None:
                    self.on_message(self.peerings[link], body)
            for peering in peerings:
                self.check_deadline(peering)
            self.decide()
            for peering in peerings:
                if peering.state == "Established":
                    self.advertise(peering)
                if self.is_due(peering.keepalive_due):
                    self.send(peering, Keepalive())
            timers = [t for p in peerings for t in (p.deadline, p.keepalive_due) if t is not None]
            if timers:
                self.wire.wake(min(timers))
            self.show()

    def on_event(self, event: Json) -> None:
        if event["type"] in ("link_up", "link_down"):
            peering = self.peerings[event["link"]]
            peering.link_is_up = event["type"] == "link_up"
            self.close(peering)
            if peering.link_is_up:
                self.open(peering)
        elif event["type"] == "configure":
            change = event["config"]
            kept = [
                prefix for prefix in self.config["prefixes"] if prefix not in change["withdraw"]
            ]
            self.config["prefixes"] = kept + change["announce"]
            if change["leak"] is not None:
                self.config["leak"] = change["leak"]

    def on_message(self, peering: Peering, body: bytes) -> None:
        is_connected = peering.state in ("OpenConfirm", "Established")
        try:
            message = messages.decode(body)
        except Malformed as error:
            if is_connected:
                self.fail(peering, error.answer)
            return
        match message:
            case Notification() if is_connected or peering.state == "OpenSent":
                self.close(peering)
            case Open() if not is_connected:
                if peering.state != "OpenSent":
                    self.open(peering)
                peering.state = "OpenConfirm"
                peering.hold_us = min(message.hold_s, self.config["hold_s"]) * SECOND
                peering.deadline = self.after(peering.hold_us)
                self.send(peering, Keepalive())
            case _ if not is_connected:
                pass  # left over from an earlier session
            case Keepalive():
                peering.state, peering.deadline = "Established", self.after(peering.hold_us)
            case Update() if peering.state == "Established":
                peering.deadline = self.after(peering.hold_us)
                for prefix in message.withdrawn:
                    peering.rib_in.pop(prefix, None)
                peering.rib_in.update(dict.fromkeys(message.announced, message.path))
            case _:
                self.fail(peering, Notification(5))

    def check_deadline(self, peering: Peering) -> None:
        if self.is_due(peering.deadline):
            if peering.state in ("Active", "OpenSent"):
                self.open(peering)
            else:
                self.fail(peering, Notification(4))

    def open(self, peering: Peering) -> None:
        config = self.config
        self.send(peering, Open(config["as"], config["hold_s"], config["identifier"]))
        peering.state, peering.deadline = "OpenSent", self.after(config["connect_retry_us"])

    def fail(self, peering: Peering, notification: Notification) -> None:
        self.send(peering, notification)
        self.close(peering)

    def close(self, peering: Peering) -> None:
        peering.state = "Active" if peering.link_is_up else "Idle"
        peering.deadline = self.after(self.config["connect_retry_us"] if peering.link_is_up else 0)
        peering.hold_us, peering.keepalive_due = 0, None
        peering.rib_in, peering.rib_out = {}, {}

    def decide(self) -> None:
        offers = {prefix: [Offer(None, ())] for prefix in self.config["prefixes"]}
        for peering in self.peerings.values():
            for prefix, path in peering.rib_in.items():
                offers.setdefault(prefix, []).append(Offer(peering.config, path))
        chosen = {
            prefix: self.choose(self.config, prefix, offer) for prefix, offer in offers.items()
        }
        self.loc_rib = {prefix: best for prefix, best in sorted(chosen.items()) if best}
        self.wire.set_routes(
            Route(prefix, len(path), peer["router"] if peer else None)
            for prefix, (peer, path) in self.loc_rib.items()
        )

    def advertise(self, peering: Peering) -> None:
        wanted = {
            prefix: tuple(path)
            for prefix, best in self.loc_rib.items()
            if (path := self.export(self.config, prefix, best, peering.config)) is not None
        }
        gone = [prefix for prefix in peering.rib_out if prefix not in wanted]
        for at in range(0, len(gone), PREFIXES_A_MESSAGE):
            self.send(peering, Update(gone[at : at + PREFIXES_A_MESSAGE], []))
        for prefix, path in wanted.items():
            if peering.rib_out.get(prefix) != path:
                self.send(peering, Update([], [prefix], path, peering.config["local_address"]))
        peering.rib_out = wanted

    def send(self, peering: Peering, message: Message) -> None:
        self.wire.send(peering.config["router"], messages.encode(message), peering.config["link"])
        peering.keepalive_due = self.after(peering.hold_us // 3)

    def after(self, microseconds: int) -> int | None:
        """Returns the step in which a timer started now expires, or None for a time of 0."""
        return self.wire.now - (-microseconds // self.wire.step_us) if microseconds else None

    def is_due(self, step: int | None) -> bool:
        return step is not None and step <= self.wire.now

    def show(self) -> None:
        def words(path: Path) -> str:
            return " ".join(map(str, path))

        peerings, show = self.peerings.values(), self.wire.show
        show("peers", ["AS", "state"], ((p.config["as"], p.state) for p in peerings))
        best = ((prefix, words(offer.path)) for prefix, offer in self.loc_rib.items())
        show("Loc-RIB", ["prefix", "AS path"], best)
        received = sorted(
            (prefix, words(path)) for p in peerings for prefix, path in p.rib_in.items()
        )
        show("Adj-RIB-In", ["prefix", "AS path"], received)
        sent = (
            (p.config["as"], prefix, words(p.rib_out[prefix]))
            for p in peerings
            for prefix in p.rib_out
        )
        show("Adj-RIB-Out", ["to AS", "prefix", "AS path"], sent)
