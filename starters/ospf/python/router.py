"""An OSPFv2 router.

Each TODO's number is a stage in HANDOUT.md. Numbers in parentheses are sections of RFC 2328.
"""

from __future__ import annotations

import math

import packets
from lab import Lab, Port
from packets import Datagram, Hello, Packet
from wire import Wire

wire = Wire()
lab = Lab(wire)


def internet_checksum(data: bytes) -> int:
    # TODO 1: add the 16-bit words in ones' complement, and return the complement of the sum
    # (A.3.1).
    return 0


def fletcher(data: bytes, at: int) -> int:
    # TODO 2: return the Fletcher checksum (12.1.7) as a 16-bit number. When its two bytes are
    # stored at offset `at` of `data`, both Fletcher sums over `data` must be 0 modulo 255.
    # Pass this function to `packets.new_lsa` and `Lsa.signed`.
    return 0


class Interface:
    """The OSPF state of one interface (9). It is created again whenever the interface is reset."""

    def __init__(self, port: Port) -> None:
        self.port = port
        self.hello_at = lab.now if port.is_active else math.inf
        self.dr = self.bdr = 0

    def send(self, packet: Packet, destination: int, to: int | None = None) -> None:
        """Sends a packet to the IP address `destination`.

        `to` is a neighbour's routelab id: the `sender` that `receive` got with its Hellos.
        Without `to`, every other router on the link receives the packet.
        """
        datagram = Datagram(self.port.address, destination, lab.router_id, packet)
        wire.send(to, packets.encode(datagram, internet_checksum), self.port.link)

    def receive(self, sender: int, datagram: Datagram) -> None:
        # TODO 1: validate a Hello, and record its sender as a neighbour (8.2, 10.5).
        # TODO 2: do the database exchange: Description, Request, Update (10.3, 10.6 to 10.9).
        # TODO 3: install and flood newer LSAs, and acknowledge received LSAs (13 to 13.5).
        # TODO 5: on a segment, elect the DR and the BDR (9.4). Form an adjacency only if you or
        # the neighbour is the DR or the BDR (10.4).
        # TODO 6: if you receive a newer instance of your own LSA, from before a restart,
        # originate an instance with a higher sequence number (13.4).
        pass

    def run_timers(self) -> float:
        """Handles the timers that have expired. Returns the time of the next timer, in seconds."""
        # TODO 1: remove each neighbour that has sent no Hello for the dead interval (10.3).
        # TODO 3: retransmit each LSA until it is acknowledged (13.6). This is needed even where no
        # packet is lost, because a neighbour drops an LSA that follows another within a second.
        # TODO 4: retransmit a Description or a Request until it is answered (10.8, 10.9).
        port = self.port
        if self.hello_at <= lab.now:
            self.hello_at = lab.now + port.hello_interval
            # TODO 1: replace [] with the router IDs of the neighbours (9.5).
            terms = (port.mask, port.hello_interval, packets.OPTION_E, port.priority)
            hello = Hello(*terms, port.dead_interval, self.dr, self.bdr, [])
            self.send(hello, packets.ALL_SPF_ROUTERS)
        return self.hello_at


def originate() -> None:
    # TODO 2: originate a router-LSA that lists `lab.stubs()` and the interfaces, and a new
    # instance whenever its contents change (12.4.1).
    # TODO 5: as the DR, originate a network-LSA. Flush it when you stop being the DR (12.4.2).
    # TODO 6: refresh your LSAs every 30 minutes, and flush any LSA that reaches MaxAge (12.4, 14).
    pass


def calculate_routes() -> None:
    # TODO 3: run Dijkstra's algorithm on the LSDB (16.1). Call `wire.set_routes` with a `Route`
    # (from wire.py) for every reachable network; `packets.prefix` builds its `dest`. Include your
    # own loopbacks and directly attached networks, with `next_hop` None. Put further next hops of
    # equal cost in `other_hops`.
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
