// A curve between two surfaces is traced in short steps along the cross product of their normals.
// After each step, Newton's method settles the point back onto both. If the points then lie on a
// circle, the track is that circle, so that the edge is written as a designer would have it.
#include "worker/extract/gap/track.h"

#include "worker/extract/gap/thresholds.h"

#include <assert.h>

// How far a point lies outside a surface, and the outward normal there.
static double height_over(const struct surface *surface, struct vec point, struct vec *normal)
{
    struct vec foot = surface_foot(surface, point, normal);
    return vec_dot(vec_sub(point, foot), *normal);
}

// Moves a point onto both surfaces by the shortest way, and returns whether that could be done.
static bool settle(const struct surface *const surfaces[2], struct vec *point)
{
    for (int step = 0; step < SETTLING_STEPS; step++) {
        struct vec a;
        struct vec b;
        double over_a = height_over(surfaces[0], *point, &a);
        double over_b = height_over(surfaces[1], *point, &b);
        double cosine = vec_dot(a, b);
        double sine_squared = 1 - cosine * cosine;
        if (sine_squared < CROSSING_MIN_SINE * CROSSING_MIN_SINE)
            return false;
        if (fabs(over_a) < ON_SURFACE && fabs(over_b) < ON_SURFACE)
            return true;

        *point = vec_step(*point, a, (cosine * over_b - over_a) / sine_squared);
        *point = vec_step(*point, b, (cosine * over_a - over_b) / sine_squared);
    }
    return false;
}

// The unit direction in which the surfaces meet at a point, on the side of `near`.
static struct vec heading_at(const struct surface *const surfaces[2], struct vec point,
                             struct vec near)
{
    struct vec a;
    struct vec b;
    surface_foot(surfaces[0], point, &a);
    surface_foot(surfaces[1], point, &b);
    struct vec heading = vec_unit(vec_cross(a, b));
    return vec_dot(heading, near) < 0 ? vec_scale(heading, -1) : heading;
}

struct track track_line(struct vec start, struct vec heading, double length)
{
    return (struct track){.type = CURVE_LINE, .start = start, .heading = heading, .length = length};
}

struct track track_circle(struct vec start, struct vec heading, struct vec centre)
{
    return (struct track){.type = CURVE_CIRCLE,
                          .start = start,
                          .heading = heading,
                          .length = 2 * M_PI * vec_distance(start, centre),
                          .is_closed = true,
                          .centre = centre};
}

// ---- Tracing

static bool lies_on_both(const struct track *track, const struct surface *const surfaces[2])
{
    enum { CHECKS = 7 };
    for (int i = 1; i <= CHECKS; i++) {
        struct vec point = track_point(track, track->length * i / CHECKS);
        struct vec normal;
        if (fabs(height_over(surfaces[0], point, &normal)) > TRACK_FIT ||
            fabs(height_over(surfaces[1], point, &normal)) > TRACK_FIT)
            return false;
    }
    return true;
}

static void add_point(struct arena *arena, struct track *track, struct vec point)
{
    size_t count = track->point_count;
    if (count > 0)
        track->length += vec_distance(track->points[count - 1], point);
    *ARENA_PUSH(arena, track->distances, count) = track->length;
    *ARENA_PUSH(arena, track->points, track->point_count) = point;
}

// Whether a step from a point would come back to the start, or nearly.
static bool would_close(const struct track *track, struct vec point, struct vec heading,
                        double step)
{
    struct vec to_start = vec_sub(track->start, point);
    return vec_length(to_start) < 1.5 * step &&
           vec_dot(vec_unit(to_start), heading) > cos(2 * TRACE_TURN);
}

// The step is halved where the curve turns too fast, and grows where it is straighter.
static void trace(struct arena *arena, struct track *track, double reach)
{
    struct vec point = track->start;
    struct vec heading = track->heading;
    double step = TRACE_FIRST_STEP * reach;
    add_point(arena, track, point);

    while (step > TRACE_LEAST_STEP * reach && track->point_count < TRACE_MAX_POINTS &&
           vec_distance(point, track->start) < reach) {
        if (would_close(track, point, heading, step)) {
            add_point(arena, track, track->start);
            track->is_closed = true;
            return;
        }

        struct vec next = vec_step(point, heading, step);
        bool is_settled = settle(track->surfaces, &next);
        struct vec next_heading = heading_at(track->surfaces, next, heading);
        double turn = vec_distance(heading, next_heading);
        if (!is_settled || turn > TRACE_TURN) {
            step /= 2;
            continue;
        }

        point = next;
        heading = next_heading;
        add_point(arena, track, point);
        if (turn < TRACE_TURN / 2)
            step *= 1.5;
    }
}

// The circle that leaves the start as the track does, and passes through its middle point.
static struct track nearest_circle(const struct track *track)
{
    struct vec chord = vec_sub(track->points[track->point_count / 2], track->start);
    struct vec inwards = vec_across(chord, track->heading);
    double radius = vec_dot(chord, chord) / (2 * fmax(vec_length(inwards), LEAST_DIVISOR));
    return track_circle(track->start, track->heading,
                        vec_step(track->start, vec_unit(inwards), radius));
}

struct track track_between(struct arena *arena, const struct surface *a, const struct surface *b,
                           struct vec start, struct vec heading, double reach)
{
    struct track track = {.type = CURVE_SPLINE, .start = start, .surfaces = {a, b}};
    if (!settle(track.surfaces, &track.start))
        return track_line(start, heading, 0);
    track.heading = heading_at(track.surfaces, track.start, heading);

