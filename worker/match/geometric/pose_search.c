#include "worker/match/geometric/pose_search.h"

#include "worker/match/geometric/guides.h"
#include "worker/match/geometric/slotted.h"
#include "worker/match/geometric/thresholds.h"

// A guide proposes up to so many poses for each of its targets: two senses in two hands.
enum { POSES_OF_A_GUIDE = 4 };

struct pose_search pose_search_new(struct arena *arena, const struct pairing *pairing,
                                   struct plan_list plans, size_t capacity)
{
    struct pose_search search = {
        .pairing = pairing,
        .plans = plans,
        .trial = posed_match_new(arena, pairing->pick, capacity),
        .best = posed_match_new(arena, pairing->pick, 0),
        .seed_finder = seed_finder_new(arena, capacity),
        .partners = partners_new(arena, pairing, capacity),
    };
    for (size_t i = 0; i < GUIDE_COUNT; i++)
        search.candidates[i] = ARENA_ARRAY(arena, struct keyed, capacity);
    return search;
}

// What a pose of this rank has to beat.
static double needed_at(const struct trial *trial, size_t rank)
{
    return greater_of(trial->needed, least_score_at_rank(trial->pairing->pick, rank));
}

static bool can_improve(const struct trial *trial, double bound, size_t rank)
{
    return bound > needed_at(trial, rank);
}

static double bound_in_hand(const struct trial *trial, bool mirrored)
{
    double factor = mirrored ? trial->pairing->pick->mirror_factor : 1;
    return on_score_grid(factor * trial->bound);
}

// Whether an anchor or a guide that fits so well is worth a pose of this rank.
static bool leads_well(const struct trial *trial, double fit, size_t rank)
{
    return fit + LEADER_SLACK > least_score_at_rank(trial->pairing->pick, rank);
}

static void try_pose(struct trial *trial, struct plan_pose pose, size_t rank)
{
    const struct plan *plan = trial->plan;
    uint32_t given[1 + GUIDE_COUNT] = {trial->seed.face};
    struct proposal proposal = {.plan = plan, .pose = pose, .given = given, .given_count = 1};
    for (size_t i = 0; i < GUIDE_COUNT; i++)
        if (trial->guide_targets[i] != NO_TARGET &&
            plan->faces[plan->guides[i].face].step == proposal.given_count)
            given[proposal.given_count++] = (uint32_t)trial->guide_targets[i];

    struct pose_search *search = trial->search;
    search->steps += trial->pose_cost;
    if (!posed_match_try(&search->trial, trial->pairing, search->partners, &proposal,
                         needed_at(trial, rank)))
        return;

    // Rounding could lift a score above its bound, and whether it counts would then depend on the
    // cutoff. Of equal poses the first is kept.
    double score =
        lesser_of(on_score_grid(search->trial.score), bound_in_hand(trial, pose.mirrored));
    if (score > needed_at(trial, rank)) {
        posed_match_copy(trial->pairing->pick, &search->trial, &search->best);
        search->best.score = score;
        trial->needed = score;
        trial->found = true;
    }
}

static void try_hand(struct trial *trial, struct plan_pose pose, size_t rank)
{
    try_pose(trial, pose, rank);

    const struct guide *guide = &trial->plan->guides[1];
    int32_t target = trial->guide_targets[1];
    if (guide->kind == GUIDE_OFFSET && guide->is_firm && target != NO_TARGET &&
        slots_are_involved(trial->pairing, trial->plan, trial->seed.face, (uint32_t)target))
        try_pose(trial,
                 slots_settle(trial->pairing, trial->search->partners, trial->plan, pose,
                              trial->seed.face, (uint32_t)target),
                 rank);
}

// `y` need not be at right angles to x, and is zero where any will do.
static void try_both_hands(struct trial *trial, struct vec y, size_t rank)
{
    struct plan_pose pose = {
        .origin = vec_from_floats(part_face_at(trial, trial->seed.face)->point),
        .frame = frame_along(trial->x, y),
    };
    if (trial->search->plans.own_hand && can_improve(trial, trial->bound, rank))
        try_hand(trial, pose, rank);

    double mirrored_bound = bound_in_hand(trial, true);
    if (trial->search->plans.other_hand &&
        can_improve(trial, mirrored_bound, OTHER_HAND_RANK * rank)) {
        pose.mirrored = true;
        pose.frame.axes[2] = vec_scale(pose.frame.axes[2], -1);
        try_hand(trial, pose, OTHER_HAND_RANK * rank);
    }
}

