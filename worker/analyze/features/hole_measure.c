// Measures a hole whose faces are known. Its diameter is that of its narrowest wall, which is a
// cylinder or a steep taper. What is wider is a counterbore or a countersink, and what closes that
// wall is its bottom. holes.c has a drawing.
#include "common/shape/screws.h"
#include "worker/analyze/features/recognition.h"

#include <assert.h>

struct hole {
    const struct recognition *recognition;
    const struct brep *brep;
    struct ids faces;
    uint32_t narrowest;         // that wall
    const struct surface *axis; // its surface
    double radius;              // its least one
    uint32_t bottom;            // or NO_FACE
    struct vec inwards;         // from the entry
    double entry;               // the level of that along `inwards`
};

static double least_radius(const struct brep *brep, uint32_t face)
{
    const struct surface *surface = brep_surface(brep, face);
    return is_bore(surface) ? surface->radius : radial_span(brep, one_face(&face), surface).low;
}

// Without a wall, the hole is a countersink that goes right through, and its cone stands in.
static uint32_t narrowest_wall(const struct brep *brep, struct ids faces)
{
    uint32_t narrowest = NO_FACE;
    EACH_ID (face, faces)
        if (is_hole_wall(brep_surface(brep, face)) &&
            (narrowest == NO_FACE ||
             is_clearly_more(least_radius(brep, narrowest), least_radius(brep, face) + FIT_MARGIN)))
            narrowest = face;
    return narrowest == NO_FACE ? faces.items[0] : narrowest;
}

// How far from the axis the face reaches.
static double outer_radius(const struct hole *hole, uint32_t face)
{
    return radial_span(hole->brep, one_face(&face), hole->axis).high;
}

static bool is_wider(const struct hole *hole, uint32_t face)
{
    return outer_radius(hole, face) > hole->radius + FIT_MARGIN;
}

// Whether a face in an inner corner with the wall reaches in towards its axis. A plane's mesh has
// points only on its outline, so for a plane it is enough that they are on the wall.
static bool closes_wall(const struct hole *hole, uint32_t face)
{
    const struct surface *surface = brep_surface(hole->brep, face);
    if (!surface_turns_about(surface, hole->axis))
        return false;

    double inner_radius = radial_span(hole->brep, one_face(&face), hole->axis).low;
    if (surface->type == FACE_PLANE)
        return inner_radius <= hole->radius + FIT_MARGIN;
    return inner_radius <= hole->radius - FIT_MARGIN;
}

static void find_bottom(struct hole *hole)
{
    const struct brep *brep = hole->brep;
    hole->bottom = NO_FACE;
    EACH_ID (face, hole->faces) {
        if (surface_group_of(brep, face) != surface_group_of(brep, hole->narrowest))
            continue;

        EACH_ID (index, brep->faces[face].edges) {
            const struct brep_edge *edge = &brep->edges[index];
            uint32_t other = edge_beyond(edge, face);
            if (!is_inner_corner(brep, edge) || !closes_wall(hole, other))
                continue;

            struct vec axis = hole->axis->axis;
            double way = vec_dot(vec_sub(edge->points[0], face_centre(brep, face)), axis);
            hole->bottom = other;
            hole->inwards = vec_scale(axis, way < 0 ? -1 : 1);
            return;
        }
    }
}

// A through hole is drilled from its wider end. A plain one keeps the direction of its cylinder.
static struct vec through_direction(const struct hole *hole)
{
    const struct brep *brep = hole->brep;
    uint32_t widest = hole->faces.items[0];
    EACH_ID (face, hole->faces)
        if (is_clearly_more(outer_radius(hole, face), outer_radius(hole, widest)))
            widest = face;

    const struct surface *surface = brep_surface(brep, widest);
    if (widest == hole->narrowest && surface->type == FACE_CONE)
        return vec_scale(surface->axis, -1);
    if (!is_wider(hole, widest))
        return hole->axis->axis;

