// A seed's bound is the score if the anchor's neighbours each had their best place beside the seed,
// and all other faces their best place anywhere.
#include "worker/match/geometric/seeds.h"

#include "worker/match/geometric/thresholds.h"

#include <string.h>

// The shares of a match from one seed, at best.
struct star_tally {
    double weight; // of the anchor on the seed
    double kept;   // of the anchor's links
    double others; // the sum of the other faces' shares
    double worst;  // of those
};

struct seed_finder seed_finder_new(struct arena *arena, size_t capacity)
{
    return (struct seed_finder){
        .faces = ARENA_ARRAY(arena, uint32_t, capacity),
        .outlooks = kernel_array_new(arena, capacity, sizeof(struct star_outlook)),
        .tallies = ARENA_ARRAY(arena, struct star_tally, capacity),
        .seeds = ARENA_ARRAY(arena, struct keyed, capacity),
    };
}

static double tally_bound(const struct pick *pick, const struct picked_face *anchor,
                          const struct star_tally *tally)
{
    double own = tally->weight * tally->kept;
    return pick_score(pick, own + tally->others, worst_with(tally->worst, anchor, own));
}

// Lists the faces on which the anchor alone leaves hope of more than `needed`, and starts a tally
// for each. Each face is written, but counted only if it is such a one.
static size_t list_faces(const struct seed_finder *finder, const struct pairing *pairing,
                         uint32_t anchor, double needed)
{
    const struct pick *pick = pairing->pick;
    const float *weights = &pairing->weights[pick->faces[anchor].lane];
    const float least_weight = (float)(FAVOURITE_ANCHOR_SHARE * pairing->best[anchor]);
    uint32_t *faces = finder->faces;
    size_t like_count = 0;
    for (uint32_t t = 0, end = pairing->part.surfaces->face_count; t < end; t++) {
        faces[like_count] = t;
        like_count += weights[pairing->rows[t]] > least_weight ? 1 : 0;
    }

    struct star_tally tally = {.kept = 1,
                               .others = pairing->best_sum - pairing->best[anchor],
                               .worst = pairing->best_worst};
    size_t count = 0;
    for (size_t i = 0; i < like_count; i++) {
        tally.weight = weights[pairing->rows[faces[i]]];
        faces[count] = faces[i];
        finder->tallies[count] = tally;
        count += tally_bound(pick, &pick->faces[anchor], &tally) + BOUND_MARGIN > needed ? 1 : 0;
    }
    return count;
}

// Takes the links that one set of lanes has into the tallies.
static void add_outlooks(const struct seed_finder *finder, const struct pairing *pairing,
                         const struct star_set *set, size_t count)
{
    const struct pick *pick = pairing->pick;
    const struct weighed_part part = {
        .surfaces = pairing->part.surfaces,
        .weights = pairing->weights,
        .rows = pairing->rows,
        .best = pairing->best_by_lane,
        .inverse_scale = (float)(1 / pairing->scale),
    };
    pick->basis->kernels->star_outlooks(&set->lanes, &part, (struct ids){finder->faces, count},
                                        finder->outlooks);

    for (size_t i = 0; i < count; i++) {
        const struct star_outlook *outlook = &finder->outlooks[i];
        struct star_tally tally = finder->tallies[i];
        EACH_IN (link, set->links, set->link_count) {
            const struct picked_face *other = &pick->faces[link->face];
            const size_t lane = other->lane % FACE_LANES;
            tally.kept -= link->own_share * (1 - (double)outlook->kept[lane]);
            tally.others -= pairing->best[link->face] - outlook->share[lane];
            tally.worst = worst_with(tally.worst, other, outlook->share[lane]);
        }
        finder->tallies[i] = tally;
    }
}

// Puts a seed among the favourites, which are sorted, if it is good enough. The last may drop out.
static void offer_favourite(struct keyed *favourites, size_t *count, struct keyed seed)
{
    size_t at = *count;
    if (*count < FAVOURITE_RANKS)
        (*count)++;
    for (; at > 0 && favourites[at - 1].key > seed.key; at--)
        if (at < FAVOURITE_RANKS)
            favourites[at] = favourites[at - 1];
    if (at < FAVOURITE_RANKS)
        favourites[at] = seed;
}

size_t seeds_find(const struct seed_finder *finder, const struct pairing *pairing,
                  const struct plan *plan, size_t plan_rank, double needed)
{
    const struct pick *pick = pairing->pick;
    const double needed_of_others =
        greater_of(needed, least_score_at_rank(pick, plan_rank * (FAVOURITE_RANKS + 1)));
    double least = greater_of(needed, least_score_at_rank(pick, plan_rank));
    const size_t face_count = list_faces(finder, pairing, plan->anchor, least);
    EACH_IN (set, plan->star_sets, plan->star_set_count)
        add_outlooks(finder, pairing, set, face_count);

    struct keyed favourites[FAVOURITE_RANKS];
    size_t favourite_count = 0;
    size_t count = 0;
    for (size_t i = 0; i < face_count; i++) {
        double bound =
            on_score_grid(tally_bound(pick, &pick->faces[plan->anchor], &finder->tallies[i]));
        if (bound <= least)
            continue;
        struct keyed seed = {.key = -bound, .id = finder->faces[i]};
        if (bound > needed_of_others)
            finder->seeds[count++] = seed;
        offer_favourite(favourites, &favourite_count, seed);
        if (favourite_count == FAVOURITE_RANKS)
            least = lesser_of(needed_of_others, -favourites[FAVOURITE_RANKS - 1].key);
    }

    if (count > favourite_count) {
        keyed_sort(finder->seeds, count);
        return count;
    }
    memcpy(finder->seeds, favourites, favourite_count * sizeof *favourites);
    return favourite_count;
}