static bool has_two_senses(const struct trial *trial, const struct guide *guide, uint32_t t)
{
    bool both_oriented =
        trial->pairing->pick->faces[guide->face].is_oriented && part_face_at(trial, t)->is_oriented;
    return guide->kind == GUIDE_DIRECTION && !both_oriented;
}

static size_t find_second_guides(const struct trial *trial, size_t rank)
{
    if (trial->plan->guides[1].kind == GUIDE_NONE)
        return 0;
    double least = least_score_at_rank(trial->pairing->pick, rank) - LEADER_SLACK;
    return guides_find(trial, 1, greater_of(least, LEAST_WEIGHT), trial->search->candidates[1]);
}

// The faces about the anchor's own axis can still be found. The turn about that is taken from the
// anchor's target, since the world's axes must not decide a score.
static void try_without_guide(struct trial *trial, size_t rank)
{
    // A guide that was looked for only beside the anchor may yet be found beside another face.
    const bool may_be_found = trial->plan->guides[1].link != NULL;
    trial->bound = may_be_found ? trial->seed.bound : bound_with_guide(trial, LEAST_WEIGHT);
    if (!can_improve(trial, trial->bound, rank))
        return;

    const struct surface_graph *surfaces = trial->pairing->part.surfaces;
    struct link_list beside = surface_links_of(surfaces, trial->seed.face);
    struct vec y = surface_facing(part_face_at(trial, trial->seed.face));
    for (size_t i = 0; i < beside.count && vec_length(vec_across(y, trial->x)) < ANGLE_SCALE; i++)
        y = vec_from_floats(part_face_at(trial, linked_face(surfaces, beside.items[i]))->direction);
    trial->guide_targets[1] = NO_TARGET;
    try_both_hands(trial, y, rank);
}

// Tries the `count` candidates that find_second_guides has listed.
static void try_second_guides(struct trial *trial, size_t count, size_t rank)
{
    const struct guide *guide = &trial->plan->guides[1];
    const struct keyed *candidates = trial->search->candidates[1];
    for (size_t i = 0; i < count; i++) {
        trial->bound = bound_with_guide(trial, -candidates[i].key);
        if (!can_improve(trial, trial->bound, rank * (i + 1)) ||
            !leads_well(trial, -candidates[i].key, rank * (i + 1)))
            break;
        struct vec y = guide_target_vector(trial, guide, candidates[i].id);
        trial->guide_targets[1] = (int32_t)candidates[i].id;
        try_both_hands(trial, y, rank * (i + 1));
        if (has_two_senses(trial, guide, candidates[i].id))
            try_both_hands(trial, vec_scale(y, -1), rank * (i + 1));
    }

    if (count == 0 && (guide->kind == GUIDE_NONE || leads_well(trial, 0, rank)))
        try_without_guide(trial, rank);
}

static void try_first_direction(struct trial *trial, struct vec x, bool both_senses, size_t rank)
{
    // A target may lack the direction that the query has, as a closed free-form face does.
    const bool has_direction = vec_dot(x, x) > 0;
    trial->x = has_direction ? vec_unit(x) : vec_at(1, 0, 0);
    size_t count = find_second_guides(trial, rank);
    try_second_guides(trial, count, rank);
    if (!both_senses || !has_direction)
        return;

    // A guide that has no sense of its own, as a through hole, fits the same faces either way.
    trial->x = vec_scale(trial->x, -1);
    if (trial->pairing->pick->faces[trial->plan->guides[1].face].is_oriented)
        count = find_second_guides(trial, rank);
    try_second_guides(trial, count, rank);
}

