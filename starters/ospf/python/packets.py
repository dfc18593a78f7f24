"""Encodes and decodes OSPFv2 packets and LSAs (RFC 2328, appendix A).

You need not change this file. Addresses, masks and router IDs are ints; `ip` and `dotted` convert
them from and to text. You write the two checksum functions in router.py. This file calls them on
the right bytes, and stores the results in the right fields.
"""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterable
from ipaddress import IPv4Address
from typing import NamedTuple

ALL_SPF_ROUTERS, ALL_D_ROUTERS = 0xE0000005, 0xE0000006
OPTION_E = 2
ROUTER_LSA, NETWORK_LSA = 1, 2
POINT_TO_POINT, TRANSIT, STUB = 1, 2, 3
MAX_AGE = 3600
# Sequence numbers are signed, so this is 0x80000001.
INITIAL_SEQUENCE = -0x7FFFFFFF

# A function that returns the Internet checksum of the given bytes.
Checksum = Callable[[bytes], int]
# A function that returns the Fletcher checksum, given the bytes and the checksum field's offset.
Fletcher = Callable[[bytes, int], int]

_HEADER = struct.Struct("!HBBIIiHH")


def ip(text: str) -> int:
    return int(IPv4Address(text))


def dotted(address: int) -> str:
    return str(IPv4Address(address))


def prefix(address: int, mask: int) -> str:
    """A route's destination, such as "10.1.0.0/16"."""
    return f"{dotted(address & mask)}/{mask.bit_count()}"


class Key(NamedTuple):
    """The three fields that identify an LSA (12.1)."""

    type: int
    id: int
    router: int


class Link(NamedTuple):
    """One link of a router-LSA (A.4.2)."""

    type: int
    id: int
    data: int
    cost: int


class Lsa(NamedTuple):
    """An LSA (A.4.1). In a Description or an Ack, only the header is sent and `body` is empty."""

    age: int
    options: int
    key: Key
    sequence: int
    checksum: int
    length: int
    body: bytes = b""

    def header(self) -> bytes:
        fields = (self.age, self.options, *self.key, self.sequence, self.checksum, self.length)
        return _HEADER.pack(*fields)

    def signed(self, fletcher: Fletcher) -> Lsa:
        """Returns a copy with the correct checksum, which does not cover the age (12.1.7)."""
        blank = self._replace(checksum=0).header() + self.body
        return self._replace(checksum=fletcher(blank[2:], 14))

    def links(self) -> list[Link]:
        """The links that a router-LSA lists."""
        rows = struct.iter_unpack("!IIBxH", self.body[4:])
        return [Link(kind, link_id, data, cost) for link_id, data, kind, cost in rows]

    def network(self) -> tuple[int, list[int]]:
        """The mask and the routers of a network-LSA."""
        mask, *routers = _words(self.body)
        return mask, routers


def new_lsa(key: Key, sequence: int, body: bytes, fletcher: Fletcher) -> Lsa:
    return Lsa(0, OPTION_E, key, sequence, 0, _HEADER.size + len(body), body).signed(fletcher)


def router_body(links: list[Link]) -> bytes:
    rows = (struct.pack("!IIBxH", link.id, link.data, link.type, link.cost) for link in links)
    return struct.pack("!xxH", len(links)) + b"".join(rows)


def network_body(mask: int, routers: Iterable[int]) -> bytes:
    return _pack_words([mask, *routers])


class Hello(NamedTuple):
    """A Hello (A.3.2). `dr` and `bdr` are interface addresses or 0; `neighbours` are router IDs."""

    mask: int
    hello_interval: int
    options: int
    priority: int
    dead_interval: int
    dr: int
    bdr: int
    neighbours: list[int]


class Description(NamedTuple):
    """A Database Description packet (A.3.3)."""

    mtu: int
    options: int
    init: bool
    more: bool
    master: bool
    sequence: int
    headers: list[Lsa]


class Request(NamedTuple):
    """A Link State Request packet (A.3.4)."""

    keys: list[Key]


