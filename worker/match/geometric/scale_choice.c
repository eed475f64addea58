#include "worker/match/geometric/scale_choice.h"

#include "worker/match/geometric/pairing.h"

#include <limits.h>
#include <stdlib.h>

// Beside the likely scales, up to so many are bounded at which a ruler fits its face closely: it
// loses no more than this.
enum { MOST_UNLIKELY = 64 };
static const double CLOSE_FIT = 0.2;

// How much the areas count beside that loss. They hold the host's extents too.
static const double AREA_MISFIT_SHARE = 0.5;

// A short list of the logarithms of scales, with the lowest keys first.
struct shortlist {
    double keys[LIKELY_SCALES];
    double log_scales[LIKELY_SCALES];
    size_t count;
    size_t most;
};
_Static_assert((int)MOST_GEOMETRIC_SCALES <= (int)LIKELY_SCALES, "a list holds either");

struct suggestions {
    struct shortlist likely;
    double close[MOST_UNLIKELY]; // some may be among the likely ones too
    size_t close_count;
};

static void shortlist_remove(struct shortlist *list, size_t index)
{
    list->count--;
    for (size_t i = index; i < list->count; i++) {
        list->keys[i] = list->keys[i + 1];
        list->log_scales[i] = list->log_scales[i + 1];
    }
}

// Of scales that are the same, the list keeps the one with the lowest key.
static void shortlist_add(struct shortlist *list, double key, double log_scale)
{
    if (list->count == list->most && list->keys[list->count - 1] <= key)
        return;
    for (size_t i = 0; i < list->count; i++) {
        if (fabs(list->log_scales[i] - log_scale) > SAME_LOG_SIZE)
            continue;
        if (list->keys[i] <= key)
            return;
        shortlist_remove(list, i);
        break;
    }
    if (list->count == list->most)
        list->count--;

    size_t at = list->count++;
    for (; at > 0 && list->keys[at - 1] > key; at--) {
        list->keys[at] = list->keys[at - 1];
        list->log_scales[at] = list->log_scales[at - 1];
    }
    list->keys[at] = key;
    list->log_scales[at] = log_scale;
}

static bool has_radius(const struct pick *pick, size_t q)
{
    return pick->probe->faces[q].geometry.radius > 0;
}

static bool has_dimension(const struct pick *pick, size_t q)
{
    const struct picked_face *face = &pick->faces[q];
    return !face->is_blend && (has_radius(pick, q) || face->defines[0] || face->defines[1]);
}

// One way to take a face of the part for a ruler.
struct reading {
    const struct face_traits *theirs;
    double log_scale;
    bool is_crosswise; // their first extent is the ruler's second
};

// What the ruler's form and its defining extents lose in that reading, before any weights.
static inline double misfit_of(const struct picked_face *ruler, struct reading reading)
{
    double misfit = fabsf(reading.theirs->form - ruler->traits.form);
    for (size_t i = 0; i < 2; i++) {
        const size_t other = reading.is_crosswise ? 1 - i : i;
        if (ruler->defines[i])
            misfit +=
                fabs(reading.theirs->extents[other] - ruler->traits.extents[i] - reading.log_scale);
        if (ruler->ends_count)
            misfit += CLOSED_END_LOSS *
                      (float)abs(reading.theirs->closed_ends[other] - ruler->traits.closed_ends[i]);
    }
    return misfit;
}

// A scale is likelier if it also brings the two faces' areas together. Faces of one size follow
// each other, so a close scale is only compared with the last.
static inline void suggest(struct suggestions *list, const struct picked_face *ruler,
                           struct reading reading)
{
    if (fabs(reading.log_scale) <= SAME_LOG_SIZE)
        return;
    const double misfit = misfit_of(ruler, reading);
    const double areas = fabs(reading.theirs->area - ruler->traits.area - 2 * reading.log_scale);
    shortlist_add(&list->likely, misfit + AREA_MISFIT_SHARE * areas, reading.log_scale);

    const size_t count = list->close_count;
    if (misfit <= CLOSE_FIT && count < MOST_UNLIKELY &&
        (count == 0 || fabs(list->close[count - 1] - reading.log_scale) > SAME_LOG_SIZE))
        list->close[list->close_count++] = reading.log_scale;
}

