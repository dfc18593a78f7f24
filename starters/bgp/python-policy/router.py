"""A BGP speaker's policy. The rules are under "Choosing" and "Exporting" in HANDOUT.md.

Each TODO's number is a stage in the handout. speaker.py does the rest, including stages 4 and 6.
`config` holds the speaker's current settings, and a peer is an entry of config["peers"].
A prefix is a string, such as "10.1.0.0/16"; the standard module `ipaddress` can parse it.
"""

from messages import Path
from speaker import Offer, Speaker
from wire import Json


def choose(config: Json, prefix: str, offers: list[Offer]) -> Offer | None:
    """Returns the best of the offered routes, or None if all are rejected.

    No import filter has been applied to `offers` yet.

    TODO 1: an offer whose peer is None is the speaker's own prefix, and always wins.
    TODO 2: otherwise, choose an offer whose path does not contain this speaker's AS number.
    TODO 3: among several offers, choose the shortest path. Break ties as "Choosing" describes.
    TODO 5: apply the import filters and local preferences before comparing path lengths.
    """
    return None


def export(config: Json, prefix: str, best: Offer, to: Json) -> Path | None:
    """Returns the AS path to announce to the peer `to`, or None to announce no route.

    TODO 1: put this speaker's AS number at the front of the best route's path.
    TODO 5: apply the relationships, prepending and the export filter.
    """
    return None


if __name__ == "__main__":
    Speaker(choose, export).run()