class Update(NamedTuple):
    """A Link State Update packet (A.3.5)."""

    lsas: list[Lsa]


class Ack(NamedTuple):
    """A Link State Acknowledgment packet (A.3.6)."""

    headers: list[Lsa]


Packet = Hello | Description | Request | Update | Ack


class Datagram(NamedTuple):
    """A packet, with the addresses from its IP header (A.1) and its sender's router ID (A.3.1)."""

    source: int
    destination: int
    router_id: int
    packet: Packet


def encode(datagram: Datagram, checksum: Checksum) -> bytes:
    kind, body = _encode_body(datagram.packet)
    ospf = struct.pack("!BBHI16x", 2, kind, 24 + len(body), datagram.router_id) + body
    ends = (datagram.source, datagram.destination)
    header = struct.pack("!BBH4xBB2xII", 0x45, 0xC0, 20 + len(ospf), 1, 89, *ends)
    parts = ((header, 10), (ospf, 12))
    return b"".join(
        part[:at] + checksum(part).to_bytes(2, "big") + part[at + 2 :] for part, at in parts
    )


def decode(data: bytes, checksum: Checksum) -> Datagram | None:
    """Returns None if the data is damaged or is not OSPF. Does not verify the checksums of LSAs."""
    try:
        first, protocol, source, destination = struct.unpack_from("!B8xB2xII", data)
        version, kind, length, router_id, area = struct.unpack_from("!BBHII", data, 20)
        body = data[44 : 20 + length]
        if (first, protocol, version, area) != (0x45, 89, 2, 0):
            return None
        if checksum(data[:20]) or checksum(data[20:36] + body):
            return None
        return Datagram(source, destination, router_id, _decode_body(kind, body))
    except (struct.error, ValueError):
        return None


def _encode_body(packet: Packet) -> tuple[int, bytes]:
    if isinstance(packet, Hello):
        return 1, struct.pack("!IHBBIII", *packet[:7]) + _pack_words(packet.neighbours)
    if isinstance(packet, Description):
        flags = packet.init << 2 | packet.more << 1 | packet.master
        fixed = struct.pack("!HBBI", packet.mtu, packet.options, flags, packet.sequence)
        return 2, fixed + b"".join(lsa.header() for lsa in packet.headers)
    if isinstance(packet, Request):
        return 3, b"".join(_pack_words(key) for key in packet.keys)
    if isinstance(packet, Update):
        return 4, _pack_words([len(packet.lsas)]) + b"".join(
            lsa.header() + lsa.body for lsa in packet.lsas
        )
    return 5, b"".join(lsa.header() for lsa in packet.headers)


def _decode_body(kind: int, body: bytes) -> Packet:
    if kind == 1:
        return Hello._make((*struct.unpack_from("!IHBBIII", body), _words(body[20:])))
    if kind == 2:
        mtu, options, flags, sequence = struct.unpack_from("!HBBI", body)
        init, more, master = (bool(flags & bit) for bit in (4, 2, 1))
        return Description(mtu, options, init, more, master, sequence, _headers(body[8:]))
    if kind == 3:
        return Request([Key(*row) for row in struct.iter_unpack("!III", body)])
    if kind == 4:
        lsas, rest = [], body[4:]
        for _ in range(*_words(body[:4])):
            [lsa] = _headers(rest[:20])
            if not 20 <= lsa.length <= len(rest):
                raise ValueError("an LSA's length is wrong")
            lsas.append(lsa._replace(body=rest[20 : lsa.length]))
            rest = rest[lsa.length :]
        return Update(lsas)
    if kind == 5:
        return Ack(_headers(body))
    raise ValueError("no such type")


def _headers(data: bytes) -> list[Lsa]:
    return [
        Lsa(fields[0], fields[1], Key(*fields[2:5]), *fields[5:])
        for fields in _HEADER.iter_unpack(data)
    ]


def _words(data: bytes) -> list[int]:
    return [word for (word,) in struct.iter_unpack("!I", data)]


def _pack_words(words: Iterable[int]) -> bytes:
    return b"".join(struct.pack("!I", word) for word in words)
