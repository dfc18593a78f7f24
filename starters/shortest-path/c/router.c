/* A shortest-path router. Use any algorithm. The TODOs' numbers are HANDOUT.md's stages.
 * wire.id is this router, wire.now the step, wire.config the settings. */
#include <stdio.h>
#include <stdlib.h>

#include "wire.h"

#define MAX_NEIGHBOURS 1024

/* One peer over one link. Add what you need to remember of it; it starts as 0. */
typedef struct {
    long long peer, link, cost;
} Neighbour;

static Neighbour neighbours[MAX_NEIGHBOURS];
static int neighbour_count;

/* TODO 1: take note of your neighbours and their costs.
 * TODO 2: a cost can change, and a neighbour can come late. It knows nothing yet.
 * TODO 3: a neighbour can go, or restart with no memory. */
static void on_links_changed(void) {}

/* TODO 1: take in what a neighbour says.
 * TODO 2: newer information must replace older, whichever arrives last. */
static void on_message(Neighbour *sender, Json body) {}

/* TODO 1: give wire_set_routes a route to each other router that can be reached.
 * TODO 5: among paths of equal cost, follow the setting `ties`. */
static void report_routes(void) {}

/* TODO 1: tell each neighbour what it lacks, by wire_send(n->peer, n->link, format, ...).
 * TODO 4: send hellos, and repeat what may be lost. Set timers with wire_wake(step). */
static void send_news(void) {}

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
        for (Json mail = json_first(wire.inbox); mail.text; mail = json_next(mail)) {
            Neighbour *sender = find(json_get(mail, "from"), json_get(mail, "link"));
            if (sender) on_message(sender, json_get(mail, "body"));
        }
        report_routes();
        send_news();
        wire_show("neighbours", "\"peer\",\"link\",\"cost\"");
        for (Neighbour *n = neighbours; n < neighbours + neighbour_count; n++)
            wire_show_row("%lld,%lld,%lld", n->peer, n->link, n->cost);
    }
}
