// How each kind of search explains a hit.
#pragma once

#include "common/model/feature.h"

struct face_pair {
    uint32_t query, target;  // their ids
    double weight;           // the pair's share of the score, before the mean is taken
    const char *differences; // in the process data that counted: "H7 against H9"
};

// One place where a feature occurs. Its faces are in the order of the hit's pairs; 0 for none.
struct place {
    double score;
    struct ids faces;
};

struct feature_match {
    struct face_pair *faces;
    size_t face_count;
    uint32_t adjacencies, adjacencies_kept; // among the query's faces
    uint32_t isolated; // pairs that the paper's repair could not mend, and dropped
    double scale;      // of the part against the query, where any size will do
    struct place *places;
    size_t place_count;
};

struct shape_match {
    uint32_t level;
    const char **left_out; // the names of the features that the level lacks
    size_t left_out_count;
};

struct subpart_match {
    uint32_t subpart;
    bool subtractive;
    const char **features;
    size_t feature_count;
    struct ids faces, attached_to;
};

struct feature_pair {
    uint32_t query, target; // their ids; 0 on the side that lacks the feature
    enum feature_kind kind;
    double weight;
};

struct machining_match {
    struct feature_pair *paired, *unpaired;
    size_t paired_count, unpaired_count;
    uint32_t edges, edges_matched; // of the query's UMDG
};

extern const struct schema feature_match_schema, shape_match_schema, subpart_match_schema,
    machining_match_schema;
