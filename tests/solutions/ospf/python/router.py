"""An OSPFv2 router that keeps to RFC 2328, whose sections are cited: no Hello comes out of turn."""

from __future__ import annotations

import heapq
import math
from enum import IntEnum

import packets
from lab import Lab, Port
from packets import (
    ALL_D_ROUTERS,
    ALL_SPF_ROUTERS,
    MAX_AGE,
    NETWORK_LSA,
    OPTION_E,
    POINT_TO_POINT,
    ROUTER_LSA,
    STUB,
    TRANSIT,
    Ack,
    Datagram,
    Description,
    Hello,
    Key,
    Link,
    Lsa,
    Packet,
    Request,
    Update,
)
from wire import Route, Wire

NEVER = math.inf
MIN_LS_ARRIVAL, MIN_LS_INTERVAL, MAX_AGE_DIFF, LS_REFRESH_TIME = 1, 5, 900, 1800
# So many headers fit in the smallest MTU.
BATCH = 24

wire = Wire()
lab = Lab(wire)
interfaces: dict[int, Interface] = {}
# Each LSA, and when it was installed.
database: dict[Key, tuple[Lsa, float]] = {}
# The number and the time of the latest instance that this router made of each of its LSAs.
originated: dict[Key, tuple[int, float]] = {}


def internet_checksum(data: bytes) -> int:
    total = (sum(data[::2]) << 8) + sum(data[1::2])
    while total >> 16:
        total = (total & 0xFFFF) + (total >> 16)
    return total ^ 0xFFFF


def fletcher(data: bytes, at: int) -> int:
    low = high = 0
    for byte in data:
        low += byte
        high += low
    first = ((len(data) - at - 1) * low - high) % 255 or 255
    return first << 8 | ((-low - first) % 255 or 255)


def held(key: Key, delay: int = 0) -> Lsa:
    """The database's copy, at the age that it has after `delay` more seconds."""
    lsa, installed = database[key]
    return lsa._replace(age=min(MAX_AGE, lsa.age + int(lab.now - installed) + delay))


def compare(a: Lsa, b: Lsa) -> int:
    """Above 0 if `a` is the newer (13.1)."""
    for x, y in (a.sequence, b.sequence), (a.checksum, b.checksum):
        if x != y:
            return x - y
    if MAX_AGE in (a.age, b.age):
        return a.age - b.age
    return b.age - a.age if abs(a.age - b.age) > MAX_AGE_DIFF else 0


class State(IntEnum):
    INIT, TWO_WAY, EXSTART, EXCHANGE, LOADING, FULL = range(6)


