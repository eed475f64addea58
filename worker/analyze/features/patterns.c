// Finds patterns. Equal features are gathered first. Those that are turned copies of each other
// round a circle are taken as radial patterns, and the rest are parted by their directions. Within
// one direction layouts.c finds the lines, grids and circles, and what is left is scattered.
#include "worker/analyze/features/layouts.h"

struct places {
    struct place_of_feature *items;
    size_t count;
};

// The centre of a hole is taken onto its axis, since its wall may be cut away unevenly.
static struct place_of_feature place_of(const struct brep *brep, const struct feature *feature)
{
    struct place_of_feature place = {.id = feature->id,
                                     .point = brep_centre(brep, feature->faces),
                                     .direction = vec_from(feature->direction)};
    EACH_ID (face, feature->faces) {
        const struct surface *surface = brep_surface(brep, face);
        if (feature->kind == FEATURE_HOLE && is_hole_wall(surface)) {
            place.point = vec_sub(place.point, surface_radial(surface, place.point));
            break;
        }
    }
    return place;
}

// The number of different places that the features have, seen along their direction.
static size_t count_seen_along(struct arena *arena, struct places places)
{
    // A direction that no layout is likely to follow parts the places by one number.
    const struct vec oblique = {.x = 0.31, .y = 0.57, .z = 0.83};
    struct vec axis = places.items[0].direction;
    struct keyed *order = ARENA_ARRAY(arena, struct keyed, places.count);
    for (uint32_t i = 0; i < places.count; i++)
        order[i] = (struct keyed){.key = vec_dot(vec_across(places.items[i].point, axis), oblique),
                                  .id = i};
    keyed_sort(order, places.count);

    size_t different = 1;
    for (size_t i = 1; i < places.count; i++) {
        struct vec between =
            vec_sub(places.items[order[i].id].point, places.items[order[i - 1].id].point);
        if (vec_length(vec_across(between, axis)) > FIT_MARGIN)
            different++;
    }
    return different;
}

// Two that are left are a line, and more are scattered.
static void add_rest(struct recognition *recognition, struct places places)
{
    if (places.count < 2)
        return;

    struct feature_pattern rest = {.layout = LAYOUT_SCATTERED};
    EACH_IN (place, places.items, places.count)
        ids_add(recognition->arena, &rest.features, place->id);

    double distance = vec_distance(places.items[0].point, places.items[1].point);
    if (places.count == 2 && distance > FIT_MARGIN) {
        rest.layout = LAYOUT_LINEAR;
        rest.pitch = rounded_size(distance);
    }
    *ARENA_PUSH(recognition->arena, recognition->patterns, recognition->pattern_count) = rest;
}

// Features of one direction may lie at different levels, and are then seen along it. But where some
// hide others, as in the two cheeks of a fork, each level has layouts of its own.
static void add_parallel(struct recognition *recognition, struct places places)
{
    size_t seen = count_seen_along(recognition->arena, places);
    if (seen == places.count)
        EACH_IN (place, places.items, places.count)
            place->point = vec_across(place->point, places.items[0].direction);

    take_layouts(recognition, seen == 1 ? IN_LINE : SIDE_BY_SIDE, places.items, &places.count);
    add_rest(recognition, places);
}

static struct places *part_by_direction(struct arena *arena, struct places places, size_t *count)
{
    struct places *groups = NULL;
    *count = 0;
    EACH_IN (place, places.items, places.count) {
        size_t at = 0;
        while (at < *count && !directions_parallel(groups[at].items[0].direction, place->direction))
            at++;
        if (at == *count)
            *ARENA_PUSH(arena, groups, *count) = (struct places){0};
        *ARENA_PUSH(arena, groups[at].items, groups[at].count) = *place;
    }
    return groups;
}

static void add_equal_features(struct recognition *recognition, struct places places)
{
    size_t count;
    struct places *groups = part_by_direction(recognition->arena, places, &count);

    // Rows along the four sides of a box have two directions, and are better read as rows.
    if (count > 2 || (count == 2 && groups[0].count <= 2 && groups[1].count <= 2)) {
        take_layouts(recognition, RADIAL, places.items, &places.count);
        groups = part_by_direction(recognition->arena, places, &count);
    }
    EACH_IN (group, groups, count)
        if (group->count >= 2)
            add_parallel(recognition, *group);
}

static bool can_repeat(enum feature_kind kind)
{
    return !feature_is_blend(kind) && kind != FEATURE_BEND && kind != FEATURE_MARKING;
}

static double sum_of_dimensions(const struct feature *feature)
{
    double sum = 0;
    EACH_IN (dimension, feature->dimensions.of, DIMENSION_COUNT)
        sum += *dimension;
    return sum;
}

void find_patterns(struct recognition *recognition)
{
    struct arena *arena = recognition->arena;
    const struct feature *features = recognition->features;
    size_t count = recognition->feature_count;
    recognition->pattern_steps_left = PATTERN_MAX_STEPS;

    // Equal features have nearly equal sums, so each is compared only with those just after it.
    struct keyed *order = ARENA_ARRAY(arena, struct keyed, count);
    for (uint32_t i = 0; i < count; i++)
        order[i] = (struct keyed){.key = sum_of_dimensions(&features[i]), .id = i};
    keyed_sort(order, count);

    bool *grouped = ARENA_ARRAY(arena, bool, count);
    for (size_t first = 0; first < count; first++) {
        const struct feature *model = &features[order[first].id];
        if (grouped[first] || !can_repeat(model->kind))
            continue;

        struct ids equal = {0};
        for (size_t i = first; i < count && order[i].key <= order[first].key * (1 + PATTERN_LEEWAY);
             i++) {
            if (!grouped[i] && features_equal(model, &features[order[i].id])) {
                grouped[i] = true;
                ids_add(arena, &equal, order[i].id);
            }
        }

        struct places places = {0};
        equal = ids_sorted(arena, equal);
        EACH_ID (index, equal)
            *ARENA_PUSH(arena, places.items, places.count) =
                place_of(recognition->brep, &features[index]);
        add_equal_features(recognition, places);
    }
}
