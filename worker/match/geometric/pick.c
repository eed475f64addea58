#include "worker/match/geometric/pick.h"

#include "common/shape/screws.h"
#include "worker/match/geometric/thresholds.h"

#include <stdlib.h>
#include <string.h>

// The sine of the angle up to which two faces count as parallel, when the query is measured.
static const double NEARLY_PARALLEL = 0.1;

static bool is_picked(const struct part *probe, uint32_t id)
{
    return part_face(probe, id) != NULL;
}

// Marks the blends that stand between two picked faces, and the patches where such blends meet.
static void find_blends(struct pick *pick)
{
    const struct part *probe = pick->probe;
    EACH_IN (face, probe->faces, probe->face_count)
        EACH_IN (across, face->geometry.across_blends, face->geometry.across_blend_count) {
            const struct face *blend = part_face(probe, across->blend);
            if (blend && is_picked(probe, across->face))
                pick->faces[blend - probe->faces].is_blend = true;
        }

    for (size_t q = 0; q < probe->face_count; q++) {
        const struct face *face = &probe->faces[q];
        bool among_blends = face->type == FACE_SPHERE && face->neighbour_count > 0;
        EACH_IN (neighbour, face->neighbours, face->neighbour_count) {
            const struct face *other = part_face(probe, neighbour->face);
            among_blends &= other && pick->faces[other - probe->faces].is_blend;
        }
        pick->faces[q].is_blend |= among_blends;
    }
}

struct surrounding {
    size_t within, beside; // how many picked neighbours lie on inner loops, and on the outer one
};

static void count_surrounded(const struct part *probe, const struct neighbour *neighbours,
                             size_t count, struct surrounding *counts)
{
    EACH_IN (neighbour, neighbours, count) {
        if (!is_picked(probe, neighbour->face))
            continue;
        if (neighbour->surrounded)
            counts->within++;
        else
            counts->beside++;
    }
}

static bool is_host(const struct part *probe, const struct face *face)
{
    struct surrounding counts = {0};
    count_surrounded(probe, face->neighbours, face->neighbour_count, &counts);
    count_surrounded(probe, face->geometry.across_blends, face->geometry.across_blend_count,
                     &counts);
    return counts.within > 0 && counts.beside == 0;
}

// An extent belongs to the feature if it ends at an inner corner, as a pocket's depth does, or
// runs from one picked face to another. One that runs out into the open is the host's, as the
// length of a through hole is.
static bool extent_defines(const struct part *probe, const struct extent *extent)
{
    return extent_closed_ends(extent) > 0 ||
           (is_picked(probe, extent->beyond[0]) && is_picked(probe, extent->beyond[1]));
}

static void choose_extents(const struct pick *pick, const struct face *face,
                           struct picked_face *picked)
{
    if (pick->mating || picked->is_host || picked->is_blend)
        return;
    for (size_t i = 0; i < 2; i++)
        picked->defines[i] = extent_defines(pick->probe, &face->geometry.extents[i]);

    // A plane that is picked on its own has nothing but its outline to be known by.
    enum face_type type = face_class_type(picked->traits.face_class);
    bool has_only_its_outline =
        type == FACE_PLANE && picked->link_count == 0 && !picked->defines[0] && !picked->defines[1];
    if (has_only_its_outline || type == CLASS_TYPE_FREE_FORM)
        picked->defines[0] = picked->defines[1] = true;
    if (type == CLASS_TYPE_EXTRUDED)
        picked->defines[1] = true;

    // What stands beside a plane that is all the host's says nothing about the feature.
    picked->ends_count = type != FACE_PLANE || picked->defines[0] || picked->defines[1];
}

