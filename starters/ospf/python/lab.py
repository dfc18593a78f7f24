"""A router's settings, and the events that change them. You need not change this file."""

from __future__ import annotations

import math
from dataclasses import dataclass
from ipaddress import IPv4Network

from packets import STUB, Link, ip
from wire import Json, Wire


@dataclass
class Port:
    """One interface's settings (RFC 2328, C.3). Intervals are in seconds."""

    link: int
    name: str
    address: int
    mask: int
    is_broadcast: bool
    mode: str
    cost: int
    priority: int
    hello_interval: int
    dead_interval: int
    retransmit_interval: int
    mtu: int
    has_carrier: bool = False

    @property
    def is_advertised(self) -> bool:
        """Whether the interface's subnet belongs in the router-LSA."""
        return self.has_carrier and self.mode != "disabled"

    @property
    def is_active(self) -> bool:
        """Whether the interface sends and receives OSPF packets."""
        return self.has_carrier and self.mode == "enabled"


class Lab:
    """The router's current settings, and the simulated time."""

    def __init__(self, wire: Wire) -> None:
        self._wire = wire
        self._networks: Json = {key: wire.config[key] for key in ("loopbacks", "stubs")}
        self.router_id = ip(wire.config["router_id"])
        self.ports: dict[int, Port] = {}
        for interface in wire.config["interfaces"]:
            fields = {key: interface[key] for key in Port.__annotations__ if key in interface}
            fields.update(address=ip(interface["address"]), mask=ip(interface["mask"]))
            self.ports[interface["link"]] = Port(
                is_broadcast=interface["network"] == "broadcast", **fields
            )

    @property
    def now(self) -> float:
        """Seconds since the run began."""
        return self._wire.now * self._wire.step_us / 1e6

    def wake_at(self, time: float) -> None:
        """Sets the timer: routelab calls the router at `time`. Replaces any earlier timer."""
        if time < math.inf:
            step = math.ceil(time * 1e6 / self._wire.step_us)
            self._wire.wake(max(step, self._wire.now + 1))

    def stubs(self) -> list[Link]:
        """The loopbacks and the stub networks, as links of a router-LSA."""
        rows = [(IPv4Network(network), 0) for network in self._networks["loopbacks"]]
        rows += [
            (IPv4Network(network["prefix"]), network["cost"]) for network in self._networks["stubs"]
        ]
        return [
            Link(STUB, int(network.network_address), int(network.netmask), cost)
            for network, cost in rows
        ]

    def apply(self, event: Json) -> Port | None:
        """Applies an event to the settings. Returns the port that must be reset, if any."""
        change = event.get("config", event)
        self._networks.update({key: change[key] for key in self._networks if key in change})
        port = self.ports.get(change.get("link"))
        if port is None:
            return None
        before = (port.has_carrier, port.mode, port.address, port.mask)
        if event["type"] in ("interface_up", "interface_down"):
            port.has_carrier = event["type"] == "interface_up"
        port.cost = change.get("cost", port.cost)
        port.mode = change.get("mode", port.mode)
        port.priority = change.get("priority", port.priority)
        if "address" in change:
            port.address, port.mask = ip(change["address"]), ip(change["mask"])
        return port if before != (port.has_carrier, port.mode, port.address, port.mask) else None
