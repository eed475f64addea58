// Names the cuts that are no plain prisms by their floors (floor.h): pockets with several levels
// or with exits, slots that cross at one depth, and steps along any outline.
//
// A wall has inner corners too, and could pass for a floor. So the floors that are best enclosed go
// first and take their walls, and a floor has to be open to a tool from above.
#include "worker/analyze/features/air.h"
#include "worker/analyze/features/floor.h"
#include "worker/analyze/features/prism.h"

// What a floor is the floor of, with the best enclosed first.
enum enclosure { CLOSED_POCKET, OPEN_POCKET, SLOT, STEP, NO_ENCLOSURE };

static enum enclosure enclosure_of(const struct floor *floor)
{
    double walled_share = floor->walled_length / (floor->walled_length + floor->open_length);
    if (!floor->walled.count || floor->upright_length < FLOOR_MIN_UPRIGHT * floor->walled_length)
        return NO_ENCLOSURE;

    if (!floor->walls_look_out) {
        if (floor->exits == 0)
            return CLOSED_POCKET;
        if (floor->opening < M_PI - SLOT_MAX_TAPER && walled_share >= POCKET_MIN_WALLED)
            return OPEN_POCKET;
        if (floor->opening <= M_PI + SLOT_MAX_FLARE && walled_share >= SLOT_MIN_WALLED)
            return SLOT;
    }
    return walled_share >= STEP_MIN_WALLED ? STEP : NO_ENCLOSURE;
}

// The direction in which the longest of some walled edges looks, half way along it.
static struct vec main_wall_direction(const struct brep *brep, const struct floor *floor,
                                      struct ids edges)
{
    const struct brep_edge *longest = NULL;
    EACH_ID (index, edges) {
        const struct brep_edge *edge = &brep->edges[index];
        if (edge->curve == CURVE_LINE &&
            (!longest || is_clearly_more(edge->length, longest->length)))
            longest = edge;
    }
    return longest ? floor_inwards(floor, longest, 1) : frame_axis_across(brep, floor->up);
}

static struct ids with_floor(struct arena *arena, const struct floor *floor, struct ids faces)
{
    struct ids all = {0};
    ids_add_all(arena, &all, faces);
    ids_add(arena, &all, floor->face);
    return ids_sorted(arena, all);
}

// ---- Exits that are slots

// Two flat walls that look at each other, and lead to an exit.
struct channel {
    uint32_t sides[2]; // surface groups, ascending
    size_t exits;
};

// A walled edge at the end of an exit.
struct jamb {
    uint32_t wall;
    struct vec point;
};

static struct jamb *list_jambs(const struct recognition *recognition, const struct floor *floor,
                               size_t *count)
{
    const struct brep *brep = recognition->brep;
    struct ids open_ends = {0};
    EACH_ID (edge, floor->open)
        EACH_IN (vertex, brep->edges[edge].vertices, 2)
            ids_add(recognition->arena, &open_ends, *vertex);
    open_ends = ids_sorted(recognition->arena, open_ends);

    struct jamb *jambs = NULL;
    *count = 0;
    EACH_ID (index, floor->walled) {
        const struct brep_edge *edge = &brep->edges[index];
        uint32_t wall = floor_wall_at(recognition, floor, index);
        for (size_t end = 0; end < 2; end++)
            if (brep_surface(brep, wall)->type == FACE_PLANE &&
                ids_has(open_ends, edge->vertices[end]))
                *ARENA_PUSH(recognition->arena, jambs, *count) = (struct jamb){
                    .wall = wall, .point = edge->points[end ? edge->point_count - 1 : 0]};
    }
    return jambs;
}

// The nearest jamb that looks back at this one; or NULL.
static const struct jamb *facing_jamb(const struct brep *brep, const struct jamb *jamb,
                                      const struct jamb *jambs, size_t count)
{
    struct vec normal = brep_surface(brep, jamb->wall)->axis;
    const struct jamb *nearest = NULL;
    EACH_IN (other, jambs, count) {
        struct vec across = vec_sub(other->point, jamb->point);
        bool faces = vec_dot(normal, brep_surface(brep, other->wall)->axis) < WEB_OPPOSITE_COSINE &&
                     vec_dot(vec_unit(across), normal) > JAMB_MIN_COSINE;
        if (faces && (!nearest || is_clearly_more(vec_distance(nearest->point, jamb->point),
                                                  vec_length(across))))
            nearest = other;
    }
    return nearest;
}

static struct channel *list_channels(const struct recognition *recognition,
                                     const struct floor *floor, size_t *count)
{
    const struct brep *brep = recognition->brep;
    size_t jamb_count;
    const struct jamb *jambs = list_jambs(recognition, floor, &jamb_count);
    struct channel *channels = NULL;
    *count = 0;

    EACH_IN (jamb, jambs, jamb_count) {
        const struct jamb *other = facing_jamb(brep, jamb, jambs, jamb_count);
        if (!other)
            continue;
        struct channel found = {
            .sides = {surface_group_of(brep, jamb->wall), surface_group_of(brep, other->wall)}};
        if (found.sides[0] > found.sides[1])
            continue;

        struct channel *known = NULL;
        EACH_IN (channel, channels, *count)
            if (channel->sides[0] == found.sides[0] && channel->sides[1] == found.sides[1])
                known = channel;
        if (!known) {
            known = ARENA_PUSH(recognition->arena, channels, *count);
            *known = found;
        }
        known->exits++;
    }
    return channels;
}