// A face that touches no other has no neighbour to keep it from sliding, so it is held wherever its
// own extents belong to the feature.
static enum hold hold_of(const struct picked_face *picked)
{
    enum face_type type = face_class_type(picked->traits.face_class);
    bool is_lone = picked->link_count == 0;
    if (picked->is_blend)
        return HOLD_NOTHING;
    if (!picked->has_direction)
        return HOLD_POINT;
    if (type == FACE_PLANE)
        return is_lone && picked->defines[0] && picked->defines[1] ? HOLD_POINT : HOLD_ALONG_NORMAL;
    if (type == FACE_CYLINDER || type == CLASS_TYPE_EXTRUDED)
        return is_lone && picked->defines[0] ? HOLD_POINT : HOLD_ACROSS_AXIS;
    return HOLD_POINT;
}

static struct picked_face read_face(const struct pick *pick, const struct face *face,
                                    const struct surface_face *surface)
{
    struct picked_face picked = {
        .point = vec_from_floats(surface->point),
        .direction = vec_from_floats(surface->direction),
        .facing = surface_facing(surface),
        .has_direction = surface->has_direction,
        .is_oriented = surface->is_oriented,
        .has_facing = surface->has_facing,
        .fits_slots = surface->is_whole_hole,
        .same_direction = face_type_is_analytic(face->type) ? SAME_ANGLE : SAME_FREE_FORM_DIRECTION,
        .is_host = is_host(pick->probe, face),
        .traits = face_traits_of(face),
    };
    if (pick->mating) {
        // All that counts is the line on which a screw would lie.
        picked.play = vec_scale(picked.facing, surface_travel(surface) / 2);
        picked.point = vec_sub(picked.point, picked.play);
        picked.is_oriented = false;
        picked.has_facing = false;
        picked.fits_slots = true;
        picked.traits.form = 0;
    }
    return picked;
}

// Whether one of the neighbours is that face, along an edge where the angle may change.
static bool meets_unevenly(const struct neighbour *neighbours, size_t count, uint32_t id)
{
    EACH_IN (neighbour, neighbours, count)
        if (neighbour->face == id)
            return neighbour->curve != CURVE_LINE && neighbour->curve != CURVE_ARC &&
                   neighbour->curve != CURVE_CIRCLE;
    return false;
}

static double same_angle_between(const struct face *a, const struct face *b)
{
    if (!face_type_is_analytic(a->type) || !face_type_is_analytic(b->type) ||
        meets_unevenly(a->geometry.across_blends, a->geometry.across_blend_count, b->id) ||
        meets_unevenly(b->geometry.across_blends, b->geometry.across_blend_count, a->id))
        return SAME_FREE_FORM_ANGLE;
    return meets_unevenly(a->neighbours, a->neighbour_count, b->id) ? SAME_MEAN_ANGLE : SAME_ANGLE;
}

static bool link_counts_for(const struct pick *pick, uint32_t own, uint32_t other)
{
    return pick->faces[own].is_blend || !pick->faces[other].is_blend;
}

// One over the number of the face's links that count for it, or 0 if this one does not.
static double link_share(const struct pick *pick, const uint32_t *counted, uint32_t own,
                         uint32_t other)
{
    return link_counts_for(pick, own, other) ? 1.0 / counted[own] : 0;
}

static void read_links(struct arena *arena, struct pick *pick, const struct surface_graph *graph)
{
    uint32_t *counted = ARENA_ARRAY(arena, uint32_t, pick->face_count);
    uint32_t *pieces = partition_new(arena, pick->face_count);
    for (uint32_t q = 0; q < pick->face_count; q++) {
        struct link_list links = surface_links_of(graph, q);
        EACH_IN (link, links.items, links.count) {
            partition_join(pieces, q, linked_face(graph, *link));
            if (link_counts_for(pick, q, linked_face(graph, *link)))
                counted[q]++;
        }
    }

    for (uint32_t q = 0; q < pick->face_count; q++) {
        struct picked_face *face = &pick->faces[q];
        struct link_list links = surface_links_of(graph, q);
        EACH_IN (link, links.items, links.count) {
            uint32_t r = linked_face(graph, *link);
            *ARENA_PUSH(arena, face->links, face->link_count) = (struct picked_link){
                .face = r,
                .convexity = link_convexity(*link),
                .angle = link_joint(graph, *link)->angle,
                .same_angle = same_angle_between(&pick->probe->faces[q], &pick->probe->faces[r]),
                .blend_size = link_joint(graph, *link)->blend_size,
                .own_share = link_share(pick, counted, q, r),
                .other_share = link_share(pick, counted, r, q),
            };
        }
        if (partition_find(pieces, q) == q)
            pick->piece_count++;
    }
}

