// Grooves run round an axis: in a shaft or a bore, or as a ring in a face.
#include "worker/analyze/features/state.h"

// The faces about the same axis that this one meets at inner corners, through any fillets there.
static struct ids corners_of(struct recognition *recognition, struct ids start,
                             const struct surface *about)
{
    const struct brep *brep = recognition->brep;
    struct ids reached = {0};
    ids_add_all(recognition->arena, &reached, start);
    for (size_t i = 0; i < reached.count; i++) {
        uint32_t face = reached.items[i];
        EACH_ID (index, brep->faces[face].edges) {
            uint32_t next = edge_beyond(&brep->edges[index], face);
            bool fresh = (i < start.count || brep_surface(brep, face)->type == FACE_TORUS) &&
                         !recognition->taken[next] && edge_is_hollow(brep, &brep->edges[index]) &&
                         surface_turns_about(brep_surface(brep, next), about);
            for (size_t known = 0; fresh && known < reached.count; known++)
                fresh = reached.items[known] != next;
            if (fresh)
                ids_add(recognition->arena, &reached, next);
        }
    }
    return reached;
}

static struct span radii_of(const struct brep *brep, struct ids faces, const struct surface *about)
{
    struct span span = span_empty();
    EACH_ID (face, faces)
        EACH_IN (point, brep->faces[face].points, brep->faces[face].point_count)
            span_include(&span, vec_length(surface_radial(about, *point)));
    return span;
}

static void add_groove(struct recognition *recognition, struct ids faces, enum profile profile,
                       struct vec direction, double diameter, double width, double depth,
                       double radius)
{
    recognition_add(recognition,
                    (struct feature){.kind = FEATURE_GROOVE,
                                     .profile = profile,
                                     .faces = faces,
                                     .direction = {direction.x, direction.y, direction.z},
                                     .dimensions = {{[DIMENSION_DIAMETER] = diameter,
                                                     [DIMENSION_WIDTH] = width,
                                                     [DIMENSION_DEPTH] = depth,
                                                     [DIMENSION_RADIUS] = radius}}});
}

// A cylinder between two walls that face each other. A wall that rises far above the other is a
// shoulder of the part, and stays out.
static void read_as_floor(struct recognition *recognition, uint32_t floor)
{
    const double tallest_wall = 3;
    const struct brep *brep = recognition->brep;
    const struct surface *about = brep_surface(brep, floor);
    struct ids reached = corners_of(recognition, (struct ids){&floor, 1}, about), walls[2] = {0},
               faces = {0};
    double middle = vec_dot(vec_from(brep->part->faces[floor].centre), about->axis), heights[2];
    EACH_ID (face, reached)
        ids_add(
            recognition->arena,
            face == floor || brep_surface(brep, face)->type == FACE_TORUS
                ? &faces
                : &walls[vec_dot(vec_from(brep->part->faces[face].centre), about->axis) > middle],
            face);
    for (size_t end = 0; end < 2; end++) {
        struct span radii = radii_of(brep, walls[end], about);
        heights[end] =
            about->convexity == CONVEX ? radii.high - about->radius : about->radius - radii.low;
        // A bore whose wall has no inner rim is closed there.
        bool has_rim = false;
        EACH_ID (wall, walls[end])
            EACH_ID (edge, brep->faces[wall].edges)
                has_rim |= !edge_is_hollow(brep, &brep->edges[edge]);
        if (!has_rim || !(heights[end] > FIT_MARGIN))
            return;
    }
    if (brep_turn(recognition->arena, brep, reached, about) < 1.5 * M_PI ||
        brep_turn(recognition->arena, brep, brep->sheets[brep->faces[floor].sheet], about) <
            1.5 * M_PI)
        return;
    for (size_t end = 0; end < 2; end++)
        if (heights[end] <= tallest_wall * heights[!end])
            ids_add_all(recognition->arena, &faces, walls[end]);
    add_groove(recognition, faces, PROFILE_RECTANGULAR, about->axis, 2 * about->radius,
               span_length(brep_span(brep, faces, about->axis)), fmin(heights[0], heights[1]), 0);
}

