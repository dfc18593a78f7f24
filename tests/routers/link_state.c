/* A link-state router for the classic wire, in the style of a student's homework.
 * It shares no code with the reference router. Each switch below is turned on with -DNAME.
 *
 * Other readings of the homework, all correct:
 *   NEIGHBOURS_FROM_TOPOLOGY  its neighbours are those in its own topology, not its real links
 *   LSA_OVERWRITES            an accepted LSA overwrites its creator's row and column
 *   DROP_TAKES_NUMBER         a packet that does not leave its source takes a number
 *
 * Faults:
 *   IGNORE_LINK_ADDED, IGNORE_LINK_REMOVED, NO_FORWARDING, WRONG_TIE, NO_REPLIES
 *   FORWARD_TO_TARGET         hands data straight to its target
 *   STEP_LATE                 handles messages a step after they arrive
 *   CRASH_ON_EVENT=N          follows a null pointer on an event of type N
 *   ORDER_DEPENDENT           right only while each inbox is sorted by sender
 *   SWAPPED_HEADER            orders the header's fields wrongly
 *   FLOODS_DATABASE           floods its whole database for each new LSA, to the sender too
 *   FLOODS_BACK               sends each LSA back to its sender too
 *   NO_FLOODING               passes no LSA on
 *   NO_REQUESTS               sends no request when it joins
 *   IGNORE_PACKET             sends no packet when it is told to
 *   ADVERTISES_ON_JOIN        makes an LSA when it joins
 *   COUNTS_LINKS_ON_JOIN      counts a join's links at once
 *   NO_REPLIES_TO_OLD_ROUTERS replies only to routers that have just joined
 *   OLDER_LSA_KEEPS_LINK      keeps a link while the LSA of either end lists it
 *   KEEPS_PACKET_FIELDS       forwards a packet with the `time` and `sender` that it came with
 *   FORWARDS_AS_CREATOR       puts its own id in `creator` when it forwards a packet
 *   FLOODS_DUPLICATES         takes an LSA of the same number as new
 *   NO_CLOCK                  leaves `time` at 0 in its table frame
 *   LAST_HOP_AS_NEXT_HOP      gives a path's last hop in place of its first
 *   NO_ROUTE_IS=N             marks no route with the cost N
 *
 * Sloppy habits that must do no harm:
 *   UNINITIALISED, SEND_TO_SELF, SEND_TO_NOBODY, WRITE_IN_PIECES
 *   CHATTER=N                 prints N MiB in each step
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define ROUTERS 10
#ifdef NO_ROUTE_IS
#define NO_ROUTE NO_ROUTE_IS
#else
#define NO_ROUTE 999
#endif

#ifdef FLOODS_DUPLICATES
#define SAME_IS_NEW 1
#else
#define SAME_IS_NEW 0
#endif

enum { LSA = 1, REQUEST, REPLY, DATA, STEP_DONE, RUN_STEP, EVENT, SEND_TABLE, EXIT, TABLE };

typedef struct {
#ifdef SWAPPED_HEADER
    int type, creator, seq_no, time, sender, next_hop, add, len;
#else
    int type, creator, seq_no, sender, next_hop, time, add, len;
#endif
    char payload[1400];
} msg;

typedef struct {
    int held, seq_no, made, cost[ROUTERS];
} lsa;

static int out_fd, in_fd, me, now = -1, counter;
static int links[ROUTERS];   /* the cost of each real link; 0 is none */
static int assumed[ROUTERS]; /* links added since this router's last LSA */
static int topology[ROUTERS][ROUTERS];
static int table[ROUTERS][2];
static lsa database[ROUTERS];

static msg blank(int type) {
    msg m;
    memset(&m, 0, sizeof m);
#ifdef UNINITIALISED
    /* Stands for what was left on the stack: bytes that depend on where the stack is. */
    memset(&m, (int)((size_t)&m >> 12) | 1, sizeof m);
    m.sender = (int)((size_t)&m >> 4);
#endif
    m.type = type;
    return m;
}

static void put(const msg *m) {
#ifdef WRITE_IN_PIECES
    const size_t piece = 179;
#else
    const size_t piece = sizeof *m;
#endif
    for (size_t at = 0; at < sizeof *m; at += piece)
        if (write(out_fd, (const char *)m + at, piece) != (ssize_t)piece) exit(3);
}

