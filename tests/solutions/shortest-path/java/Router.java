import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.TreeMap;

/** Link state. The whole database goes to each neighbour until it acknowledges that version. */
final class Router {
    static final class Neighbour {
        long peer, link, cost;
        long heardAt = -1, sentAt = -1;
        /** The version of our database that it holds, and of its database that we hold. */
        long acked = -1, got = -1;
        boolean isOwedAck;
    }

    private final Wire wire;
    private final List<Neighbour> neighbours = new ArrayList<>();
    private final Map<Long, Json> database = new TreeMap<>();
    private List<List<Long>> advertised;
    /** The step in which the database last changed. */
    private long version = -1;

    private void onLinksChanged() {
        for (Neighbour n : neighbours) {
            n.heardAt = n.heardAt < 0 ? wire.now : n.heardAt;
        }
    }

    private void onMessage(Neighbour sender, Json body) {
        if (body.isNull()) {
            return;
        }
        sender.heardAt = wire.now;
        sender.acked = body.get("ack").asLong();
        for (Json lsa : body.get("lsas").asList()) {
            sender.got = body.get("version").asLong();
            sender.isOwedAck = true;
            Json held = database.get(lsa.get("origin").asLong());
            if (held == null || lsa.get("made").asLong() > held.get("made").asLong()) {
                database.put(lsa.get("origin").asLong(), lsa);
                version = wire.now;
            }
        }
    }

    private void advertise() {
        long dead = wire.config.get("dead").asLong();
        List<List<Long>> links = new ArrayList<>();
        for (Neighbour n : neighbours) {
            if (dead == 0 || wire.now - n.heardAt < dead) {
                links.add(List.of(n.peer, n.cost));
            }
        }
        if (!links.equals(advertised)) {
            Object lsa = Json.object("origin", wire.id, "made", wire.now, "links", links);
            database.put(wire.id, Json.parse(Json.write(lsa)));
            advertised = links;
            version = wire.now;
        }
    }

    private List<Route> routes() {
        advertise();
        boolean byPredecessor = wire.config.get("ties").asString().equals("lowest-predecessor");
        Map<Long, Route> found = new TreeMap<>();
        PriorityQueue<long[]> queue = new PriorityQueue<>(Arrays::compare);
        queue.add(new long[] {0, wire.id, wire.id, wire.id});
        while (!queue.isEmpty()) {
            long[] next = queue.poll();
            long cost = next[0], router = next[2], hop = next[3];
            if (found.putIfAbsent(router, new Route(router, cost, hop)) != null || !database.containsKey(router)) {
                continue;
            }
            for (Json link : database.get(router).get("links").asList()) {
                long peer = link.asList().get(0).asLong(), more = link.asList().get(1).asLong();
                long first = router == wire.id ? peer : hop;
                queue.add(new long[] {cost + more, byPredecessor ? router : first, peer, first});
            }
        }
        found.remove(wire.id);
        return new ArrayList<>(found.values());
    }

    private void sendUpdates() {
        long alarm = Long.MAX_VALUE;
        for (Neighbour n : neighbours) {
            boolean lacks = n.acked < version;
            long wait = wire.config.get(lacks ? "timeout" : "hello").asLong();
            boolean isDue = n.sentAt < version || (wait > 0 && wire.now >= n.sentAt + wait);
            if (isDue || n.isOwedAck) {
                List<Json> lsas = lacks && isDue ? new ArrayList<>(database.values()) : List.of();
                wire.sendOn(n.link, n.peer, Json.object("version", version, "lsas", lsas, "ack", n.got));
                n.sentAt = isDue ? wire.now : n.sentAt;
                n.isOwedAck = false;
            }
            alarm = wait > 0 ? Math.min(alarm, n.sentAt + wait) : alarm;
        }
        if (alarm < Long.MAX_VALUE) {
            wire.wake(alarm);
        }
    }

    private Router(Wire wire) {
        this.wire = wire;
    }

    private Neighbour find(long peer, Long link) {
        for (Neighbour n : neighbours) {
            if (n.peer == peer && link != null && n.link == link) {
                return n;
            }
        }
        return null;
    }

    private void onEvent(Json event) {
        String type = event.get("type").asString();
        if (!type.startsWith("link_")) {
            return;
        }
        long peer = event.get("peer").asLong(), link = event.get("link").asLong();
        if (type.equals("link_up")) {
            Neighbour n = new Neighbour();
            n.peer = peer;
            n.link = link;
            neighbours.add(n);
        }
        if (type.equals("link_down")) {
            neighbours.remove(find(peer, link));
        } else {
            find(peer, link).cost = event.get("cost").asLong();
        }
    }

    private void step() {
        for (Json event : wire.events) {
            onEvent(event);
        }
        if (!wire.events.isEmpty()) {
            onLinksChanged();
        }
        for (Wire.Message message : wire.inbox) {
            Neighbour sender = find(message.sender(), message.link());
            if (sender != null) {
                onMessage(sender, message.body());
            }
        }
        wire.setRoutes(routes());
        sendUpdates();
        List<List<Long>> rows = new ArrayList<>();
        for (Neighbour n : neighbours) {
            rows.add(List.of(n.peer, n.link, n.cost));
        }
        wire.show("neighbours", List.of("peer", "link", "cost"), rows);
    }

    public static void main(String[] arguments) throws IOException {
        Router router = new Router(new Wire());
        while (router.wire.nextStep()) {
            router.step();
        }
    }
}
