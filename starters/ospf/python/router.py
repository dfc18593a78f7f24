"""An OSPFv2 router. The sections are those of RFC 2328; the numbers are HANDOUT.md's stages."""

from __future__ import annotations

import math

import packets
from lab import Lab, Port
from packets import Datagram, Hello, Packet
from wire import Wire

wire = Wire()
lab = Lab(wire)


def internet_checksum(data: bytes) -> int:
    # TODO 1: the ones' complement of the ones' complement sum of the 16-bit words (A.3.1).
    return 0


def fletcher(data: bytes, at: int) -> int:
    # TODO 2: the two bytes that, put at `at`, make both of Fletcher's sums 0 (12.1.7).
    # Give this function to `packets.new_lsa` and `Lsa.signed`.
    return 0


class Interface:
    """What OSPF knows of one port (9). A new one is made whenever the port starts afresh."""

    def __init__(self, port: Port) -> None:
        self.port = port
        self.hello_at = lab.now if port.is_active else math.inf
        self.dr = self.bdr = 0

    def send(self, packet: Packet, destination: int, to: int | None = None) -> None:
        """`to` is the `sender` of a neighbour's Hellos; without it everyone on the link hears."""
        datagram = Datagram(self.port.address, destination, lab.router_id, packet)
        wire.send(to, packets.encode(datagram, internet_checksum), self.port.link)

    def receive(self, sender: int, datagram: Datagram) -> None:
        # TODO 1: check a Hello, and keep its sender as a neighbour (8.2, 10.5).
        # TODO 2: exchange databases: Description, Request, Update (10.3, 10.6 to 10.9).
        # TODO 3: install and flood what is newer, and acknowledge it (13 to 13.5).
        # TODO 5: on a segment, elect the DR and the BDR, and be adjacent only to them (9.4, 10.4).
        # TODO 6: go past an LSA of your own from before a restart (13.4).
        pass

    def run_timers(self) -> float:
        """Does what is due, and returns when the next thing is."""
        # TODO 1: forget the neighbours that have been silent for the dead interval (10.3).
        # TODO 3: retransmit each LSA until it is acknowledged (13.6). This is needed even where no
        # packet is lost, because a neighbour drops an LSA that follows another within a second.
        # TODO 4: retransmit a Description or a Request until it is answered (10.8, 10.9).
        port = self.port
        if self.hello_at <= lab.now:
            self.hello_at = lab.now + port.hello_interval
            # TODO 1: list the neighbours (9.5).
            terms = (port.mask, port.hello_interval, packets.OPTION_E, port.priority)
            hello = Hello(*terms, port.dead_interval, self.dr, self.bdr, [])
            self.send(hello, packets.ALL_SPF_ROUTERS)
        return self.hello_at


def originate() -> None:
    # TODO 2: keep a router-LSA that lists `lab.stubs()` and the interfaces (12.4.1).
    # TODO 5: as the DR, keep a network-LSA, and flush it when you stop being the DR (12.4.2).
    # TODO 6: renew your LSAs every 30 minutes, and flush what reaches MaxAge (12.4, 14).
    pass


def calculate_routes() -> None:
    # TODO 3: run Dijkstra over the database (16.1), and give `wire.set_routes` a `Route` for
    # each network. `packets.prefix` makes its `dest`.
    pass


def main() -> None:
    interfaces = {link: Interface(port) for link, port in lab.ports.items()}
    for step in wire.steps():
        for event in step.events:
            if port := lab.apply(event):
                interfaces[port.link] = Interface(port)
        for sender, link, body in step.inbox:
            datagram = packets.decode(body, internet_checksum)
            if datagram and link is not None and lab.ports[link].is_active:
                interfaces[link].receive(sender, datagram)
        timers = [interface.run_timers() for interface in interfaces.values()]
        originate()
        calculate_routes()
        lab.wake_at(min(timers, default=math.inf))


main()