class Neighbour:
    """A neighbour and its state machine (10)."""

    def __init__(self, interface: Interface, sender: int, datagram: Datagram, hello: Hello) -> None:
        self.interface, self.port, self.sender = interface, interface.port, sender
        self.id, self.address, self.hello = datagram.router_id, datagram.source, hello
        self.dead_at = NEVER
        self.sequence = int(lab.now)
        self.reset(State.INIT)

    def reset(self, state: State) -> None:
        self.state = state
        self.is_master = True
        self.last_received: Description | None = None
        self.summary: list[Key] = []
        self.requests: dict[Key, Lsa] = {}
        self.asked: list[Key] = []
        self.unacknowledged: dict[Key, float] = {}
        self.describe_at = self.request_at = NEVER

    def send(self, packet: Packet) -> None:
        destination = self.address if self.port.is_broadcast else ALL_SPF_ROUTERS
        self.interface.send(packet, destination, self.sender)

    def on_two_way(self) -> None:
        if self.state == State.INIT:
            self.state = State.TWO_WAY
            self.interface.must_elect = True
            self.review()

    def review(self) -> None:
        """AdjOK? (10.4)."""
        roles = {self.interface.dr, self.interface.bdr}
        wanted = not self.port.is_broadcast or roles & {self.address, self.port.address}
        if wanted and self.state == State.TWO_WAY:
            self.start_exchange()
        elif not wanted and self.state > State.TWO_WAY:
            self.reset(State.TWO_WAY)

    def start_exchange(self) -> None:
        self.reset(State.EXSTART)
        self.sequence += 1
        self.describe()

    def describe(self) -> None:
        """Sends the next Database Description (10.8)."""
        init = self.state == State.EXSTART
        headers = [held(key) for key in self.summary[:BATCH] if key in database]
        del self.summary[:BATCH]
        flags = (init, init or bool(self.summary), self.is_master)
        self.last_sent = Description(self.port.mtu, OPTION_E, *flags, self.sequence, headers)
        self.repeat_description()

    def repeat_description(self) -> None:
        self.send(self.last_sent)
        self.describe_at = lab.now + self.port.retransmit_interval if self.is_master else NEVER

    def on_description(self, packet: Description) -> None:
        """Handles a Database Description (10.6)."""
        if packet.mtu > self.port.mtu:
            return
        self.on_two_way()
        if self.state == State.EXSTART:
            if packet.init and packet.more and packet.master and self.id > lab.router_id:
                self.is_master = False
            elif (
                packet.init
                or packet.master
                or packet.sequence != self.sequence
                or self.id > lab.router_id
            ):
                return
            self.state = State.EXCHANGE
            self.summary = [key for key in database if held(key).age < MAX_AGE]
            self.unacknowledged = {key: lab.now for key in database if key not in self.summary}
            self.accept(packet)
        elif self.state < State.EXSTART:
            return
        elif self.last_received == packet._replace(headers=[]):
            if not self.is_master:
                self.repeat_description()
        elif self.state > State.EXCHANGE or packet.init or packet.master == self.is_master:
            self.start_exchange()
        elif packet.sequence != self.sequence + (not self.is_master):
            self.start_exchange()
        else:
            self.accept(packet)

    def accept(self, packet: Description) -> None:
        self.last_received = packet._replace(headers=[])
        for lsa in packet.headers:
            if lsa.key not in database or compare(lsa, held(lsa.key)) > 0:
                self.requests[lsa.key] = lsa
        self.sequence = packet.sequence + self.is_master
        if self.is_master and (packet.more or self.last_sent.more):
            self.describe()
            return
        if not self.is_master:
            self.describe()
        if not packet.more and not self.last_sent.more:
            self.state, self.describe_at = State.LOADING, NEVER

    def on_request(self, keys: list[Key]) -> None:
        """Answers a Link State Request (10.7)."""
        if all(key in database for key in keys):
            self.send(Update([held(key, 1) for key in keys]))
        else:
            self.start_exchange()

    def on_lsa(self, lsa: Lsa) -> None:
        """Handles one received LSA (13), with the acknowledgments of 13.5."""
        key, interface = lsa.key, self.interface
        if self.state < State.EXCHANGE or lsa.signed(fletcher) != lsa:
            return
        order = compare(lsa, held(key)) if key in database else 1
        is_backup = interface.bdr == self.port.address
        if lsa.age == MAX_AGE and key not in database and not is_synchronising():
            self.send(Ack([lsa]))
        elif order > 0:
            is_received = key in database and key.router != lab.router_id
            if is_received and lab.now < database[key][1] + MIN_LS_ARRIVAL:
                return
            went_back = install(lsa, self)
            if not went_back and (not is_backup or self.address == interface.dr):
                interface.send(Ack([lsa]), interface.group())
        elif key in self.requests:
            self.start_exchange()
        elif order < 0:
            self.send(Update([held(key, 1)]))
        elif self.unacknowledged.pop(key, None) is None:
            self.send(Ack([lsa]))
        elif is_backup and self.address == interface.dr:
            interface.send(Ack([lsa]), interface.group())

    def on_ack(self, lsa: Lsa) -> None:
        """Handles an acknowledgment (13.7)."""
        if lsa.key in self.unacknowledged and compare(lsa, held(lsa.key)) == 0:
            del self.unacknowledged[lsa.key]

    def run_timers(self) -> None:
        again = lab.now + self.port.retransmit_interval
        if self.describe_at <= lab.now:
            self.repeat_description()
        if not self.requests:
            self.request_at, self.asked = NEVER, []
            if self.state == State.LOADING:
                self.state = State.FULL
        elif self.request_at <= lab.now or self.requests.keys().isdisjoint(self.asked):
            self.request_at, self.asked = again, list(self.requests)[:BATCH]
            self.send(Request(self.asked))
        if due := [key for key, at in self.unacknowledged.items() if at <= lab.now]:
            self.unacknowledged.update(dict.fromkeys(due, again))
            self.send(Update([held(key, 1) for key in due]))

    def next_timer(self) -> float:
        return min(self.dead_at, self.describe_at, self.request_at, *self.unacknowledged.values())


