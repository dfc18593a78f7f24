import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** A shortest-path router. Use any algorithm. Each TODO's number is a stage in HANDOUT.md. */
final class Router {
    /** One neighbour on one link. Add any fields that you need. */
    static final class Neighbour {
        long peer, link, cost;
    }

    /** The connection to routelab. It has this router's id, the current step (now) and the config. */
    private final Wire wire;
    private final List<Neighbour> neighbours = new ArrayList<>();

    /**
     * TODO 1: called after link events. Update your state from the neighbours and their costs.
     * TODO 2: handle a changed cost, and a new neighbour that has none of your earlier updates.
     * TODO 3: handle a neighbour that goes down, or that restarts and loses all its state.
     */
    private void onLinksChanged() {}

    /**
     * TODO 1: process a message from a neighbour.
     * TODO 2: keep the newest information, even if older information arrives after it.
     */
    private void onMessage(Neighbour sender, Json body) {}

    /**
     * TODO 1: return a Route(dest, cost, nextHop) for each other reachable router.
     * TODO 5: among paths of equal cost, follow the setting `ties`.
     */
    private List<Route> routes() {
        return List.of();
    }

    /**
     * TODO 1: send updates to each neighbour with wire.sendOn(n.link, n.peer, Json.object(...)).
     * TODO 4: send hellos, and retransmit lost updates. Set timers with wire.wake(step).
     */
    private void sendUpdates() {}

    // The rest is finished: it calls the methods above.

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
