// Makes features of the faces that blend_faces.c has marked. A run of faces of one size, such as
// the fillet all round a plate, is one feature.
//
// This is done twice. The blends that can be nothing else are taken before depressions are looked
// for. Those in inner corners have to wait, because they hold a depression's faces together, and
// may turn out to be its walls.
#include "worker/analyze/features/blends.h"

#include <assert.h>

// Whether the face is a rounded edge of the stock: a convex cylinder that is tangent to one side of
// its box in each of two directions. It is a fillet even if cuts have taken the faces beside it.
static bool rounds_edge_of_stock(const struct recognition *recognition, uint32_t face)
{
    const struct surface *surface = brep_surface(recognition->brep, face);
    if (recognition->is_form[face] || !is_shaft(surface))
        return false;

    size_t sides_touched = 0;
    for (size_t i = 0; i < 3; i++) {
        struct vec axis = recognition->brep->frame.axes[i];
        struct span stock = recognition->stock[i];
        double middle = vec_dot(surface->origin, axis);
        bool touches_high = fabs(middle + surface->radius - stock.high) <= FIT_MARGIN;
        bool touches_low = fabs(middle - surface->radius - stock.low) <= FIT_MARGIN;
        if (directions_square(axis, surface->axis) && touches_high != touches_low)
            sides_touched++;
    }
    return sides_touched == 2;
}

// Whether a narrow bevel cannot be part of a depression. It must have no inner corner, except with
// other bevels. A slanted plane that a cut has made may still be what is left of a wall, so it also
// has to be in a run of bevels.
static bool is_certain_chamfer(const struct recognition *recognition, uint32_t face)
{
    const struct brep *brep = recognition->brep;
    size_t edges_with_bevels = 0;

    EACH_ID (index, brep->faces[face].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        if (is_chamfer(recognition, edge_beyond(edge, face)))
            edges_with_bevels++;
        else if (edge->convexity == CONCAVE)
            return false;
    }
    return !recognition->is_cut[face] || brep_surface(brep, face)->type != FACE_PLANE ||
           edges_with_bevels >= 2;
}

static bool is_certain_blend(const struct recognition *recognition, uint32_t face)
{
    if (is_chamfer(recognition, face))
        return is_certain_chamfer(recognition, face);
    if (recognition->is_blend[face])
        return brep_surface(recognition->brep, face)->convexity == CONVEX;
    return rounds_edge_of_stock(recognition, face);
}

static bool is_possible_blend(const struct recognition *recognition, uint32_t face)
{
    if (is_blend_or_chamfer(recognition, face) || rounds_edge_of_stock(recognition, face))
        return true;

    // A round end is a wall of the boss that it is on, and a skin is no blend.
    bool is_skin = recognition->is_form[face] && recognition->form.kind != FORM_TURNED;
    bool is_torus = brep_surface(recognition->brep, face)->type == FACE_TORUS;
    return !is_skin && (is_torus || !recognition->protrudes[face]) &&
           is_loose_fillet(recognition->brep, face);
}

// A chamfer's width. Unless its sides are parallel or it is a cone, that comes from its area and
// perimeter. A spline is taken as a band with two long sides, and a plane as a rectangle, whose
// sides are the roots of x² - (perimeter / 2) x + area.
static double chamfer_width(const struct recognition *recognition, uint32_t face)
{
    const struct brep *brep = recognition->brep;
    if (recognition->bevels[face].width > 0)
        return recognition->bevels[face].width;

    const struct surface *surface = brep_surface(brep, face);
    if (surface->type == FACE_CONE)
        return extent_along(brep, one_face(&face), surface->axis) / cos(surface->half_angle);

    double area = face_area(brep, face);
    double half_perimeter = brep->part->faces[face].perimeter / 2;
    if (surface->type != FACE_PLANE)
        return area / half_perimeter;
    return (half_perimeter - sqrt(fmax(half_perimeter * half_perimeter - 4 * area, 0))) / 2;
}

