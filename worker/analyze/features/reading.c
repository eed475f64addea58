// Decides what a group of faces is, from its walls and from the air in front of them. Most of the
// work is in telling a slot or a step from a pocket that has lost a wall to another cut.
#include "worker/analyze/features/reading.h"

#include "worker/analyze/features/air.h"
#include "worker/analyze/features/blends.h"
#include "worker/analyze/features/prism.h"

static struct reading unnamed(struct ids faces)
{
    return (struct reading){.feature.faces = faces};
}

// One plane is a chamfer if it cuts an edge off the stock: it runs along one axis of the frame,
// leans against the other two, and has only air in front of it.
static struct reading read_lone_plane(const struct prism *prism)
{
    const struct brep *brep = prism->brep;
    struct vec normal = brep_surface(brep, prism->surfaces[0])->axis;
    if (!prism->recognition->has_kept_box || is_along_frame(brep, normal))
        return unnamed(prism->faces);

    const struct vec *along = NULL;
    EACH_IN (axis, brep->frame.axes, 3)
        if (!along && directions_square(*axis, normal))
            along = axis;
    if (!along || !is_clear_to_stock(prism->recognition, prism->faces))
        return unnamed(prism->faces);

    // Its angle is to the side of the stock that it is nearest to lying in.
    struct vec cosines = frame_coordinates(&brep->frame, normal);
    double nearest = fmax(fabs(cosines.x), fmax(fabs(cosines.y), fabs(cosines.z)));
    if (nearest > CHAMFER_MAX_LEAN)
        return unnamed(prism->faces);

    struct feature chamfer = {.kind = FEATURE_CHAMFER, .faces = prism->faces};
    chamfer.dimensions.of[DIMENSION_WIDTH] =
        extent_along(brep, prism->faces, vec_cross(*along, normal));
    chamfer.dimensions.of[DIMENSION_ANGLE] = to_degrees(acos(nearest));
    chamfer.dimensions.of[DIMENSION_DISTANCE] = chamfer_distance(&chamfer);
    vec_store(vec_scale(normal, -1), chamfer.direction);
    return (struct reading){.is_named = true, .is_whole = true, .feature = chamfer};
}

// Whether the floor's whole outline is inner corners. Walls that hide each other, as those of an
// L-shaped pocket do, close a pocket only then.
static bool walls_ring_floor(const struct prism *prism)
{
    const struct brep *brep = prism->brep;
    if (!prism_has_floor(prism))
        return false;

    EACH_ID (index, brep->faces[prism->floor].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        if (!is_inner_corner(brep, edge) && !is_on_inner_loop(brep, edge, prism->floor))
            return false;
    }
    return true;
}

bool borders_another_cut(const struct recognition *recognition, struct ids faces)
{
    const struct brep *brep = recognition->brep;
    struct ids own = ids_sorted(recognition->arena, faces);
    EACH_ID (face, own) {
        EACH_ID (edge, brep->faces[face].edges) {
            uint32_t other = edge_beyond(&brep->edges[edge], face);
            if (recognition->is_cut[other] && !ids_has(own, other))
                return true;
        }
    }
    return false;
}

// The air over a two-sided step that points outwards is not convex. It is two cuts, one along each
// wall, and each of them has to be clear.
static bool is_clear_along_each_wall(const struct prism *prism)
{
    if (!prism_has_floor(prism) || prism->flat_count != 2)
        return false;

    EACH_IN (wall, prism->flat_walls, prism->flat_count) {
        uint32_t cut[] = {prism->floor, *wall};
        if (!is_clear_to_stock(prism->recognition, (struct ids){.items = cut, .count = 2}))
            return false;
    }
    return true;
}

// What the walls and their surroundings show, before the prism is named.
struct situation {
    struct prism_air air;
    bool is_closed;
    bool borders_cut;
};

static struct situation examine(const struct prism *prism, bool is_flared)
{
    struct situation situation = {.borders_cut =
                                      borders_another_cut(prism->recognition, prism->faces)};

    // Walls beside a chamfered rim may reach past each other, though the hollow is convex.
    bool is_excused = is_flared && prism->surface_count <= FLARED_MAX_SURFACES;
    struct ids plain = prism_plain_faces(prism);
    if (prism_has_floor(prism) && brep_surface(prism->brep, prism->floor)->type == FACE_CONE)
        plain = faces_without(prism->recognition->arena, plain,
                              faces_on_surface_of(prism->brep, prism->floor));
    situation.air.is_convex = is_excused || !walls_hide(prism->brep, plain, plain);
    situation.is_closed =
        prism_is_closed(prism) && (situation.air.is_convex || walls_ring_floor(prism));

    // Closed walls that no other cut has touched need no search of their air.
    if (situation.is_closed && !situation.borders_cut)
        situation.air.is_clear = true;
    else if (situation.air.is_convex)
        situation.air.is_clear = is_clear_to_stock(prism->recognition, prism->faces);
    else
        situation.air.is_clear = is_clear_along_each_wall(prism);
    return situation;
}

