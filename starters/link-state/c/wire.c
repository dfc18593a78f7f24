/* Reads and writes the frames of the classic wire, and calls the functions of router.c. */
#include "wire.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LSA = 1, REQUEST, REPLY, DATA, STEP_DONE, RUN_STEP, EVENT, SEND_TABLE, EXIT, TABLE, SHOW };

typedef struct {
    int type, creator, seq_no, sender, next_hop, time, add, len;
    union {
        char text[1400];
        int cost, target;
        Lsa lsa;
        Route table[ROUTERS];
    } payload;
} Frame;

_Static_assert(sizeof(Frame) == 1432, "every frame has this size");

int me, now = -1;
Route table[ROUTERS];

static int out_fd, in_fd;

/* Whether routelab has asked for debugging tables. The simulator of the original course (see
 * HANDOUT.md) never asks, and aborts if it gets a SHOW frame. */
static bool tracing;

/* The step's messages and its event. They arrive before routelab asks for the previous step's
 * table, so they are stored here until the step is run. */
static Frame *waiting;
static size_t waiting_count;

static void fail(const char *why) {
    fprintf(stderr, "%s\n", why);
    exit(1);
}

static void put(Frame frame) {
    frame.sender = me;
    frame.time = now;
    if (write(out_fd, &frame, sizeof frame) != (ssize_t)sizeof frame) fail("cannot write a frame");
}

static Frame message(int type, int neighbour, int creator, int seq_no) {
    return (Frame){.type = type, .next_hop = neighbour, .creator = creator, .seq_no = seq_no};
}

void send_request(int neighbour, int seq_no, int cost) {
    Frame frame = message(REQUEST, neighbour, me, seq_no);
    frame.payload.cost = cost;
    put(frame);
}

static void send_advert(int type, int neighbour, Lsa lsa) {
    Frame frame = message(type, neighbour, lsa.creator, lsa.seq_no);
    /* Copy field by field, so that no padding is sent: every run must produce the same bytes. */
    frame.payload.lsa.held = true;
    frame.payload.lsa.creator = lsa.creator;
    frame.payload.lsa.seq_no = lsa.seq_no;
    frame.payload.lsa.made = lsa.made;
    memcpy(frame.payload.lsa.cost, lsa.cost, sizeof lsa.cost);
    put(frame);
}

void send_lsa(int neighbour, Lsa lsa) { send_advert(LSA, neighbour, lsa); }

void send_reply(int neighbour, Lsa lsa) { send_advert(REPLY, neighbour, lsa); }

void send_data(int neighbour, Packet packet) {
    Frame frame = message(DATA, neighbour, packet.creator, packet.seq_no);
    frame.payload.target = packet.target;
    put(frame);
}

static void append(Frame *frame, const char *format, ...) {
    size_t used = strlen(frame->payload.text);
    va_list values;
    va_start(values, format);
    vsnprintf(frame->payload.text + used, sizeof frame->payload.text - used, format, values);
    va_end(values);
}

/* Finishes a debugging table, and sends it if it has changed and fits in one frame. */
static void show(Frame *frame, Frame *shown) {
    append(frame, "]}");
    bool fits = strlen(frame->payload.text) < sizeof frame->payload.text - 1;
    if (tracing && fits && strcmp(frame->payload.text, shown->payload.text) != 0) put(*shown = *frame);
}

void show_database(const Lsa database[ROUTERS]) {
    static Frame shown;
    Frame frame = {.type = SHOW};
    append(&frame, "{\"name\":\"database\",");
    append(&frame, "\"columns\":[\"creator\",\"seq_no\",\"made\",\"neighbour:cost\"],\"rows\":[");
    for (int creator = 0, rows = 0; creator < ROUTERS; creator++) {
        const Lsa *lsa = &database[creator];
        if (!lsa->held) continue;
        append(&frame, "%s[%d,%d,%d,\"", rows++ ? "," : "", creator, lsa->seq_no, lsa->made);
        for (int peer = 0, links = 0; peer < ROUTERS; peer++)
            if (lsa->cost[peer]) append(&frame, "%s%d:%d", links++ ? " " : "", peer, lsa->cost[peer]);
        append(&frame, "\"]");
    }
    show(&frame, &shown);
}

void show_map(int graph[ROUTERS][ROUTERS]) {
    static Frame shown;
    Frame frame = {.type = SHOW};
    append(&frame, "{\"name\":\"map\",\"columns\":[\"from\",\"to\",\"cost\"],\"rows\":[");
    for (int a = 0, rows = 0; a < ROUTERS; a++)
        for (int b = a + 1; b < ROUTERS; b++) {
            int cost = graph[a][b] ? graph[a][b] : graph[b][a];
            if (cost) append(&frame, "%s[%d,%d,%d]", rows++ ? "," : "", a, b, cost);
        }
    show(&frame, &shown);
}

static int next_number(char **text) { return (int)strtol(*text, text, 10); }

/* The payload of an event frame is the event's line from the event file. */
static void handle_event(char *line) {
    int type = next_number(&line);
    int a = next_number(&line);
    int b = next_number(&line);
    if (type == 1) {
        int cost[ROUTERS] = {0};
        for (int links = b; links > 0; links--) {
            int peer = next_number(&line);
            cost[peer] = next_number(&line);
        }
        on_join(cost);
    } else if (type == 2) {
        on_link_added(a == me ? b : a, next_number(&line));
    } else if (type == 3) {
        on_link_removed(a == me ? b : a);
    } else if (type == 4) {
        on_packet(b);
    }
}

static void run_step(void) {
    for (size_t i = 0; i < waiting_count; i++) {
        Frame *frame = &waiting[i];
        switch (frame->type) {
        case REQUEST: on_request(frame->sender, frame->payload.cost); break;
        case LSA: on_lsa(frame->sender, frame->payload.lsa); break;
        case REPLY: on_reply(frame->payload.lsa); break;
        case DATA: on_data((Packet){frame->creator, frame->seq_no, frame->payload.target}); break;
        case EVENT: handle_event(frame->payload.text); break;
        }
    }
    waiting_count = 0;
    end_of_step();
    fflush(stdout);
    put((Frame){.type = STEP_DONE});
}

int main(int argc, char **argv) {
    if (argc != 4) fail("routelab starts this program: try `routelab run`");
    out_fd = atoi(argv[1]);
    in_fd = atoi(argv[2]);
    me = atoi(argv[3]);
    setvbuf(stdout, NULL, _IOLBF, 0); /* so that no printed line is lost in a crash */
    for (int dest = 0; dest < ROUTERS; dest++) table[dest] = (Route){dest == me ? 0 : NO_ROUTE, -1};
    if (me == 0) run_step(); /* router 0 runs step -1 without being asked */

    Frame frame;
    while (read(in_fd, &frame, sizeof frame) == (ssize_t)sizeof frame && frame.type != EXIT) {
        if (frame.type == RUN_STEP) {
            tracing = strcmp(frame.payload.text, "show tables") == 0;
            run_step();
        } else if (frame.type == SEND_TABLE) {
            frame = (Frame){.type = TABLE, .creator = me};
            memcpy(frame.payload.table, table, sizeof table);
            put(frame);
            now++;
        } else {
            if (frame.type == EVENT && frame.add) now = frame.time + 1;
            waiting = realloc(waiting, (waiting_count + 1) * sizeof frame);
            if (!waiting) fail("out of memory");
            waiting[waiting_count++] = frame;
        }
    }
    free(waiting);
    return 0;
}
