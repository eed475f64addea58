#include "worker/analyze/sharp/outline.h"

#include "worker/analyze/sharp/thresholds.h"

// An edge closes a face if it is an inner corner, or runs smoothly into a hollow.
static bool edge_closes(const struct brep *brep, const struct brep_edge *edge, uint32_t face)
{
    if (edge->convexity == TRANSITORY)
        return brep_surface(brep, edge_beyond(edge, face))->convexity == CONCAVE;
    return edge->convexity == CONCAVE;
}

static struct border border_of(struct arena *arena, const struct brep *brep,
                               const struct blend_side *sides, uint32_t index, uint32_t face)
{
    const struct brep_edge *edge = &brep->edges[index];
    struct border border = {
        .points = edge->points,
        .point_count = edge->point_count,
        .length = edge->length,
        .straight = edge->curve == CURVE_LINE,
        .closed = edge_closes(brep, edge, face),
        .beyond = brep->part->faces[edge_beyond(edge, face)].id,
    };

    const struct blend_side *side = blend_side_of(sides, brep, index, face);
    if (side->exists) {
        struct vec *moved = ARENA_ARRAY(arena, struct vec, edge->point_count);
        for (size_t i = 0; i < edge->point_count; i++)
            moved[i] = blend_side_extend(brep, side, index, face, edge->points[i]);
        border.points = moved;
        border.closed = side->convexity == CONCAVE;
        border.beyond = brep->part->faces[side->beyond].id;
    }
    return border;
}

struct outline outline_of(struct arena *arena, const struct brep *brep,
                          const struct blend_side *sides, uint32_t face)
{
    struct outline outline = {.face = &brep->faces[face]};
    EACH_ID (index, brep->faces[face].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        if (brep->loops[edge->loops[edge_side(edge, face)]].inner)
            continue;
        struct border border = border_of(arena, brep, sides, index, face);
        *ARENA_PUSH(arena, outline.borders, outline.border_count) = border;
    }
    return outline;
}

// A curve reaches further than the points that trace it. This takes the arc from a through b to c
// for the curve, and includes that arc's crest in either direction.
static void include_crests(struct span *span, struct vec a, struct vec b, struct vec c,
                           struct vec direction)
{
    struct vec to_a = vec_sub(a, b);
    struct vec to_c = vec_sub(c, b);
    struct vec normal = vec_cross(to_a, to_c);
    if (vec_length(normal) <= SAME_DIRECTION * vec_length(to_a) * vec_length(to_c))
        return;

    // The centre of the circle through three points, by the usual formula in vectors.
    struct vec mixed =
        vec_sub(vec_scale(to_c, vec_dot(to_a, to_a)), vec_scale(to_a, vec_dot(to_c, to_c)));
    struct vec centre = vec_step(b, vec_cross(mixed, normal), 1 / (2 * vec_dot(normal, normal)));
    struct vec in_plane = vec_across(direction, vec_unit(normal));
    if (vec_length(in_plane) <= SAME_DIRECTION)
        return; // the whole circle lies at one height
    struct vec outwards = vec_unit(in_plane);

    // A point of the circle is on the arc if it lies on b's side of the chord.
    struct vec bulge = vec_across(vec_sub(b, a), vec_unit(vec_sub(c, a)));
    for (int sign = -1; sign <= 1; sign += 2) {
        struct vec crest = vec_step(centre, outwards, sign * vec_distance(centre, b));
        if (vec_dot(vec_sub(crest, a), bulge) > 0)
            span_include(span, vec_dot(crest, direction));
    }
}

static struct span border_span(const struct border *border, struct vec direction)
{
    struct span span = span_empty();
    const struct vec *points = border->points;
    EACH_IN (point, points, border->point_count)
        span_include(&span, vec_dot(*point, direction));
    if (!border->straight)
        for (size_t i = 2; i < border->point_count; i++)
            include_crests(&span, points[i - 2], points[i - 1], points[i], direction);
    return span;
}

struct span outline_span(const struct outline *outline, struct vec direction)
{
    // The mesh's points stand in for the free edges of an open shell, which are no borders.
    struct span span = span_empty();
    EACH_IN (point, outline->face->points, outline->face->point_count)
        span_include(&span, vec_dot(*point, direction));
    EACH_IN (border, outline->borders, outline->border_count) {
        struct span own = border_span(border, direction);
        if (own.low <= own.high) {
            span_include(&span, own.low);
            span_include(&span, own.high);
        }
    }
    return span;
}

// Of the borders that reach an end, the one that runs most nearly across the direction says what
// lies there. A wall's lower edge reaches both ends of the wall's length too, but runs along it.
static const struct border *border_at_end(const struct outline *outline, struct vec direction,
                                          double end)
{
    const struct border *best = NULL;
    double best_slope = HUGE_VAL;
    EACH_IN (border, outline->borders, outline->border_count) {
        struct span span = border_span(border, direction);
        if (fabs(span.low - end) > END_MARGIN && fabs(span.high - end) > END_MARGIN)
            continue;
        double slope = span_length(span) / fmax(border->length, SAME_PLACE);
        bool ties = fabs(slope - best_slope) <= SAME_EDGE_DIRECTION;
        if (ties ? border->closed : slope < best_slope) {
            best = border;
            best_slope = slope;
        }
    }
    return best;
}

