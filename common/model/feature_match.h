// What a feature search takes from its query, and how it explains a hit.
#pragma once

#include "common/codec/schema.h"

struct part;
struct query;

struct face_pair {
    uint32_t query, target;  // their ids
    double weight;           // the pair's share of the score, before the mean is taken
    const char *differences; // in the process data that counted: "H7 against H9"
};

struct feature_match {
    struct face_pair *faces;
    size_t face_count;
    uint32_t adjacencies, adjacencies_kept; // among the query's faces
    uint32_t isolated; // pairs that the paper's repair could not mend, and dropped
};

extern const struct schema feature_match_schema;

// Fills the query's probe from the picked faces of a part; none stands for all.
void feature_probe(struct arena *arena, const struct part *part, const uint32_t *faces,
                   size_t face_count, struct query *query);
