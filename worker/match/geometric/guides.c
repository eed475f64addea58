#include "worker/match/geometric/guides.h"

#include "worker/match/geometric/thresholds.h"

double bound_with_guide(const struct trial *trial, double fit)
{
    const struct pairing *pairing = trial->pairing;
    const uint32_t leaders[] = {trial->plan->anchor, trial->plan->guides[1].face};
    const double values[] = {pairing_weight(pairing, leaders[0], trial->seed.face), fit};
    double sum = pairing->keepable_sum;
    double worst = pairing->keepable_worst;
    for (size_t i = 0; i < (leaders[0] == leaders[1] ? 1 : 2); i++) {
        const uint32_t q = leaders[i];
        sum -= (pairing->best[q] - values[i]) * pairing->keepable[q];
        worst = worst_with(worst, &pairing->pick->faces[q], values[i] * pairing->keepable[q]);
    }
    return lesser_of(on_score_grid(pick_score(pairing->pick, sum, worst)), trial->seed.bound);
}

struct vec guide_target_vector(const struct trial *trial, const struct guide *guide, uint32_t t)
{
    const struct surface_face *target = part_face_at(trial, t);
    if (guide->kind == GUIDE_DIRECTION)
        return vec_from_floats(target->direction);
    if (guide->kind == GUIDE_FACING)
        return surface_facing(target);
    return vec_sub(vec_from_floats(target->point),
                   vec_from_floats(part_face_at(trial, trial->seed.face)->point));
}

// How far the guide lies from the anchor. Once x is chosen, only the distance across it counts.
static double guide_distance(const struct trial *trial, size_t level)
{
    struct vec ours = plan_guide_vector(trial->plan, &trial->plan->guides[level]);
    return level == 0 ? vec_length(ours) : ours.y;
}

// By how much that may differ for nothing, at the query's size, if the guide's target has this
// travel.
static double guide_play(const struct trial *trial, size_t level, double travel)
{
    const struct pick *pick = trial->pairing->pick;
    const struct picked_face *face = &pick->faces[trial->plan->guides[level].face];
    if (!face->fits_slots)
        return pick->same_place;
    return pick->same_place +
           (travel + surface_travel(part_face_at(trial, trial->seed.face))) /
               trial->pairing->scale +
           vec_length(face->play) + vec_length(pick->faces[trial->plan->anchor].play);
}

// How well a face's distance from the anchor's target agrees with the query's.
static double offset_fit(const struct trial *trial, size_t level, uint32_t t)
{
    const struct guide *guide = &trial->plan->guides[level];
    const double tolerance = trial->pairing->pick->faces[guide->face].tolerance;
    struct vec theirs = guide_target_vector(trial, guide, t);
    double their_distance = vec_length(level == 0 ? theirs : vec_across(theirs, trial->x));
    double off = excess(their_distance / trial->pairing->scale - guide_distance(trial, level),
                        guide_play(trial, level, surface_travel(part_face_at(trial, t))));
    return tolerance / (tolerance + off);
}

// How well a face's slant against x agrees with the query's.
static double slant_fit(const struct trial *trial, const struct guide *guide, uint32_t t)
{
    const struct surface_face *target = part_face_at(trial, t);
    const struct picked_face *face = &trial->pairing->pick->faces[guide->face];
    if (!face->has_direction || !target->has_direction)
        return 1;

    double ours = trial->plan->faces[guide->face].direction.x;
    double theirs = vec_dot(vec_from_floats(target->direction), trial->x);
    if (!(face->is_oriented && target->is_oriented))
        theirs = copysign(theirs, ours);
    return likeness(excess(ours - theirs, face->same_direction) / ANGLE_SCALE);
}

// How well face t could be the guide, from what is known before there is a pose. Where that is less
// than `least` it may give 0.
static double guide_fit(const struct trial *trial, size_t level, uint32_t t, double least)
{
    const struct guide *guide = &trial->plan->guides[level];
    double fit = pairing_weight(trial->pairing, guide->face, t);
    if (fit < least || t == trial->seed.face)
        return 0;
    if (guide->kind == GUIDE_OFFSET && guide->is_firm)
        fit *= offset_fit(trial, level, t);
    if (level > 0 && fit >= least)
        fit *= slant_fit(trial, guide, t);
    return fit < least ? 0 : fit;
}

// The faces that could be one guide. Their keys are their fits, negated.
struct guide_list {
    size_t level;
    double least; // of a fit; it rises with the best
    struct keyed *items;
    size_t count;
};

static inline void offer_guide(const struct trial *trial, struct guide_list *list, uint32_t t)
{
    double fit = guide_fit(trial, list->level, t, list->least);
    if (fit == 0)
        return;
    list->items[list->count++] = (struct keyed){.key = -fit, .id = t};
    list->least = greater_of(list->least, GUIDE_SHARE * fit);
}

static void offer_neighbours(const struct trial *trial, struct guide_list *list,
                             const struct picked_link *link)
{
    const struct surface_graph *surfaces = trial->pairing->part.surfaces;
    struct link_list beside = surface_links_of(surfaces, trial->seed.face);
    EACH_IN (theirs, beside.items, beside.count)
        if (link_convexity(*theirs) == link->convexity)
            offer_guide(trial, list, linked_face(surfaces, *theirs));
    trial->search->steps += beside.count;
}

static void offer_partners(const struct trial *trial, struct guide_list *list)
{
    const struct guide *guide = &trial->plan->guides[list->level];
    struct wanted_place place = {.play = INFINITY};
    if (guide->kind == GUIDE_OFFSET && guide->is_firm)
        place = (struct wanted_place){
            .centre = vec_from_floats(part_face_at(trial, trial->seed.face)->point),
            .axis = list->level == 0 ? vec_at(0, 0, 0) : trial->x,
            .radius = guide_distance(trial, list->level) * trial->pairing->scale,
            .play = guide_play(trial, list->level, 0) * trial->pairing->scale,
        };

    struct fitting_partners found = partners_at(trial->search->partners, guide->face, place);
    trial->search->steps += trial->pairing->part.surfaces->face_count;
    if (found.count == 0)
        return;
    double most = greater_of(found.most + BOUND_MARGIN, LEAST_WEIGHT);
    if (most < list->least || (list->level > 0 && bound_with_guide(trial, most) <= trial->needed))
        return;

    // The likeliest comes first, since it turns most of the others away.
    const size_t likeliest = partners_likeliest(&found);
    offer_guide(trial, list, found.faces[likeliest]);
    for (size_t i = 0; i < found.count; i++)
        if (found.fits[i] + BOUND_MARGIN >= list->least && i != likeliest)
            offer_guide(trial, list, found.faces[i]);
}

size_t guides_find(const struct trial *trial, size_t level, double least, struct keyed *candidates)
{
    const struct guide *guide = &trial->plan->guides[level];
    if (guide->face == trial->plan->anchor) {
        candidates[0] = (struct keyed){.key = -1, .id = trial->seed.face};
        return 1;
    }

    struct guide_list list = {.level = level, .least = least, .items = candidates};
    if (guide->link)
        offer_neighbours(trial, &list, guide->link);
    else
        offer_partners(trial, &list);

    keyed_sort(candidates, list.count);
    while (list.count > trial->most_guides ||
           (list.count > 0 && -candidates[list.count - 1].key < list.least))
        list.count--;
    return list.count;
}
