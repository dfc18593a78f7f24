/* A link-state router. HANDOUT.md has the rules; each TODO's number is a stage there.
 *
 * wire.h declares the types, the send functions, and `me`, `now` and `table`. printf works. */
#include <stdio.h>
#include <string.h>

#include "wire.h"

int counter;             /* the next sequence number for an LSA, a request or a data packet */
int neighbours[ROUTERS]; /* the cost to each neighbour; 0 for the other routers */
int added[ROUTERS];      /* the cost of each link added since this router's last LSA; else 0 */
Lsa database[ROUTERS];   /* the LSDB: the newest LSA from each creator */

void on_join(const int cost[ROUTERS]) {
    /* TODO 1: add each router whose cost is not 0 to the neighbours, and send it a request. */
}

void on_request(int sender, int cost) {
    /* TODO 1: send one reply per stored LSA, add the sender as a neighbour, then advertise. */
}

void on_lsa(int sender, Lsa lsa) {
    /* TODO 1: if the LSA is new, store it and forward it to all neighbours except `sender`. */
}

void on_reply(Lsa lsa) {
    /* TODO 1: if the LSA is new, store it. Do not forward it. */
}

/* graph[a][b] and graph[b][a] are the cost between a and b. All start as 0, for no link. */
static void topology(int graph[ROUTERS][ROUTERS]) {
    /* TODO 1: fill in the links that the LSDB describes. TODO 2: also the links in `added`. */
}

static void shortest_paths(int graph[ROUTERS][ROUTERS]) {
    /* TODO 1: run Dijkstra's algorithm, and fill in `table`. The lowest next hop wins a tie. */
}

void on_link_added(int peer, int cost) {
    /* TODO 2: add the neighbour, send it a request, and record the link in `added`. */
}

void on_link_removed(int peer) {
    /* TODO 3: remove the neighbour, then advertise: create an LSA, store it and send it. */
}

void on_packet(int target) {
    /* TODO 4: if you have a route to `target`, send a new data packet to its next hop. */
}

void on_data(Packet packet) {
    /* TODO 4: if you have a route to the packet's target, forward it to the next hop. */
}

/* The rest is finished. */

void end_of_step(void) {
    int graph[ROUTERS][ROUTERS] = {{0}};
    topology(graph);
    shortest_paths(graph);
    show_database(database);
    show_map(graph);
}