struct extent outline_extent(const struct outline *outline, struct vec direction)
{
    struct span span = outline_span(outline, direction);
    struct extent extent = {.length = (float)span_length(span)};
    const double ends[] = {span.low, span.high};
    for (size_t end = 0; end < 2; end++) {
        const struct border *border = border_at_end(outline, direction, ends[end]);
        if (border) {
            extent.closed[end] = border->closed;
            extent.beyond[end] = border->beyond;
        }
    }
    return extent;
}

// Straight borders that run along one direction, or square to it.
struct direction_group {
    struct vec direction; // of the longest of them
    double longest;       // mm
    double length;        // mm, of them all
};

static struct vec border_direction(const struct border *border)
{
    return vec_unit(vec_sub(border->points[border->point_count - 1], border->points[0]));
}

// Sorts the straight borders by their angle in the plane, modulo a right angle, and groups them.
static size_t group_directions(struct arena *arena, const struct outline *outline,
                               struct direction_group **groups)
{
    struct keyed *angles = NULL;
    size_t angle_count = 0;
    struct frame frame = {0};
    for (uint32_t i = 0; i < outline->border_count; i++) {
        if (!outline->borders[i].straight)
            continue;
        struct vec direction = border_direction(&outline->borders[i]);
        if (angle_count == 0)
            frame = frame_along(outline->face->surface.axis, direction);
        struct vec local = frame_coordinates(&frame, direction);
        // The margin keeps the group of the first border from being split where the angles wrap.
        double angle = fmod(atan2(local.z, local.y) + 2 * M_PI + SAME_EDGE_DIRECTION, M_PI / 2);
        *ARENA_PUSH(arena, angles, angle_count) = (struct keyed){.key = angle, .id = i};
    }
    keyed_sort(angles, angle_count);

    size_t count = 0;
    for (size_t i = 0; i < angle_count; i++) {
        if (i == 0 || angles[i].key - angles[i - 1].key > SAME_EDGE_DIRECTION)
            (void)ARENA_PUSH(arena, *groups, count);
        struct direction_group *group = &(*groups)[count - 1];
        const struct border *border = &outline->borders[angles[i].id];
        group->length += border->length;
        if (border->length > group->longest) {
            group->longest = border->length;
            group->direction = border_direction(border);
        }
    }
    return count;
}

// An outline with no straight edge is measured along the direction in which it spreads most. One
// that spreads evenly, such as a circle or a gear, is measured through its farthest point.
static struct vec direction_of_curved_outline(struct arena *arena, const struct outline *outline,
                                              struct vec centre)
{
    // The second moment of a triangle is a third of its area at the middle of each side.
    struct vec *moments = NULL;
    size_t count = 0;
    EACH_IN (triangle, outline->face->triangles, outline->face->triangle_count) {
        const struct vec corners[] = {triangle->a, triangle->b, triangle->c, triangle->a};
        double weight = sqrt(vec_length(triangle_area(triangle)));
        for (size_t i = 0; i < 3; i++) {
            struct vec middle = vec_scale(vec_add(corners[i], corners[i + 1]), 1.0 / 2);
            *ARENA_PUSH(arena, moments, count) = vec_scale(vec_sub(middle, centre), weight);
        }
    }
    struct frame spread = frame_of_spread(moments, count);
    double length = span_length(outline_span(outline, spread.axes[0]));
    double width = span_length(outline_span(outline, spread.axes[1]));
    if (length > LEAST_ELONGATION * width)
        return spread.axes[0];

    struct vec farthest = {0};
    EACH_IN (point, outline->face->points, outline->face->point_count)
        if (vec_distance(*point, centre) > vec_length(farthest))
            farthest = vec_sub(*point, centre);
    return farthest;
}

static void measure_along(const struct outline *outline, struct vec direction,
                          struct extent extents[2])
{
    struct frame frame = frame_along(outline->face->surface.axis, direction);
    struct extent along = outline_extent(outline, frame.axes[1]);
    struct extent across = outline_extent(outline, frame.axes[2]);
    extents[0] = along.length >= across.length ? along : across;
    extents[1] = along.length >= across.length ? across : along;
}

// Orders two ways to measure one face by what they give, so that a tie between directions is not
// decided by the order of the edges: the narrower first, then the shorter, then the more closed.
static bool measures_better(const struct extent a[2], const struct extent b[2])
{
    for (size_t i = 2; i-- > 0;)
        if (fabsf(a[i].length - b[i].length) > TIE_SHARE * b[i].length)
            return a[i].length < b[i].length;
    for (size_t i = 0; i < 2; i++)
        if (extent_closed_ends(&a[i]) != extent_closed_ends(&b[i]))
            return extent_closed_ends(&a[i]) > extent_closed_ends(&b[i]);
    return false;
}

void outline_plane_extents(struct arena *arena, const struct outline *outline, struct vec centre,
                           struct extent extents[2])
{
    struct direction_group *groups = NULL;
    size_t count = group_directions(arena, outline, &groups);
    if (count == 0) {
        measure_along(outline, direction_of_curved_outline(arena, outline, centre), extents);
        return;
    }

    double most = 0;
    EACH_IN (group, groups, count)
        most = fmax(most, group->length);
    size_t tried = 0;
    EACH_IN (group, groups, count) {
        if (group->length < most * (1 - TIE_SHARE) || tried == MOST_TIED_FRAMES)
            continue;
        struct extent measured[2];
        measure_along(outline, group->direction, measured);
        if (tried == 0 || measures_better(measured, extents)) {
            extents[0] = measured[0];
            extents[1] = measured[1];
        }
        tried++;
    }
}
