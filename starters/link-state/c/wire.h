/* The interface between router.c and the classic wire. You need not change this file or wire.c. */
#ifndef WIRE_H
#define WIRE_H

#include <stdbool.h>

#define ROUTERS 10   /* their ids are 0 to 9 */
#define NO_ROUTE 999 /* the cost of a router that cannot be reached */

/* A link-state advertisement (LSA). */
typedef struct {
    bool held; /* false if this slot of the LSDB is empty */
    int creator, seq_no;
    int made;          /* the step in which the LSA was created */
    int cost[ROUTERS]; /* to each of the creator's neighbours; 0 for the other routers */
} Lsa;

/* A data packet. Its target may be any number, even one that is not a router's id. */
typedef struct {
    int creator, seq_no, target;
} Packet;

/* A row of the routing table. The next hop is -1 for no route, and in the router's own row. */
typedef struct {
    int cost, next_hop;
} Route;

extern int me;  /* this router's id */
extern int now; /* the current step */

/* The routing table. It starts with no routes, and routelab reads it after each step. */
extern Route table[ROUTERS];

void send_request(int neighbour, int seq_no, int cost);
void send_lsa(int neighbour, Lsa lsa);
void send_reply(int neighbour, Lsa lsa);
void send_data(int neighbour, Packet packet);

/* These show your state in `routelab step` and `view`. In a graph, a cost of 0 means no link. */
void show_database(const Lsa database[ROUTERS]);
void show_map(int graph[ROUTERS][ROUTERS]);

/* router.c defines these. In each step wire.c calls the handlers for the messages, then the handler
 * for the event, then end_of_step. */
void on_request(int sender, int cost);
void on_lsa(int sender, Lsa lsa);
void on_reply(Lsa lsa);
void on_data(Packet packet);
void on_join(const int cost[ROUTERS]);
void on_link_added(int peer, int cost);
void on_link_removed(int peer);
void on_packet(int target);
void end_of_step(void);

#endif