    struct track line = track_line(track.start, track.heading, reach);
    if (lies_on_both(&line, track.surfaces))
        return line;

    trace(arena, &track, reach);
    if (track.point_count < 3)
        return track_line(track.start, track.heading, 0);
    struct track circle = nearest_circle(&track);
    return circle.length > 0 && lies_on_both(&circle, track.surfaces) ? circle : track;
}

// ---- Places on a track

// The index of the first traced point that lies past a distance, or else of the last.
static size_t point_after(const struct track *track, double distance)
{
    assert(track->point_count >= 2);
    size_t low = 1;
    size_t high = track->point_count - 1;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (track->distances[middle] > distance)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

struct vec track_point(const struct track *track, double distance)
{
    if (track->type == CURVE_LINE)
        return vec_step(track->start, track->heading, distance);

    if (track->type == CURVE_CIRCLE) {
        struct vec radial = vec_sub(track->start, track->centre);
        double angle = distance / vec_length(radial);
        return vec_step(vec_step(track->centre, radial, cos(angle)), track->heading,
                        vec_length(radial) * sin(angle));
    }

    size_t after = point_after(track, distance);
    struct vec from = track->points[after - 1];
    struct vec along = vec_unit(vec_sub(track->points[after], from));
    struct vec point = vec_step(from, along, distance - track->distances[after - 1]);
    settle(track->surfaces, &point);
    return point;
}

struct vec track_heading(const struct track *track, double distance)
{
    if (track->type == CURVE_LINE)
        return track->heading;

    if (track->type == CURVE_CIRCLE) {
        double quarter_turn = track->length / 4;
        return vec_unit(vec_sub(track_point(track, distance + quarter_turn), track->centre));
    }

    size_t after = point_after(track, distance);
    return heading_at(track->surfaces, track_point(track, distance),
                      vec_sub(track->points[after], track->points[after - 1]));
}

static double nearest_on_spline(const struct track *track, struct vec point)
{
    size_t nearest = 0;
    for (size_t i = 1; i < track->point_count; i++)
        if (vec_distance(track->points[i], point) < vec_distance(track->points[nearest], point))
            nearest = i;

    // A point just before the start of a closed track is at its end.
    bool is_behind = vec_dot(vec_sub(point, track->start), track->heading) < 0;
    double distance = track->distances[nearest];
    if (nearest == 0 && is_behind && track->is_closed)
        distance = track->length;

    enum { REFINEMENTS = 3 };
    for (int i = 0; i < REFINEMENTS; i++)
        distance +=
            vec_dot(vec_sub(point, track_point(track, distance)), track_heading(track, distance));
    return distance;
}

static double nearest_distance(const struct track *track, struct vec point)
{
    if (track->type == CURVE_LINE)
        return vec_dot(vec_sub(point, track->start), track->heading);
    if (track->type == CURVE_SPLINE)
        return nearest_on_spline(track, point);

    struct vec radial = vec_sub(track->start, track->centre);
    struct vec offset = vec_sub(point, track->centre);
    double angle = atan2(vec_dot(offset, track->heading), vec_dot(offset, vec_unit(radial)));
    return vec_length(radial) * (angle < 0 ? angle + 2 * M_PI : angle);
}

double track_distance_to(const struct track *track, struct vec point)
{
    if (vec_distance(point, track->start) <= SAME_CORNER)
        return 0;

    double distance = nearest_distance(track, point);
    if (distance < 0 || distance > track->length ||
        vec_distance(track_point(track, distance), point) > SAME_CORNER)
        return INFINITY;
    return distance;
}

// ---- Crossing a surface

static bool is_outside_at(const struct track *track, const struct surface *surface, double distance)
{
    struct vec normal;
    return height_over(surface, track_point(track, distance), &normal) > 0;
}

// Halves a stretch, whose ends lie on different sides of the surface, until it is a point.
static double bisect(const struct track *track, const struct surface *surface, struct span stretch)
{
    bool starts_outside = is_outside_at(track, surface, stretch.low);
    while (span_length(stretch) > ON_SURFACE) {
        double middle = (stretch.low + stretch.high) / 2;
        if (is_outside_at(track, surface, middle) == starts_outside)
            stretch.low = middle;
        else
            stretch.high = middle;
    }
    return stretch.high;
}

static bool crosses_at(const struct track *track, const struct surface *surface, double distance)
{
    struct vec normal;
    double height = height_over(surface, track_point(track, distance), &normal);
    return fabs(height) <= SAME_CORNER &&
           fabs(vec_dot(normal, track_heading(track, distance))) >= CROSSING_MIN_SINE;
}

struct crossings track_crossings(const struct track *track, const struct surface *surface)
{
    struct crossings crossings = {.count = 0};
    if (track->length <= 2 * SAME_CORNER)
        return crossings;
    if (crosses_at(track, surface, 0))
        crossings.distances[crossings.count++] = 0;

    double from = SAME_CORNER;
    bool was_outside = is_outside_at(track, surface, from);
    for (int step = 1; step <= CROSSING_STEPS; step++) {
        double share = (double)step / CROSSING_STEPS;
        double to = SAME_CORNER + (track->length - 2 * SAME_CORNER) * share * share;
        bool is_outside = is_outside_at(track, surface, to);
        if (is_outside != was_outside && crossings.count < COUNT_OF(crossings.distances)) {
            double distance = bisect(track, surface, (struct span){.low = from, .high = to});
            if (crosses_at(track, surface, distance))
                crossings.distances[crossings.count++] = distance;
        }
        from = to;
        was_outside = is_outside;
    }
    return crossings;
}
