#include "worker/analyze/features/contour.h"

static struct section_point in_section(const struct surface *axis, struct vec point)
{
    return (struct section_point){.along = vec_dot(point, axis->axis),
                                  .radius = vec_length(surface_radial(axis, point))};
}

static bool is_circle_about(const struct brep_edge *edge, const struct surface *axis)
{
    if (edge->curve == CURVE_LINE || edge->point_count < 2)
        return false;

    struct section_point first = in_section(axis, edge->points[0]);
    struct section_point middle = in_section(axis, edge->points[edge->point_count / 2]);
    return fabs(first.along - middle.along) <= FIT_MARGIN &&
           fabs(first.radius - middle.radius) <= FIT_MARGIN;
}

// Whether the face comes after a circular edge in the contour. An edge has its first face on its
// left, which is further on if the edge runs anticlockwise about the axis.
static bool comes_after(const struct brep_edge *edge, uint32_t face, const struct surface *axis)
{
    struct vec turn =
        vec_cross(surface_radial(axis, edge->points[0]), vec_sub(edge->points[1], edge->points[0]));
    return (vec_dot(turn, axis->axis) > 0) == (edge->faces[0] == face);
}

// The longest circular edge at the face's end, or at its start, that leads to another face about
// the axis; or NULL.
static const struct brep_edge *link_of(const struct brep *brep, uint32_t face,
                                       const struct surface *axis, bool at_end)
{
    const struct brep_edge *longest = NULL;
    EACH_ID (index, brep->faces[face].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        if (longest && !is_clearly_more(edge->length, longest->length))
            continue;
        if (surface_turns_about(brep_surface(brep, edge_beyond(edge, face)), axis) &&
            is_circle_about(edge, axis) && comes_after(edge, face, axis) != at_end)
            longest = edge;
    }
    return longest;
}

static bool is_crowded_plane(const struct brep *brep, uint32_t face)
{
    return brep_surface(brep, face)->type == FACE_PLANE &&
           brep->faces[face].edges.count > CONTOUR_MAX_EDGES;
}

// Where a face ends if no circle marks the place: as far as it reaches in the way that it runs.
static struct section_point far_end(const struct brep *brep, uint32_t face,
                                    const struct surface *axis, bool at_end)
{
    struct vec normal;
    struct vec point = surface_foot(brep_surface(brep, face), point_within(brep, face), &normal);
    double sign = at_end ? 1 : -1;
    bool goes_along = sign * vec_dot(normal, surface_radial(axis, point)) > 0;
    bool goes_out = sign * vec_dot(normal, axis->axis) < 0;

    // A crowded plane is taken to be as large as the part, which spares a look at all its points.
    if (is_crowded_plane(brep, face))
        return (struct section_point){.along = vec_dot(point, axis->axis),
                                      .radius = goes_out ? brep->part->size[0] : 0};

    struct span along = brep_span(brep, one_face(&face), axis->axis);
    struct span radii = radial_span(brep, one_face(&face), axis);
    return (struct section_point){.along = goes_along ? along.high : along.low,
                                  .radius = goes_out ? radii.high : radii.low};
}

// A face without an outer edge is the bottom of a bore, and no wall of anything.
static bool has_rim(const struct brep *brep, uint32_t face)
{
    EACH_ID (edge, brep->faces[face].edges)
        if (!is_inner_corner(brep, &brep->edges[edge]))
            return true;
    return false;
}

// The segments on one side of the seed, nearest first.
struct walk {
    struct section_point first; // where the seed ends on that side
    struct segment *segments;   // each starts at its end that is nearer to the seed
    size_t count;
    bool came_round;
};

static struct walk walk_from(const struct recognition *recognition, uint32_t seed, bool forwards)
{
    const struct brep *brep = recognition->brep;
    const struct surface *axis = brep_surface(brep, seed);
    const struct brep_edge *link = link_of(brep, seed, axis, forwards);
    struct walk walk = {.first = link ? in_section(axis, link->points[0])
                                      : far_end(brep, seed, axis, forwards)};

    // Cuts can make a chain run into a loop that the seed is not on, so its length is bounded.
    uint32_t face = seed;
    while (link && walk.count < brep->face_count) {
        face = edge_beyond(link, face);
        walk.came_round = face == seed;
        if (walk.came_round)
            break;

        struct segment segment = {.face = face, .start = in_section(axis, link->points[0])};
        link = is_crowded_plane(brep, face) ? NULL : link_of(brep, face, axis, forwards);
        if (!link && !is_crowded_plane(brep, face) && !has_rim(brep, face))
            break;
        segment.end =
            link ? in_section(axis, link->points[0]) : far_end(brep, face, axis, forwards);
        *ARENA_PUSH(recognition->arena, walk.segments, walk.count) = segment;
    }
    return walk;
}

struct contour contour_through(const struct recognition *recognition, uint32_t seed)
{
    struct arena *arena = recognition->arena;
    struct walk before = walk_from(recognition, seed, false);
    struct walk after = walk_from(recognition, seed, true);
    struct segment own = {.face = seed, .start = before.first, .end = after.first};
    struct contour contour = {.axis = brep_surface(recognition->brep, seed)};

    if (before.came_round)
        *ARENA_PUSH(arena, contour.segments, contour.count) = own;
    for (size_t i = before.count; i-- > 0;) {
        const struct segment *segment = &before.segments[i];
        *ARENA_PUSH(arena, contour.segments, contour.count) =
            (struct segment){.face = segment->face, .start = segment->end, .end = segment->start};
    }
    *ARENA_PUSH(arena, contour.segments, contour.count) = own;
    EACH_IN (segment, after.segments, after.count)
        *ARENA_PUSH(arena, contour.segments, contour.count) = *segment;
    return contour;
}
