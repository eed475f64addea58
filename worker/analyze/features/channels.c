// Finds the straight slots whose sections are no rectangles. They are looked for before the prisms,
// which would take the closed ones for passages.
//
//     ###|  |###     ###/    \###     ##\      /##     ###|    |###
//     #+-+  +-+#     ##/      \##     ###\    /###     ###|    |###
//     #+------+#     ##--------##     ####----####     ####----####
//       T-slot         dovetail       trapezoidal       with draft
#include "worker/analyze/features/floor.h"

struct channel {
    const struct floor *floor;
    uint32_t flanks[2];
    struct vec along, across;
    double lean; // radians by which each flank leans outwards
};

// The flat wall with the longest foot, of those that look against a direction; or NO_FACE.
static uint32_t longest_wall(const struct recognition *recognition, const struct floor *floor,
                             const struct vec *against)
{
    const struct brep *brep = recognition->brep;
    uint32_t found = NO_FACE;
    double longest = 0;
    EACH_ID (index, floor->walled) {
        const struct brep_edge *edge = &brep->edges[index];
        uint32_t wall = floor_wall_at(recognition, floor, index);
        if (!may_be_floor(recognition, wall) || !is_clearly_more(edge->length, longest))
            continue;
        struct vec inwards = floor_inwards(floor, edge, 1);
        if (!against || vec_length(vec_add(inwards, *against)) < WALL_SAME_ANGLE) {
            found = wall;
            longest = edge->length;
        }
    }
    return found;
}

// Fills in the channel, if the floor has two parallel flanks that are mirror images.
static bool find_flanks(const struct recognition *recognition, const struct floor *floor,
                        struct channel *channel)
{
    const struct brep *brep = recognition->brep;
    uint32_t left = longest_wall(recognition, floor, NULL);
    if (left == NO_FACE || floor->exits == 0 || floor->exits > 2)
        return false;

    struct vec normal = brep_surface(brep, left)->axis;
    struct vec across = vec_unit(vec_across(normal, floor->up));
    uint32_t right = longest_wall(recognition, floor, &across);
    if (right == NO_FACE || right == left)
        return false;

    double sine = vec_dot(normal, floor->up);
    *channel = (struct channel){.floor = floor,
                                .flanks = {left, right},
                                .along = vec_cross(floor->up, across),
                                .across = across,
                                .lean = asin(fmax(fmin(sine, 1), -1))};
    return fabs(vec_dot(brep_surface(brep, right)->axis, floor->up) - sine) < SAME_DIRECTION * 10 &&
           vec_dot(vec_sub(face_centre(brep, right), face_centre(brep, left)), across) > 0;
}

// Of a face's edges that run along the channel, the one that is farthest from the edge that the
// face was entered by, or without one the highest; or NULL.
static const struct brep_edge *next_edge(const struct brep *brep, const struct channel *channel,
                                         uint32_t face, const struct brep_edge *from)
{
    const struct brep_edge *found = NULL;
    double farthest = FIT_MARGIN;
    struct vec start = from ? from->points[0] : brep_surface(brep, channel->floor->face)->origin;

    EACH_ID (index, brep->faces[face].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        if (!runs_along(edge, channel->along))
            continue;
        struct vec offset = vec_across(vec_sub(edge->points[0], start), channel->along);
        double distance = from ? vec_length(offset) : vec_dot(offset, channel->floor->up);
        if (distance > farthest + FIT_MARGIN) {
            found = edge;
            farthest = distance;
        }
    }
    return found;
}

// One side of a channel, followed up from its flank.
struct side {
    struct ids faces;
    uint32_t rim;  // the face that it comes out in, or NO_FACE
    uint32_t neck; // its last upright face, if it has a ceiling or an overhang below that
    bool has_ceiling;
};

static struct side follow_side(const struct recognition *recognition, const struct channel *channel,
                               uint32_t face)
{
    const struct brep *brep = recognition->brep;
    struct side side = {.rim = NO_FACE, .neck = NO_FACE};
    const struct brep_edge *edge = NULL;

    while (side.faces.count < CHANNEL_MAX_SIDE_FACES) {
        ids_add(recognition->arena, &side.faces, face);
        edge = next_edge(brep, channel, face, edge);
        if (!edge)
            break;

        double cosine = vec_dot(normal_beyond(edge, face), channel->floor->up);
        face = edge_beyond(edge, face);
        bool is_outer = !is_inner_corner(brep, edge);
        if (is_outer && (cosine > WALL_MAX_AXIS_COSINE || recognition->taken[face]) &&
            (!side.has_ceiling || side.neck != NO_FACE)) {
            side.rim = face;
            break;
        }

        if (brep_surface(brep, face)->type != FACE_PLANE || is_chamfer(recognition, face))
            continue;
        if (cosine < -NOTCH_RIM_MIN_COSINE && !is_outer)
            side.has_ceiling = true;
        else if (fabs(cosine) < UPRIGHT_MAX_SINE && (side.has_ceiling || channel->lean < 0))
            side.neck = face;
        else
            break;
    }
    return side;
}

