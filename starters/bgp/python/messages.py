"""Encodes and decodes the parts of BGP's four messages that this lab uses (RFC 4271, section 4)."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv4Network

MARKER = b"\xff" * 16
OPEN, UPDATE, NOTIFICATION, KEEPALIVE = 1, 2, 3, 4
ORIGIN, AS_PATH, NEXT_HOP = 1, 2, 3
TRANSITIVE, EXTENDED_LENGTH = 0x40, 0x10
AS_SEQUENCE, CAPABILITIES, FOUR_BYTE_AS, AS_TRANS = 2, 2, 65, 23456

Path = tuple[int, ...]  # AS numbers, the nearest first


@dataclass
class Open:
    asn: int
    hold_s: int
    identifier: str


@dataclass
class Update:
    """An UPDATE. Prefixes are strings, such as "10.1.0.0/16".

    600 prefixes and a path of 200 AS numbers always fit in one message.
    """

    withdrawn: list[str]
    announced: list[str]
    path: Path = ()
    next_hop: str = "0.0.0.0"


@dataclass
class Notification:
    code: int
    subcode: int = 0


@dataclass
class Keepalive:
    pass


Message = Open | Update | Notification | Keepalive


class Malformed(Exception):
    """The bytes are not a valid BGP message. `answer` is the NOTIFICATION to send in reply."""

    def __init__(self, code: int, subcode: int) -> None:
        self.answer = Notification(code, subcode)


def encode(message: Message) -> bytes:
    match message:
        case Open(asn, hold_s, identifier):
            options = struct.pack("!BBBBI", CAPABILITIES, 6, FOUR_BYTE_AS, 4, asn)
            short_as = asn if asn < 1 << 16 else AS_TRANS
            body = struct.pack("!BHH", 4, short_as, hold_s) + IPv4Address(identifier).packed
            kind, body = OPEN, body + bytes([len(options)]) + options
        case Update(withdrawn, announced, path, next_hop):
            attributes = _encode_attributes(path, next_hop) if announced else b""
            body = _sized(_encode_prefixes(withdrawn)) + _sized(attributes)
            kind, body = UPDATE, body + _encode_prefixes(announced)
        case Notification(code, subcode):
            kind, body = NOTIFICATION, bytes([code, subcode])
        case Keepalive():
            kind, body = KEEPALIVE, b""
    return MARKER + struct.pack("!HB", 19 + len(body), kind) + body


def decode(data: bytes) -> Message:
    """Reads one message, or raises Malformed."""
    if data[:16] != MARKER:
        raise Malformed(1, 1)
    if len(data) < 19 or int.from_bytes(data[16:18], "big") != len(data):
        raise Malformed(1, 2)
    kind, body = data[18], data[19:]
    try:
        if kind == OPEN:
            return _decode_open(body)
        if kind == UPDATE:
            return _decode_update(body)
        if kind == NOTIFICATION:
            return Notification(body[0], body[1])
    except (IndexError, KeyError, ValueError, struct.error) as error:
        raise Malformed({OPEN: 2, UPDATE: 3}.get(kind, 1), 0) from error
    if kind != KEEPALIVE:
        raise Malformed(1, 3)
    return Keepalive()


def _sized(field: bytes) -> bytes:
    return struct.pack("!H", len(field)) + field


def _encode_prefixes(prefixes: list[str]) -> bytes:
    return b"".join(
        bytes([net.prefixlen]) + net.network_address.packed[: (net.prefixlen + 7) // 8]
        for net in map(IPv4Network, prefixes)
    )


def _encode_attributes(path: Path, next_hop: str) -> bytes:
    parts = [path[at : at + 255] for at in range(0, len(path), 255)]
    segments = b"".join(
        struct.pack(f"!BB{len(part)}I", AS_SEQUENCE, len(part), *part) for part in parts
    )
    return (
        bytes([TRANSITIVE, ORIGIN, 1, 0, TRANSITIVE | EXTENDED_LENGTH, AS_PATH])
        + _sized(segments)
        + bytes([TRANSITIVE, NEXT_HOP, 4])
        + IPv4Address(next_hop).packed
    )


def _cut(data: bytes, width: int) -> tuple[bytes, bytes]:
    """Splits off a field whose length is in the first `width` bytes. Returns it and the rest."""
    end = width + int.from_bytes(data[:width], "big")
    if end > len(data):
        raise ValueError("a field runs past the end")
    return data[width:end], data[end:]


def _tagged(data: bytes) -> Iterator[tuple[int, bytes]]:
    while data:
        tag, (value, data) = data[0], _cut(data[1:], 1)
        yield tag, value


def _decode_open(body: bytes) -> Open:
    _, asn, hold_s, identifier = struct.unpack_from("!BHHI", body)
    for kind, parameter in _tagged(_cut(body[9:], 1)[0]):
        if kind == CAPABILITIES and (whole := dict(_tagged(parameter)).get(FOUR_BYTE_AS)):
            asn = int.from_bytes(whole, "big")
    return Open(asn, hold_s, str(IPv4Address(identifier)))


def _decode_prefixes(data: bytes) -> list[str]:
    prefixes = []
    while data:
        end = 1 + (data[0] + 7) // 8
        prefixes.append(str(IPv4Network((data[1:end].ljust(4, b"\0"), data[0]), strict=False)))
        data = data[end:]
    return prefixes


def _decode_update(body: bytes) -> Update:
    withdrawn, body = _cut(body, 2)
    rest, announced = _cut(body, 2)
    update = Update(_decode_prefixes(withdrawn), _decode_prefixes(announced))
    attributes = {}
    while rest:
        code, (value, rest) = rest[1], _cut(rest[2:], 2 if rest[0] & EXTENDED_LENGTH else 1)
        attributes[code] = value
    if announced:
        update.next_hop, segments = str(IPv4Address(attributes[NEXT_HOP])), attributes[AS_PATH]
        while segments:
            update.path += struct.unpack_from(f"!{segments[1]}I", segments, 2)
            segments = segments[2 + 4 * segments[1] :]
    return update
