// What a feature of one CAD system is called in another. A library keeps these for `akin map`.
#pragma once

#include "common/codec/schema.h"

// In `system`, a feature of the type `source` becomes one of the type `target`.
struct alias {
    const char *system; // the CAD system that designs are mapped to
    const char *source;
    const char *target; // NULL in a request to forget the alias
    bool learnt;        // akin found it; such an alias never replaces one that a person gave
};

struct alias_list {
    struct alias *aliases;
    size_t alias_count;
};

extern const struct schema alias_schema, alias_list_schema;
