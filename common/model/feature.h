// A part's machining features, as recognition names them: its holes, pockets, slots and the like.
//
// Records store most of the enums here by number, so those are only ever appended to.
#pragma once

#include "common/model/face.h"

enum feature_kind {
    // Depressions, which remove material.
    FEATURE_HOLE,    // round, as a drill makes it
    FEATURE_PASSAGE, // walled all round, and open at both ends
    FEATURE_POCKET,  // walled all round, with a floor
    FEATURE_SLOT,    // a channel between two walls
    FEATURE_STEP,    // cut away along an edge or at a corner
    FEATURE_GROOVE,  // a channel around an axis
    // Blends, which replace an edge.
    FEATURE_CHAMFER,
    FEATURE_FILLET,
    // Protrusions, which stand on a face.
    FEATURE_BOSS,
    FEATURE_RIB, // long and thin
    FEATURE_KIND_COUNT,
};

// The shape of a feature's cross-section.
enum profile {
    PROFILE_NONE,
    PROFILE_CIRCULAR,
    PROFILE_TRIANGULAR,
    PROFILE_RECTANGULAR,
    PROFILE_HEXAGONAL,
    PROFILE_ROUND_ENDED,
    PROFILE_TWO_SIDED, // of a step with two walls, both askew to the stock
    PROFILE_SLANTED,   // of a step with one wall, which runs askew across the stock
    PROFILE_OTHER,
};

// Angles are in degrees, and all the others in millimetres.
enum dimension {
    DIMENSION_DIAMETER, // of a hole, a groove or a round boss
    DIMENSION_LENGTH,
    DIMENSION_WIDTH,
    DIMENSION_DEPTH,  // of a depression; a hole's leaves out the drill's tip
    DIMENSION_HEIGHT, // of a protrusion
    DIMENSION_RADIUS, // of a fillet, or of a round wall
    DIMENSION_ANGLE,  // of a chamfer
    DIMENSION_COUNTERBORE_DIAMETER,
    DIMENSION_COUNTERBORE_DEPTH,
    DIMENSION_COUNTERSINK_DIAMETER, // at its wide end
    DIMENSION_COUNTERSINK_ANGLE,    // the cone's whole angle, such as 90
    DIMENSION_TIP_ANGLE,            // the whole angle of a blind hole's tip, such as 118
    DIMENSION_COUNT,
};

struct dimensions {
    double of[DIMENSION_COUNT]; // 0 for one that the feature does not have
};

struct feature {
    uint32_t id; // its place in its list, from 1
    enum feature_kind kind;
    bool through; // it is open at both ends, and not blind
    enum profile profile;
    struct ids faces;
    struct dimensions dimensions;
    // The unit vector along which a tool goes in. For a through feature that is the same from both
    // ends, it may point either way.
    double direction[3];
    double centre[3]; // mm; the centroid of its faces
    // The ids of the features whose volumes meet its own. These are its edges in the undirected
    // model dependency graph, or UMDG, of Cicirello and Regli (2002).
    struct ids meets;
};

// How the features of a pattern lie, seen along their direction.
enum layout {
    LAYOUT_SCATTERED,
    LAYOUT_LINEAR,   // evenly spaced along a line
    LAYOUT_CIRCULAR, // evenly spaced around a circle
    LAYOUT_GRID,     // in full rows and columns
};

// Equal features that a tool approaches along one direction, such as the holes of a bolt circle.
struct feature_pattern {
    enum layout layout;
    struct ids features;
    double pitch;    // mm between nearest neighbours; 0 where they are scattered
    double diameter; // mm, of the circle of a circular layout; else 0
};

// Connected faces that together are concave, as a depression is, or convex, as a protrusion is.
struct subgraph {
    enum convexity convexity;
    struct ids faces;
};

// The words for these in JSON and in filters. Each list ends with NULL.
extern const char *const feature_kind_names[];
extern const char *const profile_names[];

// The word for a dimension in JSON and in filters.
const char *dimension_key(enum dimension dimension);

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

// Whether they have the same kind, profile and dimensions, and are both through or both blind.
// Their places and directions do not count.
bool features_equal(const struct feature *a, const struct feature *b);
