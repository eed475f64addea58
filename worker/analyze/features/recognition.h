// What the stages of recognition share: their state, a few tests of geometry, and their words.
//
// - An inner corner is an edge where the material bends round the air, as between a pocket's wall
//   and its floor. An outer edge is one such as the pocket's rim.
// - A surface group is all the faces that lie on one surface, whether or not they touch.
// - The part's frame is the three directions that most of its area follows. It turns with the part.
// - The stock is the box, in that frame, round the part without its protrusions. A block is a part
//   that has kept enough of that box's sides to have been milled from it.
//
// No rule may go by the world's axes or by the file's order of faces. The stages see the part as
// face_order.h has sorted it, so a rule may take the first of some faces; where it takes the
// largest, it compares by is_clearly_more. A feature's faces are indices into that sorted part
// until recognise.c lists them.
#pragma once

#include "worker/analyze/features/features.h"
#include "worker/analyze/features/thresholds.h"
#include "worker/analyze/features/triangle_tree.h"

#define NO_FACE UINT32_MAX

// A bevel is a plane or a cone that slants across the edge between two other faces. A narrow one is
// a chamfer unless a depression needs it as a wall, and a wide one only if a depression reads
// better without it.
enum bevel_kind { BEVEL_NONE, BEVEL_NARROW, BEVEL_WIDE };

struct bevel {
    enum bevel_kind kind;
    double angle; // degrees
};

// The faces that stand on an inner loop of another face.
struct protrusion {
    const struct brep_loop *foot;
    struct ids faces;
};

struct recognition {
    struct arena *arena;
    const struct brep *brep;

    struct feature *features;
    size_t feature_count;
    struct feature *alternatives;
    size_t alternative_count;
    bool gave_up_joining; // the part has more pairs of pieces than are tried
    struct protrusion *protrusions;
    size_t protrusion_count;

    // By face.
    bool *taken;          // it is in a feature already
    bool *is_blend;       // it is read as a fillet or a chamfer
    struct bevel *bevels; // whether it has the form of a chamfer
    bool *protrudes;      // it belongs to a boss or a rib, or to something on one
    bool *on_stock;       // it lies on a side of the stock

    // By edge.
    bool *is_foot; // a protrusion stands on it

    struct span stock[3]; // along each axis of the part's frame
    bool is_block;
    struct triangle_tree *body; // the part's surface without its protrusions
};

// ---- The stages, in the order in which recognise.c runs them

void find_grooves(struct recognition *recognition);
void find_holes(struct recognition *recognition);
// Marks the faces that have the form of a fillet or a chamfer, and takes none of them.
void mark_blends(struct recognition *recognition);
// Marks what stands on other faces, and takes none of it.
void mark_protrusions(struct recognition *recognition);
void measure_stock(struct recognition *recognition);
// Takes the convex fillets, and the chamfers that could be nothing else.
void find_certain_blends(struct recognition *recognition);
// Takes the ribs that run into walls, and so stand on no loop of their own.
void find_webs(struct recognition *recognition);
void find_depressions(struct recognition *recognition);
// Takes the fillets and chamfers that no depression has used as a wall.
void find_remaining_blends(struct recognition *recognition);
void find_bosses(struct recognition *recognition);
// These two work on the part's finished list of features.
void find_patterns(struct arena *arena, struct part *part);
void find_meetings(struct arena *arena, const struct brep *brep);

// ---- What one stage lends to another

// Measures the hole that these faces make. One of them at least is a bore.
struct feature measure_hole(const struct recognition *recognition, struct ids faces);
// Adds the faces as a boss, or as a rib if they are slender. `up` is the unit direction in which
// they rise.
void add_boss(struct recognition *recognition, struct ids faces, struct vec up);
// Adds them as a rib, whatever their proportions.
void add_rib(struct recognition *recognition, struct ids faces, struct vec up);

// ---- recognition.c

// Adds a feature and takes its faces. Returns it as it was stored, with its dimensions rounded.
struct feature add_feature(struct recognition *recognition, struct feature feature);
// Keeps another way to read some faces, without taking them.
void add_alternative(struct recognition *recognition, struct feature alternative);

// Whether the edge is concave, or smooth beside a concave face such as a fillet in a corner.
bool is_inner_corner(const struct brep *brep, const struct brep_edge *edge);
// Whether the edge is on an inner loop of that face, and so not on its outline.
bool is_on_inner_loop(const struct brep *brep, const struct brep_edge *edge, uint32_t face);
// Whether either of the edge's faces surrounds the other there.
bool is_on_any_inner_loop(const struct brep *brep, const struct brep_edge *edge);
// Whether the direction is along an axis of the part's frame.
bool is_along_frame(const struct brep *brep, struct vec direction);
// The axis of the part's frame that is nearest to being square to a unit direction. It is what a
// rule falls back on when it needs a direction across another, and its own faces give none.
struct vec frame_axis_across(const struct brep *brep, struct vec direction);
// The least and greatest distance of the faces' mesh points from a surface's axis.
struct span radial_span(const struct brep *brep, struct ids faces, const struct surface *about);
// The length over which the faces reach along a unit direction.
double extent_along(const struct brep *brep, struct ids faces, struct vec direction);
// Whether a list that need not be sorted has the face. O(n).
bool lists_face(struct ids faces, uint32_t face);
// The faces that are not among the sorted `left_out`, in their order.
struct ids faces_without(struct arena *arena, struct ids faces, struct ids left_out);

// A list of one face. It points to the caller's variable.
static inline struct ids one_face(uint32_t *face)
{
    return (struct ids){.items = face, .count = 1};
}

static inline double face_area(const struct brep *brep, uint32_t face)
{
    return brep->part->faces[face].area;
}

static inline struct vec face_centre(const struct brep *brep, uint32_t face)
{
    return vec_from(brep->part->faces[face].centre);
}

// A surface group is known by its first face.
static inline uint32_t surface_group_of(const struct brep *brep, uint32_t face)
{
    return brep->faces[face].surface_group;
}

// All the faces that lie on this face's surface, with itself.
static inline struct ids faces_on_surface_of(const struct brep *brep, uint32_t face)
{
    return brep->surface_groups[surface_group_of(brep, face)];
}

// The outward normal, half way along the edge, of the face on its other side.
static inline struct vec normal_beyond(const struct brep_edge *edge, uint32_t face)
{
    return edge->normals[edge_side(edge, edge_beyond(edge, face))];
}

// Whether the surface is a cylinder with the air inside it.
static inline bool is_bore(const struct surface *surface)
{
    return surface->type == FACE_CYLINDER && surface->convexity == CONCAVE;
}

// Whether one size exceeds another by more than rounding could have made it.
static inline bool is_clearly_more(double size, double other)
{
    return size > other * (1 + TIE_TOLERANCE);
}

static inline double to_degrees(double radians)
{
    return radians * 180 / M_PI;
}
