// Finds the axis of a prism, and sorts its surfaces into a floor and walls.
#include "worker/analyze/features/prism.h"

#include "worker/analyze/features/air.h"

#include <assert.h>

static bool has_surface_of(const struct prism *prism, uint32_t face)
{
    EACH_IN (listed, prism->surfaces, prism->surface_count)
        if (surface_group_of(prism->brep, *listed) == surface_group_of(prism->brep, face))
            return true;
    return false;
}

bool prism_init(struct prism *prism, const struct recognition *recognition, struct ids faces)
{
    *prism = (struct prism){
        .recognition = recognition, .brep = recognition->brep, .faces = faces, .floor = NO_FACE};

    EACH_ID (face, faces) {
        if (recognition->is_blend[face] || has_surface_of(prism, face))
            continue;
        if (prism->surface_count == PRISM_MAX_SURFACES)
            return false;
        prism->surfaces[prism->surface_count++] = face;
    }
    return prism->surface_count > 0;
}

// Sorts the walls' normals by their angle about the axis, and finds the widest gap between two.
static double measure_opening(const struct prism *prism)
{
    struct volume air = {.count = 0};
    EACH_ID (face, prism->faces)
        if (!prism->recognition->is_blend[face])
            bound_by_face(prism->brep, face, &air);

    // Only differences of angles count, so it does not matter where they are measured from.
    struct frame frame = frame_along(prism->axis, vec_at(0, 0, 0));
    struct keyed angles[VOLUME_MAX_SIDES];
    size_t count = 0;
    EACH_IN (side, air.sides, air.count) {
        struct vec normal = frame_coordinates(&frame, side->normal);
        if (fabs(normal.x) < WALL_MAX_AXIS_COSINE)
            angles[count++] = (struct keyed){.key = atan2(normal.z, normal.y)};
    }
    if (!count)
        return 2 * M_PI;

    keyed_sort(angles, count);
    double widest = angles[0].key + 2 * M_PI - angles[count - 1].key;
    for (size_t i = 1; i < count; i++)
        widest = fmax(widest, angles[i].key - angles[i - 1].key);
    return widest;
}

static bool is_flat_wall(const struct surface *surface, struct vec axis)
{
    return surface->type == FACE_PLANE && fabs(vec_dot(surface->axis, axis)) < WALL_MAX_DRAFT;
}

static bool is_round_wall(const struct surface *surface, struct vec axis)
{
    bool is_steep_cone = surface->type == FACE_CONE && sin(surface->half_angle) < WALL_MAX_DRAFT;
    return (surface->type == FACE_CYLINDER || is_steep_cone) &&
           directions_parallel(surface->axis, axis);
}

static bool has_draft(const struct surface *wall, struct vec axis)
{
    return wall->type == FACE_CONE ||
           (wall->type == FACE_PLANE && !directions_square(wall->axis, axis));
}

// Takes every surface but the floor as a wall along the axis, and returns whether they all are.
static bool sort_walls(struct prism *prism, struct vec axis, uint32_t floor)
{
    prism->axis = axis;
    prism->floor = floor;
    prism->flat_count = 0;
    prism->round_count = 0;

    EACH_IN (face, prism->surfaces, prism->surface_count) {
        if (*face == floor)
            continue;

        const struct surface *surface = brep_surface(prism->brep, *face);
        if (is_flat_wall(surface, axis))
            prism->flat_walls[prism->flat_count++] = *face;
        else if (is_round_wall(surface, axis))
            prism->round_walls[prism->round_count++] = *face;
        else
            return false;
    }

    prism->opening = measure_opening(prism);
    return true;
}

// Only a pocket may have draft here. Without closed walls, the axis would be a guess.
static bool try_axis(struct prism *prism, struct vec axis, uint32_t floor)
{
    if (!sort_walls(prism, axis, floor))
        return false;

    EACH_IN (face, prism->surfaces, prism->surface_count)
        if (*face != floor && has_draft(brep_surface(prism->brep, *face), axis))
            return prism_has_floor(prism) && prism_is_closed(prism);
    return true;
}

// A broached socket has the tip of the drill that went before as its floor.
static bool try_with_drilled_floor(struct prism *prism)
{
    EACH_IN (face, prism->surfaces, prism->surface_count) {
        const struct surface *cone = brep_surface(prism->brep, *face);
        if (cone->type == FACE_CONE && cone->convexity == CONCAVE && cone->half_angle > M_PI / 4 &&
            try_axis(prism, cone->axis, *face) && prism_is_closed(prism) && prism->flat_count > 0)
            return true;
    }
    return false;
}