class Interface:
    """An interface and its state machine (9)."""

    def __init__(self, port: Port) -> None:
        self.port = port
        self.neighbours: dict[int, Neighbour] = {}
        self.hello_at = lab.now if port.is_active else NEVER
        waits = port.is_active and port.is_broadcast and port.priority > 0
        self.wait_until = lab.now + port.dead_interval if waits else NEVER
        self.dr = self.bdr = 0
        self.must_elect = False

    def send(self, packet: Packet, destination: int, to: int | None = None) -> None:
        datagram = Datagram(self.port.address, destination, lab.router_id, packet)
        wire.send(to, packets.encode(datagram, internet_checksum), self.port.link)

    def leads(self) -> bool:
        return self.port.address in (self.dr, self.bdr)

    def group(self) -> int:
        return ALL_D_ROUTERS if self.port.is_broadcast and not self.leads() else ALL_SPF_ROUTERS

    def receive(self, sender: int, datagram: Datagram) -> None:
        """Validates a packet and dispatches it (8.2)."""
        port, packet = self.port, datagram.packet
        if datagram.destination == ALL_D_ROUTERS and not self.leads():
            return
        if port.is_broadcast and (datagram.source ^ port.address) & port.mask:
            return
        name = datagram.source if port.is_broadcast else datagram.router_id
        neighbour = self.neighbours.get(name)
        if isinstance(packet, Hello):
            if self.agrees_with(packet):
                self.neighbours[name] = neighbour or Neighbour(self, sender, datagram, packet)
                self.on_hello(self.neighbours[name], packet)
        elif neighbour and isinstance(packet, Description):
            neighbour.on_description(packet)
        elif neighbour is None or neighbour.state < State.EXCHANGE:
            return
        elif isinstance(packet, Request):
            neighbour.on_request(packet.keys)
        elif isinstance(packet, Update):
            for lsa in packet.lsas:
                neighbour.on_lsa(lsa)
        elif isinstance(packet, Ack):
            for lsa in packet.headers:
                neighbour.on_ack(lsa)

    def agrees_with(self, hello: Hello) -> bool:
        port = self.port
        if port.is_broadcast and hello.mask != port.mask:
            return False
        intervals = (hello.hello_interval, hello.dead_interval)
        return intervals == (port.hello_interval, port.dead_interval)

    def on_hello(self, neighbour: Neighbour, hello: Hello) -> None:
        """Handles an acceptable Hello (10.5)."""
        neighbour.dead_at = lab.now + self.port.dead_interval
        neighbour.hello = hello
        self.must_elect = True
        if lab.router_id not in hello.neighbours:
            neighbour.reset(State.INIT)
            return
        neighbour.on_two_way()
        if hello.bdr == neighbour.address or (hello.dr, hello.bdr) == (neighbour.address, 0):
            self.wait_until = NEVER

    def elect(self) -> None:
        """Elects the DR and the BDR (9.4)."""
        heard = [other for other in self.neighbours.values() if other.state >= State.TWO_WAY]
        others = [
            (other.hello.priority, other.id, other.address, other.hello.dr, other.hello.bdr)
            for other in heard
        ]
        for _ in range(2):
            own = (self.port.priority, lab.router_id, self.port.address, self.dr, self.bdr)
            ranking = sorted(
                (other[0], other[1], other[2:]) for other in [*others, own] if other[0] > 0
            )
            views = [view for _, _, view in ranking]
            drs = [address for address, dr, _ in views if dr == address]
            rest = [address for address, dr, _ in views if dr != address]
            bdrs = [address for address, dr, bdr in views if bdr == address != dr]
            self.bdr = (bdrs or rest or [0])[-1]
            self.dr = (drs or [self.bdr])[-1]
        for neighbour in heard:
            neighbour.review()

    def flood(self, lsa: Lsa, source: Neighbour | None) -> bool:
        """Floods an LSA (13.3). Returns whether the LSA went out here."""
        is_awaited = False
        for neighbour in self.neighbours.values():
            neighbour.unacknowledged.pop(lsa.key, None)
            wanted = neighbour.requests.get(lsa.key)
            order = compare(lsa, wanted) if wanted else 1
            if wanted and order >= 0:
                del neighbour.requests[lsa.key]
            if neighbour.state >= State.EXCHANGE and order > 0 and neighbour is not source:
                neighbour.unacknowledged[lsa.key] = lab.now + self.port.retransmit_interval
                is_awaited = True
        if source and source.interface is self:
            is_awaited &= source.address not in (self.dr, self.bdr)
            is_awaited &= self.bdr != self.port.address
        if is_awaited:
            self.send(Update([held(lsa.key, 1)]), self.group())
        return is_awaited

    def run_timers(self) -> None:
        port = self.port
        alive = {
            name: neighbour
            for name, neighbour in self.neighbours.items()
            if neighbour.dead_at > lab.now
        }
        if len(alive) < len(self.neighbours):
            self.neighbours, self.must_elect = alive, True
        if self.wait_until <= lab.now:
            self.wait_until, self.must_elect = NEVER, True
        if self.must_elect and self.wait_until == NEVER and port.is_broadcast and port.is_active:
            self.must_elect = False
            self.elect()
        if self.hello_at <= lab.now:
            self.hello_at = lab.now + port.hello_interval
            terms = (port.mask, port.hello_interval, OPTION_E, port.priority, port.dead_interval)
            ids = [neighbour.id for neighbour in self.neighbours.values()]
            self.send(Hello(*terms, self.dr, self.bdr, ids), ALL_SPF_ROUTERS)
        for neighbour in self.neighbours.values():
            neighbour.run_timers()

    def full(self) -> list[Neighbour]:
        return [
            neighbour for neighbour in self.neighbours.values() if neighbour.state == State.FULL
        ]

    def links(self) -> list[Link]:
        """The links that the router-LSA lists for this interface (12.4.1.1, 12.4.1.2)."""
        port, full = self.port, self.full()
        subnet = Link(STUB, port.address & port.mask, port.mask, port.cost)
        if not port.is_advertised:
            return []
        if not port.is_broadcast:
            return [
                subnet,
                *(
                    Link(POINT_TO_POINT, neighbour.id, port.address, port.cost)
                    for neighbour in full
                ),
            ]
        if any(self.dr in (neighbour.address, port.address) for neighbour in full):
            return [Link(TRANSIT, self.dr, port.address, port.cost)]
        return [subnet]


