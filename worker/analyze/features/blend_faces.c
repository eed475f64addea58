// Marks the faces that have the form of a fillet or a chamfer: a narrow face in place of an edge.
// The TAAG's loops miss both, since a chamfer may have no concave edge and a fillet has no sharp
// one. Whether a marked face is a blend or a wall is settled by later stages.
//
//     -------.._          -------.
//     ##########'.        ########'.
//     ###########|        ##########|
//        fillet             chamfer
#include "worker/analyze/features/blends.h"

// ---- Fillets

// Whether a smooth edge would be a long side of the fillet, and not an end where the next stretch
// of the fillet begins.
static bool is_long_side(const struct surface *fillet, const struct brep_edge *edge,
                         const struct surface *beside)
{
    if (fillet->type == FACE_CYLINDER) {
        // Of two cylinders that run into each other, only the tighter can be the fillet.
        bool is_tighter =
            beside->type != FACE_CYLINDER || beside->radius > fillet->radius + FIT_MARGIN;
        return edge->curve == CURVE_LINE && is_tighter;
    }
    if (fillet->type == FACE_CONE)
        return edge->curve == CURVE_LINE;
    if (fillet->type == FACE_TORUS)
        return surface_turns_about(beside, fillet) || !fillets_match(fillet, beside);
    return face_type_is_analytic(beside->type);
}

// Whether the face runs smoothly into two different surfaces along its sides. `length` is set to
// the length of all those sides together.
static bool has_two_smooth_sides(const struct brep *brep, uint32_t face, double *length)
{
    uint32_t first_surface = NO_FACE;
    bool has_second = false;
    *length = 0;

    EACH_ID (index, brep->faces[face].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        uint32_t other = edge_beyond(edge, face);
        if (edge->convexity != TRANSITORY ||
            !is_long_side(brep_surface(brep, face), edge, brep_surface(brep, other)))
            continue;

        *length += edge->length;
        if (first_surface == NO_FACE)
            first_surface = surface_group_of(brep, other);
        else if (surface_group_of(brep, other) != first_surface)
            has_second = true;
    }
    return has_second;
}

static bool is_fillet(const struct brep *brep, uint32_t face)
{
    double both_sides;
    if (!has_two_smooth_sides(brep, face, &both_sides))
        return false;

    double length = both_sides / 2;
    double width = face_area(brep, face) / length;
    double radius = blend_radius(brep, face);
    if (radius > 0)
        return width <= FILLET_MAX_TURN * radius && radius < brep->part->size[0];
    return width < SPLINE_FILLET_MAX_WIDTH * brep->part->size[1] && width < length;
}

bool is_loose_fillet(const struct brep *brep, uint32_t face)
{
    const struct surface *surface = brep_surface(brep, face);
    double radius = fillet_radius(surface);
    if (surface->type != FACE_CYLINDER && surface->type != FACE_TORUS)
        return false;

    double length;
    bool has_both = has_two_smooth_sides(brep, face, &length);
    if (length == 0 || radius >= brep->part->size[1])
        return false;
    if (has_both)
        return surface->convexity == CONVEX &&
               face_area(brep, face) <= FULL_ROUND_MAX_TURN * radius * length / 2;
    return face_area(brep, face) <= HALF_FILLET_MAX_TURN * radius * length;
}

// ---- Chamfers

// The outward normal of one of an edge's faces, near a point. A spline's is known only half way
// along the edge.
static struct vec normal_near(const struct brep *brep, uint32_t face, const struct brep_edge *edge,
                              struct vec point)
{
    struct vec normal = edge->normals[edge_side(edge, face)];
    if (face_type_is_analytic(brep_surface(brep, face)->type))
        surface_foot(brep_surface(brep, face), point, &normal);
    return normal;
}

// Roughly how far a face reaches away from an edge of that length.
static double breadth_of(const struct brep *brep, uint32_t face, double length)
{
    double area = face_area(brep, face);
    return fmax(area / length, 2 * area / brep->part->faces[face].perimeter);
}

// Whether the face is narrow beside the broader of the two faces that it lies between.
static bool is_narrow_between(const struct brep *brep, uint32_t face, uint32_t left, uint32_t right)
{
    const struct face *faces = brep->part->faces;

    // Its length is the mean of its borders with the two.
    double length = 0;
    EACH_IN (neighbour, faces[face].neighbours, faces[face].neighbour_count)
        if (neighbour->face == faces[left].id || neighbour->face == faces[right].id)
            length += neighbour->length / 2;

    double broader = fmax(breadth_of(brep, left, length), breadth_of(brep, right, length));
    return face_area(brep, face) / length < CHAMFER_MAX_WIDTH * broader;
}

// How a face leans on two others, from the three normals: the cosine of the sharper of its two
// bends.
static double lean_of(struct vec own, struct vec left, struct vec right)
{
    return fmin(vec_dot(own, left), vec_dot(own, right));
}

