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

    double angle;    // degrees between the two faces: 90 at a box's edge, and 180 where tangent
    bool surrounded; // the other face sits within this one, on the rim of a hole in it

    // Only across a blend: the blend's id, and its size in mm. That is a fillet's radius, or the
    // negative of what a chamfer takes off this face.
    uint32_t blend;
    float blend_size;
};

// How far a face reaches in one direction of its own, as it would without fillets and chamfers.
struct extent {
    float length;       // mm
    bool closed[2];     // material stands up beyond that end, as at the bottom of a blind hole
    uint32_t beyond[2]; // the id of the face that each end leads to, or 0
};

static inline uint8_t extent_closed_ends(const struct extent *extent)
{
    return (uint8_t)((extent->closed[0] ? 1 : 0) + (extent->closed[1] ? 1 : 0));
}

// A face's surface and its place in the sharp graph, which is the graph of the faces with the
// fillets and chamfers looked through. What a face does not have is zero.
struct face_geometry {
    double normal[3]; // a plane's, out of the material
    // Of a surface of revolution, or the direction in which a free-form face was extruded. It
    // points to the closed end of a face that has just one, and to the wide end of a cone.
    double axis[3];
    double axis_point[3]; // mm; at a cylinder's middle or a cone's wide end, or else the centre
    double radius;        // mm; a cone's is at its wide end, and a torus's is that of its ring
    double tube_radius;   // mm, of a torus
    double half_angle;    // degrees, of a cone

    // A plane has its length and its width. A face with an axis has its length along that, and if
    // it is free-form, across it.
    struct extent extents[2];

    float gap;       // radians by which a surface of revolution falls short of a whole turn
    float facing[3]; // from the axis to the middle of such a face; a free-form one's mean normal
    float flatness;  // the length of the mean of a free-form face's unit normals
    float travel[3]; // mm, from the axis of one end of a slotted hole to that of the other

    struct neighbour *across_blends; // the faces that only a blend parts it from, by ascending id
    size_t across_blend_count;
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

    double centre[3];              // mm; the centroid, which for a curved face need not lie on it
    struct face_geometry geometry; // only where its part `has_geometry`
};

// Whether the face is the half cylinder at one end of a slotted hole.
static inline bool face_ends_slot(const struct face *face)
{
    const float *travel = face->geometry.travel;
    return travel[0] != 0 || travel[1] != 0 || travel[2] != 0;
}

extern const struct schema tolerance_schema, face_schema;

// The face with this id in a list that ascends by id, or NULL. O(log n).
const struct face *faces_find(const struct face *faces, size_t count, uint32_t id);

// The ISO 286 grade of a fit, from 0 to 18: 7 for "H7". It is -1 for NULL, or a text without one.
int fit_grade(const char *fit);
