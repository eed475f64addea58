// What the stages of recognition share: their state, a few tests of geometry, and their words.
//
// - An inner corner is an edge where the material bends round the air, as between a pocket's wall
//   and its floor. An outer edge is one such as the pocket's rim.
// - A surface group is all the faces that lie on one surface, whether or not they touch.
// - The part's frame is the three directions that most of its area follows. It turns with the part.
// - The part's form says what its stock is. That is the skins of a sheet or a tube, the outline of
//   a turned part, and else the box, in that frame, round the part without its protrusions. Where
//   the stock is known, every other face was made by a cut. Of a casting it is not known.
// - A face is free until a feature has taken it or the form has explained it.
//
// No rule may go by the world's axes or by the file's order of faces. The stages see the part as
// face_order.h has sorted it, so a rule may take the first of some faces; where it takes the
// largest, it compares by is_clearly_more. A feature's faces are indices into that sorted part
// until recognise.c lists them.
#pragma once

#include "worker/analyze/features/features.h"
#include "worker/analyze/features/gaze.h"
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
    double width; // between its long sides, if those are parallel lines; else 0
};

// The faces that stand on an inner loop of another face.
struct protrusion {
    const struct brep_loop *foot;
    struct ids faces;
};

struct recognition {
    struct arena *arena;
    const struct brep *brep;

    struct part_form form;
    const struct surface *turning_axis; // of a turned part
    bool is_bent;                       // it is a sheet, and not a flat one

    struct feature *features; // until they are listed, each has its place from 1 as its id
    size_t feature_count;
    struct feature *alternatives;
    size_t alternative_count;
    struct feature_pattern *patterns;
    size_t pattern_count;
    size_t pattern_steps_left;
    struct protrusion *protrusions;
    size_t protrusion_count;

    // By face.
    bool *taken;          // it is in a feature already
    uint32_t *owners;     // the id of that feature, once it has been added; else 0
    bool *is_form;        // it is a skin of a sheet or a tube, or the outline of a turned part
    bool *in_groove;      // it is a groove's, or a blend in one
    bool *is_relief;      // it clears a corner; such a face counts as a blend too
    bool *is_blend;       // it is read as a fillet or a chamfer
    struct bevel *bevels; // whether it has the form of a chamfer
    bool *protrudes;      // it belongs to a boss or a rib, or to something on one
    bool *on_stock;       // it lies on a side of the stock's box
    bool *is_cut;         // the stock is known, and it is neither that nor a protrusion

    // By edge.
    bool *is_foot; // a protrusion stands on it

    struct span stock[3];       // along each axis of the part's frame
    bool has_kept_box;          // enough is left of the box's sides for its edges to be the stock's
    struct triangle_tree *body; // the part's surface without its protrusions
};

// ---- The stages, in the order in which recognise.c runs them

void find_sheet_or_tube(struct recognition *recognition);
void find_turning_axis(struct recognition *recognition);
void find_markings(struct recognition *recognition);
void find_helical_threads(struct recognition *recognition);
// These two mark the faces that have the form of a fillet, a chamfer or a relief, and take none.
void mark_blends(struct recognition *recognition);
void mark_reliefs(struct recognition *recognition);
// Takes the grooves round an axis, and the threads that are drawn as rings.
void find_grooves(struct recognition *recognition);
void find_holes(struct recognition *recognition);
void find_path_grooves(struct recognition *recognition);
void mark_turned_outline(struct recognition *recognition);
// Marks what stands on other faces, and takes none of it.
void mark_protrusions(struct recognition *recognition);
// Also settles the form of a part that has none yet.
void measure_stock(struct recognition *recognition);
// Takes the convex fillets, and the chamfers that could be nothing else.
void find_certain_blends(struct recognition *recognition);
// Takes the ribs that run into walls, and so stand on no loop of their own.
void find_webs(struct recognition *recognition);
void find_mouths(struct recognition *recognition);
void find_channels(struct recognition *recognition);
// Takes the depressions that are plain prisms.
void find_depressions(struct recognition *recognition);
// These take the bosses that stand on the outline of a face. The round ones can go before the cuts,
// while one with flat walls may be only what those have left.
void find_round_edge_bosses(struct recognition *recognition);
void find_edge_bosses(struct recognition *recognition);
void find_floors(struct recognition *recognition);
void find_hollows(struct recognition *recognition);
// Gives each cut the small faces that are left in its corners.
void extend_cuts(struct recognition *recognition);
void find_flats(struct recognition *recognition);
// Takes the fillets and chamfers that no depression has used as a wall.
void find_remaining_blends(struct recognition *recognition);
void find_bosses(struct recognition *recognition);
void add_details(struct recognition *recognition);
void find_patterns(struct recognition *recognition);
// It works on the part's finished list of features.
void find_meetings(struct arena *arena, const struct brep *brep);

