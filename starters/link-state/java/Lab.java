import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Converts the lab's messages to and from JSON. You need not change this file. */
final class Lab {
    private Lab() {}

    /** A link-state advertisement (LSA): its creator's neighbours and their costs in step `made`. */
    record Lsa(long creator, long seqNo, long made, Map<Long, Long> links) {
        Lsa {
            links = new TreeMap<>(links);
        }

        static Lsa read(Json body) {
            Map<Long, Long> links = new TreeMap<>();
            for (Json pair : body.get("links").asList()) {
                links.put(pair.asList().get(0).asLong(), pair.asList().get(1).asLong());
            }
            return new Lsa(body.get("creator").asLong(), body.get("seq_no").asLong(), body.get("made").asLong(), links);
        }
    }

    /** A data packet. */
    record Packet(long creator, long seqNo, long target) {
        static Packet read(Json body) {
            return new Packet(body.get("creator").asLong(), body.get("seq_no").asLong(), body.get("target").asLong());
        }
    }

    static Object request(long creator, long seqNo, long cost) {
        return Json.object("type", "request", "creator", creator, "seq_no", seqNo, "cost", cost);
    }

    static Object lsa(Lsa lsa) {
        return advert("lsa", lsa);
    }

    static Object reply(Lsa lsa) {
        return advert("reply", lsa);
    }

    static Object data(Packet packet) {
        return Json.object(
                "type", "data", "creator", packet.creator(), "seq_no", packet.seqNo(), "target", packet.target());
    }

    private static Object advert(String type, Lsa lsa) {
        List<Object> links = new ArrayList<>();
        for (Map.Entry<Long, Long> link : lsa.links().entrySet()) {
            links.add(List.of(link.getKey(), link.getValue()));
        }
        return Json.object(
                "type", type, "creator", lsa.creator(), "seq_no", lsa.seqNo(), "made", lsa.made(), "links", links);
    }

    /** The peers and costs of a join event. */
    static Map<Long, Long> linksOf(Json join) {
        Map<Long, Long> links = new TreeMap<>();
        for (Json link : join.get("links").asList()) {
            links.put(link.get("peer").asLong(), link.get("cost").asLong());
        }
        return links;
    }

    /** Shows the LSDB and the topology in `routelab step` and `view`. */
    static void showTables(Wire wire, Map<Long, Lsa> database, Map<Long, Map<Long, Long>> graph) {
        List<List<Object>> lsas = new ArrayList<>();
        for (Lsa lsa : database.values()) {
            List<String> links = new ArrayList<>();
            lsa.links().forEach((peer, cost) -> links.add(peer + ":" + cost));
            lsas.add(List.of(lsa.creator(), lsa.seqNo(), lsa.made(), String.join(" ", links)));
        }
        wire.show("database", List.of("creator", "seq_no", "made", "neighbour:cost"), lsas);
        Set<List<Long>> map = new LinkedHashSet<>();
        graph.forEach((a, links) -> links.forEach((b, cost) -> map.add(List.of(Math.min(a, b), Math.max(a, b), cost))));
        wire.show("map", List.of("from", "to", "cost"), map);
    }
}