// Whether two blend faces are of one kind and size.
static bool are_one_run(const struct recognition *recognition, uint32_t a, uint32_t b)
{
    const struct brep *brep = recognition->brep;
    if (is_chamfer(recognition, a) != is_chamfer(recognition, b))
        return false;
    if (!is_chamfer(recognition, a))
        return fillets_match(brep_surface(brep, a), brep_surface(brep, b));

    double angle_difference = fabs(recognition->bevels[a].angle - recognition->bevels[b].angle);
    double width_ratio = chamfer_width(recognition, a) / chamfer_width(recognition, b);
    return angle_difference < CHAMFER_SAME_ANGLE && fabs(width_ratio - 1) < CHAMFER_SAME_WIDTH;
}

// The runs that the chosen faces make, each under its first face.
static const struct ids *find_runs(const struct recognition *recognition, const bool *chosen)
{
    const struct brep *brep = recognition->brep;
    uint32_t *partition = partition_new(recognition->arena, brep->face_count);

    EACH_IN (edge, brep->edges, brep->edge_count) {
        uint32_t a = edge->faces[0];
        uint32_t b = edge->faces[1];
        if (chosen[a] && chosen[b] && are_one_run(recognition, a, b))
            partition_join(partition, a, b);
    }

    // A rounded edge of the stock is one fillet, also where a cut has parted it. So are the pieces
    // of one cone or torus, such as the chamfer that takes the six corners off a nut.
    for (uint32_t face = 0; face < brep->face_count; face++) {
        uint32_t first = surface_group_of(brep, face);
        enum face_type type = brep_surface(brep, face)->type;
        if (chosen[face] && chosen[first] &&
            (type == FACE_CONE || type == FACE_TORUS || rounds_edge_of_stock(recognition, face)))
            partition_join(partition, face, first);
    }
    return partition_sets(recognition->arena, partition, brep->face_count);
}

// The direction of a blend: the axis of a round face, and against the normal of a plane. A spline
// or a sphere has no axis of its own, so it goes by its mean normal.
static struct vec blend_direction(const struct brep_face *face)
{
    const struct surface *surface = &face->surface;
    if (surface->type == FACE_PLANE)
        return vec_scale(surface->axis, -1);
    if (face_type_is_analytic(surface->type) && surface->type != FACE_SPHERE)
        return surface->axis;

    struct vec inwards = {0};
    EACH_IN (triangle, face->triangles, face->triangle_count)
        inwards = vec_sub(inwards, triangle_area(triangle));
    return vec_unit(inwards);
}

// A run takes its dimensions and its direction from its largest face, which is its first.
static void add_run(struct recognition *recognition, struct ids faces)
{
    assert(faces.count > 0);
    const struct brep *brep = recognition->brep;
    uint32_t largest = faces.items[0];

    struct feature blend = {.faces = faces};
    if (is_chamfer(recognition, largest)) {
        blend.kind = FEATURE_CHAMFER;
        blend.dimensions.of[DIMENSION_ANGLE] = recognition->bevels[largest].angle;
        blend.dimensions.of[DIMENSION_WIDTH] = chamfer_width(recognition, largest);
        blend.dimensions.of[DIMENSION_DISTANCE] = chamfer_distance(&blend);
    } else {
        blend.kind = FEATURE_FILLET;
        blend.dimensions.of[DIMENSION_RADIUS] = blend_radius(brep, largest);
    }

    vec_store(blend_direction(&brep->faces[largest]), blend.direction);
    add_feature(recognition, blend);
}

// Takes the free faces that pass the test.
static void take_blends(struct recognition *recognition,
                        bool (*test)(const struct recognition *, uint32_t face))
{
    size_t face_count = recognition->brep->face_count;
    bool *chosen = ARENA_ARRAY(recognition->arena, bool, face_count);
    for (uint32_t face = 0; face < face_count; face++)
        chosen[face] = !recognition->taken[face] && test(recognition, face);

    const struct ids *runs = find_runs(recognition, chosen);
    for (uint32_t face = 0; face < face_count; face++) {
        if (!chosen[face])
            continue;
        recognition->is_blend[face] = true;
        if (runs[face].count)
            add_run(recognition, runs[face]);
    }
}

void find_certain_blends(struct recognition *recognition)
{
    // Between two chamfers, a side of the stock can look like a third.
    for (uint32_t face = 0; face < recognition->brep->face_count; face++)
        if (recognition->on_stock[face])
            recognition->bevels[face].kind = BEVEL_NONE;

    take_blends(recognition, is_certain_blend);
}

void find_remaining_blends(struct recognition *recognition)
{
    take_blends(recognition, is_possible_blend);
}