// The distance between two faces that no change of the host could alter: between parallel planes or
// axes, or from a point to either.
static double fixed_distance(const struct picked_face *a, const struct picked_face *b)
{
    bool both_slide = a->hold != HOLD_POINT && b->hold != HOLD_POINT;
    double sine = vec_length(vec_cross(a->direction, b->direction));
    if (both_slide && a->hold == b->hold && sine > NEARLY_PARALLEL)
        return 0;
    if (both_slide && a->hold != b->hold &&
        fabs(vec_dot(a->direction, b->direction)) > NEARLY_PARALLEL)
        return 0;
    struct vec offset = held_part(a->hold, a->direction, vec_sub(b->point, a->point));
    return vec_length(held_part(b->hold, b->direction, offset));
}

// The query's size is the measure for every distance, so no length of the host may go into it, or a
// longer plate would forgive more. It takes O(m²) time.
static double measure_size(const struct pick *pick)
{
    double size = 0;
    double largest_area = 0;
    for (size_t q = 0; q < pick->face_count; q++) {
        const struct picked_face *face = &pick->faces[q];
        const struct face *record = &pick->probe->faces[q];
        largest_area = fmax(largest_area, record->area);
        for (size_t i = 0; i < 2; i++)
            if (face->defines[i])
                size = fmax(size, record->geometry.extents[i].length);

        // A shallow arc, or the shaft that a key seat is cut into, is no measure of the feature.
        if (!face->is_host && record->geometry.gap <= M_PI)
            size = fmax(size, 2 * record->geometry.radius);
        for (size_t r = 0; r < q; r++)
            size = fmax(size, fixed_distance(face, &pick->faces[r]));
    }
    return fmax(size > SAME_PLACE_MM ? size : sqrt(largest_area), SAME_PLACE_MM);
}

static double tolerance_of(const struct pick *pick, const struct face *face)
{
    if (face->type != FACE_CYLINDER)
        return PLACE_TOLERANCE_SHARE * pick->size;
    return fmin(fmax(face->geometry.radius, LEAST_AXIS_TOLERANCE_SHARE * pick->size),
                GREATEST_AXIS_TOLERANCE_SHARE * pick->size);
}

static void allow_class(struct trait_lanes *lanes, size_t lane, uint8_t face_class)
{
    lanes->class_loss[face_class][lane] = 0;
    lanes->classes |= 1U << face_class;
}

static void set_radius_range(struct trait_lanes *lanes, size_t lane, enum convexity convexity,
                             double low, double high)
{
    lanes->radius_low[convexity][lane] = (float)low - SAME_LOG_SIZE;
    lanes->radius_high[convexity][lane] = (float)high + SAME_LOG_SIZE;
}

// A hole mates with the holes for the same screw, and with the pins that go into it. A pin mates
// with the holes that it goes into.
static void fill_mating_lane(struct trait_lanes *lanes, size_t lane, const struct face *face)
{
    double radius = fmax(face->geometry.radius, LEAST_SIZE);
    struct span diameters = screws_mating_diameters(2 * radius);
    double smallest = log(diameters.low / 2);
    double largest = log(diameters.high / 2);
    allow_class(lanes, lane, face_class_of(FACE_CYLINDER, CONCAVE));
    if (face->convexity == CONVEX) {
        set_radius_range(lanes, lane, CONCAVE, log(radius), largest);
    } else {
        allow_class(lanes, lane, face_class_of(FACE_CYLINDER, CONVEX));
        set_radius_range(lanes, lane, CONCAVE, smallest, largest);
        set_radius_range(lanes, lane, CONVEX, smallest, log(radius));
    }
    lanes->radius_weight[lane] = MATING_RADIUS_WEIGHT;
    lanes->form_weight[lane] = 1;
}

