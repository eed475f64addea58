// A part's machining features, as recognition names them: its holes, pockets, slots and the like.
//
// Records store most of the enums here by number, so those are only ever appended to. A new kind or
// profile also needs a stand-in in feature.c, which is what a client of the first release sees.
#pragma once

#include "common/model/face.h"

enum feature_kind {
    // Depressions, which remove material.
    FEATURE_HOLE,    // round, as a drill makes it
    FEATURE_PASSAGE, // walled all round, and open at both ends
    FEATURE_POCKET,  // walled all round, with a floor
    FEATURE_SLOT,    // a channel between two walls
    FEATURE_STEP,    // cut away along an edge or at a corner
    FEATURE_GROOVE,  // a channel that closes on itself, round an axis or along any path
    // Blends, which replace an edge.
    FEATURE_CHAMFER,
    FEATURE_FILLET,
    // Protrusions, which stand on a face.
    FEATURE_BOSS,
    FEATURE_RIB, // long and thin
    // Others.
    FEATURE_BEND,    // of sheet metal
    FEATURE_THREAD,  // a modelled one, helical or as rings
    FEATURE_MARKING, // engraved or raised text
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
    PROFILE_T_SLOT,
    PROFILE_DOVETAIL,
    PROFILE_VEE,         // of a groove
    PROFILE_TRAPEZOIDAL, // with a flat floor between flanks that open outwards
    PROFILE_ROUND_BOTTOMED,
};

// Angles are in degrees, and all the others in millimetres.
enum dimension {
    DIMENSION_DIAMETER, // of a hole, a groove or a round boss
    DIMENSION_LENGTH,
    DIMENSION_WIDTH,
    DIMENSION_DEPTH,  // from the entry face; a hole's leaves out the drill's tip
    DIMENSION_HEIGHT, // of a protrusion
    DIMENSION_RADIUS, // of a fillet or a round wall, or the inner one of a bend
    DIMENSION_ANGLE,  // of a chamfer, a dovetail or a vee; or by which a bend turns
    DIMENSION_COUNTERBORE_DIAMETER,
    DIMENSION_COUNTERBORE_DEPTH,
    DIMENSION_COUNTERSINK_DIAMETER, // at its wide end
    DIMENSION_COUNTERSINK_ANGLE,    // the cone's whole angle, such as 90
    DIMENSION_TIP_ANGLE,            // the whole angle of a blind hole's tip, such as 118
    DIMENSION_DRAFT,                // by which the walls lean, on each side
    DIMENSION_CORNER_RADIUS,        // between the walls
    DIMENSION_FLOOR_RADIUS,         // between the walls and the floor
    DIMENSION_NECK_WIDTH,           // at the opening of a T-slot or a dovetail
    DIMENSION_PITCH,                // of a thread
    DIMENSION_DISTANCE,             // that a chamfer takes off the faces beside it; the longer one
    DIMENSION_COUNT,
};

struct dimensions {
    double of[DIMENSION_COUNT]; // 0 for one that the feature does not have
};

// One cylinder of a stepped hole, or of the outside of a turned part.
struct diameter_step {
    double diameter; // mm
    double depth;    // mm at which it ends, from the hole's entry face or from the part's end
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

    uint32_t of; // for a blend on the rim or the floor of another feature, that one's id; else 0
    struct diameter_step *steps; // of a hole, in order along its direction
    size_t step_count;
    const char *screw; // that a hole or a thread suggests, such as "M6 clearance"; or NULL
};

// How the features of a pattern lie. A circle or a grid may have gaps.
enum layout {
    LAYOUT_SCATTERED,
    LAYOUT_LINEAR,   // evenly spaced along a line
    LAYOUT_CIRCULAR, // evenly spaced around a circle
    LAYOUT_GRID,     // in rows and columns
};

// Equal features that a tool approaches along one direction, such as the holes of a bolt circle, or
// that are turned copies of each other, such as the gaps between a gear's teeth.
struct feature_pattern {
    enum layout layout;
    struct ids features;
    double pitch;    // mm between nearest neighbours; 0 where they are scattered
    double diameter; // mm, of the circle of a circular layout; else 0
    double *pitches; // mm; of a grid, the two of its rows and its columns, the larger first
    size_t pitch_count;
    double step_angle; // degrees between the places of a circular layout; else 0
    uint32_t missing;  // how many of its places are empty
};

// What a part is made from, which decides what counts as a feature of it.
enum form_kind {
    FORM_OTHER,
    FORM_SHEET, // flat or bent
    FORM_TUBE,
    FORM_TURNED,
    FORM_PROFILE, // an extruded one
    FORM_BLOCK,
};

struct part_form {
    enum form_kind kind;
    double thickness;            // mm, of a sheet or of a tube's wall; else 0
    struct diameter_step *steps; // of the outside of a turned part, from its thicker end
    size_t step_count;
};

// Connected faces that together are concave, as a depression is, or convex, as a protrusion is.
struct subgraph {
    enum convexity convexity;
    struct ids faces;
};

// The words for these in JSON and in filters. Each list ends with NULL.
extern const char *const feature_kind_names[];
extern const char *const profile_names[];
extern const char *const form_kind_names[];

// The kind that a client of the first release is told instead. It is a field's `stand_in`.
uint32_t feature_kind_stand_in(uint32_t kind);

// The word for a dimension in JSON and in filters.
const char *dimension_key(enum dimension dimension);

extern const struct schema dimensions_schema, feature_schema, feature_pattern_schema,
    subgraph_schema, part_form_schema;

static inline bool dimension_is_angle(enum dimension dimension)
{
    return dimension == DIMENSION_ANGLE || dimension == DIMENSION_COUNTERSINK_ANGLE ||
           dimension == DIMENSION_TIP_ANGLE || dimension == DIMENSION_DRAFT;
}

// Whether a dimension only says in other words what another does, so that comparing both would
// count one difference twice.
static inline bool dimension_is_restated(enum dimension dimension)
{
    return dimension == DIMENSION_CORNER_RADIUS || dimension == DIMENSION_DISTANCE;
}

static inline bool feature_is_blend(enum feature_kind kind)
{
    return kind == FEATURE_CHAMFER || kind == FEATURE_FILLET;
}

static inline bool feature_is_protrusion(enum feature_kind kind)
{
    return kind == FEATURE_BOSS || kind == FEATURE_RIB;
}

// Whether they have the same kind, profile, dimensions and steps, and are both through or both
// blind. Their places and directions do not count.
bool features_equal(const struct feature *a, const struct feature *b);
