// Filters: the expressions of --where, which say which parts a search or a listing takes.
//
//     holes(through and diameter = 6.6) >= 4 and (material = 6061 or length < 100)
//
// A filter is parsed once, and then asked about each part. docs/filters.md describes the language.
#pragma once

#include "common/filter/facts.h"

struct filter;

// The keys that occur in a library's metadata.
struct known_keys {
    const char **items;
    size_t count;
};

// Parses a filter into the arena. An error points at the column of the mistake. A word that is no
// field has to be one of the `known` keys. Where that is NULL, any word is taken for a key.
enum status filter_parse(struct arena *arena, const char *text, const struct known_keys *known,
                         const struct filter **filter, struct error *error);

// Whether the filter asks for more than the name and the metadata. NULL asks for nothing.
bool filter_needs_facts(const struct filter *filter);

// A part as a filter sees it.
struct filter_subject {
    const char *name;
    const struct pair *metadata;
    size_t metadata_count;
    struct facts facts; // may be left zero unless filter_needs_facts
};

// Whether the part passes the filter.
bool filter_admits(const struct filter *filter, const struct filter_subject *subject);
