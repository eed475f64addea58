// Measures a hole whose faces are known. Its diameter is that of its narrowest bore. What is wider
// is a counterbore or a countersink, and what closes that bore is its bottom. holes.c has a
// drawing.
#include "worker/analyze/features/recognition.h"

#include <assert.h>

// The face that closes a bore, or NO_FACE; and the unit direction along the axis that leads to it.
struct bottom {
    uint32_t face;
    struct vec inwards;
};

static const struct surface *narrowest_bore(const struct brep *brep, struct ids faces)
{
    const struct surface *narrowest = NULL;
    EACH_ID (face, faces) {
        const struct surface *surface = brep_surface(brep, face);
        if (is_bore(surface) && (!narrowest || is_clearly_more(narrowest->radius, surface->radius)))
            narrowest = surface;
    }
    assert(narrowest);
    return narrowest;
}

// How far from the axis the face reaches.
static double outer_radius(const struct brep *brep, uint32_t face, const struct surface *bore)
{
    return radial_span(brep, one_face(&face), bore).high;
}

static bool is_wider_than_bore(const struct brep *brep, uint32_t face, const struct surface *bore)
{
    return outer_radius(brep, face, bore) > bore->radius + FIT_MARGIN;
}

// Whether a face in an inner corner with the bore reaches in towards its axis. A plane's mesh has
// points only on its outline, so for a plane it is enough that they are on the bore.
static bool closes_bore(const struct brep *brep, uint32_t face, const struct surface *bore)
{
    const struct surface *surface = brep_surface(brep, face);
    if (!surface_turns_about(surface, bore))
        return false;

    double inner_radius = radial_span(brep, one_face(&face), bore).low;
    if (surface->type == FACE_PLANE)
        return inner_radius <= bore->radius + FIT_MARGIN;
    return inner_radius <= bore->radius - FIT_MARGIN;
}

static struct bottom find_bottom(const struct brep *brep, struct ids faces,
                                 const struct surface *bore)
{
    EACH_ID (face, faces) {
        if (!surfaces_same(brep_surface(brep, face), bore))
            continue;

        EACH_ID (index, brep->faces[face].edges) {
            const struct brep_edge *edge = &brep->edges[index];
            uint32_t other = edge_beyond(edge, face);
            if (!is_inner_corner(brep, edge) || !closes_bore(brep, other, bore))
                continue;

            double way = vec_dot(vec_sub(edge->points[0], face_centre(brep, face)), bore->axis);
            return (struct bottom){.face = other,
                                   .inwards = vec_scale(bore->axis, way < 0 ? -1 : 1)};
        }
    }
    return (struct bottom){.face = NO_FACE};
}

// A through hole is drilled from its wider end. A plain one keeps the direction of its cylinder.
static struct vec through_direction(const struct recognition *recognition, struct ids faces,
                                    const struct surface *bore)
{
    const struct brep *brep = recognition->brep;
    struct ids narrow = {0};
    uint32_t widest = faces.items[0];

    EACH_ID (face, faces) {
        if (!is_wider_than_bore(brep, face, bore))
            ids_add(recognition->arena, &narrow, face);
        if (is_clearly_more(outer_radius(brep, face, bore), outer_radius(brep, widest, bore)))
            widest = face;
    }

    struct vec to_narrow = vec_sub(brep_centre(brep, narrow), face_centre(brep, widest));
    return vec_scale(bore->axis, vec_dot(to_narrow, bore->axis) < -SAME_PLACE ? -1 : 1);
}

// The angle between opposite sides of a cone, in degrees, as drills and countersinks are sold by.
static double included_angle(const struct surface *cone)
{
    return to_degrees(2 * cone->half_angle);
}

// Of several counterbores, the narrowest is the one that is given.
static void measure_counterbore(const struct brep *brep, const struct surface *bore,
                                struct feature *hole)
{
    double *dimensions = hole->dimensions.of;
    EACH_ID (face, hole->faces) {
        const struct surface *surface = brep_surface(brep, face);
        if (!is_bore(surface) || !is_wider_than_bore(brep, face, bore))
            continue;

        double so_far = dimensions[DIMENSION_COUNTERBORE_DIAMETER];
        if (so_far == 0 || is_clearly_more(so_far, 2 * surface->radius)) {
            dimensions[DIMENSION_COUNTERBORE_DIAMETER] = 2 * surface->radius;
            dimensions[DIMENSION_COUNTERBORE_DEPTH] =
                extent_along(brep, one_face(&face), bore->axis);
        }
    }
}

// Of several countersinks, the widest is the one that is given.
static void measure_countersink(const struct brep *brep, const struct surface *bore,
                                struct feature *hole)
{
    double *dimensions = hole->dimensions.of;
    EACH_ID (face, hole->faces) {
        const struct surface *surface = brep_surface(brep, face);
        if (surface->type != FACE_CONE || !is_wider_than_bore(brep, face, bore))
            continue;

        double diameter = 2 * outer_radius(brep, face, bore);
        if (is_clearly_more(diameter, dimensions[DIMENSION_COUNTERSINK_DIAMETER])) {
            dimensions[DIMENSION_COUNTERSINK_DIAMETER] = diameter;
            dimensions[DIMENSION_COUNTERSINK_ANGLE] = included_angle(surface);
        }
    }
}

// The depth leaves out the cone of a drill's tip, as a drawing does.
static void measure_depth(const struct recognition *recognition, const struct surface *bore,
                          uint32_t bottom, struct feature *hole)
{
    const struct brep *brep = recognition->brep;
    struct ids without_tip = {0};

    EACH_ID (face, hole->faces) {
        const struct surface *surface = brep_surface(brep, face);
        if (face == bottom && surface->type == FACE_CONE)
            hole->dimensions.of[DIMENSION_TIP_ANGLE] = included_angle(surface);
        else
            ids_add(recognition->arena, &without_tip, face);
    }
    hole->dimensions.of[DIMENSION_DEPTH] = extent_along(brep, without_tip, bore->axis);
}

struct feature measure_hole(const struct recognition *recognition, struct ids faces)
{
    const struct brep *brep = recognition->brep;
    const struct surface *bore = narrowest_bore(brep, faces);
    struct bottom bottom = find_bottom(brep, faces, bore);

    struct feature hole = {.kind = FEATURE_HOLE,
                           .profile = PROFILE_CIRCULAR,
                           .through = bottom.face == NO_FACE,
                           .faces = faces};
    hole.dimensions.of[DIMENSION_DIAMETER] = 2 * bore->radius;
    measure_depth(recognition, bore, bottom.face, &hole);
    measure_counterbore(brep, bore, &hole);
    measure_countersink(brep, bore, &hole);

    if (hole.through)
        vec_store(through_direction(recognition, faces, bore), hole.direction);
    else
        vec_store(bottom.inwards, hole.direction);
    return hole;
}