// The island of a ring, whose floor leads out to a bore about the same axis.
static void read_as_island(struct recognition *recognition, struct ids island)
{
    const struct brep *brep = recognition->brep;
    struct arena *arena = recognition->arena;
    const struct surface *about = brep_surface(brep, island.items[0]), *bore = NULL, *floor = NULL;
    struct ids reached = corners_of(recognition, corners_of(recognition, island, about), about),
               outer = {0}, faces = {0};
    EACH_ID (face, reached) {
        const struct surface *surface = brep_surface(brep, face);
        if (surface->type == FACE_CYLINDER && surface->convexity == CONCAVE &&
            surface->radius > about->radius) {
            bore = surface;
            outer = brep->sheets[brep->faces[face].sheet];
        }
        floor = surface->type == FACE_PLANE ? surface : floor;
    }
    if (!bore || !floor)
        return;
    double level = vec_dot(floor->origin, floor->axis), width = bore->radius - about->radius;
    double inner_top = brep_span(brep, island, floor->axis).high,
           outer_top = brep_span(brep, outer, floor->axis).high;
    // Else it is a boss in a round pocket.
    if (fabs(inner_top - outer_top) > FIT_MARGIN && width > about->radius)
        return;
    ids_add_all(arena, &reached, outer);
    reached = ids_sorted(arena, corners_of(recognition, ids_sorted(arena, reached), about));
    EACH_ID (face, reached) {
        struct span radii = radii_of(brep, (struct ids){&face, 1}, about);
        if (!recognition->taken[face] &&
            brep_span(brep, (struct ids){&face, 1}, floor->axis).high >= level - FIT_MARGIN &&
            radii.high > about->radius - FIT_MARGIN && radii.low < bore->radius + FIT_MARGIN)
            ids_add(arena, &faces, face);
    }
    add_groove(recognition, faces, PROFILE_RECTANGULAR, vec_scale(floor->axis, -1),
               bore->radius + about->radius, width, fmin(inner_top, outer_top) - level, 0);
}

// A hollow torus with two sharp rims, or two cones that meet in a V.
static void read_as_notch(struct recognition *recognition, uint32_t face)
{
    const struct brep *brep = recognition->brep;
    const struct surface *about = brep_surface(brep, face);
    struct ids faces = corners_of(recognition, (struct ids){&face, 1}, about);
    const struct surface *other = brep_surface(brep, faces.items[faces.count - 1]);
    bool round = about->type == FACE_TORUS && about->convexity == CONCAVE && faces.count == 1;
    bool pointed = about->type == FACE_CONE && faces.count == 2 && other->type == FACE_CONE &&
                   vec_dot(about->axis, other->axis) < 0;
    if (!(round || pointed) || brep_turn(recognition->arena, brep, faces, about) < 1.5 * M_PI)
        return;
    struct span radii = radii_of(brep, faces, about);
    add_groove(recognition, faces, round ? PROFILE_CIRCULAR : PROFILE_TRIANGULAR, about->axis,
               round ? 2 * about->radius : 2 * radii.low,
               span_length(brep_span(brep, faces, about->axis)), round ? 0 : span_length(radii),
               about->tube);
}

void find_grooves(struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    for (uint32_t face = 0; face < brep->face_count; face++)
        if (!recognition->taken[face] && brep->sheets[face].count &&
            brep_surface(brep, face)->type == FACE_CYLINDER &&
            brep_surface(brep, face)->convexity == CONVEX)
            read_as_island(recognition, brep->sheets[face]);
    for (uint32_t face = 0; face < brep->face_count; face++)
        if (!recognition->taken[face])
            (brep_surface(brep, face)->type == FACE_CYLINDER ? read_as_floor
                                                             : read_as_notch)(recognition, face);
}
