// One part's share of an entry in the change log, as workers apply it.
#pragma once

#include "common/codec/schema.h"

// A place in the change log. The mark is drawn at random for each entry, so a log that was rewound
// or restored never passes for the one that a worker or a cached answer followed.
struct position {
    uint64_t sequence, mark;
};

struct change {
    uint64_t sequence;
    const char *name;
    struct bytes record; // a packed struct part that replaces any of that name; empty removes it
    struct pair *metadata;
    size_t metadata_count;
};

extern const struct schema position_schema, change_schema;
