// Finds patterns: equal features that a tool approaches along one direction. Their layout is told
// from their centres, seen along that direction.
//
//                        o   o       o   o   o       o     o
//     o   o   o   o    o       o                        o
//                        o   o       o   o   o      o        o
//        linear         circular        grid         scattered
#include "worker/analyze/features/recognition.h"

#include <assert.h>

// The features' centres, projected onto a plane across their direction.
struct places {
    struct vec *points;
    size_t count;
    struct vec axis;
    struct vec middle;
    struct vec outermost;  // the point that is farthest from the middle
    struct vec to_nearest; // from there to its nearest neighbour
    double pitch;          // the length of that
};

static struct places places_of(struct arena *arena, const struct part *part, struct ids features)
{
    assert(features.count >= 2);
    struct vec *points = ARENA_ARRAY(arena, struct vec, features.count);
    struct places places = {.points = points,
                            .count = features.count,
                            .axis = vec_from(part->features[features.items[0] - 1].direction)};

    for (size_t i = 0; i < places.count; i++) {
        const struct feature *feature = &part->features[features.items[i] - 1];
        points[i] = vec_across(vec_from(feature->centre), places.axis);
        places.middle = vec_step(places.middle, points[i], 1.0 / (double)places.count);
    }

    // Real patterns are a little uneven, so it matters which point they are measured from.
    size_t outermost = 0;
    for (size_t i = 1; i < places.count; i++)
        if (vec_distance(points[i], places.middle) > vec_distance(points[outermost], places.middle))
            outermost = i;
    places.outermost = points[outermost];

    places.pitch = INFINITY;
    for (size_t i = 0; i < places.count; i++) {
        if (i != outermost && vec_distance(points[i], places.outermost) < places.pitch) {
            places.to_nearest = vec_sub(points[i], places.outermost);
            places.pitch = vec_length(places.to_nearest);
        }
    }
    return places;
}

// The points' mean distance from their middle.
static double circle_radius(const struct places *places)
{
    double sum = 0;
    EACH_IN (point, places->points, places->count)
        sum += vec_distance(*point, places->middle);
    return sum / (double)places->count;
}

// Whether three or more points are evenly spaced round a full circle.
static bool is_circle(const struct places *places)
{
    if (places->count < 3)
        return false;

    struct frame frame = frame_along(places->axis, vec_sub(places->outermost, places->middle));
    double radius = circle_radius(places);
    double step = 2 * M_PI / (double)places->count;

    EACH_IN (point, places->points, places->count) {
        struct vec local = frame_coordinates(&frame, vec_sub(*point, places->middle));
        double off_circle = fabs(vec_length(local) - radius);
        double off_step = fabs(remainder(atan2(local.z, local.y), step));
        if (off_circle > PATTERN_LEEWAY * places->pitch || off_step > PATTERN_LEEWAY * step)
            return false;
    }
    return true;
}

// The number of lines across a direction that the points lie on; or 0 if those are unevenly spaced.
static size_t count_even_lines(struct arena *arena, const struct places *places,
                               struct vec direction)
{
    struct keyed *offsets = ARENA_ARRAY(arena, struct keyed, places->count);
    for (size_t i = 0; i < places->count; i++)
        offsets[i].key = vec_dot(places->points[i], direction);
    keyed_sort(offsets, places->count);

    double leeway = PATTERN_LEEWAY * places->pitch;
    double spacing = 0;
    size_t lines = 1;
    for (size_t i = 1; i < places->count; i++) {
        double gap = offsets[i].key - offsets[i - 1].key;
        if (gap <= leeway)
            continue;

        if (lines == 1)
            spacing = gap;
        if (fabs(gap - spacing) > leeway)
            return 0;
        lines++;
    }
    return lines;
}

// A grid has to be full, with a point in every row of every column. A line is a grid of one row.
static enum layout layout_of(struct arena *arena, const struct places *places)
{
    if (places->pitch <= FIT_MARGIN)
        return LAYOUT_SCATTERED;
    if (is_circle(places))
        return LAYOUT_CIRCULAR;

    struct frame frame = frame_along(places->axis, places->to_nearest);
    size_t columns = count_even_lines(arena, places, frame.axes[1]);
    size_t rows = count_even_lines(arena, places, frame.axes[2]);
    if (rows * columns != places->count)
        return LAYOUT_SCATTERED;
    return rows == 1 ? LAYOUT_LINEAR : LAYOUT_GRID;
}

static double rounded(double length)
{
    return rint(length * DIMENSION_STEPS) / DIMENSION_STEPS;
}

static struct feature_pattern pattern_of(struct arena *arena, const struct part *part,
                                         struct ids features)
{
    struct places places = places_of(arena, part, features);
    struct feature_pattern pattern = {.layout = layout_of(arena, &places), .features = features};

    if (pattern.layout != LAYOUT_SCATTERED)
        pattern.pitch = rounded(places.pitch);
    if (pattern.layout == LAYOUT_CIRCULAR)
        pattern.diameter = rounded(2 * circle_radius(&places));
    return pattern;
}

// The ids of the features that repeat the one at index `first`, with its own. It marks them as
// grouped. The list is sorted, so equal features follow each other.
static struct ids gather_repeats(struct arena *arena, const struct part *part, size_t first,
                                 bool *grouped)
{
    const struct feature *model = &part->features[first];
    struct ids repeats = {0};

    for (size_t i = first; i < part->feature_count; i++) {
        const struct feature *feature = &part->features[i];
        if (!features_equal(model, feature))
            break;
        if (!grouped[i] &&
            directions_parallel(vec_from(model->direction), vec_from(feature->direction))) {
            grouped[i] = true;
            ids_add(arena, &repeats, feature->id);
        }
    }
    return repeats;
}

void find_patterns(struct arena *arena, struct part *part)
{
    bool *grouped = ARENA_ARRAY(arena, bool, part->feature_count);

    for (size_t first = 0; first < part->feature_count; first++) {
        if (grouped[first] || feature_is_blend(part->features[first].kind))
            continue;

        struct ids repeats = gather_repeats(arena, part, first, grouped);
        if (repeats.count >= 2)
            *ARENA_PUSH(arena, part->patterns, part->pattern_count) =
                pattern_of(arena, part, repeats);
    }
}
