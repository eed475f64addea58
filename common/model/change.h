// One part's share of an entry in the change log, as workers apply it.
#pragma once

#include "common/codec/schema.h"

struct change {
    uint64_t sequence;
    const char *name;
    struct bytes record; // a packed struct part that replaces any of that name; empty removes it
    struct pair *metadata;
    size_t metadata_count;
};

extern const struct schema change_schema;