// Those of the edges that have, or else that lack, one of the channel's walls on them.
static struct ids edges_by_channel(const struct recognition *recognition, const struct floor *floor,
                                   struct ids edges, const struct channel *channel, bool are_its)
{
    struct ids chosen = {0};
    EACH_ID (edge, edges) {
        uint32_t side =
            surface_group_of(recognition->brep, floor_wall_at(recognition, floor, edge));
        if ((side == channel->sides[0] || side == channel->sides[1]) == are_its)
            ids_add(recognition->arena, &chosen, edge);
    }
    return chosen;
}

// Adds the cut whose walls stand on some of the floor's edges. It takes the floor if that is free.
static void add_cut(struct recognition *recognition, const struct floor *floor, struct ids edges,
                    struct feature cut, struct ids measured)
{
    const struct brep *brep = recognition->brep;
    struct ids walls = floor_walls_at(recognition, floor, edges);
    struct frame frame = frame_along(floor->up, main_wall_direction(brep, floor, edges));

    measure_outline(brep, measured, frame, &cut);
    if (cut.kind == FEATURE_SLOT && cut.through) {
        cut.dimensions.of[DIMENSION_WIDTH] = extent_along(brep, measured, frame.axes[1]);
        cut.dimensions.of[DIMENSION_LENGTH] = extent_along(brep, measured, frame.axes[2]);
    }
    cut.dimensions.of[DIMENSION_DEPTH] = floor_depth(recognition, floor, edges);
    cut.profile = profile_of_walls(recognition, walls, measured, floor->up, cut.kind);
    cut.faces = free_among(recognition, with_floor(recognition->arena, floor, walls));
    add_depression(recognition, cut);
}

// Reads the floor as that of several slots, or of a pocket and the slots that lead out of it.
// Returns whether it could.
static bool split_at_exits(struct recognition *recognition, const struct floor *floor)
{
    if (floor->exits > SPLIT_MAX_EXITS)
        return false;

    size_t count;
    const struct channel *channels = list_channels(recognition, floor, &count);
    struct ids rest = floor->walled;
    EACH_IN (channel, channels, count)
        rest = edges_by_channel(recognition, floor, rest, channel, false);

    // What is left between crossing slots may be the radii of their corners.
    struct ids rest_walls = floor_walls_at(recognition, floor, rest);
    bool has_pocket = false;
    EACH_ID (wall, rest_walls)
        if (!is_blend_or_chamfer(recognition, wall))
            has_pocket = true;
    struct gaze gaze = floor_gaze(recognition, floor, rest);
    if (count < (has_pocket ? 1 : 2) ||
        (has_pocket && gaze_opening(&gaze) >= M_PI - SLOT_MAX_TAPER))
        return false;

    if (has_pocket)
        add_cut(recognition, floor, rest, (struct feature){.kind = FEATURE_POCKET}, rest_walls);
    EACH_IN (channel, channels, count) {
        struct ids edges = edges_by_channel(recognition, floor, floor->walled, channel, true);
        struct feature slot = {.kind = FEATURE_SLOT, .through = channel->exits >= 2};
        add_cut(recognition, floor, edges, slot, floor_walls_at(recognition, floor, edges));
    }
    return true;
}

// ---- Floors in their order

// Whether the walls run along enough of the floor for it to have been cut with them.
static bool walls_run_along(const struct brep *brep, const struct floor *floor)
{
    uint32_t face = floor->face;
    struct vec along = vec_cross(floor->up, main_wall_direction(brep, floor, floor->walled));
    struct span run = span_empty();
    EACH_ID (edge, floor->walled)
        EACH_IN (point, brep->edges[edge].points, brep->edges[edge].point_count)
            span_include(&run, vec_dot(*point, along));
    return span_length(run) >= WALL_MIN_RUN * extent_along(brep, one_face(&face), along);
}

static void add_floor(struct recognition *recognition, const struct floor *floor)
{
    enum enclosure enclosure = enclosure_of(floor);
    bool has_own_wall = free_among(recognition, floor->walls).count > 0;

    // A floor whose walls other cuts have taken is a cut of its own only if it can be nothing else.
    bool is_surely_cut = enclosure == CLOSED_POCKET || recognition->is_cut[floor->face];
    if (enclosure == NO_ENCLOSURE || (!has_own_wall && !is_surely_cut) ||
        !walls_run_along(recognition->brep, floor) || !is_open_above(recognition, floor->face))
        return;
    if (floor->exits > 0 && split_at_exits(recognition, floor))
        return;

    struct feature cut = {.kind = FEATURE_POCKET};
    if (enclosure == SLOT)
        cut = (struct feature){.kind = FEATURE_SLOT, .through = floor->exits >= 2};
    if (enclosure == STEP)
        cut = (struct feature){.kind = FEATURE_STEP,
                               .through = floor->opening > STEP_THROUGH_OPENING};
    add_cut(recognition, floor, floor->walled, cut,
            with_floor(recognition->arena, floor, floor->blends));
}

void find_floors(struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    struct keyed *planes = NULL;
    size_t count = 0;
    for (uint32_t face = 0; face < brep->face_count; face++) {
        if (!may_be_floor(recognition, face) || is_chamfer(recognition, face))
            continue;
        struct floor floor = floor_of(recognition, face);
        enum enclosure enclosure = enclosure_of(&floor);
        if (enclosure != NO_ENCLOSURE)
            *ARENA_PUSH(recognition->arena, planes, count) =
                (struct keyed){.key = enclosure, .id = face};
    }
    keyed_sort(planes, count);

    // Each is looked at again, since it may now drop into a pocket that has just been named.
    EACH_IN (plane, planes, count) {
        if (!recognition->taken[plane->id]) {
            struct floor floor = floor_of(recognition, plane->id);
            add_floor(recognition, &floor);
        }
    }
}
