"""Distance vector for a network that never changes."""

import json
import sys

me = json.loads(input())["id"]
print("{}", flush=True)
links: dict[int, int] = {}  # neighbour -> cost
table: dict[int, tuple[int, int]] = {}  # destination -> (cost, next hop)

for line in sys.stdin:
    step = json.loads(line)
    offers = []
    for event in step["events"]:
        if event["type"] == "link_up":
            peer = event["peer"]
            links[peer] = min(event["cost"], links.get(peer, event["cost"]))
            offers.append((peer, links[peer], peer))
    for message in step["inbox"]:
        peer = message["from"]
        offers += [(dest, links[peer] + cost, peer) for dest, cost in message["body"]]
    changed = {}
    for dest, cost, peer in offers:
        if dest != me and (dest not in table or cost < table[dest][0]):
            table[dest], changed[dest] = (cost, peer), cost
    send = [{"to": peer, "body": list(changed.items())} for peer in links if changed]
    routes = [{"dest": d, "cost": c, "next_hop": hop} for d, (c, hop) in table.items()]
    print(json.dumps({"send": send, "routes": routes}), flush=True)
