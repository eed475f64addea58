// One row of a part's MDAAM (Ding et al., section IV): a face, its process data and its
// adjacencies. Lengths are millimetres and roughness is micrometres.
#pragma once

#include "common/codec/schema.h"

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

enum convexity { CONVEX, CONCAVE, TRANSITORY, CONVEXITY_MIXED, CONVEXITY_COUNT };

enum curve_type {
    CURVE_LINE,
    CURVE_ARC,
    CURVE_CIRCLE,
    CURVE_ELLIPSE,
    CURVE_SPLINE,
    CURVE_OTHER,
    CURVE_MIXED,
};

enum tolerance_kind {
    TOLERANCE_STRAIGHTNESS,
    TOLERANCE_FLATNESS,
    TOLERANCE_CIRCULARITY,
    TOLERANCE_CYLINDRICITY,
    TOLERANCE_LINE_PROFILE,
    TOLERANCE_SURFACE_PROFILE, // the last of the paper's six form tolerances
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

extern const char *const face_type_names[],
    *const convexity_names[], *const curve_type_names[], *const tolerance_kind_names[];

struct tolerance {
    enum tolerance_kind kind;
    double value;
    uint32_t step_id; // its entity in a STEP file, or 0
};

// All the edges that a face shares with one other face.
struct neighbour {
    uint32_t face; // its id
    enum convexity convexity;
    enum curve_type curve;
    double length;
};

struct face {
    uint32_t id;       // the lowest of the members
    uint32_t *members; // the pieces of one surface, numbered from 1 in OCCT's order; ascending
    size_t member_count;
    uint32_t *step_ids;
    size_t step_id_count;
    enum face_type type;
    enum convexity convexity; // never mixed
    double area, perimeter;
    struct neighbour *neighbours; // by ascending id
    size_t neighbour_count;
    double roughness;             // Ra, or 0
    const char *fit;              // such as "H7", or "IT7" for a ± tolerance; or NULL
    struct tolerance *tolerances; // a kind may occur more than once
    size_t tolerance_count;
    double centre[3];
};

extern const struct schema tolerance_schema, face_schema;

// The grade of a fit, 7 for "H7"; or -1 where there is no fit.
int fit_grade(const char *fit);
