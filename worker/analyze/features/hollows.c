// Names what is left of the hollows: those without a flat floor. Each is a set of free faces that
// inner corners join, and stays unnamed unless it is one of these.
//
//     ##'.     .'##     ###\     /###      .-----.
//     ####'-.-'####     ####)   (####     (  .-.  )
//     #############     #####'-'#####      '-----'
//     a key seat, between    the gap between     a round-bottomed groove,
//     two flat sides         two teeth           seen from above
#include "worker/analyze/features/blends.h"
#include "worker/analyze/features/reading.h"

// A disc cutter leaves a cylinder between two planes across its axis.
static bool try_key_seat(struct recognition *recognition, struct ids faces)
{
    const struct brep *brep = recognition->brep;
    uint32_t bottom = NO_FACE;
    EACH_ID (face, faces)
        if (bottom == NO_FACE && is_bore(brep_surface(brep, face)) && !recognition->is_blend[face])
            bottom = face;
    if (bottom == NO_FACE)
        return false;

    const struct surface *cylinder = brep_surface(brep, bottom);
    struct span looks = span_empty();
    EACH_ID (face, faces) {
        const struct surface *surface = brep_surface(brep, face);
        if (!surface_turns_about(surface, cylinder))
            return false;
        if (surface->type == FACE_PLANE)
            span_include(&looks, vec_dot(surface->axis, cylinder->axis));
    }
    struct vec inwards = vec_unit(surface_radial(cylinder, face_centre(brep, bottom)));
    if (span_length(looks) < 1 ||
        brep_turn(recognition->arena, brep, one_face(&bottom), cylinder) > FULL_TURN)
        return false;

    struct feature seat = {.kind = FEATURE_SLOT, .profile = PROFILE_ROUND_BOTTOMED, .faces = faces};
    double *dimensions = seat.dimensions.of;
    dimensions[DIMENSION_RADIUS] = cylinder->radius;
    dimensions[DIMENSION_WIDTH] = extent_along(brep, faces, cylinder->axis);
    dimensions[DIMENSION_LENGTH] = extent_along(brep, faces, vec_cross(cylinder->axis, inwards));
    dimensions[DIMENSION_DEPTH] = extent_along(brep, faces, inwards);
    vec_store(inwards, seat.direction);
    add_depression(recognition, seat);
    return true;
}

// A ball cutter leaves cylinders, tori and spheres of one radius.
static bool try_round_groove(struct recognition *recognition, struct ids faces)
{
    const struct brep *brep = recognition->brep;
    const struct surface *first = brep_surface(brep, faces.items[0]);
    struct vec outwards = {0};
    bool has_bend = false;
    EACH_ID (face, faces) {
        const struct surface *surface = brep_surface(brep, face);
        if (surface->convexity != CONCAVE || fillet_radius(surface) == 0 ||
            !fillets_match(surface, first))
            return false;
        if (surface->type != FACE_SPHERE && surface->type != FACE_CYLINDER)
            has_bend = true;
        EACH_IN (triangle, brep->faces[face].triangles, brep->faces[face].triangle_count)
            outwards = vec_add(outwards, triangle_area(triangle));
    }
    if (faces.count < 2)
        return false;

    // Its section is an arc, so its depth gives its width, and then its area gives its length.
    struct vec up = vec_unit(outwards);
    double radius = fillet_radius(first);
    double depth = extent_along(brep, faces, up);
    double half_turn = acos(fmax(1 - depth / radius, -1));
    struct feature groove = {.kind = has_bend ? FEATURE_GROOVE : FEATURE_SLOT,
                             .profile = PROFILE_ROUND_BOTTOMED,
                             .faces = faces};
    groove.dimensions.of[DIMENSION_RADIUS] = radius;
    groove.dimensions.of[DIMENSION_DEPTH] = depth;
    groove.dimensions.of[DIMENSION_WIDTH] = 2 * radius * sin(fmin(half_turn, M_PI / 2));
    groove.dimensions.of[DIMENSION_LENGTH] = brep_area(brep, faces) / (2 * radius * half_turn);
    vec_store(vec_scale(up, -1), groove.direction);
    add_feature(recognition, groove);
    return true;
}

