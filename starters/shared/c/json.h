/* A minimal JSON reader for routelab's input. You need not change this file or json.c. */
#ifndef JSON_H
#define JSON_H

#include <stdbool.h>
#include <stddef.h>

/* A JSON value, as a slice of the input line. It is valid until the step ends, so copy any data
 * that you need later. To forward a value, print it with "%.*s", value.length, value.text. */
typedef struct {
    const char *text; /* NULL for a field that is missing, and after a list's last item */
    int length;
} Json;

/* Returns the value at the start of `text`. The text must be well-formed. */
Json json_parse(const char *text);

/* Returns a field of an object. */
Json json_get(Json object, const char *key);

/* for (Json item = json_first(list); item.text; item = json_next(item)) ...
 * On an object, these functions return keys and values alternately. */
Json json_first(Json list);
Json json_next(Json item);

bool json_is_null(Json value); /* also true for a missing field */
bool json_is_true(Json value);
bool json_is(Json value, const char *string); /* compares without decoding escapes */

/* These exit with an error message if the value has a different type. */
long long json_int(Json value);
double json_double(Json value);
char *json_string(Json value); /* returns UTF-8; the caller must free it */

/* Decodes a {"hex": ...} body into bytes that the caller must free. NULL for any other value. */
unsigned char *json_bytes(Json body, size_t *length);

#endif
