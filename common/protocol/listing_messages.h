// The bodies of MESSAGE_LIST_PARTS, with which a client asks for a page of `list` or `find`.
#pragma once

#include "common/model/catalog.h"
#include "common/model/failure.h"

// The most parts that one request may ask for. A client that wants more asks for several pages.
enum { LONGEST_LISTING_PAGE = 2000 };

// Any of the texts may be NULL.
struct listing_request {
    const char *words;
    const char *prefix;
    const char *where;
    const char *sort; // a field, with a minus before it to descend
    const char *from; // the `next` of the page before
    uint32_t limit;   // on the parts; 0 asks only for the total and the counts
    const char **count_by;
    size_t count_by_count;
    uint32_t value_limit; // on the values of each of those fields; 0 leaves that to the broker
    double timeout;       // seconds
};

// A part of a file's latest revision, as a listing shows it.
struct named_part {
    const char *name;
    const char *file;
    uint32_t revision;
    struct part_entry entry; // with its uses by other files, and without its descriptors
    struct pair *metadata;
    size_t metadata_count;
    bool is_preferred;
};

struct counted_value {
    const char *value;
    uint64_t count;
    const char *where; // the filter that picks its parts, or NULL if none can be written
};

struct counted_field {
    const char *field;
    struct counted_value *values; // the commonest first, or for folders in the order of their names
    size_t value_count;
    uint64_t missing; // the parts that lack the field
    bool more;        // There are more values than were asked for, and these are the lowest.
};

struct listing_reply {
    struct named_part *parts;
    size_t part_count;
    uint64_t total;
    const char *next; // NULL on the last page
    bool complete;    // every shard answered, and the page shows one state of the library
    uint32_t missing_shards;
    bool approximate; // No part has the words as they were typed, and these come close.
    struct counted_field *counts;
    size_t count_count;
    const char **warnings;
    size_t warning_count;
    struct failure *errors;
    size_t error_count;
};

extern const struct schema listing_request_schema, named_part_schema, counted_field_schema,
    listing_reply_schema;
