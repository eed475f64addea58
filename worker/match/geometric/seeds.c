#include "worker/match/geometric/seeds.h"

#include "worker/match/geometric/thresholds.h"

#include <stdlib.h>
#include <string.h>

// The best that one of the anchor's links can do beside the anchor's target.
struct link_outlook {
    double kept;  // the link's likeness
    double share; // of the face at its other end
};

static struct link_outlook best_beside(const struct pairing *pairing,
                                       const struct picked_link *link, uint32_t t)
{
    // The other face may also lie elsewhere, and lose just this link.
    struct link_outlook best = {.share = pairing->best[link->face] * (1 - link->other_share)};
    const struct surface_graph *surfaces = pairing->part.surfaces;
    struct link_list links = surface_links_of(surfaces, t);
    const struct joint *joint = NULL;
    double kept = 0;
    EACH_IN (theirs, links.items, links.count) {
        if (link_convexity(*theirs) != link->convexity)
            continue;
        double weight = pairing_weight(pairing, link->face, linked_face(surfaces, *theirs));
        if (weight == 0)
            continue;

        // Neighbours in a row, such as the holes in a plate, mostly have the same joint.
        if (link_joint(surfaces, *theirs) != joint) {
            joint = link_joint(surfaces, *theirs);
            kept = link_likeness(pairing->pick, link, joint, pairing->scale);
        }
        double share = weight * (1 - link->other_share * (1 - kept));
        best.kept = kept > best.kept ? kept : best.kept;
        best.share = share > best.share ? share : best.share;
    }
    return best;
}

// The score if the anchor's neighbours each had their best place beside face t, and all other faces
// their best place anywhere. It stops early once that is no more than `needed`.
static double star_bound(const struct pairing *pairing, uint32_t anchor, uint32_t t, double needed)
{
    const struct pick *pick = pairing->pick;
    const struct picked_face *face = &pick->faces[anchor];
    double weight = pairing_weight(pairing, anchor, t);
    double own = weight;
    double others = pairing->best_sum - pairing->best[anchor];
    double worst = pairing->best_worst;
    for (size_t i = 0;; i++) {
        if (!face->is_blend && own < worst)
            worst = own;
        double bound = on_score_grid(pick_score(pick, own + others, worst));
        if (i == face->link_count || bound <= needed)
            return bound;

        const struct picked_link *link = &face->links[i];
        struct link_outlook outlook = best_beside(pairing, link, t);
        own -= weight * link->own_share * (1 - outlook.kept);
        others -= pairing->best[link->face] - outlook.share;
        if (!pick->faces[link->face].is_blend && outlook.share < worst)
            worst = outlook.share;
    }
}

static int by_falling_bound(const void *a, const void *b)
{
    const struct seed *first = a;
    const struct seed *second = b;
    if (first->bound != second->bound)
        return first->bound > second->bound ? -1 : 1;
    return (first->face > second->face) - (first->face < second->face);
}

// Puts a seed among the favourites, which are sorted, if it is good enough. The last may drop out.
static void offer_favourite(struct seed *favourites, size_t *count, struct seed seed)
{
    size_t at = *count;
    if (*count < FAVOURITE_RANKS)
        (*count)++;
    for (; at > 0 && favourites[at - 1].bound < seed.bound; at--)
        if (at < FAVOURITE_RANKS)
            favourites[at] = favourites[at - 1];
    if (at < FAVOURITE_RANKS)
        favourites[at] = seed;
}

size_t seeds_find(const struct pairing *pairing, const struct plan *plan, size_t plan_rank,
                  double needed, struct seed *seeds)
{
    const struct pick *pick = pairing->pick;
    const double needed_of_others =
        greater_of(needed, least_score_at_rank(pick, plan_rank * (FAVOURITE_RANKS + 1)));
    struct seed favourites[FAVOURITE_RANKS];
    size_t favourite_count = 0;
    size_t count = 0;
    double least = greater_of(needed, least_score_at_rank(pick, plan_rank));
    const double least_weight = FAVOURITE_ANCHOR_SHARE * pairing->best[plan->anchor];
    for (uint32_t t = 0; t < pairing->part.surfaces->face_count; t++) {
        if (weight_bound(pick, pairing_shape_weight(pairing, plan->anchor, t)) <= least_weight ||
            pairing_weight(pairing, plan->anchor, t) == 0)
            continue;
        struct seed seed = {.face = t, .bound = star_bound(pairing, plan->anchor, t, least)};
        if (seed.bound > needed_of_others)
            seeds[count++] = seed;
        if (seed.bound > least)
            offer_favourite(favourites, &favourite_count, seed);
        if (favourite_count == FAVOURITE_RANKS)
            least = lesser_of(needed_of_others, favourites[FAVOURITE_RANKS - 1].bound);
    }

    if (count > favourite_count) {
        qsort(seeds, count, sizeof *seeds, by_falling_bound);
        return count;
    }
    memcpy(seeds, favourites, favourite_count * sizeof *seeds);
    return favourite_count;
}
