/* Exchanges lines of JSON with routelab (the JSON wire). You need not change this file or wire.c.
 *
 *     wire_open();
 *     while (wire_next_step()) { read wire.inbox and wire.events; send; report routes }
 *
 * Your output is collected, and sent when the step ends. printf is redirected to stderr. */
#ifndef WIRE_H
#define WIRE_H

#include "json.h"

#define NONE (-1) /* stands for no neighbour, no link or no next hop */

/* Makes the compiler check the arguments against the format, as for printf. */
#define FORMAT(at) __attribute__((format(printf, at, at + 1)))

typedef struct {
    long long id;
    char *name;
    Json config;       /* the settings; valid for the whole run */
    long long step_us; /* the length of a step, in microseconds */
    bool tracing;      /* whether routelab records your debugging tables */

    long long now; /* the number of the current step */
    Json inbox;    /* a list; each message has "from", "link" and "body" */
    Json events;   /* a list; each event has a "type". Ignore types that you do not know. */
} Wire;

extern Wire wire;

/* A row of the routing table. */
typedef struct {
    long long dest;     /* a router's id; ignored if `prefix` is set */
    const char *prefix; /* such as "10.1.0.0/16", or NULL */
    long long cost, next_hop;
    const long long *other_hops; /* further next hops of equal cost (ECMP) */
    int other_hop_count;
} Route;

/* Reads routelab's first line, which has this router's id and settings. */
void wire_open(void);

/* Sends this step's output, and waits for the next step that has a message, an event or a timer.
 * Returns false when the run has ended. */
bool wire_next_step(void);

/* Sends a JSON body, formatted as by printf: wire_send(3, NONE, "{\"cost\":%d}", 5).
 * Give a neighbour, a link, or both. With only a link, all other routers on it get the message. */
void wire_send(long long to, long long link, const char *format, ...) FORMAT(3);
void wire_send_bytes(long long to, long long link, const void *bytes, size_t length);

/* Replaces the whole routing table. Leave out unreachable destinations. */
void wire_set_routes(const Route *routes, size_t count);

/* These change one route. Within a step, all withdrawals are applied before all updates. */
void wire_update(Route route);
void wire_withdraw(long long dest, const char *prefix);

/* Sets the timer: routelab calls this router in that step. Replaces any earlier timer. */
void wire_wake(long long step);

/* Shows a debugging table in `routelab step` and `view`, replacing the table of the same name.
 * Headings and cells are JSON values, separated by commas:
 *     wire_show("map", "\"from\",\"to\",\"cost\"");
 *     wire_show_row("%d,%d,%d", a, b, cost);          once for each row */
void wire_show(const char *name, const char *columns);
void wire_show_row(const char *format, ...) FORMAT(1);

#endif
