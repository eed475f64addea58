// Texts in a filter in which `*` stands for any run of characters. A star between two digits is a
// times sign, as in M6*20, and `\*` is a star too.
#pragma once

#include "common/base/text.h"

// The folded texts between the wildcards. Without a wildcard there is one.
struct pattern {
    const char **pieces;
    size_t piece_count;
};

struct pattern pattern_parse(struct arena *arena, const char *text);

bool pattern_has_wildcard(const struct pattern *pattern);

// Whether all of a folded text fits the pattern, and whether some stretch of it does.
bool pattern_matches(const struct pattern *pattern, const char *folded);
bool pattern_occurs_in(const struct pattern *pattern, const char *folded);

// Where the earliest such stretch ends, or NULL if there is none.
const char *pattern_find_end(const struct pattern *pattern, const char *folded);