// The traits are those of the ruler's own class.
static void suggest_by_ruler(struct suggestions *list, const struct pick *pick, size_t q,
                             struct trait_list traits)
{
    const struct picked_face *ruler = &pick->faces[q];
    const struct face_traits *ours = &ruler->traits;
    const size_t defining = ruler->defines[0] ? 0 : 1;
    EACH_IN (theirs, traits.items, traits.count) {
        if (has_radius(pick, q)) {
            suggest(list, ruler, (struct reading){theirs, theirs->radius - ours->radius, false});
        } else if (has_dimension(pick, q)) {
            for (size_t i = 0; i < 2; i++)
                suggest(list, ruler,
                        (struct reading){theirs, theirs->extents[i] - ours->extents[defining],
                                         i != defining});
        } else {
            suggest(list, ruler, (struct reading){theirs, (theirs->area - ours->area) / 2, false});
        }
    }
}

// A scale that may still be worth a match, with the sum and the worst of the picked faces' weights.
// Those that are still to be weighed count in full.
struct scale_tally {
    double log_scale;
    double needed;
    double sum;
    double worst;
};

// The traits are sorted by class, so those that a face can pair with lie together.
static struct trait_list traits_for(const struct trait_lanes *lanes, struct trait_list traits,
                                    const size_t starts[FACE_CLASS_COUNT + 1])
{
    const size_t first = starts[__builtin_ctz(lanes->classes)];
    const size_t end = starts[sizeof lanes->classes * CHAR_BIT - __builtin_clz(lanes->classes)];
    return (struct trait_list){.items = traits.items + first, .count = end - first};
}

static void find_class_starts(struct trait_list traits, size_t starts[FACE_CLASS_COUNT + 1])
{
    size_t at = 0;
    for (size_t face_class = 0; face_class <= FACE_CLASS_COUNT; face_class++) {
        while (at < traits.count && traits.items[at].face_class < face_class)
            at++;
        starts[face_class] = at;
    }
}

static double tally_bound(const struct pick *pick, const struct scale_tally *tally)
{
    return pick_score(pick, tally->sum, tally->worst) + BOUND_MARGIN;
}

static size_t start_tallies(const struct pick *pick, const struct suggestions *suggested,
                            double needed, struct scale_tally *tallies)
{
    const struct shortlist *likely = &suggested->likely;
    struct scale_tally tally = {.needed = needed, .sum = (double)pick->face_count, .worst = 1};
    size_t count = 0;
    EACH_IN (log_scale, likely->log_scales, likely->count) {
        tally.log_scale = *log_scale;
        tallies[count++] = tally;
    }
    if (likely->count < likely->most)
        return count; // No scale has been left out.

    tally.needed = greater_of(needed, UNLIKELY_SCALE_SCORE);
    EACH_IN (log_scale, suggested->close, suggested->close_count) {
        bool is_likely = false;
        EACH_IN (other, likely->log_scales, LIKELY_SCALES)
            is_likely |= *other == *log_scale;
        tally.log_scale = *log_scale;
        tallies[count] = tally;
        count += is_likely ? 0 : 1;
    }
    return count;
}

// Weighs one face at each scale, and gives the number of those that it leaves a chance.
static size_t weigh_at_scales(const struct pick *pick, const struct scaled_face *scaled,
                              struct trait_list traits, struct scale_tally *tallies, size_t count)
{
    size_t kept = 0;
    for (size_t first = 0; first < count; first += FACE_LANES) {
        const size_t lane_count = count - first < FACE_LANES ? count - first : FACE_LANES;
        float log_scales[FACE_LANES] = {0};
        float best[FACE_LANES];
        for (size_t lane = 0; lane < lane_count; lane++)
            log_scales[lane] = (float)tallies[first + lane].log_scale;
        pick->basis->kernels->best_trait_weights(&scaled->lanes, traits, log_scales, best);

        // Each tally is written, but counted only if it stays.
        for (size_t lane = 0; lane < lane_count; lane++) {
            struct scale_tally tally = tallies[first + lane];
            const double weight = weight_bound(pick, best[lane]);
            tally.sum -= (1 - weight) * (double)scaled->count;
            tally.worst = worst_with(tally.worst, scaled->face, weight);
            tallies[kept] = tally;
            kept += tally_bound(pick, &tally) > tally.needed ? 1 : 0;
        }
    }
    return kept;
}