// Three walls that come out in another cut may be what that has left of a polygon.
static bool rims_fit_slot(const struct recognition *recognition, const struct side sides[2])
{
    EACH_IN (side, sides, 2) {
        if (side->rim == NO_FACE)
            return false;
        if (recognition->is_cut[side->rim] && !recognition->is_blend[side->rim] &&
            !side->has_ceiling)
            return false;
    }
    return true;
}

static enum profile profile_of(const struct channel *channel, const struct side sides[2])
{
    if (sides[0].has_ceiling && sides[1].has_ceiling)
        return PROFILE_T_SLOT;
    if (sides[0].has_ceiling || sides[1].has_ceiling || fabs(channel->lean) > CHANNEL_MAX_LEAN)
        return PROFILE_NONE;
    if (channel->lean < -DRAFT_MIN_ANGLE)
        return PROFILE_DOVETAIL;
    if (sin(channel->lean) >= WALL_MAX_DRAFT)
        return PROFILE_TRAPEZOIDAL;
    return channel->lean > DRAFT_MIN_ANGLE ? PROFILE_RECTANGULAR : PROFILE_NONE;
}

// The least distance between the two sides.
static double neck_width(const struct brep *brep, const struct channel *channel,
                         const struct side sides[2])
{
    return brep_span(brep, sides[1].faces, channel->across).low -
           brep_span(brep, sides[0].faces, channel->across).high;
}

static void measure_channel(const struct brep *brep, const struct channel *channel,
                            const struct side sides[2], struct feature *slot)
{
    double *dimensions = slot->dimensions.of;
    dimensions[DIMENSION_LENGTH] = extent_along(brep, slot->faces, channel->along);
    dimensions[DIMENSION_WIDTH] = extent_along(brep, slot->faces, channel->across);
    dimensions[DIMENSION_DEPTH] = extent_along(brep, slot->faces, channel->floor->up);
    vec_store(vec_scale(channel->floor->up, -1), slot->direction);

    if (slot->profile == PROFILE_T_SLOT || slot->profile == PROFILE_DOVETAIL)
        dimensions[DIMENSION_NECK_WIDTH] = neck_width(brep, channel, sides);
    if (slot->profile == PROFILE_DOVETAIL)
        dimensions[DIMENSION_ANGLE] = 90 + to_degrees(channel->lean);
    if (slot->profile == PROFILE_TRAPEZOIDAL)
        dimensions[DIMENSION_ANGLE] = 2 * to_degrees(channel->lean);

    // A slot with draft is as wide as what has to fit in it.
    if (slot->profile == PROFILE_RECTANGULAR)
        dimensions[DIMENSION_WIDTH] -= 2 * dimensions[DIMENSION_DEPTH] * tan(channel->lean);
}

// A flank that goes on below the floor is the wall of a deeper cut too, as in a pan of two levels.
static bool has_flank_below_floor(const struct brep *brep, const struct channel *channel)
{
    const struct floor *floor = channel->floor;
    uint32_t flanks[] = {channel->flanks[0], channel->flanks[1]};
    return brep_span(brep, (struct ids){.items = flanks, .count = 2}, floor->up).low <
           vec_dot(face_centre(brep, floor->face), floor->up) - HIDDEN_MIN_DEPTH;
}

static void try_channel(struct recognition *recognition, uint32_t plane)
{
    struct arena *arena = recognition->arena;
    struct floor floor = floor_of(recognition, plane);
    struct channel channel;
    if (floor.walls_look_out || !find_flanks(recognition, &floor, &channel) ||
        has_flank_below_floor(recognition->brep, &channel))
        return;

    const struct side sides[2] = {follow_side(recognition, &channel, channel.flanks[0]),
                                  follow_side(recognition, &channel, channel.flanks[1])};
    struct feature slot = {
        .kind = FEATURE_SLOT, .profile = profile_of(&channel, sides), .through = floor.exits == 2};
    if (slot.profile == PROFILE_NONE || !rims_fit_slot(recognition, sides) ||
        floor.opening < M_PI - SLOT_MAX_TAPER)
        return;

    ids_add(arena, &slot.faces, plane);
    ids_add_all(arena, &slot.faces, floor.walls);
    EACH_IN (side, sides, 2)
        ids_add_all(arena, &slot.faces, side->faces);
    slot.faces = free_among(recognition, ids_sorted(arena, slot.faces));
    measure_channel(recognition->brep, &channel, sides, &slot);
    add_depression(recognition, slot);
}

void find_channels(struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    for (uint32_t face = 0; face < brep->face_count; face++)
        if (may_be_floor(recognition, face) && !recognition->on_stock[face])
            try_channel(recognition, face);
}
