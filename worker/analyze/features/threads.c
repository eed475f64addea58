// Finds modelled threads, which are helical or drawn as rings. Either kind is one feature with a
// pitch. The cylinder that a thread was cut into stays out of it, so a tapped hole is still a hole.
#include "common/shape/screws.h"
#include "worker/analyze/features/contour.h"

// Adds the thread without its crests, which lie on the bore or the shank.
static void add_thread(struct recognition *recognition, struct ids faces,
                       const struct surface *axis, double pitch)
{
    const struct brep *brep = recognition->brep;
    struct feature thread = {.kind = FEATURE_THREAD, .profile = PROFILE_CIRCULAR};

    struct ids flanks = {0};
    EACH_ID (face, faces)
        if (brep_surface(brep, face)->type != FACE_CYLINDER)
            ids_add(recognition->arena, &flanks, face);
    struct span radii = radial_span(brep, flanks, axis);
    double middle = (radii.low + radii.high) / 2;

    EACH_ID (face, faces) {
        const struct surface *surface = brep_surface(brep, face);
        bool is_crest = (is_shaft(surface) && surface->radius > middle) ||
                        (is_bore(surface) && surface->radius < middle);
        if (!is_crest && !recognition->taken[face])
            ids_add(recognition->arena, &thread.faces, face);
    }
    if (!thread.faces.count)
        return;

    thread.faces = ids_sorted(recognition->arena, thread.faces);
    thread.dimensions.of[DIMENSION_DIAMETER] = 2 * radii.high;
    thread.dimensions.of[DIMENSION_PITCH] = pitch;
    thread.dimensions.of[DIMENSION_LENGTH] = extent_along(brep, flanks, axis->axis);
    vec_store(axis->axis, thread.direction);

    struct screw_reading readings[MOST_SCREW_READINGS];
    if (screws_for_hole(2 * radii.high, readings) && readings[0].hole == SCREW_HOLE_NOMINAL)
        thread.screw = readings[0].screw->name;
    add_feature(recognition, thread);
}

// ---- Rings

// Whether a segment is a flank that leads into the material, with the slant of a screw thread's.
static bool is_leading_flank(const struct brep *brep, const struct segment *segment)
{
    const struct surface *cone = brep_surface(brep, segment->face);
    if (cone->type != FACE_CONE || fabs(cone->half_angle - THREAD_FLANK) > THREAD_FLANK_LEEWAY)
        return false;
    return (segment->end.radius < segment->start.radius) == (cone->convexity == CONVEX);
}

// The index of the leading flank of the next ring, or the count of segments if none follows.
static size_t next_ring(const struct brep *brep, const struct contour *contour, size_t flank)
{
    for (size_t i = flank + 2; i < contour->count && i <= flank + RING_MAX_FACES; i++) {
        const struct segment *segment = &contour->segments[i];
        if (is_leading_flank(brep, segment) &&
            fabs(segment->end.radius - contour->segments[flank].end.radius) <= FIT_MARGIN)
            return i;
    }
    return contour->count;
}

static double distance_between(const struct contour *contour, size_t a, size_t b)
{
    return fabs(contour->segments[a].end.along - contour->segments[b].end.along);
}

// Takes the rings from this flank on if they are a thread, and returns the index of the last flank.
static size_t try_rings(struct recognition *recognition, const struct contour *contour,
                        size_t first)
{
    const struct brep *brep = recognition->brep;
    size_t next = next_ring(brep, contour, first);
    if (next == contour->count)
        return first;

    double pitch = distance_between(contour, first, next);
    size_t last = first;
    size_t rings = 1;
    while (next < contour->count &&
           fabs(distance_between(contour, last, next) - pitch) <= THREAD_SAME_PITCH * pitch) {
        last = next;
        next = next_ring(brep, contour, last);
        rings++;
    }

    // Rings that are far apart for their depth are grooves.
    const struct segment *flank = &contour->segments[last];
    double depth = fabs(flank->start.radius - flank->end.radius);
    if (rings < THREAD_MIN_RINGS || depth < THREAD_MIN_DEPTH * pitch)
        return last;

    // The last ring ends with the flank that leads out again.
    size_t end = last + 1;
    for (size_t i = last + 1; i < contour->count && i <= last + 2 && end == last + 1; i++)
        if (brep_surface(brep, contour->segments[i].face)->type == FACE_CONE)
            end = i + 1;

    struct ids faces = {0};
    for (size_t i = first; i < end; i++)
        ids_add(recognition->arena, &faces, contour->segments[i].face);
    add_thread(recognition, faces, contour->axis, pitch);
    return last;
}

void find_ringed_threads(struct recognition *recognition, const struct contour *contour)
{
    for (size_t i = 0; i < contour->count; i++)
        if (!recognition->taken[contour->segments[i].face] &&
            is_leading_flank(recognition->brep, &contour->segments[i]))
            i = try_rings(recognition, contour, i);
}

// ---- Helices

// How an edge winds about an axis: the angle that it covers, and its advance in one full turn. Both
// are 0 unless it keeps one radius and advances evenly.
struct winding {
    double turn, pitch;
};

static double turn_between(const struct surface *axis, struct vec from, struct vec to)
{
    struct vec a = surface_radial(axis, from);
    struct vec b = surface_radial(axis, to);
    return atan2(vec_dot(vec_cross(a, b), axis->axis), vec_dot(a, b));
}

static struct winding winding_of(const struct brep_edge *edge, const struct surface *axis)
{
    const struct winding none = {0};
    const struct vec *points = edge->points;
    if (edge->curve != CURVE_SPLINE && edge->curve != CURVE_OTHER)
        return none;

