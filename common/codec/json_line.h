// Writes JSON as one line of text, in about a quarter of Jansson's time.
#pragma once

#include <jansson.h>

// A score is rounded to six decimals. Fifteen significant digits print 0.97 as that, where the
// seventeen that tell all doubles apart would give 0.96999999999999997.
enum { JSON_LINE_DIGITS = 15 };

// Gives just what json_dumps does with JSON_REAL_PRECISION(JSON_LINE_DIGITS), or NULL where that
// fails. The caller frees it. The value must not contain itself.
char *json_line(json_t *value);