static void send_to(int hop, msg m) {
#ifdef KEEPS_PACKET_FIELDS
    if (m.type == DATA && m.creator != me) {
        m.next_hop = hop;
        put(&m);
        return;
    }
#endif
#ifdef FORWARDS_AS_CREATOR
    if (m.type == DATA) m.creator = me;
#endif
#ifndef UNINITIALISED
    m.sender = me;
#endif
    m.next_hop = hop;
    m.time = now;
    /* Its peers need to know who sent it, even when the header does not say. */
    m.payload[sizeof m.payload - 1] = (char)me;
    put(&m);
}

static int sender_of(const msg *m) { return m->payload[sizeof m->payload - 1]; }

static msg message(int type, int creator, int seq_no, const void *payload, size_t len) {
    msg m = blank(type);
    m.creator = creator;
    m.seq_no = seq_no;
    memcpy(m.payload, payload, len);
    return m;
}

static msg lsa_message(int type, int creator) {
    return message(type, creator, database[creator].seq_no, &database[creator], sizeof(lsa));
}

static const int *neighbours(void) {
#ifdef NEIGHBOURS_FROM_TOPOLOGY
    return topology[me];
#else
    return links;
#endif
}

static void set_link(int peer, int cost) {
    links[peer] = assumed[peer] = topology[me][peer] = topology[peer][me] = cost;
}

static void store(int creator, const lsa *received) {
    database[creator] = *received;
#ifdef LSA_OVERWRITES
    for (int i = 0; i < ROUTERS; i++) topology[creator][i] = topology[i][creator] = received->cost[i];
#else
    for (int a = 0; a < ROUTERS; a++)
        for (int b = 0; b < a; b++) {
            const lsa *x = &database[a], *y = &database[b];
            int cost = x->cost[b] ? x->cost[b] : y->cost[a];
#ifndef OLDER_LSA_KEEPS_LINK
            if (x->held && y->held && x->made != y->made)
                cost = x->made > y->made ? x->cost[b] : y->cost[a];
#endif
            topology[a][b] = topology[b][a] = cost;
        }
    for (int i = 0; i < ROUTERS; i++)
        if (assumed[i]) topology[me][i] = topology[i][me] = assumed[i];
#endif
}

static void flood(int creator, int except) {
#if defined FLOODS_DATABASE
    for (int other = 0; other < ROUTERS; other++)
        for (int i = 0; i < ROUTERS; i++)
            if (neighbours()[i] && database[other].held && other != creator)
                send_to(i, lsa_message(LSA, other));
    except = -1;
#elif defined FLOODS_BACK
    except = -1;
#elif defined NO_FLOODING
    if (creator != me) return;
#endif
    for (int i = 0; i < ROUTERS; i++)
        if (neighbours()[i] && i != except) send_to(i, lsa_message(LSA, creator));
#ifdef SEND_TO_SELF
    send_to(me, lsa_message(LSA, creator));
#endif
#ifdef SEND_TO_NOBODY
    send_to(-1, lsa_message(LSA, creator));
#endif
}

static void advertise(void) {
    lsa own = {1, counter++, now, {0}};
    memcpy(own.cost, neighbours(), sizeof own.cost);
    memset(assumed, 0, sizeof assumed);
    store(me, &own);
    flood(me, -1);
}

static int hop_to(int target) {
    if (target < 0 || target >= ROUTERS || table[target][1] < 0) return -1;
#ifdef FORWARD_TO_TARGET
    return target;
#else
    return table[target][1];
#endif
}

static void on_message(const msg *m) {
    int number;
    lsa received;
    memcpy(&number, m->payload, sizeof number);
    memcpy(&received, m->payload, sizeof received);
    if (m->type == REQUEST) {
#ifndef NO_REPLIES
#ifdef NO_REPLIES_TO_OLD_ROUTERS
        if (!links[m->creator])
#endif
        for (int i = 0; i < ROUTERS; i++)
            if (database[i].held) send_to(m->creator, lsa_message(REPLY, i));
#endif
        set_link(m->creator, number);
        advertise();
    } else if (m->type == DATA) {
#ifndef NO_FORWARDING
        if (hop_to(number) >= 0) send_to(hop_to(number), *m);
#endif
    } else if (!database[m->creator].held || m->seq_no + SAME_IS_NEW > database[m->creator].seq_no) {
        store(m->creator, &received);
        if (m->type == LSA) flood(m->creator, sender_of(m));
    }
}

static void request(int peer, int cost) {
    send_to(peer, message(REQUEST, me, counter++, &cost, sizeof cost));
}

static int next_number(char **text) { return (int)strtol(*text, text, 10); }

