#include "wire.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

Wire wire;

/* The fields of the answer. Each is collected in its own buffer until the step ends. */
enum { SEND, ROUTES, WITHDRAW, UPDATE, WAKE, TABLES, FIELDS };

static struct {
    const char *opening, *closing;
    FILE *stream; /* NULL while the answer has no such field */
    char *text;
    size_t length;
} fields[FIELDS] = {
    [SEND] = {.opening = "\"send\":[", .closing = "]"},
    [ROUTES] = {.opening = "\"routes\":[", .closing = "]"},
    [WITHDRAW] = {.opening = "\"withdraw\":[", .closing = "]"},
    [UPDATE] = {.opening = "\"update\":[", .closing = "]"},
    [WAKE] = {.opening = "\"wake\":", .closing = ""},
    [TABLES] = {.opening = "\"tables\":[", .closing = "]}]"},
};

static FILE *frames;
static char *greeting, *line;
static int rows_shown;

/* Returns the stream for a field's next item. `between` separates it from the previous item. */
static FILE *next_item(int field, const char *between) {
    if (fields[field].stream) fputs(between, fields[field].stream);
    else fields[field].stream = open_memstream(&fields[field].text, &fields[field].length);
    if (!fields[field].stream) abort();
    return fields[field].stream;
}

static void forget(int field) {
    if (!fields[field].stream) return;
    fclose(fields[field].stream);
    free(fields[field].text);
    fields[field].stream = NULL;
}

void wire_open(void) {
    /* Stdout is reserved for answers to routelab, so printf is redirected to stderr. */
    frames = fdopen(dup(STDOUT_FILENO), "w");
    dup2(STDERR_FILENO, STDOUT_FILENO);
    setvbuf(stdout, NULL, _IOLBF, 0);
    size_t room = 0;
    if (!frames || getline(&greeting, &room, stdin) < 0) exit(1);
    Json hello = json_parse(greeting);
    wire.id = json_int(json_get(hello, "id"));
    wire.name = json_string(json_get(hello, "name"));
    wire.config = json_get(hello, "config");
    wire.step_us = json_int(json_get(hello, "step_us"));
    wire.tracing = json_is_true(json_get(hello, "trace"));
}

bool wire_next_step(void) {
    fflush(stdout);
    fputs("{", frames);
    for (int i = 0, written = 0; i < FIELDS; i++) {
        if (!fields[i].stream) continue;
        fflush(fields[i].stream);
        fputs(written++ ? "," : "", frames);
        fprintf(frames, "%s%s%s", fields[i].opening, fields[i].text, fields[i].closing);
        forget(i);
    }
    fputs("}\n", frames);
    fflush(frames);

    static size_t room;
    if (getline(&line, &room, stdin) < 0) return false;
    Json frame = json_parse(line);
    wire.now = json_int(json_get(frame, "step"));
    wire.inbox = json_get(frame, "inbox");
    wire.events = json_get(frame, "events");
    return true;
}

static FILE *begin_message(long long to, long long link) {
    FILE *out = next_item(SEND, ",");
    fputs("{", out);
    if (to != NONE) fprintf(out, "\"to\":%lld,", to);
    if (link != NONE) fprintf(out, "\"link\":%lld,", link);
    fputs("\"body\":", out);
    return out;
}

void wire_send(long long to, long long link, const char *format, ...) {
    FILE *out = begin_message(to, link);
    va_list values;
    va_start(values, format);
    vfprintf(out, format, values);
    va_end(values);
    fputs("}", out);
}

void wire_send_bytes(long long to, long long link, const void *bytes, size_t length) {
    FILE *out = begin_message(to, link);
    fputs("{\"hex\":\"", out);
    for (size_t i = 0; i < length; i++) fprintf(out, "%02x", ((const unsigned char *)bytes)[i]);
    fputs("\"}}", out);
}

static void put_dest(FILE *out, long long dest, const char *prefix) {
    if (prefix) fprintf(out, "\"%s\"", prefix);
    else fprintf(out, "%lld", dest);
}

static void put_route(FILE *out, Route route) {
    fputs("{\"dest\":", out);
    put_dest(out, route.dest, route.prefix);
    fprintf(out, ",\"cost\":%lld,\"next_hop\":%lld,\"other_hops\":[", route.cost, route.next_hop);
    for (int i = 0; i < route.other_hop_count; i++)
        fprintf(out, "%s%lld", i ? "," : "", route.other_hops[i]);
    fputs("]}", out);
}

void wire_set_routes(const Route *routes, size_t count) {
    forget(ROUTES);
    forget(WITHDRAW);
    forget(UPDATE);
    next_item(ROUTES, "");
    for (size_t i = 0; i < count; i++) put_route(next_item(ROUTES, i ? "," : ""), routes[i]);
}

void wire_update(Route route) { put_route(next_item(UPDATE, ","), route); }

void wire_withdraw(long long dest, const char *prefix) {
    put_dest(next_item(WITHDRAW, ","), dest, prefix);
}

void wire_wake(long long step) {
    forget(WAKE);
    fprintf(next_item(WAKE, ""), "%lld", step);
}

void wire_show(const char *name, const char *columns) {
    if (!wire.tracing) return;
    fprintf(next_item(TABLES, "]},"), "{\"name\":\"%s\",\"columns\":[%s],\"rows\":[", name, columns);
    rows_shown = 0;
}

void wire_show_row(const char *format, ...) {
    if (!fields[TABLES].stream) return;
    FILE *out = next_item(TABLES, rows_shown++ ? ",[" : "[");
    va_list values;
    va_start(values, format);
    vfprintf(out, format, values);
    va_end(values);
    fputs("]", out);
}
