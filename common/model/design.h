// A part's design features, as the CAD system that made it names them.
#pragma once

#include "common/codec/schema.h"

struct part;

struct design {
    uint32_t unused;
};

extern const struct schema design_schema;

enum status design_check(const struct part *part, struct error *error);