// Without a floor, the axis is that of a cylinder, or else the line in which two planes meet.
static bool try_without_floor(struct prism *prism)
{
    EACH_IN (face, prism->surfaces, prism->surface_count) {
        const struct surface *surface = brep_surface(prism->brep, *face);
        if (surface->type == FACE_CYLINDER)
            return try_axis(prism, surface->axis, NO_FACE);
    }

    struct vec first = brep_surface(prism->brep, prism->surfaces[0])->axis;
    EACH_IN (face, prism->surfaces, prism->surface_count) {
        struct vec second = brep_surface(prism->brep, *face)->axis;
        if (!directions_parallel(first, second))
            return try_axis(prism, vec_unit(vec_cross(first, second)), NO_FACE);
    }
    return false;
}

// The area of all the prism's faces that lie on this face's surface.
static double area_on_surface_of(const struct prism *prism, uint32_t face)
{
    double area = 0;
    EACH_ID (other, prism->faces)
        if (surface_group_of(prism->brep, other) == surface_group_of(prism->brep, face))
            area += face_area(prism->brep, other);
    return area;
}

// A floor along the part's frame goes before one that is askew, and then the larger goes first.
static bool is_better_floor(const struct prism *prism, uint32_t face, uint32_t other)
{
    const struct brep *brep = prism->brep;
    bool is_level = is_along_frame(brep, brep_surface(brep, face)->axis);
    bool other_is_level = is_along_frame(brep, brep_surface(brep, other)->axis);
    if (is_level != other_is_level)
        return is_level;
    return is_clearly_more(area_on_surface_of(prism, face), area_on_surface_of(prism, other));
}

// Takes the best of the planes that the other surfaces can be walls on. There may be several, such
// as the three faces of a notched corner.
static bool try_with_floor(struct prism *prism)
{
    uint32_t best = NO_FACE;
    EACH_IN (face, prism->surfaces, prism->surface_count) {
        const struct surface *surface = brep_surface(prism->brep, *face);
        if (surface->type != FACE_PLANE ||
            (best != NO_FACE && !is_better_floor(prism, *face, best)))
            continue;
        if (try_axis(prism, surface->axis, *face))
            best = *face;
    }
    return best != NO_FACE && try_axis(prism, brep_surface(prism->brep, best)->axis, best);
}

bool prism_find_axis(struct prism *prism)
{
    assert(prism->surface_count > 0);
    if (!try_without_floor(prism))
        return try_with_floor(prism) || try_with_drilled_floor(prism);

    // Two planes are always walls along the line in which they meet. But where that line runs askew
    // in the part, and one of the planes is level, a machinist sees a floor with a slanted wall.
    if (!is_along_frame(prism->brep, prism->axis)) {
        struct prism floored = *prism;
        if (try_with_floor(&floored) && is_along_frame(prism->brep, floored.axis))
            *prism = floored;
    }
    return true;
}

enum profile profile_of_walls(const struct recognition *recognition, struct ids walls,
                              struct ids within, struct vec axis, enum feature_kind kind)
{
    struct prism prism;
    walls = without_reliefs(recognition, walls);
    if (!prism_init(&prism, recognition, walls) || !sort_walls(&prism, axis, NO_FACE) ||
        walls_hide(prism.brep, walls, without_reliefs(recognition, within)))
        return PROFILE_OTHER;

    bool is_open = kind == FEATURE_SLOT || kind == FEATURE_STEP;
    if (prism_is_round(&prism))
        return PROFILE_CIRCULAR;
    if (is_open && prism.round_count == 0 && prism.flat_count == 1)
        return PROFILE_RECTANGULAR;

    enum profile profile = prism_name_closed(&prism, (struct prism_air){.is_convex = true}).profile;
    if (is_open && profile != PROFILE_RECTANGULAR && profile != PROFILE_ROUND_ENDED)
        return PROFILE_OTHER;
    return profile;
}

struct ids prism_plain_faces(const struct prism *prism)
{
    struct ids faces = without_reliefs(prism->recognition, prism->faces);
    if (faces.count == prism->faces.count || !prism_has_floor(prism) || !prism_is_closed(prism))
        return faces;
    return faces_without(prism->recognition->arena, faces,
                         faces_on_surface_of(prism->brep, prism->floor));
}
