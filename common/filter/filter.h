// The expressions of --where. docs/filters.md gives their grammar.
#pragma once

#include "common/filter/facts.h"

struct filter;

// The keys of a library's metadata.
struct known_keys {
    const char **items;
    size_t count;
};

// Without `known`, any word that is no field is taken for a key.
enum status filter_parse(struct arena *arena, const char *text, const struct known_keys *known,
                         const struct filter **filter, struct error *error);
// Whether it asks for more than the name and the metadata.
bool filter_needs_facts(const struct filter *filter);

struct filter_subject {
    const char *name;
    const struct pair *metadata;
    size_t metadata_count;
    struct facts facts;
};

bool filter_admits(const struct filter *filter, const struct filter_subject *candidate);
