import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** A shortest-path router. Use any algorithm. The TODOs' numbers are HANDOUT.md's stages. */
final class Router {
    /** One peer over one link. Add what you need to remember of it. */
    static final class Neighbour {
        long peer, link, cost;
    }

    /** wire.id is this router, wire.now the step, wire.config the settings. */
    private final Wire wire;
    private final List<Neighbour> neighbours = new ArrayList<>();

    /**
     * TODO 1: take note of your neighbours and their costs.
     * TODO 2: a cost can change, and a neighbour can come late. It knows nothing yet.
     * TODO 3: a neighbour can go, or restart with no memory.
     */
    private void onLinksChanged() {}

    /**
     * TODO 1: take in what a neighbour says.
     * TODO 2: newer information must replace older, whichever arrives last.
     */
    private void onMessage(Neighbour sender, Json body) {}

    /**
     * TODO 1: a new Route(dest, cost, nextHop) to each other router that can be reached.
     * TODO 5: among paths of equal cost, follow the setting `ties`.
     */
    private List<Route> routes() {
        return List.of();
    }

    /**
     * TODO 1: tell each neighbour what it lacks, by wire.sendOn(n.link, n.peer, Json.object(...)).
     * TODO 4: send hellos, and repeat what may be lost. Set timers with wire.wake(step).
     */
    private void sendNews() {}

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
        sendNews();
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