static void try_seed(struct trial *trial, size_t rank)
{
    const struct guide *guide = &trial->plan->guides[0];
    struct keyed *candidates = trial->search->candidates[0];
    size_t count = guides_find(trial, 0, LEAST_WEIGHT, candidates);
    for (size_t i = 0; i < count && can_improve(trial, trial->seed.bound, rank * (i + 1)); i++) {
        struct vec x = guide_target_vector(trial, guide, candidates[i].id);
        trial->guide_targets[0] = (int32_t)candidates[i].id;
        try_first_direction(trial, x, has_two_senses(trial, guide, candidates[i].id),
                            rank * (i + 1));
    }
    if (count == 0) {
        trial->guide_targets[0] = NO_TARGET;
        try_first_direction(trial, vec_at(0, 0, 0), false, rank);
    }
}

// Gives the highest bound among the seeds that the budget left untried, or 0.
static double try_plan(struct trial *trial, size_t rank, size_t most_seeds)
{
    const struct seed_finder *finder = &trial->search->seed_finder;
    size_t count = seeds_find(finder, trial->pairing, trial->plan, rank, trial->needed);
    trial->search->steps += trial->pairing->part.surfaces->face_count;
    for (size_t i = 0; i < count; i++) {
        trial->seed = (struct seed){.face = finder->seeds[i].id, .bound = -finder->seeds[i].key};
        if (!can_improve(trial, trial->seed.bound, rank * (i + 1)))
            break;
        if (i == most_seeds)
            return trial->seed.bound;
        if (leads_well(trial, pairing_weight(trial->pairing, trial->plan->anchor, trial->seed.face),
                       rank * (i + 1)))
            try_seed(trial, rank * (i + 1));
    }
    return 0;
}

// The plan whose anchor and guides have the likest faces in this part.
static size_t favourite_plan(const struct pose_search *search, const struct pairing *pairing)
{
    size_t favourite = 0;
    double most = 0;
    for (size_t i = 0; i < search->plans.count; i++) {
        const struct plan *plan = &search->plans.items[i];
        double worth = pairing->best[plan->anchor];
        EACH_IN (guide, plan->guides, GUIDE_COUNT)
            worth *= greater_of(pairing->best[guide->face], LEAST_WEIGHT);
        if (worth > FAVOURITE_PLAN_LEAD * most) {
            favourite = i;
            most = worth;
        }
    }
    return favourite;
}

// The other plans are for a part that lacks the favourite's anchor or one of its guides, or has it
// out of place. Such a match scores about this at most.
static double bound_of_other_plans(const struct pairing *pairing)
{
    return pick_score(pairing->pick, pairing->best_sum - LOSS_OF_A_LEADER,
                      lesser_of(pairing->best_worst, 1 - LOSS_OF_A_LEADER));
}

double pose_search_run(struct pose_search *search, double needed)
{
    // The budget is shared out by what a pose could cost, and not by what it does cost, because a
    // cutoff changes that.
    const struct pairing *pairing = search->pairing;
    const struct pick *pick = pairing->pick;
    const struct surface_graph *surfaces = pairing->part.surfaces;
    size_t pose_cost = pick->face_count * (1 + (size_t)surfaces->greatest_degree) +
                       (pick->piece_count - 1) * surfaces->face_count;
    size_t most_seeds = 1 + PLAN_BUDGET / pose_cost / POSES_OF_A_GUIDE;
    struct trial trial = {
        .search = search,
        .pairing = pairing,
        .needed = needed,
        .pose_cost = pose_cost,
        .most_guides = most_seeds < MOST_GUIDES ? most_seeds + 1 : MOST_GUIDES,
    };

    double untried = 0;
    double bound = pairing_bound(pairing);
    size_t favourite = favourite_plan(search, pairing);
    for (size_t i = 0; i < search->plans.count; i++) {
        size_t rank = i == 0 ? 1 : OTHER_PLAN_RANK;
        bool is_wanted =
            i == 0 || pick->piece_count > 1 || bound_of_other_plans(pairing) > OTHER_PLAN_SCORE;
        if (!is_wanted || !can_improve(&trial, bound, rank))
            break;
        trial.plan = &search->plans.items[(favourite + i) % search->plans.count];
        untried = greater_of(untried, try_plan(&trial, rank, most_seeds));
    }
    if (!trial.found)
        return 0;

    if (trial.most_guides < MOST_GUIDES)
        untried = bound;
    search->cut_short = untried > search->best.score;
    return search->best.score;
}
