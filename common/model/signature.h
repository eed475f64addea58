// What a part's copies have in common, whatever their pose.
#pragma once

#include "common/codec/schema.h"

struct part;

struct signature {
    uint32_t unused;
};

extern const struct schema signature_schema;
