import java.io.IOException;
import java.util.Map;
import java.util.TreeMap;

/**
 * A link-state router. HANDOUT.md has the rules; each TODO's number is a stage there.
 *
 * <p>Send with {@code wire.send(neighbour, Lab.lsa(lsa))}; Lab.java has the other messages. The
 * current step is {@code wire.now}. Compare two Longs with equals, not with ==.
 */
final class Router {
    private final Wire wire;
    private final long id;
    /** The next sequence number for an LSA, a request or a data packet. */
    private long counter;
    /** The cost to each neighbour. */
    private final Map<Long, Long> neighbours = new TreeMap<>();
    /** The links added since this router's last LSA. */
    private final Map<Long, Long> added = new TreeMap<>();
    /** The link-state database (LSDB): the newest LSA from each creator. */
    private final Map<Long, Lab.Lsa> database = new TreeMap<>();
    /** The route to each destination, from the previous step. */
    private Map<Long, Route> table = new TreeMap<>();

    private void onJoin(Map<Long, Long> links) {
        // TODO 1: add each peer to the neighbours, and send it a request.
    }

    private void onRequest(long sender, long cost) {
        // TODO 1: send one reply per stored LSA, add the sender as a neighbour, then advertise.
    }

    private void onLsa(long sender, Lab.Lsa lsa) {
        // TODO 1: if the LSA is new, store it and forward it to all neighbours except the sender.
    }

    private void onReply(Lab.Lsa lsa) {
        // TODO 1: if the LSA is new, store it. Do not forward it.
    }

    /** graph.get(a).get(b) and graph.get(b).get(a) are the cost between a and b. */
    private Map<Long, Map<Long, Long>> topology() {
        // TODO 1: return the links that the LSDB describes. TODO 2: also the links in `added`.
        return new TreeMap<>();
    }

    private Map<Long, Route> shortestPaths(Map<Long, Map<Long, Long>> graph) {
        // TODO 1: run Dijkstra's algorithm, and return a Route(dest, cost, nextHop) for each other
        // reachable router. Among paths of equal cost, choose the lowest next hop.
        return new TreeMap<>();
    }

    private void onLinkAdded(long peer, long cost) {
        // TODO 2: add the neighbour, send it a request, and record the link in `added`.
    }

    private void onLinkRemoved(long peer) {
        // TODO 3: remove the neighbour, then advertise: create an LSA, store it and send it.
    }

    private void onPacket(long target) {
        // TODO 4: if you have a route to the target, send a new data packet to its next hop.
    }

    private void onData(Lab.Packet packet) {
        // TODO 4: if you have a route to the packet's target, forward it to the next hop.
    }

    // The rest is finished: it calls the methods above.

    private Router(Wire wire) {
        this.wire = wire;
        this.id = wire.id;
    }

    private void step() {
        for (Wire.Message message : wire.inbox) {
            Json body = message.body();
            switch (body.get("type").asString()) {
                case "request" -> onRequest(message.sender(), body.get("cost").asLong());
                case "lsa" -> onLsa(message.sender(), Lab.Lsa.read(body));
                case "reply" -> onReply(Lab.Lsa.read(body));
                case "data" -> onData(Lab.Packet.read(body));
                default -> {}
            }
        }
        for (Json event : wire.events) {
            switch (event.get("type").asString()) {
                case "join" -> onJoin(Lab.linksOf(event));
                case "link_up" -> onLinkAdded(event.get("peer").asLong(), event.get("cost").asLong());
                case "link_down" -> onLinkRemoved(event.get("peer").asLong());
                case "packet" -> onPacket(event.get("target").asLong());
                default -> {}
            }
        }
        Map<Long, Map<Long, Long>> graph = topology();
        table = shortestPaths(graph);
        wire.setRoutes(table.values());
        if (wire.tracing) {
            Lab.showTables(wire, database, graph);
        }
    }

    public static void main(String[] arguments) throws IOException {
        Router router = new Router(new Wire());
        while (router.wire.nextStep()) {
            router.step();
        }
    }
}
