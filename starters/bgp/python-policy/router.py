"""A BGP speaker's policy. Write each TODO by "Choosing" and "Passing on" in HANDOUT.md.

The numbers are the handout's stages. speaker.py does the rest, stages 4 and 6 included.
`config` is the speaker's settings, kept up to date, and a peer is an entry of config["peers"].
A prefix is text, such as "10.1.0.0/16": see the module `ipaddress`.
"""

from messages import Path
from speaker import Offer, Speaker
from wire import Json


def choose(config: Json, prefix: str, offers: list[Offer]) -> Offer | None:
    """The best of the offers, or None if none may be used. They are unfiltered.

    TODO 1: an offer with no peer is the speaker's own prefix, and always wins.
    TODO 2: otherwise take an offer whose path does not hold this AS.
    TODO 3: of several, take the shortest path, and break ties.
    TODO 5: before that, apply the import filters and the local preferences.
    """
    return None


def export(config: Json, prefix: str, best: Offer, to: Json) -> Path | None:
    """The AS path that the peer `to` is to hear for the best route, or None for no route.

    TODO 1: put this AS in front of the best path.
    TODO 5: relationships, prepending and the export filters.
    """
    return None


if __name__ == "__main__":
    Speaker(choose, export).run()