    struct vec to_narrow = vec_sub(face_centre(brep, hole->narrowest), face_centre(brep, widest));
    return vec_scale(hole->axis->axis, vec_dot(to_narrow, hole->axis->axis) < -SAME_PLACE ? -1 : 1);
}

// The angle between opposite sides of a cone, in degrees, as drills and countersinks are sold by.
static double included_angle(const struct surface *cone)
{
    return to_degrees(2 * cone->half_angle);
}

// The stretch of the hole that a face covers, as depths from the entry.
static struct span depths_of(const struct hole *hole, uint32_t face)
{
    struct span span = brep_span(hole->brep, one_face(&face), hole->inwards);
    return (struct span){.low = span.low - hole->entry, .high = span.high - hole->entry};
}

// The depth leaves out the cone of a drill's tip, as a drawing does.
static void measure_depth(const struct hole *hole, struct feature *feature)
{
    double *dimensions = feature->dimensions.of;
    EACH_ID (face, hole->faces) {
        const struct surface *surface = brep_surface(hole->brep, face);
        if (face == hole->bottom && surface->type == FACE_CONE)
            dimensions[DIMENSION_TIP_ANGLE] = included_angle(surface);
        else
            dimensions[DIMENSION_DEPTH] =
                fmax(dimensions[DIMENSION_DEPTH], depths_of(hole, face).high);
    }
}

// One step ends and the next begins at the shoulder between them, which a chamfer or a fillet may
// part from both. Without a flat shoulder it is where the wider of the two ends.
static double step_boundary(const struct hole *hole, struct span gap, bool narrows)
{
    EACH_ID (face, hole->faces) {
        double depth = vec_dot(face_centre(hole->brep, face), hole->inwards) - hole->entry;
        if (brep_surface(hole->brep, face)->type == FACE_PLANE && span_holds(gap, depth))
            return depth;
    }
    return narrows ? gap.low : gap.high;
}

static void measure_steps(const struct hole *hole, struct feature *feature)
{
    struct arena *arena = hole->recognition->arena;
    struct keyed *walls = NULL;
    size_t count = 0;
    EACH_ID (face, hole->faces)
        if (face == hole->narrowest || is_hole_wall(brep_surface(hole->brep, face)))
            *ARENA_PUSH(arena, walls, count) =
                (struct keyed){.key = depths_of(hole, face).low, .id = face};
    keyed_sort(walls, count);

    // Until the next step is known, a step's depth is where its own wall ends.
    struct diameter_step *last = NULL;
    EACH_IN (wall, walls, count) {
        double diameter = 2 * least_radius(hole->brep, wall->id);
        struct span depths = depths_of(hole, wall->id);
        if (last && fabs(last->diameter - diameter) <= 2 * FIT_MARGIN) {
            last->depth = fmax(last->depth, depths.high);
            continue;
        }

        if (last)
            last->depth = step_boundary(hole, (struct span){.low = last->depth, .high = depths.low},
                                        diameter < last->diameter);
        last = ARENA_PUSH(arena, feature->steps, feature->step_count);
        *last = (struct diameter_step){.diameter = diameter, .depth = depths.high};
    }
    assert(last);
    last->depth = feature->dimensions.of[DIMENSION_DEPTH];
}

// Of several counterbores, the narrowest is the one that is given. Its depth is from the end of the
// hole that it was bored from.
static void measure_counterbore(const struct hole *hole, struct feature *feature)
{
    double *dimensions = feature->dimensions.of;
    bool is_past_narrowest = false;

    for (size_t i = 0; i < feature->step_count; i++) {
        const struct diameter_step *step = &feature->steps[i];
        double so_far = dimensions[DIMENSION_COUNTERBORE_DIAMETER];
        if (step->diameter <= 2 * (hole->radius + FIT_MARGIN)) {
            is_past_narrowest = true;
        } else if (so_far == 0 || is_clearly_more(so_far, step->diameter)) {
            dimensions[DIMENSION_COUNTERBORE_DIAMETER] = step->diameter;
            dimensions[DIMENSION_COUNTERBORE_DEPTH] =
                is_past_narrowest ? dimensions[DIMENSION_DEPTH] - feature->steps[i - 1].depth
                                  : step->depth;
        }
    }
}