size_t scales_choose(const struct scale_query *query, struct trait_list traits, double needed,
                     struct scale_option options[MOST_GEOMETRIC_SCALES])
{
    const struct pick *pick = query->pick;
    size_t starts[FACE_CLASS_COUNT + 1];
    find_class_starts(traits, starts);
    struct suggestions suggested = {.likely.most = LIKELY_SCALES};
    EACH_IN (ruler, query->rulers, query->ruler_count) {
        const size_t *own = &starts[pick->faces[*ruler].traits.face_class];
        suggest_by_ruler(&suggested, pick, *ruler,
                         (struct trait_list){traits.items + own[0], own[1] - own[0]});
    }

    struct scale_tally tallies[LIKELY_SCALES + MOST_UNLIKELY];
    size_t count = start_tallies(pick, &suggested, needed, tallies);
    for (size_t i = 0; i < query->face_count && count > 0; i++) {
        const struct scaled_face *face = &query->faces[i];
        count =
            weigh_at_scales(pick, face, traits_for(&face->lanes, traits, starts), tallies, count);
    }

    struct shortlist kept = {.most = MOST_GEOMETRIC_SCALES};
    EACH_IN (tally, tallies, count)
        shortlist_add(&kept, -tally_bound(pick, tally), tally->log_scale);
    for (size_t i = 0; i < kept.count; i++)
        options[i] =
            (struct scale_option){.scale = exp(kept.log_scales[i]), .bound = -kept.keys[i]};
    return kept.count;
}

static void choose_rulers(struct scale_query *query)
{
    const struct pick *pick = query->pick;
    for (uint32_t q = 0; q < pick->face_count && query->ruler_count < MOST_RULERS; q++)
        if (has_dimension(pick, q))
            query->rulers[query->ruler_count++] = q;
    if (query->ruler_count == 0)
        query->rulers[query->ruler_count++] = 0;

    // A twin would suggest the same scales again.
    if (query->ruler_count == MOST_RULERS &&
        pick->faces[query->rulers[1]].first_twin == query->rulers[0])
        query->ruler_count--;
}

// About how much the face loses at a wrong scale. A ruler fits the scales that it has suggested.
static double scale_sensitivity(const struct scale_query *query, uint32_t q)
{
    const struct picked_face *face = &query->pick->faces[q];
    const struct trait_lanes *lanes = &query->pick->lanes[face->lane / FACE_LANES];
    const size_t lane = face->lane % FACE_LANES;
    double weights = lanes->radius_weight[lane] + lanes->extent_weights[0][lane] +
                     lanes->extent_weights[1][lane];
    return q == query->rulers[0] ? weights / 2 : weights;
}

const struct scale_query *scale_query_new(struct arena *arena, const struct pick *pick)
{
    struct scale_query *query = ARENA_NEW(arena, struct scale_query);
    query->pick = pick;
    choose_rulers(query);

    struct keyed *order = ARENA_ARRAY(arena, struct keyed, pick->face_count);
    size_t *twin_counts = ARENA_ARRAY(arena, size_t, pick->face_count);
    for (uint32_t q = 0; q < pick->face_count; q++)
        if (twin_counts[pick->faces[q].first_twin]++ == 0)
            order[query->face_count++] =
                (struct keyed){.key = -scale_sensitivity(query, q), .id = q};
    keyed_sort(order, query->face_count);

    query->faces = kernel_array_new(arena, query->face_count, sizeof *query->faces);
    for (size_t i = 0; i < query->face_count; i++) {
        query->faces[i].face = &pick->faces[order[i].id];
        query->faces[i].count = twin_counts[order[i].id];
        pick_fill_lanes(pick, order[i].id, &query->faces[i].lanes);
    }
    return query;
}
