#include "worker/analyze/features/floor.h"

#include <assert.h>

bool may_be_floor(const struct recognition *recognition, uint32_t face)
{
    return is_free(recognition, face) && brep_surface(recognition->brep, face)->type == FACE_PLANE;
}

static bool is_upright_at(const struct brep_edge *edge, uint32_t face, struct vec up)
{
    return fabs(vec_dot(edge->normals[edge_side(edge, face)], up)) < UPRIGHT_MAX_SINE;
}

// The wall on an edge of the floor, and whether it is upright.
struct standing {
    uint32_t wall;
    bool is_upright;
};

static struct standing standing_at(const struct recognition *recognition, const struct floor *floor,
                                   uint32_t index)
{
    const struct brep *brep = recognition->brep;
    uint32_t next = edge_beyond(&brep->edges[index], floor->face);
    struct standing found = {.wall = next,
                             .is_upright = is_upright_at(&brep->edges[index], next, floor->up)};
    if (found.is_upright || !is_blend_or_chamfer(recognition, next))
        return found;

    // Beyond a blend, the wall is the face along its longest edge, of those that are not level.
    double longest = 0;
    EACH_ID (further, brep->faces[next].edges) {
        const struct brep_edge *edge = &brep->edges[further];
        uint32_t wall = edge_beyond(edge, next);
        bool is_steep = fabs(vec_dot(normal_beyond(edge, next), floor->up)) < WALL_MAX_AXIS_COSINE;
        bool is_next_stretch = recognition->is_blend[wall] && !is_upright_at(edge, wall, floor->up);
        if (is_steep && !is_next_stretch && edge->convexity != CONVEX &&
            is_clearly_more(edge->length, longest)) {
            longest = edge->length;
            found =
                (struct standing){.wall = wall, .is_upright = is_upright_at(edge, wall, floor->up)};
        }
    }
    return found;
}

uint32_t floor_wall_at(const struct recognition *recognition, const struct floor *floor,
                       uint32_t edge)
{
    return standing_at(recognition, floor, edge).wall;
}

static size_t count_neighbours_among(const struct brep *brep, uint32_t face, struct ids sorted)
{
    size_t count = 0;
    EACH_ID (edge, brep->faces[face].edges)
        if (ids_has(sorted, edge_beyond(&brep->edges[edge], face)))
            count++;
    return count;
}

struct ids floor_walls_at(const struct recognition *recognition, const struct floor *floor,
                          struct ids edges)
{
    struct arena *arena = recognition->arena;
    const struct brep *brep = recognition->brep;
    struct ids walls = {0};
    EACH_ID (edge, edges)
        ids_add(arena, &walls, floor_wall_at(recognition, floor, edge));
    walls = ids_sorted(arena, walls);

    // A corner radius that ends in a ball touches the floor only at a point.
    struct ids all = ids_sorted(arena, walls);
    EACH_ID (wall, walls) {
        if (brep->faces[wall].edges.count > CONTOUR_MAX_EDGES)
            continue;
        EACH_ID (edge, brep->faces[wall].edges) {
            uint32_t next = edge_beyond(&brep->edges[edge], wall);
            if (recognition->is_blend[next] &&
                is_upright_round(brep_surface(brep, next), floor->up) &&
                count_neighbours_among(brep, next, walls) >= 2)
                ids_add(arena, &all, next);
        }
    }
    return ids_sorted(arena, all);
}

struct vec floor_inwards(const struct floor *floor, const struct brep_edge *edge, size_t end)
{
    assert(end >= 1 && end < edge->point_count);
    struct vec left = vec_cross(floor->up, vec_sub(edge->points[end], edge->points[end - 1]));
    return vec_scale(vec_unit(left), edge->faces[0] == floor->face ? 1 : -1);
}

double floor_depth(const struct recognition *recognition, const struct floor *floor,
                   struct ids edges)
{
    assert(edges.count > 0);
    const struct brep *brep = recognition->brep;
    uint32_t longest = edges.items[0];
    EACH_ID (edge, edges)
        if (is_clearly_more(brep->edges[edge].length, brep->edges[longest].length))
            longest = edge;

    uint32_t wall = floor_wall_at(recognition, floor, longest);
    return brep_span(brep, one_face(&wall), floor->up).high -
           vec_dot(brep_surface(brep, floor->face)->origin, floor->up);
}