// Walls along one axis are a slot if they look at each other, and a step if they make a corner.
static bool try_notch(struct recognition *recognition, struct ids faces)
{
    const struct brep *brep = recognition->brep;
    struct vec axis;
    if (!find_wall_axis(brep, faces, &axis))
        return false;

    struct gaze gaze = gaze_new(axis);
    EACH_ID (face, faces)
        EACH_IN (triangle, brep->faces[face].triangles, brep->faces[face].triangle_count)
            gaze_add(recognition->arena, &gaze, triangle_centre(triangle),
                     vec_unit(triangle_area(triangle)), vec_length(triangle_area(triangle)));

    double opening = gaze_opening(&gaze);
    if (opening > NOTCH_MAX_OPENING || gaze_spread(&gaze) >= 0 ||
        vec_length(gaze.normals) < NOTCH_MIN_MOUTH * gaze.weight)
        return false;

    // The valley between two humps is no step.
    EACH_ID (face, faces)
        if (opening > SLOT_MAX_OPENING && brep_surface(brep, face)->convexity == CONVEX)
            return false;

    struct frame frame = frame_along(vec_unit(gaze.normals), axis);
    struct feature notch = {.kind = opening <= SLOT_MAX_OPENING ? FEATURE_SLOT : FEATURE_STEP,
                            .profile = PROFILE_OTHER,
                            .through = true,
                            .faces = faces};
    notch.dimensions.of[DIMENSION_DEPTH] = extent_along(brep, faces, frame.axes[0]);
    notch.dimensions.of[DIMENSION_LENGTH] = extent_along(brep, faces, frame.axes[1]);
    notch.dimensions.of[DIMENSION_WIDTH] = extent_along(brep, faces, frame.axes[2]);
    vec_store(vec_scale(frame.axes[0], -1), notch.direction);
    add_depression(recognition, notch);
    return true;
}

// The face that has the whole rim of the hollow on one of its inner loops; or NULL.
static const struct brep_loop *only_mouth(const struct brep *brep, struct ids faces)
{
    const struct brep_loop *mouth = NULL;
    EACH_ID (face, faces) {
        EACH_ID (index, brep->faces[face].edges) {
            const struct brep_edge *edge = &brep->edges[index];
            uint32_t other = edge_beyond(edge, face);
            if (ids_has(faces, other) || is_on_inner_loop(brep, edge, face))
                continue;
            const struct brep_loop *loop = &brep->loops[edge->loops[edge_side(edge, other)]];
            if (!loop->inner || (mouth && loop != mouth))
                return NULL;
            mouth = loop;
        }
    }
    return mouth;
}

// Walls and a floor of any shape that lie within one face are a pocket. A dimple has no walls.
static bool try_closed_pocket(struct recognition *recognition, struct ids faces)
{
    const struct brep *brep = recognition->brep;
    const struct brep_loop *mouth = faces.count > 1 ? only_mouth(brep, faces) : NULL;
    if (!mouth)
        return false;

    struct vec up = mean_normal_at(brep, mouth);
    struct feature pocket = {.kind = FEATURE_POCKET, .profile = PROFILE_OTHER, .faces = faces};
    measure_outline(brep, faces, frame_of_walls(brep, faces, up), &pocket);
    pocket.dimensions.of[DIMENSION_DEPTH] = extent_along(brep, faces, up);
    add_depression(recognition, pocket);
    return true;
}

static bool has_own_wall(const struct recognition *recognition, struct ids faces)
{
    EACH_ID (face, faces)
        if (!is_blend_or_chamfer(recognition, face))
            return true;
    return false;
}

void find_hollows(struct recognition *recognition)
{
    const struct ids *sets = sets_by_inner_corners(recognition);
    for (uint32_t first = 0; first < recognition->brep->face_count; first++) {
        struct ids faces = sets[first];
        if (!faces.count || !is_free(recognition, first) || !has_own_wall(recognition, faces))
            continue;
        if (faces.count == 1 && brep_surface(recognition->brep, first)->convexity != CONCAVE)
            continue;

        if (!try_key_seat(recognition, faces) && !try_round_groove(recognition, faces) &&
            !try_closed_pocket(recognition, faces))
            try_notch(recognition, faces);
    }
}

// The one milled feature that a face has all its inner corners with, at least two; or NULL.
static struct feature *cut_around(struct recognition *recognition, uint32_t face)
{
    const struct brep *brep = recognition->brep;
    uint32_t owner = 0;
    size_t corners = 0;
    EACH_ID (index, brep->faces[face].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        if (!is_inner_corner(brep, edge))
            continue;
        uint32_t other = recognition->owners[edge_beyond(edge, face)];
        if (!other || (owner && other != owner))
            return NULL;
        owner = other;
        corners++;
    }

    struct feature *cut = corners >= 2 ? &recognition->features[owner - 1] : NULL;
    return cut && (cut->kind == FEATURE_POCKET || cut->kind == FEATURE_SLOT) ? cut : NULL;
}

void extend_cuts(struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    for (uint32_t face = 0; face < brep->face_count; face++) {
        if (!is_free(recognition, face) || is_blend_or_chamfer(recognition, face))
            continue;

        // The feature's faces are sorted, and it has one that is larger than this.
        struct feature *cut = cut_around(recognition, face);
        if (!cut || cut->faces.items[0] > face)
            continue;
        ids_add(recognition->arena, &cut->faces, face);
        cut->faces = ids_sorted(recognition->arena, cut->faces);
        recognition->taken[face] = true;
        recognition->owners[face] = cut->id;
    }
}
