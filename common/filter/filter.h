// Filters: the expressions of --where, which say which parts a search or a listing takes.
//
//     holes(through and diameter = 6.6) >= 4 and (material = 6061 or length < 100)
//
// A filter is parsed once, and then asked about each part. docs/filters.md describes the language.
#pragma once

#include "common/filter/facts.h"
#include "common/model/filter_context.h"

struct filter;

// What parsing finds out beside the filter itself.
struct filter_notes {
    struct metadata_key *keys; // that it tests; they are enough of a context to parse it again
    size_t key_count;
    const char **folders; // that it tests with `=`, without a slash at the end
    size_t folder_count;
    const char **warnings; // of values that it can't compare, or has to guess at
    size_t warning_count;
};

// Parses a filter into the arena. An error points at the column of the mistake. A word that is no
// field has to be a key of the context. Where that is NULL, any word is taken for a key. `notes`
// may be NULL.
enum status filter_parse(struct arena *arena, const char *text,
                         const struct filter_context *context, const struct filter **filter,
                         struct filter_notes *notes, struct error *error);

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
