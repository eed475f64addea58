// Equal features that a tool approaches along one direction, and how they are laid out.
#include "worker/analyze/features/state.h"

// The share of the pitch by which a feature may miss its place.
static const double leeway = 0.01;

static bool is_multiple(double value, double pitch)
{
    return fabs(remainder(value, pitch)) <= leeway * pitch;
}

// A full grid: as many places as there are rows times columns, each evenly spaced.
static bool is_grid(struct arena *arena, const struct vec *places, size_t count, struct vec along,
                    struct vec across, double pitch, size_t *rows)
{
    size_t lines[2];
    for (size_t way = 0; way < 2; way++) {
        struct keyed *offsets = ARENA_ARRAY(arena, struct keyed, count);
        double step = 0;
        for (size_t i = 0; i < count; i++)
            offsets[i].key = vec_dot(places[i], way ? across : along);
        keyed_sort(offsets, count);
        lines[way] = 1;
        for (size_t i = 1; i < count; i++) {
            double gap = offsets[i].key - offsets[i - 1].key;
            if (gap <= leeway * pitch)
                continue;
            step = step > 0 ? step : gap;
            lines[way]++;
            if (fabs(gap - step) > leeway * pitch)
                return false;
        }
    }
    *rows = lines[1];
    return lines[0] * lines[1] == count;
}

static void lay_out(struct arena *arena, const struct part *part, struct feature_pattern *pattern)
{
    size_t count = pattern->features.count, rows = 0;
    struct vec *places = ARENA_ARRAY(arena, struct vec, count), middle = {0}, nearest = {0},
               axis = vec_from(part->features[pattern->features.items[0] - 1].direction);
    for (size_t i = 0; i < count; i++) {
        places[i] =
            vec_across(vec_from(part->features[pattern->features.items[i] - 1].centre), axis);
        middle = vec_step(middle, places[i], 1.0 / (double)count);
        if (i && (i == 1 || vec_distance(places[i], places[0]) < vec_length(nearest)))
            nearest = vec_sub(places[i], places[0]);
    }
    double pitch = vec_length(nearest), radius = vec_distance(places[0], middle);
    if (pitch <= FIT_MARGIN)
        return;
    struct frame frame = frame_along(axis, nearest),
                 about = frame_along(axis, vec_sub(places[0], middle));
    bool round = count > 2;
    EACH_IN (place, places, count) {
        struct vec local = frame_coordinates(&about, vec_sub(*place, middle));
        round &= fabs(vec_length(local) - radius) <= leeway * pitch &&
                 is_multiple(atan2(local.z, local.y), 2 * M_PI / (double)count);
    }
    bool grid = !round && is_grid(arena, places, count, frame.axes[1], frame.axes[2], pitch, &rows);
    pattern->layout = round       ? LAYOUT_CIRCULAR
                      : !grid     ? LAYOUT_SCATTERED
                      : rows == 1 ? LAYOUT_LINEAR
                                  : LAYOUT_GRID;
    pattern->pitch = pattern->layout == LAYOUT_SCATTERED ? 0 : rint(pitch * 1e4) / 1e4;
    pattern->diameter = round ? rint(2e4 * radius) / 1e4 : 0;
}

void find_patterns(struct arena *arena, struct part *part)
{
    bool *placed = ARENA_ARRAY(arena, bool, part->feature_count);
    for (size_t first = 0; first < part->feature_count; first++) {
        const struct feature *model = &part->features[first];
        struct feature_pattern pattern = {0};
        if (placed[first] || feature_is_blend(model->kind))
            continue;
        for (size_t i = first; i < part->feature_count && features_equal(model, &part->features[i]);
             i++)
            if (!placed[i] && directions_parallel(vec_from(model->direction),
                                                  vec_from(part->features[i].direction))) {
                placed[i] = true;
                ids_add(arena, &pattern.features, part->features[i].id);
            }
        if (pattern.features.count < 2)
            continue;
        lay_out(arena, part, &pattern);
        *ARENA_PUSH(arena, part->patterns, part->pattern_count) = pattern;
    }
}