// Whether the cylinder's full circle fits between the sides of the stock.
static bool lies_within_stock(const struct recognition *recognition, const struct surface *cylinder)
{
    for (size_t i = 0; i < 3; i++) {
        struct vec axis = recognition->brep->frame.axes[i];
        if (directions_parallel(axis, cylinder->axis))
            continue;

        double middle = vec_dot(cylinder->origin, axis);
        if (middle - cylinder->radius < recognition->stock[i].low ||
            middle + cylinder->radius > recognition->stock[i].high)
            return false;
    }
    return true;
}

// Another cut can take so much of a hole that find_holes passes it by. What is left differs from a
// round slot in that its full circle lies inside the stock.
//
//     ########|     |####
//     #####.--'     |####
//     ####(         |####
//     #####'--.     |####
//     ########|     |####
static bool is_rest_of_hole(const struct prism *prism, struct situation situation)
{
    if (!prism_is_round(prism) || !situation.borders_cut)
        return false;

    const struct surface *wall = brep_surface(prism->brep, prism->round_walls[0]);
    return is_bore(wall) && lies_within_stock(prism->recognition, wall) &&
           (!prism_has_floor(prism) || !situation.air.is_clear);
}

// Whether open walls are better read as a pocket or a passage, of which another cut took the rest.
// That is so if they make no slot or step, or one that would run into material. A rectangular slot
// is the exception: it often just opens into something else, and stays a slot.
static bool has_lost_a_wall(struct situation situation, struct prism_name open_name)
{
    if (!situation.air.is_convex || !situation.borders_cut)
        return false;
    if (!open_name.found)
        return true;

    bool is_rectangular_slot =
        open_name.kind == FEATURE_SLOT && open_name.profile == PROFILE_RECTANGULAR;
    return !situation.air.is_clear && !is_rectangular_slot;
}

// Whether the air is empty at least as far as the prism's own faces reach.
static bool is_clear_between_walls(const struct prism *prism, enum feature_kind kind)
{
    struct frame frame = frame_along(prism->axis, prism_side_direction(prism, kind));
    return is_clear_within_reach(prism->recognition, prism->faces, &frame);
}

// Whether the walls end where no other cut can have taken the rest of them, so that the prism is
// open to the side. That is at the stock or at a rounded edge; or without a floor, at any face that
// is not known to be cut.
static bool opens_sideways(const struct prism *prism)
{
    const struct recognition *recognition = prism->recognition;
    const struct brep *brep = prism->brep;
    struct ids own = ids_sorted(recognition->arena, prism->faces);

    EACH_ID (face, own) {
        EACH_ID (index, brep->faces[face].edges) {
            const struct brep_edge *edge = &brep->edges[index];
            uint32_t other = edge_beyond(edge, face);
            if (ids_has(own, other) || !runs_along(edge, prism->axis) ||
                is_on_inner_loop(brep, edge, face))
                continue;
            if (recognition->on_stock[other] || edge->convexity == TRANSITORY ||
                (!recognition->is_cut[other] && !prism_has_floor(prism)))
                return true;
        }
    }
    return false;
}

// Whether a wall stands on a face that is not the prism's, so that it does not go through.
static bool stands_on_other_floor(const struct prism *prism)
{
    const struct brep *brep = prism->brep;
    EACH_ID (face, prism->faces) {
        EACH_ID (index, brep->faces[face].edges) {
            const struct brep_edge *edge = &brep->edges[index];
            if (edge->convexity == CONCAVE &&
                !is_free(prism->recognition, edge_beyond(edge, face)) &&
                fabs(vec_dot(normal_beyond(edge, face), prism->axis)) > WALL_MAX_AXIS_COSINE)
                return true;
        }
    }
    return false;
}

// Whether the floor closes so little of the prism that it goes through for all practical ends.
static bool has_sliver_for_floor(const struct prism *prism, const struct feature *feature)
{
    const double *dimensions = feature->dimensions.of;
    double outline = dimensions[DIMENSION_LENGTH] * dimensions[DIMENSION_WIDTH];
    if (!prism_has_floor(prism) ||
        face_area(prism->brep, prism->floor) >= FLOOR_MIN_COVER * outline)
        return false;

    // Where another cut has taken most of a pocket's floor, it has shortened some walls too.
    double level = vec_dot(face_centre(prism->brep, prism->floor), prism->axis);
    for (size_t i = 0; i < prism->flat_count; i++) {
        uint32_t wall = prism->flat_walls[i];
        if (brep_span(prism->brep, one_face(&wall), prism->axis).low > level + FIT_MARGIN)
            return false;
    }
    return true;
}

