import java.util.List;

/**
 * A row of the routing table.
 *
 * @param dest a router's id, or a prefix such as "10.1.0.0/16"
 * @param nextHop a neighbour's id, or null for a prefix of this router
 * @param otherHops further next hops of equal cost (ECMP)
 */
record Route(Object dest, long cost, Long nextHop, List<Long> otherHops) {
    /** A route through one neighbour. */
    Route(Object dest, long cost, long nextHop) {
        this(dest, cost, nextHop, List.of());
    }
}
