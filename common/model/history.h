// A part's dependency graph, with its simplified levels and its sub-parts.
#pragma once

#include "common/codec/schema.h"

struct part;

struct history {
    uint32_t unused;
};

extern const struct schema history_schema;

enum status history_check(const struct part *part, bool is_probe, struct error *error);