// ---- What one stage lends to another

// The material between the largest face and the nearest large one that is parallel to it; or 0.
double thickness_behind_largest(const struct brep *brep);
// Measures the hole that these faces make. They are about one axis.
struct feature measure_hole(const struct recognition *recognition, struct ids faces);
// Adds the faces as a boss, or as a rib if they are slender. `up` is the unit direction in which
// they rise.
void add_boss(struct recognition *recognition, struct ids faces, struct vec up);
// Adds them as a rib, whatever their proportions.
void add_rib(struct recognition *recognition, struct ids faces, struct vec up);

// Adds a depression. Of the blends among its faces it keeps only its corners.
void add_depression(struct recognition *recognition, struct feature feature);
// The sets of free faces that inner corners join, each under its first face.
const struct ids *sets_by_inner_corners(const struct recognition *recognition);
struct ids without_reliefs(const struct recognition *recognition, struct ids faces);

// ---- walls.c

// Whether an edge is a line along a unit direction, either way.
bool runs_along(const struct brep_edge *edge, struct vec direction);
// Whether a surface is a cylinder along the direction, or the cone that draft makes of one.
bool is_upright_round(const struct surface *surface, struct vec up);
// Whether a round face runs smoothly on, along a straight edge, into another surface. It is then a
// stretch of a longer wall, and no hole or ring of its own.
bool runs_on_sideways(const struct brep *brep, uint32_t face);
// The sine of the angle by which a face leans from an axis.
double sine_of_lean(const struct brep *brep, uint32_t index, struct vec axis);
// Whether none of the faces leans from the axis by more than an angle with that sine.
bool are_upright(const struct brep *brep, struct ids faces, struct vec axis, double most_sine);
// Finds an axis that all the faces run along, and returns whether there is one.
bool find_wall_axis(const struct brep *brep, struct ids faces, struct vec *axis);
// A frame whose first axis points up, and whose second follows the largest of some sorted walls.
struct frame frame_of_walls(const struct brep *brep, struct ids walls, struct vec up);
// Sets a feature's length and width from the faces, as seen against the frame's first axis, and its
// direction to that view.
void measure_outline(const struct brep *brep, struct ids faces, struct frame frame,
                     struct feature *feature);

// ---- recognition.c

// Adds a feature and takes its faces. Returns it as it was stored, with its dimensions rounded.
struct feature add_feature(struct recognition *recognition, struct feature feature);
// Keeps another way to read some faces, without taking them.
void add_alternative(struct recognition *recognition, struct feature alternative);

// Those of the faces that are free, in their order.
struct ids free_among(const struct recognition *recognition, struct ids faces);
// A point on a face, or for a curved one just off it: the middle of a triangle of its mesh.
struct vec point_within(const struct brep *brep, uint32_t face);
// The mean normal of a loop's face along that loop.
struct vec mean_normal_at(const struct brep *brep, const struct brep_loop *loop);

// Whether the edge is concave, or smooth beside a concave face such as a fillet in a corner.
bool is_inner_corner(const struct brep *brep, const struct brep_edge *edge);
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

// Whether the surface is a cylinder with the material inside it.
static inline bool is_shaft(const struct surface *surface)
{
    return surface->type == FACE_CYLINDER && surface->convexity == CONVEX;
}

// Whether the surface is a bore or a steep taper, as against a countersink or a drill's tip.
static inline bool is_hole_wall(const struct surface *surface)
{
    return is_bore(surface) || (surface->type == FACE_CONE && surface->convexity == CONCAVE &&
                                sin(surface->half_angle) < WALL_MAX_DRAFT);
}

static inline bool is_free(const struct recognition *recognition, uint32_t face)
{
    return !recognition->taken[face] && !recognition->is_form[face];
}

// The feature that has the face, or NULL. The pointer holds until another feature is added.
static inline const struct feature *owner_of(const struct recognition *recognition, uint32_t face)
{
    return recognition->owners[face] ? &recognition->features[recognition->owners[face] - 1] : NULL;
}

static inline bool is_chamfer(const struct recognition *recognition, uint32_t face)
{
    return recognition->bevels[face].kind == BEVEL_NARROW;
}

static inline bool is_blend_or_chamfer(const struct recognition *recognition, uint32_t face)
{
    return recognition->is_blend[face] || is_chamfer(recognition, face);
}

static inline bool span_holds(struct span span, double value)
{
    return value >= span.low - FIT_MARGIN && value <= span.high + FIT_MARGIN;
}

static inline struct span span_union(struct span a, struct span b)
{
    return (struct span){.low = fmin(a.low, b.low), .high = fmax(a.high, b.high)};
}

// A length or an angle as it is given, so that 8 is not 7.9999999.
static inline double rounded_size(double size)
{
    return round(size * DIMENSION_STEPS) / DIMENSION_STEPS;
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
