#include "worker/match/geometric/scale_choice.h"

#include "worker/match/geometric/pairing.h"

// So many of the picked faces lend their dimensions, since the part may lack one of them.
enum { MOST_RULERS = 2 };

// Each scale costs a pass over the traits, so only this many are bounded.
enum { MOST_BOUNDED = 48 };

// A short list of the logarithms of scales, with the lowest keys first.
struct shortlist {
    double keys[MOST_BOUNDED];
    double log_scales[MOST_BOUNDED];
    size_t count;
    size_t most;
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
    if (fabs(log_scale) <= SAME_LOG_SIZE)
        return;
    for (size_t i = 0; i < list->count; i++) {
        if (fabs(list->log_scales[i] - log_scale) > SAME_LOG_SIZE)
            continue;
        if (list->keys[i] <= key)
            return;
        shortlist_remove(list, i);
        break;
    }
    if (list->count == list->most) {
        if (list->keys[list->count - 1] <= key)
            return;
        list->count--;
    }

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

// A scale is likelier if it also brings the two faces' areas together.
static void propose(struct shortlist *list, const struct face_traits *ours,
                    const struct face_traits *theirs, double log_scale)
{
    shortlist_add(list, fabs(theirs->area - ours->area - 2 * log_scale), log_scale);
}

static void propose_by_face(struct shortlist *list, const struct pick *pick, size_t q,
                            struct trait_list traits)
{
    const struct picked_face *face = &pick->faces[q];
    const struct face_traits *ours = &face->traits;
    EACH_IN (theirs, traits.items, traits.count) {
        if (theirs->face_class != ours->face_class)
            continue;
        if (has_radius(pick, q)) {
            propose(list, ours, theirs, theirs->radius - ours->radius);
        } else if (has_dimension(pick, q)) {
            float extent = ours->extents[face->defines[0] ? 0 : 1];
            propose(list, ours, theirs, theirs->extents[0] - extent);
            propose(list, ours, theirs, theirs->extents[1] - extent);
        } else {
            propose(list, ours, theirs, (theirs->area - ours->area) / 2);
        }
    }
}

size_t scales_choose(const struct pick *pick, struct trait_list traits, double needed,
                     struct scale_option options[MOST_GEOMETRIC_SCALES])
{
    struct shortlist proposed = {.most = MOST_BOUNDED};
    size_t rulers = 0;
    for (size_t q = 0; q < pick->face_count && rulers < MOST_RULERS; q++)
        if (has_dimension(pick, q)) {
            propose_by_face(&proposed, pick, q, traits);
            rulers++;
        }
    if (rulers == 0)
        propose_by_face(&proposed, pick, 0, traits);

    struct shortlist kept = {.most = MOST_GEOMETRIC_SCALES};
    EACH_IN (log_scale, proposed.log_scales, proposed.count) {
        double bound = traits_bound(pick, traits, exp(*log_scale), needed);
        if (bound > needed)
            shortlist_add(&kept, -bound, *log_scale);
        if (kept.count == kept.most)
            needed = -kept.keys[kept.count - 1];
    }
    for (size_t i = 0; i < kept.count; i++)
        options[i] =
            (struct scale_option){.scale = exp(kept.log_scales[i]), .bound = -kept.keys[i]};
    return kept.count;
}
