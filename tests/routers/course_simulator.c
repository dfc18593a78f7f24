/* Stands in for the course's own simulator, and is as strict as that is: it starts all ten routers
 * at once, leaves the fields that it does not use full of junk, and aborts on a frame of a type that
 * it does not know, or on a message to a router that has not joined.
 *
 * usage: course_simulator EVENT_FILE. It runs ./ruter and prints the log. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { ROUTERS = 10, MAX_EVENTS = 100, MAX_MESSAGES = 500 };
enum { DATA = 4, STEP_DONE, RUN_STEP, EVENT, SEND_TABLE, EXIT, TABLE };

typedef struct {
    int type, creator, seq_no, sender, next_hop, time, add, len;
    union {
        char text[1400];
        int table[ROUTERS][2];
    };
} Frame;

static int to_router[ROUTERS], from_router[ROUTERS], joined = 1, sent;
static Frame messages[MAX_MESSAGES];

static void fail(const char *why, int number) {
    fprintf(stderr, "%s: %d\n", why, number);
    exit(255);
}

static Frame junk(int type) {
    Frame frame;
    memset(&frame, 11, sizeof frame);
    frame.type = type;
    return frame;
}

static void tell(int router, Frame frame) {
    if (write(to_router[router], &frame, sizeof frame) != sizeof frame) fail("cannot write to", router);
}

static void start(int router) {
    int up[2], down[2];
    char words[3][16];
    if (pipe(up) || pipe(down)) fail("no pipes for", router);
    if (fork() == 0) {
        int numbers[] = {up[1], down[0], router};
        for (int i = 0; i < 3; i++) sprintf(words[i], "%d", numbers[i]);
        dup2(2, 1);
        execl("./ruter", "ruter", words[0], words[1], words[2], NULL);
        _exit(1);
    }
    close(up[1]), close(down[0]);
    from_router[router] = up[0], to_router[router] = down[1];
}

static void read_until(int router, int last_type) {
    Frame frame;
    do {
        if (read(from_router[router], &frame, sizeof frame) != sizeof frame) fail("no frame from", router);
        if (frame.type == TABLE) {
            printf("\n Timp %d, tabela rutare ruter %d\n", frame.time, frame.sender);
            for (int i = 0; i < ROUTERS; i++) printf("%d % 4d % 3d\n", i, frame.table[i][0], frame.table[i][1]);
        } else if (frame.type >= 1 && frame.type <= DATA) {
            if (frame.next_hop < 0 || frame.next_hop >= joined) fail("no such router", frame.next_hop);
            if (sent == MAX_MESSAGES) fail("too many messages", sent);
            if (frame.type == DATA)
                printf("\nRutare timp %d, creator %d, nr_secv %d, sender %d, next_hop %d\n", frame.time,
                       frame.creator, frame.seq_no, frame.sender, frame.next_hop);
            messages[sent++] = frame;
        } else if (frame.type != STEP_DONE) {
            fail("unknown type of frame", frame.type);
        }
    } while (frame.type != last_type);
}

static void announce(const char *line, int step) {
    int type, a, b;
    sscanf(line, "%d %d %d", &type, &a, &b);
    Frame frame = junk(EVENT);
    sprintf(frame.text, "%s\n", line);
    frame.add = type == 1;
    if (frame.add) frame.time = step - 1, joined++;
    tell(a, frame);
    if (type == 2 || type == 3) tell(b, frame);
}

int main(int argc, char **argv) {
    static char lines[MAX_EVENTS][200];
    int events;
    FILE *file = argc == 2 ? fopen(argv[1], "r") : NULL;
    if (!file || fscanf(file, "%d ", &events) != 1 || events > MAX_EVENTS) fail("bad event file", 0);
    for (int i = 0; i < events; i++)
        if (!fgets(lines[i], sizeof lines[i], file)) fail("no event", i);
    for (int i = 0; i < ROUTERS; i++) start(i);

    read_until(0, STEP_DONE);
    for (int step = 0; sent > 0 || step <= 2 * events; step++) {
        int joined_before = joined;
        for (int i = 0; i < sent; i++) tell(messages[i].next_hop, messages[i]);
        sent = 0;
        if (step % 2 == 0 && step < 2 * events) announce(lines[step / 2], step);
        for (int i = 0; i < joined_before; i++) tell(i, junk(SEND_TABLE));
        for (int i = 0; i < joined; i++) tell(i, junk(RUN_STEP));
        for (int i = 0; i < joined; i++) read_until(i, STEP_DONE);
    }
    for (int i = 0; i < joined; i++) tell(i, junk(SEND_TABLE));
    for (int i = 0; i < ROUTERS; i++) tell(i, junk(EXIT));
    for (int i = 0; i < joined; i++) read_until(i, TABLE);
    while (wait(NULL) > 0) {}
    return 0;
}
