import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Exchanges lines of JSON with routelab (the JSON wire). You need not change this file.
 *
 * <p>Your output is collected, and sent when the step ends. Ids, costs and steps are longs.
 */
final class Wire {
    /** A message that has arrived. Its link is null if --relay-any delivered it without a link. */
    record Message(long sender, Long link, Json body) {}

    final long id;
    final String name;
    final Json config;
    /** The length of a step, in microseconds. */
    final long stepUs;
    /** Whether routelab records the tables that you {@link #show}. */
    final boolean tracing;

    /** The number of the current step. */
    long now;
    List<Message> inbox = List.of();
    /** This step's events. Each has a "type"; ignore types that you do not know. */
    List<Json> events = List.of();

    private final BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    private final PrintStream frames = new PrintStream(System.out, false, UTF_8);
    private final Map<String, Object> answer = new LinkedHashMap<>();
    /** This step's latest change for each destination: its new route, or null if withdrawn. */
    private final Map<Object, Route> changes = new LinkedHashMap<>();

    /** Reads routelab's first line, which has this router's id and settings. */
    Wire() throws IOException {
        // Stdout is reserved for answers to routelab, so System.out is redirected to stderr.
        System.setOut(System.err);
        Json hello = Json.parse(in.readLine());
        id = hello.get("id").asLong();
        name = hello.get("name").asString();
        config = hello.get("config");
        stepUs = hello.get("step_us").asLong();
        tracing = hello.get("trace").asBoolean();
    }

    /**
     * Sends this step's output, and waits for the next step that has a message, an event or a timer.
     * Returns false when the run has ended.
     */
    boolean nextStep() throws IOException {
        finishStep();
        String line = in.readLine();
        if (line == null) {
            return false;
        }
        Json frame = Json.parse(line);
        now = frame.get("step").asLong();
        events = frame.get("events").asList();
        inbox = new ArrayList<>();
        for (Json message : frame.get("inbox").asList()) {
            Long link = message.get("link").isNull() ? null : message.get("link").asLong();
            inbox.add(new Message(message.get("from").asLong(), link, message.get("body")));
        }
        return true;
    }

    /** Sends a message to a neighbour. The body is any value that {@link Json} can write. */
    void send(long to, Object body) {
        add("send", Json.object("to", to, "body", body));
    }

    /** Sends a message over one link: to one neighbour or, if none is given, to all others on it. */
    void sendOn(long link, Long to, Object body) {
        add("send", Json.object("link", link, "to", to, "body", body));
    }

    /** Replaces the whole routing table. Leave out unreachable destinations. */
    void setRoutes(Iterable<Route> routes) {
        changes.clear();
        answer.put("routes", new ArrayList<>());
        for (Route route : routes) {
            add("routes", row(route));
        }
    }

    /** Adds or replaces one route. */
    void update(Route route) {
        changes.put(key(route.dest()), route);
    }

    /** Removes one route. */
    void withdraw(Object dest) {
        changes.put(key(dest), null);
    }

    /** Sets the timer: routelab calls this router in that step. Replaces any earlier timer. */
    void wake(long step) {
        answer.put("wake", step);
    }

    /** Shows a debugging table in `routelab step` and `view`, or replaces one of that name. */
    void show(String name, List<String> columns, Iterable<? extends List<?>> rows) {
        if (tracing) {
            add("tables", Json.object("name", name, "columns", columns, "rows", rows));
        }
    }

    private static Object key(Object dest) {
        return dest instanceof Number id ? (Object) id.longValue() : dest;
    }

    private static Object row(Route route) {
        return Json.object(
                "dest", route.dest(), "cost", route.cost(),
                "next_hop", route.nextHop(), "other_hops", route.otherHops());
    }

    /** Adds a copy of the item, so that later changes by the caller are not sent. */
    @SuppressWarnings("unchecked")
    private void add(String field, Object item) {
        answer.putIfAbsent(field, new ArrayList<>());
        ((List<Object>) answer.get(field)).add(Json.parse(Json.write(item)));
    }

    private void finishStep() {
        for (Map.Entry<Object, Route> change : changes.entrySet()) {
            if (change.getValue() == null) {
                add("withdraw", change.getKey());
            } else {
                add("update", row(change.getValue()));
            }
        }
        frames.print(Json.write(answer) + "\n");
        frames.flush();
        answer.clear();
        changes.clear();
    }
}