static float extent_weight(const struct face *face, const struct picked_face *picked, size_t which)
{
    bool is_arc = which == 1 && (face->type == FACE_CONE || face->type == FACE_TORUS);
    if (is_arc && !picked->is_blend && !picked->is_host)
        return ARC_LENGTH_WEIGHT;
    if (!is_arc && face->geometry.extents[which].length <= 0)
        return 0;
    return picked->defines[which] ? FEATURE_EXTENT_WEIGHT : HOST_EXTENT_WEIGHT;
}

static void fill_lane(struct trait_lanes *lanes, size_t lane, const struct face *face,
                      const struct picked_face *picked)
{
    const struct face_traits *traits = &picked->traits;
    allow_class(lanes, lane, traits->face_class);
    set_radius_range(lanes, lane, face->convexity, traits->radius, traits->radius);
    if (face->geometry.radius > 0)
        lanes->radius_weight[lane] = picked->is_blend ? BLEND_RADIUS_WEIGHT : RADIUS_WEIGHT;
    float same_form = face_type_is_analytic(face->type) ? SAME_LOG_SIZE
                                                        : (float)(FLATNESS_WEIGHT * SAME_FLATNESS);
    lanes->form_low[lane] = traits->form - same_form;
    lanes->form_high[lane] = traits->form + same_form;
    lanes->form_weight[lane] = picked->is_blend ? BLEND_RADIUS_WEIGHT / RADIUS_WEIGHT : 1;
    lanes->area_low[lane] = traits->area - SAME_LOG_SIZE;
    lanes->area_high[lane] = traits->area + SAME_LOG_SIZE;
    lanes->area_weight[lane] = AREA_WEIGHT;

    for (size_t i = 0; i < 2; i++) {
        lanes->extent_low[i][lane] = traits->extents[i] - SAME_LOG_SIZE;
        lanes->extent_high[i][lane] = traits->extents[i] + SAME_LOG_SIZE;
        lanes->extent_weights[i][lane] = extent_weight(face, picked, i);
        for (int ends = 0; ends < END_COUNTS; ends++)
            lanes->end_losses[i][ends][lane] =
                (picked->ends_count ? CLOSED_END_LOSS : HOST_EXTENT_WEIGHT) *
                (float)abs(traits->closed_ends[i] - ends);
    }
}

// Faces of one class get lanes next to each other, so that a set of lanes has few classes to look
// at.
static void assign_lanes(struct arena *arena, struct pick *pick)
{
    struct keyed *order = ARENA_ARRAY(arena, struct keyed, pick->face_count);
    for (uint32_t q = 0; q < pick->face_count; q++)
        order[q] = (struct keyed){.key = -pick->faces[q].traits.face_class, .id = q};
    keyed_sort(order, pick->face_count);

    pick->face_in_lane = ARENA_ARRAY(arena, uint32_t, pick->face_count);
    for (uint32_t lane = 0; lane < pick->face_count; lane++) {
        pick->face_in_lane[lane] = order[lane].id;
        pick->faces[order[lane].id].lane = lane;
    }
}

static void allow_no_class(struct trait_lanes *lanes)
{
    for (size_t face_class = 0; face_class < FACE_CLASS_COUNT; face_class++)
        EACH_IN (loss, lanes->class_loss[face_class], FACE_LANES)
            *loss = OTHER_CLASS_LOSS;
}

static void put_in_lane(const struct pick *pick, size_t q, struct trait_lanes *lanes, size_t lane)
{
    if (pick->mating)
        fill_mating_lane(lanes, lane, &pick->probe->faces[q]);
    else
        fill_lane(lanes, lane, &pick->probe->faces[q], &pick->faces[q]);
}