// Of several countersinks, the widest is the one that is given.
static void measure_countersink(const struct hole *hole, struct feature *feature)
{
    double *dimensions = feature->dimensions.of;
    EACH_ID (face, hole->faces) {
        const struct surface *surface = brep_surface(hole->brep, face);
        if (surface->type != FACE_CONE || is_hole_wall(surface) || !is_wider(hole, face))
            continue;

        double diameter = 2 * outer_radius(hole, face);
        if (is_clearly_more(diameter, dimensions[DIMENSION_COUNTERSINK_DIAMETER])) {
            dimensions[DIMENSION_COUNTERSINK_DIAMETER] = diameter;
            dimensions[DIMENSION_COUNTERSINK_ANGLE] = included_angle(surface);
        }
    }
}

// The likeliest screw for the diameter. A seat for its head makes that one which passes through.
static const char *suggested_screw(struct arena *arena, const struct feature *feature)
{
    static const char *const uses[] = {[SCREW_HOLE_TAP_DRILL] = "tap drill",
                                       [SCREW_HOLE_NOMINAL] = "nominal",
                                       [SCREW_HOLE_CLEARANCE] = "clearance"};
    const double *dimensions = feature->dimensions.of;
    struct screw_reading readings[MOST_SCREW_READINGS];
    size_t count = screws_for_hole(dimensions[DIMENSION_DIAMETER], readings);
    if (count == 0)
        return NULL;

    double seat = fmax(dimensions[DIMENSION_COUNTERBORE_DIAMETER],
                       dimensions[DIMENSION_COUNTERSINK_DIAMETER]);
    const struct screw_reading *best = &readings[0];
    if (feature->through && seat >= SCREW_MIN_HEAD * dimensions[DIMENSION_DIAMETER])
        EACH_IN (reading, readings, count)
            if (best->hole == SCREW_HOLE_TAP_DRILL && reading->hole == SCREW_HOLE_CLEARANCE)
                best = reading;

    // Large holes fall within the clearances of some screw by chance.
    bool is_listed = best->hole != SCREW_HOLE_CLEARANCE;
    EACH_IN (clearance, best->screw->clearances, COUNT_OF(best->screw->clearances))
        if (fabs(*clearance - dimensions[DIMENSION_DIAMETER]) <= SCREW_SAME_DIAMETER)
            is_listed = true;
    if (!is_listed && best->screw->nominal > SCREW_MAX_UNLISTED)
        return NULL;
    return arena_format(arena, "%s %s", best->screw->name, uses[best->hole]);
}

struct feature measure_hole(const struct recognition *recognition, struct ids faces)
{
    const struct brep *brep = recognition->brep;
    struct hole hole = {.recognition = recognition, .brep = brep, .faces = faces};
    hole.narrowest = narrowest_wall(brep, faces);
    hole.axis = brep_surface(brep, hole.narrowest);
    hole.radius = least_radius(brep, hole.narrowest);
    find_bottom(&hole);
    if (hole.bottom == NO_FACE)
        hole.inwards = through_direction(&hole);
    hole.entry = brep_span(brep, faces, hole.inwards).low;

    struct feature feature = {.kind = FEATURE_HOLE,
                              .profile = PROFILE_CIRCULAR,
                              .through = hole.bottom == NO_FACE,
                              .faces = faces};
    feature.dimensions.of[DIMENSION_DIAMETER] = 2 * hole.radius;
    if (is_hole_wall(hole.axis))
        feature.dimensions.of[DIMENSION_DRAFT] = to_degrees(hole.axis->half_angle);
    measure_depth(&hole, &feature);
    measure_steps(&hole, &feature);
    measure_counterbore(&hole, &feature);
    measure_countersink(&hole, &feature);
    feature.screw = suggested_screw(recognition->arena, &feature);
    vec_store(hole.inwards, feature.direction);
    return feature;
}