static struct reading read_closed(const struct prism *prism, struct situation situation,
                                  bool is_whole)
{
    bool is_ringed = walls_ring_floor(prism);
    if (!is_ringed && opens_sideways(prism))
        return unnamed(prism->faces);
    if (!prism_has_floor(prism) && stands_on_other_floor(prism))
        return unnamed(prism->faces);

    struct feature feature = prism_measure(prism, prism_name_closed(prism, situation.air));
    if (situation.is_closed && !is_ringed && has_sliver_for_floor(prism, &feature)) {
        feature.kind = FEATURE_PASSAGE;
        feature.through = true;
    }
    return (struct reading){.is_named = true, .is_whole = is_whole, .feature = feature};
}

static struct reading read_open(const struct prism *prism, struct situation situation)
{
    struct prism_name name = prism_name_open(prism, situation.air);
    if (has_lost_a_wall(situation, name))
        return read_closed(prism, situation, false);

    if (!name.found || !(situation.air.is_clear || is_clear_between_walls(prism, name.kind)))
        return unnamed(prism->faces);
    return (struct reading){.is_named = true,
                            .is_whole = situation.air.is_clear,
                            .may_be_closed = !situation.air.is_clear,
                            .feature = prism_measure(prism, name)};
}

// `is_flared` says that a chamfer on the rim has been left out of the faces.
static struct reading read_prism(const struct recognition *recognition, struct ids faces,
                                 bool is_flared)
{
    struct prism prism;
    if (!prism_init(&prism, recognition, faces))
        return unnamed(faces);
    if (prism.surface_count == 1 && brep_surface(prism.brep, prism.surfaces[0])->type == FACE_PLANE)
        return read_lone_plane(&prism);
    if (!prism_find_axis(&prism))
        return unnamed(faces);

    struct situation situation = examine(&prism, is_flared);
    if (is_rest_of_hole(&prism, situation))
        return (struct reading){.is_named = true, .feature = measure_hole(recognition, faces)};
    if (situation.is_closed)
        return read_closed(&prism, situation, situation.air.is_clear);
    return read_open(&prism, situation);
}

struct reading read_depression(const struct recognition *recognition, struct ids faces)
{
    return read_prism(recognition, faces, false);
}

// ---- Reading past bevels

// How good a reading is; more is better.
enum { MERIT_UNNAMED, MERIT_NAMED, MERIT_WHOLE, MERIT_WHOLE_WITH_PROFILE };

static int merit_of(const struct reading *reading)
{
    if (!reading->is_named)
        return MERIT_UNNAMED;
    if (!reading->is_whole)
        return MERIT_NAMED;
    return reading->feature.profile == PROFILE_OTHER ? MERIT_WHOLE : MERIT_WHOLE_WITH_PROFILE;
}

// Reads the faces with some of them taken for chamfers, in the better of two ways. A chamfer in an
// inner corner bounds the air as a fillet there does, and one on the rim is simply left out.
//
//     ###|     |###     ##'.       .'##
//     ###|     |###     ####|     |####
//     ####'._.'####     ####+-----+####
//     in the corners      on the rim
static struct reading read_with_chamfers(struct recognition *recognition, struct ids faces,
                                         struct ids chamfers)
{
    struct ids walls = faces_without(recognition->arena, faces, chamfers);

    EACH_ID (face, chamfers)
        recognition->is_blend[face] = true;
    struct reading in_corner = read_prism(recognition, faces, false);
    struct reading on_rim = read_prism(recognition, walls, true);
    EACH_ID (face, chamfers)
        recognition->is_blend[face] = false;

    in_corner.feature.faces = walls;
    return merit_of(&on_rim) > merit_of(&in_corner) ? on_rim : in_corner;
}

// Replaces the best reading if taking these sorted faces for chamfers gives a better one. At least
// two faces have to be left to make a depression.
static void try_as_chamfers(struct recognition *recognition, struct ids faces, struct ids chamfers,
                            struct reading *best)
{
    if (merit_of(best) == MERIT_WHOLE_WITH_PROFILE || !chamfers.count ||
        faces.count < chamfers.count + 2)
        return;

    struct reading reading = read_with_chamfers(recognition, faces, chamfers);
    if (merit_of(&reading) > merit_of(best))
        *best = reading;
}

struct reading read_depression_past_bevels(struct recognition *recognition, struct ids faces)
{
    struct reading best = read_depression(recognition, faces);

    // Each bevel is tried alone, and then all the narrow ones together.
    struct ids narrow = {0};
    EACH_ID (face, faces) {
        enum bevel_kind kind = recognition->bevels[face].kind;
        if (kind != BEVEL_NONE && faces.count <= BEVEL_TRIAL_MAX_FACES)
            try_as_chamfers(recognition, faces, one_face(&face), &best);
        if (kind == BEVEL_NARROW)
            ids_add(recognition->arena, &narrow, face);
    }
    try_as_chamfers(recognition, faces, ids_sorted(recognition->arena, narrow), &best);
    return best;
}
