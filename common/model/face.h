// A face of a part, with its process data (roughness, fit and tolerances) and its adjacencies.
//
// The faces of a part make up its face graph. Ding and others (2021, section IV) write that as the
// multi-dimensional attributed adjacency matrix, or MDAAM, of which a face is one row.
//
// Records store the enums here by number, so they are only ever appended to.
#pragma once

#include "common/codec/schema.h"

// The kind of surface that a face lies on. A spline that is in truth a plane, a cylinder or the
// like has that type.
enum face_type {
    FACE_PLANE,
    FACE_CYLINDER,
    FACE_CONE,
    FACE_SPHERE,
    FACE_TORUS,
    FACE_SPLINE,
    FACE_OTHER,
    FACE_TYPE_COUNT,
};

// Whether the surface is a plane, cylinder, cone, sphere or torus, which a few numbers describe.
static inline bool face_type_is_analytic(enum face_type type)
{
    return type != FACE_SPLINE && type != FACE_OTHER;
}

// Which way the boundary of the material turns. In section, with # for material and o for an edge:
//
//        convex           concave           transitory
//
//       ------o          ###|               -----o-._
//       ######|          ###o------         #########`.
//       ######|          ##########         ##########|
//
// A face has a convexity too. A pin's is convex and a bore's is concave. A plane, or a face that
// bends both ways, is transitory.
enum convexity {
    CONVEX,
    CONCAVE,
    TRANSITORY,
    CONVEXITY_MIXED, // of edges that differ from each other, or of one that changes along its way
    CONVEXITY_COUNT,
};

// The kind of curve in which two faces meet.
enum curve_type {
    CURVE_LINE,
    CURVE_ARC,
    CURVE_CIRCLE, // a whole one, even if the file has it as several arcs
    CURVE_ELLIPSE,
    CURVE_SPLINE,
    CURVE_OTHER,
    CURVE_MIXED, // edges of several of these types
};

// The geometrical tolerances of ISO 1101.
enum tolerance_kind {
    // The six form tolerances that Ding compares.
    TOLERANCE_STRAIGHTNESS,
    TOLERANCE_FLATNESS,
    TOLERANCE_CIRCULARITY,
    TOLERANCE_CYLINDRICITY,
    TOLERANCE_LINE_PROFILE,
    TOLERANCE_SURFACE_PROFILE,
    // Those of location, orientation and run-out.
    TOLERANCE_POSITION,
    TOLERANCE_PERPENDICULARITY,
    TOLERANCE_PARALLELISM,
    TOLERANCE_ANGULARITY,
    TOLERANCE_CONCENTRICITY,
    TOLERANCE_SYMMETRY,
    TOLERANCE_CIRCULAR_RUNOUT,
    TOLERANCE_TOTAL_RUNOUT,
    TOLERANCE_KIND_COUNT,
};

// The words for these in JSON and in filters. Each list ends with NULL.
extern const char *const face_type_names[];
extern const char *const convexity_names[];
extern const char *const curve_type_names[];
extern const char *const tolerance_kind_names[];

struct tolerance {
    enum tolerance_kind kind;
    double value;     // mm; the width of the tolerance zone
    uint32_t step_id; // the number of its entity in a STEP file, or 0
};

// An adjacency: all the edges that a face shares with one other face, taken together.
struct neighbour {
    uint32_t face; // the id of the other face
    enum convexity convexity;
    enum curve_type curve;
    double length; // mm, of all those edges
};

// Exporters split a surface differently: one writes a bore whole, and another as two halves. So
// adjacent pieces of one surface are merged into one face, and are its members.
struct face {
    uint32_t id;       // the lowest of the members; so a part's ids may have gaps
    uint32_t *members; // numbered from 1 in OCCT's order; ascending
    size_t member_count;
    uint32_t *step_ids; // the numbers of the members' entities, where the file is STEP
    size_t step_id_count;

    enum face_type type;
    enum convexity convexity;     // never mixed
    double area;                  // mm²
    double perimeter;             // mm
    struct neighbour *neighbours; // by ascending id
    size_t neighbour_count;

    double roughness;             // Ra in µm, or 0 where none is given
    const char *fit;              // of ISO 286, such as "H7", or "IT7" for a ± tolerance; or NULL
    struct tolerance *tolerances; // a kind may occur more than once
    size_t tolerance_count;

    double centre[3]; // mm; the centroid, which for a curved face need not lie on it
};

extern const struct schema tolerance_schema, face_schema;

// The face with this id in a list that ascends by id, or NULL. O(log n).
const struct face *faces_find(const struct face *faces, size_t count, uint32_t id);

// The ISO 286 grade of a fit, from 0 to 18: 7 for "H7". It is -1 for NULL, or a text without one.
int fit_grade(const char *fit);