// Whether a face with the normal `own` cuts across the edge in which the other two would meet. The
// three normals lie in one plane, with its own between the others. Those are about square to each
// other, or else it leans equally on both.
static bool cuts_across_edge(struct vec own, struct vec left, struct vec right)
{
    double lean = lean_of(own, left, right);
    bool are_square = fabs(vec_dot(left, right)) < CHAMFER_SQUARE_COSINE;
    bool leans_equally = fabs(vec_dot(own, left) - vec_dot(own, right)) < CHAMFER_SAME_LEAN &&
                         lean < CHAMFER_MAX_LEAN && vec_dot(left, right) < lean;
    bool are_in_one_plane = fabs(vec_dot(own, vec_cross(left, right))) < TANGENT_ANGLE;
    return (are_square || leans_equally) && lean > CHAMFER_MIN_LEAN && are_in_one_plane;
}

// The distance between two edges that are parallel lines; else 0.
static double distance_if_parallel(const struct brep_edge *one, const struct brep_edge *other)
{
    struct vec along = vec_unit(vec_sub(one->points[one->point_count - 1], one->points[0]));
    if (one->curve != CURVE_LINE || !runs_along(other, along))
        return 0;
    return vec_length(vec_across(vec_sub(other->points[0], one->points[0]), along));
}

// The bevel that a face is, if these two of its edges are its long sides. A wide face in an inner
// corner is none: it is a wall.
static struct bevel bevel_between(const struct brep *brep, uint32_t face,
                                  const struct brep_edge *one, const struct brep_edge *other)
{
    const struct bevel none = {.kind = BEVEL_NONE};
    uint32_t left = edge_beyond(one, face);
    uint32_t right = edge_beyond(other, face);
    bool is_sharp = one->convexity == CONVEX || one->convexity == CONCAVE;
    if (!is_sharp || other->convexity != one->convexity || left == right)
        return none;

    // The normals of round faces change along the edge, so all three are taken near one point.
    struct vec point = one->points[one->point_count / 2];
    struct vec own_normal = normal_near(brep, face, one, point);
    struct vec left_normal = normal_near(brep, left, one, point);
    struct vec right_normal = normal_near(brep, right, other, point);
    if (!cuts_across_edge(own_normal, left_normal, right_normal))
        return none;

    double angle = 90 - to_degrees(acos(lean_of(own_normal, left_normal, right_normal)));
    double width = distance_if_parallel(one, other);
    if (is_narrow_between(brep, face, left, right))
        return (struct bevel){.kind = BEVEL_NARROW, .angle = angle, .width = width};
    if (one->convexity == CONVEX)
        return (struct bevel){.kind = BEVEL_WIDE, .angle = angle, .width = width};
    return none;
}

// Tries every pair of the face's edges as its long sides. A narrow bevel goes before a wide one.
static struct bevel bevel_of(const struct brep *brep, uint32_t face)
{
    struct ids edges = brep->faces[face].edges;
    struct bevel found = {.kind = BEVEL_NONE};
    if (edges.count > CHAMFER_MAX_EDGES)
        return found;

    for (size_t i = 0; i < edges.count; i++) {
        for (size_t j = 0; j < i; j++) {
            struct bevel bevel = bevel_between(brep, face, &brep->edges[edges.items[i]],
                                               &brep->edges[edges.items[j]]);
            if (bevel.kind == BEVEL_NARROW)
                return bevel;
            if (bevel.kind == BEVEL_WIDE)
                found = bevel;
        }
    }
    return found;
}

// On a turned outline, a short cone at a chamfer's slant is one, whatever is left of the faces
// beside it.
static bool is_turned_chamfer(const struct recognition *recognition, uint32_t face)
{
    const struct brep *brep = recognition->brep;
    const struct surface *cone = brep_surface(brep, face);
    const struct face *record = &brep->part->faces[face];
    if (cone->type != FACE_CONE || !recognition->turning_axis ||
        !surface_turns_about(cone, recognition->turning_axis))
        return false;

    double width = 2 * record->area / record->perimeter;
    return fmin(sin(cone->half_angle), cos(cone->half_angle)) > CHAMFER_MIN_LEAN &&
           width <= TURNED_CHAMFER_MAX_WIDTH * blend_radius(brep, face);
}

void mark_blends(struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    for (uint32_t face = 0; face < brep->face_count; face++) {
        if (!is_free(recognition, face))
            continue;

        const struct surface *surface = brep_surface(brep, face);
        if (is_turned_chamfer(recognition, face)) {
            double slant = to_degrees(surface->half_angle);
            recognition->bevels[face] =
                (struct bevel){.kind = BEVEL_NARROW, .angle = fmin(slant, 90 - slant)};
        } else if (surface->type == FACE_PLANE ||
                   (surface->type == FACE_CONE && !is_upright_round(surface, surface->axis))) {
            recognition->bevels[face] = bevel_of(brep, face);
        } else {
            recognition->is_blend[face] = is_fillet(brep, face);
        }
    }
}
