// How each kind of search explains a hit. The target is the part that was found. Scores and weights
// run from 0 to 1.
#pragma once

#include "common/model/feature.h"

// A face of the query, and the face of the target that it was matched with.
struct face_pair {
    uint32_t query;          // the face's id
    uint32_t target;         // the face's id
    double weight;           // how alike they are; the score is the mean over the query's faces
    const char *differences; // in the process data that counted, as "H7 against H9"; or NULL
};

// One place in the target where the query's faces occur.
struct occurrence {
    double score;
    struct ids faces; // of the target, in the order of the hit's pairs; 0 for one that is missing
};

// How the query lies on the target, and how the two differ there.
struct feature_placement {
    bool mirrored;            // the target has the query's mirror image
    double transform[12];     // three rows of four, which take the query's points to the target's
    const char **differences; // such as "Ø3.4 against Ø3.2", with the query's value first
    size_t difference_count;
};

// Explains a hit of a feature search.
struct feature_match {
    struct face_pair *faces;
    size_t face_count;
    uint32_t adjacencies;      // how many there are among the query's faces
    uint32_t adjacencies_kept; // how many of those the matched faces have too
    uint32_t isolated;         // pairs that the paper's method dropped, since they touched no other
    double scale;              // with --any-size, the target's size over the query's; else 0
    struct occurrence *places; // only with --every-place
    size_t place_count;
    struct feature_placement *placement; // NULL where the match was made without geometry
};

// Explains a hit of a shape search.
struct shape_match {
    uint32_t level;        // the number of the target's level that is nearest to the query
    const char **left_out; // the names of the features that this level lacks
    size_t left_out_count;
    const char *body; // the name of the body that is nearest, where that is not the whole part
};

// Explains a hit of a sub-part search. It repeats some of the target's struct subpart.
struct subpart_match {
    uint32_t subpart; // its id
    bool subtractive;
    const char **features; // the names of its nodes
    size_t feature_count;
    struct ids faces;
    struct ids attached_to;
    // Three rows of four, which lay the query on it; zero if the record is too old to tell.
    double transform[12];
};

// A machining feature of the query, and the one of the target that it was paired with.
struct feature_pair {
    uint32_t query;  // the feature's id, or 0 where only the target has it
    uint32_t target; // the feature's id, or 0 where only the query has it
    enum feature_kind kind;
    double weight; // how alike they are
};

// Explains a hit of a machining search.
struct machining_match {
    struct feature_pair *paired;
    size_t paired_count;
    struct feature_pair *unpaired; // the features that only one of the two parts has
    size_t unpaired_count;
    uint32_t edges;         // how many pairs of the query's features meet
    uint32_t edges_matched; // how many of those meet in the target too
};

extern const struct schema feature_match_schema, shape_match_schema, subpart_match_schema,
    machining_match_schema;