def neighbours() -> list[Neighbour]:
    return [
        neighbour
        for interface in interfaces.values()
        for neighbour in interface.neighbours.values()
    ]


def is_synchronising() -> bool:
    return any(neighbour.state in (State.EXCHANGE, State.LOADING) for neighbour in neighbours())


def install(lsa: Lsa, source: Neighbour | None = None) -> bool:
    """Installs and floods. Returns whether the LSA went back out to where it came from."""
    database[lsa.key] = (lsa, lab.now)
    outlets = [interface for interface in interfaces.values() if interface.flood(lsa, source)]
    return source is not None and source.interface in outlets


def own_links() -> list[Link]:
    return lab.stubs() + [link for interface in interfaces.values() for link in interface.links()]


def originate() -> float:
    """Originates and flushes this router's LSAs (12.4, 13.4). Returns the next deadline."""
    me = lab.router_id
    wanted = {Key(ROUTER_LSA, me, me): packets.router_body(own_links())}
    for interface in interfaces.values():
        if interface.dr == interface.port.address and interface.full():
            routers = sorted([me, *(neighbour.id for neighbour in interface.full())])
            wanted[Key(NETWORK_LSA, interface.dr, me)] = packets.network_body(
                interface.port.mask, routers
            )
    for key in [key for key in database if key.router == me and key not in wanted]:
        if database[key][0].age < MAX_AGE:
            install(held(key, MAX_AGE))
    timers = []
    for key, body in wanted.items():
        sequence, made = originated.get(key, (packets.INITIAL_SEQUENCE - 1, -NEVER))
        old = held(key) if key in database else None
        is_current = old and old.age < MAX_AGE and (old.sequence, old.body) == (sequence, body)
        due = made + (LS_REFRESH_TIME if is_current else MIN_LS_INTERVAL)
        if due <= lab.now:
            sequence = max(sequence, old.sequence if old else sequence) + 1
            originated[key], due = (sequence, lab.now), lab.now + LS_REFRESH_TIME
            install(packets.new_lsa(key, sequence, body, fletcher))
        timers.append(due)
    return min(timers)