void pick_fill_lanes(const struct pick *pick, size_t q, struct trait_lanes *lanes)
{
    allow_no_class(lanes);
    for (size_t lane = 0; lane < FACE_LANES; lane++)
        put_in_lane(pick, q, lanes, lane);
}

static void make_lanes(struct arena *arena, struct pick *pick)
{
    size_t sets = (pick->face_count + FACE_LANES - 1) / FACE_LANES;
    pick->width = sets * FACE_LANES;
    pick->lanes = kernel_array_new(arena, sets, sizeof *pick->lanes);
    EACH_IN (lanes, pick->lanes, sets)
        allow_no_class(lanes);
    for (size_t q = 0; q < pick->face_count; q++) {
        const size_t lane = pick->faces[q].lane;
        put_in_lane(pick, q, &pick->lanes[lane / FACE_LANES], lane % FACE_LANES);
    }
}

// A struct trait_lanes starts with nothing but rows of FACE_LANES numbers.
static bool lanes_are_equal(const struct pick *pick, size_t a, size_t b)
{
    const uint8_t *first = (const uint8_t *)&pick->lanes[a / FACE_LANES];
    const uint8_t *second = (const uint8_t *)&pick->lanes[b / FACE_LANES];
    const size_t row = FACE_LANES * sizeof(float);
    for (size_t at = 0; at < offsetof(struct trait_lanes, classes); at += row)
        if (memcmp(first + at + a % FACE_LANES * sizeof(float),
                   second + at + b % FACE_LANES * sizeof(float), sizeof(float)) != 0)
            return false;
    return true;
}

// Process data could still tell such faces apart.
static void find_twins(struct pick *pick)
{
    for (uint32_t q = 0; q < pick->face_count; q++) {
        uint32_t twin = weighs_process_data(pick->basis) ? q : 0;
        while (twin < q && !(pick->faces[twin].traits.area == pick->faces[q].traits.area &&
                             pick->faces[twin].is_blend == pick->faces[q].is_blend &&
                             lanes_are_equal(pick, pick->faces[twin].lane, pick->faces[q].lane)))
            twin++;
        pick->faces[q].first_twin = twin;
    }
}

const struct pick *pick_new(struct arena *arena, const struct query *query,
                            const struct feature_query *basis)
{
    const struct part *probe = &query->probe;
    struct pick *pick = ARENA_NEW(arena, struct pick);
    *pick = (struct pick){
        .basis = basis,
        .probe = probe,
        .mating = query->mating,
        .mirror_factor = query->mating ? 1 : MIRROR_FACTOR,
        .faces = ARENA_ARRAY(arena, struct picked_face, probe->face_count),
        .face_count = probe->face_count,
        .worst_share = fmin(WORST_FACE_SHARE, WORST_FACE_COUNTS_AS / (double)probe->face_count),
    };

    struct buffer traits = {0};
    struct buffer built = {0};
    surface_graph_build(probe, &traits, &built);
    const struct surface_graph *graph = (const struct surface_graph *)built.data;
    pick->origin = vec_from(graph->origin);
    for (size_t q = 0; q < pick->face_count; q++)
        pick->faces[q] = read_face(pick, &probe->faces[q], &surface_faces(graph)[q]);
    find_blends(pick);
    read_links(arena, pick, graph);
    buffer_clear(&traits);
    buffer_clear(&built);

    for (size_t q = 0; q < pick->face_count; q++) {
        choose_extents(pick, &probe->faces[q], &pick->faces[q]);
        pick->faces[q].hold = hold_of(&pick->faces[q]);
    }
    pick->size = measure_size(pick);
    pick->same_place = SAME_PLACE_SHARE * pick->size + SAME_PLACE_MM;
    for (size_t q = 0; q < pick->face_count; q++)
        pick->faces[q].tolerance = tolerance_of(pick, &probe->faces[q]);
    assign_lanes(arena, pick);
    make_lanes(arena, pick);
    find_twins(pick);
    return pick;
}
