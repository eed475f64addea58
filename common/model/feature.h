// A part's machining features, as recognition names them.
#pragma once

#include "common/model/face.h"

enum feature_kind {
    FEATURE_HOLE,
    FEATURE_PASSAGE,
    FEATURE_POCKET,
    FEATURE_SLOT,
    FEATURE_STEP,
    FEATURE_GROOVE,
    FEATURE_CHAMFER,
    FEATURE_FILLET,
    FEATURE_BOSS,
    FEATURE_RIB,
    FEATURE_KIND_COUNT,
};

enum profile {
    PROFILE_NONE,
    PROFILE_CIRCULAR,
    PROFILE_TRIANGULAR,
    PROFILE_RECTANGULAR,
    PROFILE_HEXAGONAL,
    PROFILE_ROUND_ENDED,
    PROFILE_TWO_SIDED,
    PROFILE_SLANTED,
    PROFILE_OTHER,
};

enum dimension {
    DIMENSION_DIAMETER,
    DIMENSION_LENGTH,
    DIMENSION_WIDTH,
    DIMENSION_DEPTH,
    DIMENSION_HEIGHT,
    DIMENSION_RADIUS,
    DIMENSION_ANGLE,
    DIMENSION_COUNTERBORE_DIAMETER,
    DIMENSION_COUNTERBORE_DEPTH,
    DIMENSION_COUNTERSINK_DIAMETER,
    DIMENSION_COUNTERSINK_ANGLE,
    DIMENSION_TIP_ANGLE,
    DIMENSION_COUNT,
};

enum layout { LAYOUT_SCATTERED, LAYOUT_LINEAR, LAYOUT_CIRCULAR, LAYOUT_GRID };

// Millimetres and degrees; 0 for one that the feature does not have.
struct dimensions {
    double of[DIMENSION_COUNT];
};

struct feature {
    uint32_t id; // its place in the list, from 1
    enum feature_kind kind;
    bool through;
    enum profile profile;
    struct ids faces;
    struct dimensions dimensions;
    double direction[3]; // in which a tool goes in; either way for a symmetrical through feature
    double centre[3];
    struct ids meets; // the features whose volumes meet its own: its edges in the UMDG
};

// Equal features that are approached along one direction.
struct feature_pattern {
    enum layout layout;
    struct ids features;
    double pitch, diameter; // between nearest neighbours, and of their circle
};

struct subgraph {
    enum convexity convexity;
    struct ids faces;
};

extern const char *const feature_kind_names[], *const profile_names[];
extern const struct schema dimensions_schema, feature_schema, feature_pattern_schema,
    subgraph_schema;

static inline bool feature_is_blend(enum feature_kind kind)
{
    return kind == FEATURE_CHAMFER || kind == FEATURE_FILLET;
}
static inline bool feature_is_protrusion(enum feature_kind kind)
{
    return kind == FEATURE_BOSS || kind == FEATURE_RIB;
}

// The same kind, profile and dimensions.
bool features_equal(const struct feature *a, const struct feature *b);