def age_database() -> float:
    """Ages the database (14). Returns when the next LSA reaches MaxAge."""
    for key, (lsa, _) in list(database.items()):
        if lsa.age < MAX_AGE <= held(key).age:
            install(held(key))
        if database[key][0].age == MAX_AGE and not is_synchronising():
            if not any(key in neighbour.unacknowledged for neighbour in neighbours()):
                del database[key]
    ends = (at + MAX_AGE - lsa.age for lsa, at in database.values() if lsa.age < MAX_AGE)
    return min(ends, default=NEVER)


Vertex = tuple[int, int]
# A next hop is a neighbour's number on the wire. This one stands for "no router in between".
DIRECT = -1


def calculate_routes() -> list[Route]:
    """Runs the shortest-path calculation (16.1)."""
    root = (ROUTER_LSA, lab.router_id)
    edges: dict[Vertex, list[tuple[Vertex, int]]] = {}
    leaves: dict[Vertex, list[tuple[str, int]]] = {}
    for key, (lsa, _) in database.items():
        vertex = (key.type, key.id)
        if lsa.age < MAX_AGE and key.type == NETWORK_LSA:
            mask, routers = lsa.network()
            edges[vertex] = [((ROUTER_LSA, router), 0) for router in routers]
            leaves[vertex] = [(packets.prefix(key.id, mask), 0)]
        elif lsa.age < MAX_AGE and key.type == ROUTER_LSA:
            links = own_links() if vertex == root else lsa.links()
            # A link's type is also that of the LSA at its far end.
            edges[vertex] = [
                ((link.type, link.id), link.cost) for link in links if link.type != STUB
            ]
            stubs = [link for link in links if link.type == STUB]
            leaves[vertex] = [(packets.prefix(link.id, link.data), link.cost) for link in stubs]

    senders = {neighbour.id: neighbour.sender for neighbour in neighbours()}
    best = {root: (0, {DIRECT})}
    # At equal cost a network comes before a router.
    queue, done = [(0, 0, root)], set()
    while queue:
        cost, _, vertex = heapq.heappop(queue)
        if vertex in done:
            continue
        done.add(vertex)
        for other, step in edges.get(vertex, []):
            if other in done or all(back != vertex for back, _ in edges.get(other, [])):
                continue
            hops = set(best[vertex][1])
            if DIRECT in hops and other[0] == ROUTER_LSA:
                hops = hops - {DIRECT} | ({senders[other[1]]} if other[1] in senders else set())
            known, known_hops = best.get(other, (NEVER, set()))
            if hops and cost + step <= known:
                best[other] = (cost + step, hops | known_hops if cost + step == known else hops)
                heapq.heappush(queue, (cost + step, -other[0], other))

    table: dict[str, tuple[int, set[int]]] = {}
    for vertex, (cost, hops) in best.items():
        for dest, step in leaves.get(vertex, []):
            known, known_hops = table.get(dest, (NEVER, set()))
            if cost + step <= known:
                table[dest] = (cost + step, hops | known_hops if cost + step == known else hops)
    return [
        Route(dest, cost, None)
        if DIRECT in hops
        else Route(dest, cost, min(hops), sorted(hops)[1:])
        for dest, (cost, hops) in table.items()
    ]


def main() -> None:
    interfaces.update({link: Interface(port) for link, port in lab.ports.items()})
    basis = None
    for step in wire.steps():
        for event in step.events:
            if port := lab.apply(event):
                interfaces[port.link] = Interface(port)
            for interface in interfaces.values():
                interface.must_elect = True
        for sender, link, body in step.inbox:
            datagram = packets.decode(body, internet_checksum)
            if datagram and link is not None and lab.ports[link].is_active:
                interfaces[link].receive(sender, datagram)
        for interface in interfaces.values():
            interface.run_timers()
        timers = [
            originate(),
            age_database(),
            *(neighbour.next_timer() for neighbour in neighbours()),
        ]
        timers += [
            min(interface.hello_at, interface.wait_until) for interface in interfaces.values()
        ]
        lab.wake_at(min(timers))

        rows = [
            (packets.dotted(neighbour.id), neighbour.port.name, neighbour.state.name)
            for neighbour in neighbours()
        ]
        if basis != (dict(database), own_links(), rows):
            basis = (dict(database), own_links(), rows)
            wire.set_routes(calculate_routes())
            wire.show("neighbours", ["id", "interface", "state"], rows)


main()
