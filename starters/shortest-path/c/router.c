/* A shortest-path router. Use any algorithm. Each TODO's number is a stage in HANDOUT.md.
 * `wire` has this router's id, the current step (now) and the config. */
#include <stdio.h>
#include <stdlib.h>

#include "wire.h"

#define MAX_NEIGHBOURS 1024

/* One neighbour on one link. Add any fields that you need; they start as 0. */
typedef struct {
    long long peer, link, cost;
} Neighbour;

static Neighbour neighbours[MAX_NEIGHBOURS];
static int neighbour_count;

/* TODO 1: called after link events. Update your state from the neighbours and their costs.
 * TODO 2: handle a changed cost, and a new neighbour that has none of your earlier updates.
 * TODO 3: handle a neighbour that goes down, or that restarts and loses all its state. */
static void on_links_changed(void) {}

/* TODO 1: process a message from a neighbour.
 * TODO 2: keep the newest information, even if older information arrives after it. */
static void on_message(Neighbour *sender, Json body) {}

/* TODO 1: call wire_set_routes with a route for each other reachable router.
 * TODO 5: among paths of equal cost, follow the setting `ties`. */
static void report_routes(void) {}

/* TODO 1: send updates to each neighbour with wire_send(n->peer, n->link, format, ...).
 * TODO 4: send hellos, and retransmit lost updates. Set timers with wire_wake(step). */
static void send_updates(void) {}

/* The rest is finished: it calls the functions above. */

static Neighbour *find(Json peer, Json link) {
    if (json_is_null(peer) || json_is_null(link)) return NULL;
    for (Neighbour *n = neighbours; n < neighbours + neighbour_count; n++)
        if (n->peer == json_int(peer) && n->link == json_int(link)) return n;
    return NULL;
}

static void on_event(Json event) {
    Json type = json_get(event, "type"), cost = json_get(event, "cost");
    Json peer = json_get(event, "peer"), link = json_get(event, "link");
    Neighbour *known = find(peer, link);
    if (json_is(type, "link_up")) {
        if (neighbour_count == MAX_NEIGHBOURS) {
            fputs("raise MAX_NEIGHBOURS\n", stderr);
            exit(1);
        }
        neighbours[neighbour_count++] =
            (Neighbour){.peer = json_int(peer), .link = json_int(link), .cost = json_int(cost)};
    } else if (known && json_is(type, "link_cost")) {
        known->cost = json_int(cost);
    } else if (known && json_is(type, "link_down")) {
        *known = neighbours[--neighbour_count];
    }
}

int main(void) {
    wire_open();
    while (wire_next_step()) {
        for (Json event = json_first(wire.events); event.text; event = json_next(event))
            on_event(event);
        if (json_first(wire.events).text) on_links_changed();
        for (Json message = json_first(wire.inbox); message.text; message = json_next(message)) {
            Neighbour *sender = find(json_get(message, "from"), json_get(message, "link"));
            if (sender) on_message(sender, json_get(message, "body"));
        }
        report_routes();
        send_updates();
        wire_show("neighbours", "\"peer\",\"link\",\"cost\"");
        for (Neighbour *n = neighbours; n < neighbours + neighbour_count; n++)
            wire_show_row("%lld,%lld,%lld", n->peer, n->link, n->cost);
    }
}