static void on_event(char *text) {
    int type = next_number(&text), a = next_number(&text), b = next_number(&text);
    int peer = a == me ? b : a;
#ifdef CRASH_ON_EVENT
    if (type == CRASH_ON_EVENT) {
        int *volatile nothing = NULL;
        fprintf(stderr, "handling an event of type %d\n", type);
        *nothing = 1;
    }
#endif
#ifdef IGNORE_LINK_ADDED
    if (type == 2) return;
#endif
#ifdef IGNORE_LINK_REMOVED
    if (type == 3) return;
#endif
#ifdef IGNORE_PACKET
    if (type == 4) return;
#endif
    if (type == 1) {
        while (b-- > 0) {
            peer = next_number(&text);
            links[peer] = next_number(&text);
#ifdef COUNTS_LINKS_ON_JOIN
            set_link(peer, links[peer]);
#endif
#ifndef NO_REQUESTS
            request(peer, links[peer]);
#endif
        }
#ifdef ADVERTISES_ON_JOIN
        advertise();
#endif
    } else if (type == 2) {
        set_link(peer, next_number(&text));
        request(peer, links[peer]);
    } else if (type == 3) {
        set_link(peer, 0);
        advertise();
    } else if (hop_to(b) >= 0) {
        send_to(hop_to(b), message(DATA, me, counter++, &b, sizeof b));
    } else {
#ifdef DROP_TAKES_NUMBER
        counter++;
#endif
    }
}

static int wins_tie(int hop, int other) {
#ifdef WRONG_TIE
    return hop > other;
#else
    return hop < other;
#endif
}

static void compute_table(void) {
    int done[ROUTERS] = {0};
    for (int i = 0; i < ROUTERS; i++) table[i][0] = NO_ROUTE, table[i][1] = -1;
    table[me][0] = 0;
    for (;;) {
        int u = -1;
        for (int i = 0; i < ROUTERS; i++)
            if (!done[i] && (i == me || table[i][1] >= 0) && (u < 0 || table[i][0] < table[u][0]))
                u = i;
        if (u < 0) return;
        done[u] = 1;
        for (int v = 0; v < ROUTERS; v++) {
            if (done[v] || !topology[u][v]) continue;
            int cost = table[u][0] + topology[u][v], hop = u == me ? v : table[u][1];
#ifdef LAST_HOP_AS_NEXT_HOP
            hop = u == me ? v : u;
#endif
            if (table[v][1] < 0 || cost < table[v][0] ||
                (cost == table[v][0] && wins_tie(hop, table[v][1])))
                table[v][0] = cost, table[v][1] = hop;
        }
    }
}

static msg *inbox;
static size_t waiting;

static void handle_inbox(void) {
    size_t due = waiting;
#ifdef STEP_LATE
    static size_t left_over;
    due = left_over;
    left_over = waiting - due;
#endif
    for (size_t i = 0; i < due; i++) {
#ifdef ORDER_DEPENDENT
        if (i > 0 && sender_of(&inbox[i]) < sender_of(&inbox[i - 1])) break;
#endif
        on_message(&inbox[i]);
    }
    waiting -= due;
    if (waiting) memmove(inbox, inbox + due, waiting * sizeof(msg));
}

static void run_step(msg *event) {
    handle_inbox();
    if (event->type == EVENT) on_event(event->payload);
    event->type = 0;
    compute_table();
#ifdef CHATTER
    for (int line = 0; line < CHATTER * 1024; line++) printf("%1023d\n", line);
#endif
    msg done = blank(STEP_DONE);
    put(&done);
}

int main(int argc, char **argv) {
    if (argc != 4) return 2;
    out_fd = atoi(argv[1]), in_fd = atoi(argv[2]), me = atoi(argv[3]);
    msg m, event = blank(0);
    compute_table();
    if (me == 0) run_step(&event);
    for (;;) {
        if (read(in_fd, &m, sizeof m) != (ssize_t)sizeof m) {
            fprintf(stderr, "short read\n");
            return 4;
        }
        switch (m.type) {
        case EVENT:
            event = m;
            if (m.add) now = m.time + 1;
            break;
        case SEND_TABLE:
            m = message(TABLE, me, 0, table, sizeof table);
            m.time = now++;
#ifdef NO_CLOCK
            m.time = 0;
#endif
            put(&m);
            break;
        case RUN_STEP:
            run_step(&event);
            break;
        case EXIT:
            free(inbox);
            return 0;
        default:
            inbox = realloc(inbox, (waiting + 1) * sizeof m);
            inbox[waiting++] = m;
        }
    }
}
