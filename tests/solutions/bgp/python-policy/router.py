"""A BGP speaker's policy: the decision process and the export rules."""

from ipaddress import IPv4Network

from messages import Path
from speaker import Offer, Speaker
from wire import Json


def fits(rule: Json, prefix: IPv4Network, path: Path) -> bool:
    return (
        (rule["prefix"] is None or prefix.subnet_of(IPv4Network(rule["prefix"])))
        and (rule["max_length"] is None or prefix.prefixlen <= rule["max_length"])
        and rule["through"] in (None, *path)
        and rule["origin"] in (None, path[-1])
    )


def passes(rules: list[Json], prefix: str, path: Path) -> bool:
    actions = (rule["action"] for rule in rules if fits(rule, IPv4Network(prefix), path))
    return next(actions, "permit") == "permit"


def choose(config: Json, prefix: str, offers: list[Offer]) -> Offer | None:
    ranked = []
    for offer in offers:
        peer, path = offer
        if peer is None:
            return offer
        if config["as"] not in path and passes(peer["import"], prefix, path):
            listed = (
                entry["local_pref"]
                for entry in config["preferences"]
                if tuple(entry["path"]) == path
            )
            local_pref = next(listed, peer["local_pref"])
            ranked.append(((-local_pref, len(path), peer["as"], peer["link"]), offer))
    return min(ranked)[1] if ranked else None


def export(config: Json, prefix: str, best: Offer, to: Json) -> Path | None:
    unpaid = ("peer", "provider")
    is_valley = best.peer and best.peer["relationship"] in unpaid and to["relationship"] in unpaid
    if is_valley and not config["leak"]:
        return None
    path = (config["as"],) * (1 + to["prepend"]) + best.path
    return path if passes(to["export"], prefix, path) else None


if __name__ == "__main__":
    Speaker(choose, export).run()
