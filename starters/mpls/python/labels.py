"""Builds the label tables that a router reports. You need not change this file."""

from collections.abc import Sequence
from typing import NamedTuple

from wire import Json

FIRST_LABEL = 16


class Entry(NamedTuple):
    """What to do with a packet: "push", "swap" or "pop". The last of `labels` ends up on top."""

    op: str
    labels: Sequence[int] = ()
    link: int | None = None
    next_hop: int | None = None


def total(demand: Json) -> int:
    """Returns the sum of the bandwidths of all classes in a path's `demand`."""
    return sum(bandwidth for _, bandwidth in demand["bandwidth"])


def hand_written(config: Json) -> tuple[dict[int, Entry], list[tuple[str, Entry]]]:
    """Returns the scenario's hand-written entries: first for labels, then for FECs."""
    tables = config["tables"]
    entries = {int(number): Entry(**item) for number, item in tables.get("entries", {}).items()}
    labels = {int(label): entries[number] for label, number in tables.get("labels", {}).items()}
    fecs = [
        (fec, entries[item]) for fec, numbers in tables.get("fecs", {}).items() for item in numbers
    ]
    return labels, fecs


class Tables:
    """A router's label tables. Fill a new Tables in each step; pass `json` to `Wire.set_labels`."""

    def __init__(self) -> None:
        self.json: Json = {"fecs": {}, "labels": {}, "entries": {}, "reservations": [], "paths": {}}

    def add_label(self, label: int, entry: Entry) -> None:
        self.json["labels"][label] = self._number(entry)

    def add_fec(self, fec: str, entry: Entry) -> None:
        """Adds an entry for the FEC, which makes it active. Several entries share its traffic."""
        self.json["fecs"].setdefault(fec, []).append(self._number(entry))

    def reserve(self, link: int, path: str, demand: Json) -> None:
        """Reserves a path's demand on a link. Repeating the same call has no further effect."""
        for traffic_class, bandwidth in demand["bandwidth"]:
            row = {"link": link, "path": path, "class": traffic_class, "bandwidth": bandwidth}
            row["hold"] = demand["hold"]
            if row not in self.json["reservations"]:
                self.json["reservations"].append(row)

    def path_signalling(self, path: str) -> None:
        self.json["paths"][path] = {"state": "signalling"}

    def path_up(self, path: str, routers: Sequence[int]) -> None:
        self.json["paths"][path] = {"state": "up", "route": list(routers)}

    def path_down(self, path: str, at: int, toward: int | None, why: str) -> None:
        failure = {"at": at, "toward": toward, "why": why}
        self.json["paths"][path] = {"state": "down", "failure": failure}

    def _number(self, entry: Entry) -> int:
        number = len(self.json["entries"])
        self.json["entries"][number] = entry._asdict()
        return number
