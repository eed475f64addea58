// What a shape search takes from its query, and how it explains a hit.
#pragma once

#include "common/codec/schema.h"

struct part;
struct query;

struct shape_match {
    uint32_t unused;
};

extern const struct schema shape_match_schema;

// Fills the query's probe from the picked faces of a part; none stands for all.
enum status shape_probe(struct arena *arena, const struct part *part, const uint32_t *faces,
                        size_t face_count, struct query *query, struct error *error);

// Fills the query's probe from the picked faces of a part; none stands for all.
enum status subpart_probe(struct arena *arena, const struct part *part, const uint32_t *faces,
                          size_t face_count, struct query *query, struct error *error);
