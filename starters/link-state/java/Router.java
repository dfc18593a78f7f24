import java.io.IOException;
import java.util.Map;
import java.util.TreeMap;

/**
 * A link-state router. Write each TODO by the rules in HANDOUT.md; the numbers are its stages.
 *
 * <p>Send with {@code wire.send(neighbour, Lab.lsa(lsa))}; Lab.java has the other messages. The
 * present step is {@code wire.now}. Compare two Longs with equals, not with ==.
 */
final class Router {
    private final Wire wire;
    private final long id;
    /** The number of the next LSA, request or packet that this router creates. */
    private long counter;
    /** The cost to each neighbour. */
    private final Map<Long, Long> neighbours = new TreeMap<>();
    /** The links added since this router's last LSA. */
    private final Map<Long, Long> added = new TreeMap<>();
    /** The newest LSA of each creator. */
    private final Map<Long, Lab.Lsa> database = new TreeMap<>();
    /** The route to each destination, as of the step before. */
    private Map<Long, Route> table = new TreeMap<>();

    private void onJoin(Map<Long, Long> links) {
        // TODO 1: take each peer as a neighbour, and send it a request.
    }

    private void onRequest(long sender, long cost) {
        // TODO 1: reply with each LSA that you hold, take the sender as a neighbour, advertise.
    }

    private void onLsa(long sender, Lab.Lsa lsa) {
        // TODO 1: if it is newer than yours, store it and send it to all neighbours but the sender.
    }

    private void onReply(Lab.Lsa lsa) {
        // TODO 1: if it is newer than yours, store it.
    }

    /** graph.get(a).get(b) and graph.get(b).get(a) are the cost between a and b. */
    private Map<Long, Map<Long, Long>> topology() {
        // TODO 1: the links that the database describes. TODO 2: and those just added.
        return new TreeMap<>();
    }

    private Map<Long, Route> shortestPaths(Map<Long, Map<Long, Long>> graph) {
        // TODO 1: a new Route(dest, cost, nextHop) to each other router. The lowest hop wins a tie.
        return new TreeMap<>();
    }

    private void onLinkAdded(long peer, long cost) {
        // TODO 2: as for a join, but the link counts in your topology at once.
    }

    private void onLinkRemoved(long peer) {
        // TODO 3: forget the neighbour, and advertise: make an LSA, store it and send it.
    }

    private void onPacket(long target) {
        // TODO 4: if you have a route to the target, send a new data packet to its next hop.
    }

    private void onData(Lab.Packet packet) {
        // TODO 4: pass it to the next hop towards its target, if there is one.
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