static bool is_wall_of_deeper_cut(const struct recognition *recognition, uint32_t face)
{
    const struct feature *owner = owner_of(recognition, face);
    return owner && (owner->kind == FEATURE_HOLE || owner->kind == FEATURE_POCKET ||
                     owner->kind == FEATURE_PASSAGE);
}

static bool is_rim_of_deeper_cut(const struct recognition *recognition, uint32_t blend)
{
    const struct brep *brep = recognition->brep;
    double length = 0;
    EACH_ID (index, brep->faces[blend].edges)
        if (is_wall_of_deeper_cut(recognition, edge_beyond(&brep->edges[index], blend)))
            length += brep->edges[index].length;
    return length >= OWNER_MIN_BORDER * brep->part->faces[blend].perimeter;
}

// Whether the floor drops, at the face beyond one of its outer edges, into a hole or a deeper
// pocket. That face may be the blend on its rim, or the spline in which such a blend ends.
static bool is_drop(const struct recognition *recognition, uint32_t beyond)
{
    const struct brep *brep = recognition->brep;
    if (!recognition->is_blend[beyond])
        return is_wall_of_deeper_cut(recognition, beyond);
    if (is_rim_of_deeper_cut(recognition, beyond))
        return true;
    if (face_type_is_analytic(brep_surface(brep, beyond)->type))
        return false;

    EACH_ID (index, brep->faces[beyond].edges) {
        uint32_t next = edge_beyond(&brep->edges[index], beyond);
        if (recognition->is_blend[next] && is_rim_of_deeper_cut(recognition, next))
            return true;
    }
    return false;
}

// An exit is a chain of open edges, so it has two vertices that only one of them reaches.
static size_t count_exits(struct arena *arena, const struct brep *brep, struct ids open)
{
    struct ids ends = {0};
    EACH_ID (edge, open)
        EACH_IN (vertex, brep->edges[edge].vertices, 2)
            ids_add(arena, &ends, *vertex);

    size_t loose = 2 * ids_sorted(arena, ends).count - ends.count;
    return open.count && loose < 2 ? 1 : loose / 2;
}

struct gaze floor_gaze(const struct recognition *recognition, const struct floor *floor,
                       struct ids edges)
{
    struct gaze gaze = gaze_new(floor->up);
    EACH_ID (index, edges) {
        const struct brep_edge *edge = &recognition->brep->edges[index];
        for (size_t i = 1; i < edge->point_count; i++) {
            struct vec middle = vec_scale(vec_add(edge->points[i - 1], edge->points[i]), 0.5);
            gaze_add(recognition->arena, &gaze, middle, floor_inwards(floor, edge, i),
                     vec_distance(edge->points[i - 1], edge->points[i]));
        }
    }
    return gaze;
}

struct floor floor_of(const struct recognition *recognition, uint32_t plane)
{
    struct arena *arena = recognition->arena;
    const struct brep *brep = recognition->brep;
    struct floor floor = {.face = plane, .up = brep_surface(brep, plane)->axis};

    EACH_ID (index, brep->faces[plane].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        uint32_t beyond = edge_beyond(edge, plane);
        if (is_on_inner_loop(brep, edge, plane)) {
            if (is_inner_corner(brep, edge))
                ids_add(arena, &floor.islands, index);
        } else if (is_inner_corner(brep, edge) && !recognition->is_foot[index]) {
            struct standing standing = standing_at(recognition, &floor, index);
            ids_add(arena, &floor.walled, index);
            floor.walled_length += edge->length;
            floor.upright_length += standing.is_upright ? edge->length : 0;
            if (standing.wall != beyond)
                ids_add(arena, &floor.blends, beyond);
        } else if (!is_drop(recognition, beyond)) {
            ids_add(arena, &floor.open, index);
            floor.open_length += edge->length;
        }
    }

    floor.blends = ids_sorted(arena, floor.blends);
    floor.walls = floor_walls_at(recognition, &floor, floor.walled);
    floor.exits = count_exits(arena, brep, floor.open);

    struct gaze gaze = floor_gaze(recognition, &floor, floor.walled);
    floor.opening = gaze_opening(&gaze);
    floor.walls_look_out = gaze_spread(&gaze) > FIT_MARGIN;
    return floor;
}
