// A part's recognised features, and the graph of how they meet.
#pragma once

#include "common/codec/schema.h"

struct part;

struct features {
    uint32_t unused;
};

extern const struct schema features_schema;

enum status features_check(const struct part *part, bool is_probe, struct error *error);

// The ids of a feature's faces, ascending.
enum status features_faces(struct arena *arena, const struct part *part, uint32_t feature,
                           uint32_t **faces, size_t *count, struct error *error);
