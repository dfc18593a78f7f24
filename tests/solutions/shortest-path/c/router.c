/* Link state. The whole database goes to each neighbour until it acknowledges that version.
 * Times are steps counted from 1, so that 0 means never. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "wire.h"

#define MAX_NEIGHBOURS 1024
#define MAX_ID 1024
#define NOW (wire.now + 1)

typedef struct {
    long long peer, link, cost;
    long long heard_at, sent_at;
    long long acked, got; /* the version of our database that it holds, and of its that we hold */
    bool is_owed_ack;
} Neighbour;

static Neighbour neighbours[MAX_NEIGHBOURS];
static int neighbour_count;

static struct {
    long long made;
    char *links; /* as JSON: [[peer, cost], ...] */
} database[MAX_ID];
static long long version; /* when the database last changed */

static long long field(Json object, const char *key) { return json_int(json_get(object, key)); }

static void store(long long origin, long long made, Json links) {
    if (origin >= MAX_ID) abort();
    if (made <= database[origin].made) return;
    free(database[origin].links);
    database[origin].links = strndup(links.text, links.length);
    database[origin].made = made;
    version = NOW;
}

static void on_links_changed(void) {
    for (Neighbour *n = neighbours; n < neighbours + neighbour_count; n++)
        if (!n->heard_at) n->heard_at = NOW;
}

static void on_message(Neighbour *sender, Json body) {
    if (json_is_null(body)) return;
    sender->heard_at = NOW;
    sender->acked = field(body, "ack");
    for (Json lsa = json_first(json_get(body, "lsas")); lsa.text; lsa = json_next(lsa)) {
        sender->got = field(body, "version");
        sender->is_owed_ack = true;
        store(field(lsa, "origin"), field(lsa, "made"), json_get(lsa, "links"));
    }
}

static void advertise(void) {
    char *links;
    size_t length;
    FILE *out = open_memstream(&links, &length);
    long long dead = field(wire.config, "dead");
    int written = 0;
    fputs("[", out);
    for (Neighbour *n = neighbours; n < neighbours + neighbour_count; n++)
        if (!dead || NOW - n->heard_at < dead)
            fprintf(out, "%s[%lld,%lld]", written++ ? "," : "", n->peer, n->cost);
    fputs("]", out);
    fclose(out);
    if (wire.id >= MAX_ID) abort();
    if (!database[wire.id].links || strcmp(links, database[wire.id].links))
        store(wire.id, NOW, json_parse(links));
    free(links);
}

static void report_routes(void) {
    advertise();
    bool by_predecessor = json_is(json_get(wire.config, "ties"), "lowest-predecessor");
    struct Label {
        long long cost, rank, hop;
        bool seen, done;
    } labels[MAX_ID] = {0};
    Route routes[MAX_ID];
    size_t count = 0;
    for (long long at = wire.id; at != NONE;) {
        struct Label here = labels[at];
        labels[at].done = true;
        if (at != wire.id) routes[count++] = (Route){.dest = at, .cost = here.cost, .next_hop = here.hop};
        Json links = json_parse(database[at].links ? database[at].links : "[]");
        for (Json link = json_first(links); link.text; link = json_next(link)) {
            long long peer = json_int(json_first(link)), hop = at == wire.id ? peer : here.hop;
            long long cost = here.cost + json_int(json_next(json_first(link)));
            long long rank = by_predecessor ? at : hop;
            if (peer >= MAX_ID) abort();
            struct Label *old = &labels[peer];
            if (!old->done && (!old->seen || cost < old->cost || (cost == old->cost && rank < old->rank)))
                *old = (struct Label){cost, rank, hop, true, false};
        }
        at = NONE;
        for (int id = 0; id < MAX_ID; id++)
            if (labels[id].seen && !labels[id].done && (at == NONE || labels[id].cost < labels[at].cost))
                at = id;
    }
    wire_set_routes(routes, count);
}

static void send_updates(void) {
    char *lsas;
    size_t length;
    FILE *out = open_memstream(&lsas, &length);
    for (int id = 0, written = 0; id < MAX_ID; id++)
        if (database[id].links)
            fprintf(out, "%s{\"origin\":%d,\"made\":%lld,\"links\":%s}", written++ ? "," : "", id,
                    database[id].made, database[id].links);
    fclose(out);
    long long alarm = 0;
    for (Neighbour *n = neighbours; n < neighbours + neighbour_count; n++) {
        bool lacks = n->acked < version;
        long long wait = field(wire.config, lacks ? "timeout" : "hello");
        bool is_due = n->sent_at < version || (wait && NOW >= n->sent_at + wait);
        if (is_due || n->is_owed_ack)
            wire_send(n->peer, n->link, "{\"version\":%lld,\"lsas\":[%s],\"ack\":%lld}", version,
                      lacks && is_due ? lsas : "", n->got);
        if (is_due) n->sent_at = NOW;
        n->is_owed_ack = false;
        if (wait && (!alarm || n->sent_at + wait < alarm)) alarm = n->sent_at + wait;
    }
    if (alarm) wire_wake(alarm - 1);
    free(lsas);
}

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
