// What a machining search takes from its query, and how it explains a hit.
#pragma once

#include "common/codec/schema.h"

struct part;
struct query;

struct machining_match {
    uint32_t unused;
};

extern const struct schema machining_match_schema;

// Fills the query's probe from the picked faces of a part; none stands for all.
enum status machining_probe(struct arena *arena, const struct part *part, const uint32_t *faces,
                            size_t face_count, struct query *query, struct error *error);
