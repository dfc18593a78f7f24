/* A link-state router. Write each TODO by the rules in HANDOUT.md; the numbers are its stages.
 *
 * wire.h has the types, the functions that send, and `me`, `now` and `table`. printf is safe. */
#include <stdio.h>
#include <string.h>

#include "wire.h"

int counter;             /* the number of the next LSA, request or packet that this router creates */
int neighbours[ROUTERS]; /* the cost to each neighbour; 0 for the other routers */
int added[ROUTERS];      /* the same, for the links added since this router's last LSA */
Lsa database[ROUTERS];   /* the newest LSA of each creator */

void on_join(const int cost[ROUTERS]) {
    /* TODO 1: take each router whose cost is not 0 as a neighbour, and send it a request. */
}

void on_request(int sender, int cost) {
    /* TODO 1: reply with each LSA that you hold, take the sender as a neighbour, advertise. */
}

void on_lsa(int sender, Lsa lsa) {
    /* TODO 1: if it is newer than yours, store it and send it to all neighbours but `sender`. */
}

void on_reply(Lsa lsa) {
    /* TODO 1: if it is newer than yours, store it. */
}

/* graph[a][b] and graph[b][a] are the cost between a and b. All start as 0, for no link. */
static void topology(int graph[ROUTERS][ROUTERS]) {
    /* TODO 1: fill in the links that the database describes. TODO 2: and those just added. */
}

static void shortest_paths(int graph[ROUTERS][ROUTERS]) {
    /* TODO 1: fill in each row of `table`. The lowest next hop wins a tie. */
}

void on_link_added(int peer, int cost) {
    /* TODO 2: as for a join, but the link counts in your topology at once. */
}

void on_link_removed(int peer) {
    /* TODO 3: forget the neighbour, and advertise: make an LSA, store it and send it. */
}

void on_packet(int target) {
    /* TODO 4: if you have a route to `target`, send a new data packet to its next hop. */
}

void on_data(Packet packet) {
    /* TODO 4: pass it to the next hop towards its target, if there is one. */
}

/* The rest is finished. */

void end_of_step(void) {
    int graph[ROUTERS][ROUTERS] = {{0}};
    topology(graph);
    shortest_paths(graph);
    show_database(database);
    show_map(graph);
}
