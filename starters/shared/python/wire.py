"""Exchanges lines of JSON with routelab (the JSON wire). You need not change this file."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

Json = dict[str, Any]


class Message(NamedTuple):
    """A message that has arrived. Its body is any JSON value, or `bytes`."""

    sender: int
    link: int | None
    body: Any


class Step(NamedTuple):
    """The input of one step. Each event has a "type"; ignore types that you do not know."""

    inbox: list[Message]
    events: list[Json]


class Route(NamedTuple):
    """A row of the routing table.

    `dest` is a router's id, or a prefix such as "10.1.0.0/16". `next_hop` is a neighbour's id, or
    None for a prefix of this router. `other_hops` lists further next hops of equal cost (ECMP).
    """

    dest: int | str
    cost: int
    next_hop: int | None
    other_hops: Sequence[int] = ()


class Wire:
    """The connection to routelab. It collects your output, and sends it when the step ends."""

    def __init__(self) -> None:
        # Stdout is reserved for answers to routelab, so print() is redirected to stderr.
        self._frames, sys.stdout = sys.stdout, sys.stderr
        hello = json.loads(sys.stdin.readline())
        self.id: int = hello["id"]
        self.name: str = hello["name"]
        self.config: Json = hello["config"]
        self.step_us: int = hello["step_us"]
        self.tracing: bool = hello["trace"]
        self.now = -1
        self._answer: Json = {}
        self._changes: dict[int | str, Route | None] = {}

    def steps(self) -> Iterator[Step]:
        """Yields each step in which this router has a message, an event or a timer."""
        self._finish_step()
        for line in sys.stdin:
            frame = json.loads(line)
            self.now = frame["step"]
            inbox = [Message(m["from"], m["link"], _decode(m["body"])) for m in frame["inbox"]]
            yield Step(inbox, frame["events"])
            self._finish_step()

    def send(self, to: int | None, body: Any, link: int | None = None) -> None:
        """Sends a copy of `body` to neighbour `to`, or to all others on `link` if `to` is None."""
        body = {"hex": body.hex()} if isinstance(body, (bytes, bytearray)) else body
        message = {"to": to, "link": link, "body": json.loads(json.dumps(body))}
        self._answer.setdefault("send", []).append(message)

    def set_routes(self, routes: Iterable[Route]) -> None:
        """Replaces the whole routing table. Leave out unreachable destinations."""
        self._answer["routes"] = [route._asdict() for route in routes]
        self._changes.clear()

    def update(self, route: Route) -> None:
        """Adds or replaces one route."""
        self._changes[route.dest] = route

    def withdraw(self, dest: int | str) -> None:
        """Removes one route."""
        self._changes[dest] = None

    def set_labels(self, tables: Json) -> None:
        """In the MPLS lab, replaces all label tables, reservations and paths."""
        self._answer["mpls"] = tables

    def wake(self, step: int) -> None:
        """Sets the timer: routelab calls this router in `step`. Replaces any earlier timer."""
        self._answer["wake"] = step

    def show(self, name: str, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Shows a debugging table in `routelab step` and `view`, or replaces one of that name."""
        if self.tracing:
            cells = [[str(cell) for cell in row] for row in rows]
            table = {"name": name, "columns": list(columns), "rows": cells}
            self._answer.setdefault("tables", []).append(table)

    def _finish_step(self) -> None:
        for dest, route in self._changes.items():
            if route is None:
                self._answer.setdefault("withdraw", []).append(dest)
            else:
                self._answer.setdefault("update", []).append(route._asdict())
        sys.stderr.flush()
        print(json.dumps(self._answer), file=self._frames, flush=True)
        self._answer, self._changes = {}, {}


def _decode(body: Any) -> Any:
    if isinstance(body, dict) and list(body) == ["hex"]:
        try:
            return bytes.fromhex(body["hex"])
        except (TypeError, ValueError):
            pass
    return body