    double turn = 0;
    for (size_t i = 1; i < edge->point_count; i++)
        turn += turn_between(axis, points[i - 1], points[i]);
    if (fabs(turn) < HELIX_MIN_TURN)
        return none;

    double rise = vec_dot(vec_sub(points[edge->point_count - 1], points[0]), axis->axis) / turn;
    double pitch = 2 * M_PI * fabs(rise);
    double radius = vec_length(surface_radial(axis, points[0]));
    double so_far = 0;
    for (size_t i = 1; i < edge->point_count; i++) {
        so_far += turn_between(axis, points[i - 1], points[i]);
        double off_pitch = vec_dot(vec_sub(points[i], points[0]), axis->axis) - rise * so_far;
        double off_radius = vec_length(surface_radial(axis, points[i])) - radius;
        if (hypot(off_pitch, off_radius) > HELIX_LEEWAY * pitch)
            return none;
    }
    bool has_pitch = pitch > HIDDEN_MIN_DEPTH && pitch <= THREAD_MAX_PITCH * 2 * radius;
    return has_pitch ? (struct winding){.turn = fabs(turn), .pitch = pitch} : none;
}

// The winding of the face's helical edge that turns farthest.
static struct winding winding_of_face(const struct brep *brep, uint32_t face,
                                      const struct surface *axis)
{
    struct winding best = {0};
    EACH_ID (index, brep->faces[face].edges) {
        struct winding winding = winding_of(&brep->edges[index], axis);
        if (is_clearly_more(winding.turn, best.turn))
            best = winding;
    }
    return best;
}

static bool has_pitch(struct winding winding, double pitch)
{
    return fabs(winding.pitch - pitch) <= THREAD_SAME_PITCH * pitch;
}

// The faces that helices of one pitch join to the seed, and the pieces that continue its flanks.
static struct ids flood_helix(const struct recognition *recognition, uint32_t seed,
                              const struct surface *axis, double pitch, bool *seen)
{
    const struct brep *brep = recognition->brep;
    struct ids faces = {0};
    ids_add(recognition->arena, &faces, seed);
    seen[seed] = true;

    // The list grows while it is walked.
    EACH_ID (face, faces) {
        EACH_ID (index, brep->faces[face].edges) {
            uint32_t next = edge_beyond(&brep->edges[index], face);
            if (seen[next])
                continue;
            bool is_spline = !face_type_is_analytic(brep_surface(brep, next)->type);
            if (has_pitch(is_spline ? winding_of_face(brep, next, axis)
                                    : winding_of(&brep->edges[index], axis),
                          pitch)) {
                seen[next] = true;
                ids_add(recognition->arena, &faces, next);
            }
        }
    }
    return ids_sorted(recognition->arena, faces);
}

// Adds the small faces in which the flanks run out. They border little but the thread.
static void add_run_outs(const struct recognition *recognition, double pitch, struct ids *faces)
{
    const struct brep *brep = recognition->brep;
    struct ids wound = ids_sorted(recognition->arena, *faces);
    struct ids beside = {0};
    EACH_ID (face, wound)
        EACH_ID (edge, brep->faces[face].edges)
            ids_add(recognition->arena, &beside, edge_beyond(&brep->edges[edge], face));

    beside = faces_without(recognition->arena, ids_sorted(recognition->arena, beside), wound);
    EACH_ID (face, beside) {
        const struct face *record = &brep->part->faces[face];
        bool is_flat_end = record->type == FACE_PLANE && record->area <= pitch * pitch;
        bool is_sliver =
            !face_type_is_analytic(record->type) && 2 * record->area / record->perimeter <= pitch;
        if (is_flat_end || is_sliver)
            ids_add(recognition->arena, faces, face);
    }
}

// Radians that the flanks' helices wind in all.
static double total_turn(const struct brep *brep, struct ids flanks, const struct surface *axis)
{
    double turn = 0;
    EACH_ID (face, flanks)
        EACH_ID (edge, brep->faces[face].edges)
            turn += winding_of(&brep->edges[edge], axis).turn;
    return turn;
}

// Tries the axis of each round face beside a spline.
static void try_helix(struct recognition *recognition, uint32_t seed, bool *seen)
{
    const struct brep *brep = recognition->brep;
    size_t tried = 0;
    EACH_ID (index, brep->faces[seed].edges) {
        const struct surface *axis = brep_surface(brep, edge_beyond(&brep->edges[index], seed));
        if ((axis->type != FACE_CYLINDER && axis->type != FACE_CONE) || tried++ >= HELIX_AXES_TRIED)
            continue;
        double pitch = winding_of_face(brep, seed, axis).pitch;
        if (pitch == 0)
            continue;

        struct ids faces = flood_helix(recognition, seed, axis, pitch, seen);
        struct ids flanks = {0};
        EACH_ID (face, faces)
            if (!face_type_is_analytic(brep_surface(brep, face)->type))
                ids_add(recognition->arena, &flanks, face);
        if (extent_along(brep, flanks, axis->axis) < THREAD_MIN_TURNS * pitch ||
            total_turn(brep, flanks, axis) < 2 * M_PI * THREAD_MIN_TURNS)
            return;

        add_run_outs(recognition, pitch, &faces);
        add_thread(recognition, faces, axis, round(pitch * PITCH_STEPS) / PITCH_STEPS);
        return;
    }
}

void find_helical_threads(struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    bool *seen = ARENA_ARRAY(recognition->arena, bool, brep->face_count);
    for (uint32_t face = 0; face < brep->face_count; face++)
        if (!seen[face] && is_free(recognition, face) &&
            !face_type_is_analytic(brep_surface(brep, face)->type))
            try_helix(recognition, face, seen);
}
