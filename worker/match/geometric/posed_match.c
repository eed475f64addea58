#include "worker/match/geometric/posed_match.h"

#include "worker/match/geometric/placing.h"
#include "worker/match/geometric/thresholds.h"

#include <assert.h>
#include <string.h>

struct posed_match posed_match_new(struct arena *arena, const struct pick *pick, size_t capacity)
{
    return (struct posed_match){
        .targets = ARENA_ARRAY(arena, int32_t, pick->face_count),
        .values = ARENA_ARRAY(arena, double, pick->face_count),
        .kept = ARENA_ARRAY(arena, double, pick->face_count),
        .is_reached = ARENA_ARRAY(arena, bool, pick->face_count),
        .taken = ARENA_ARRAY(arena, bool, capacity),
        .candidates = ARENA_ARRAY(arena, uint32_t, capacity),
    };
}

void posed_match_copy(const struct pick *pick, const struct posed_match *from,
                      struct posed_match *to)
{
    to->plan = from->plan;
    to->pose = from->pose;
    to->score = from->score;
    memcpy(to->targets, from->targets, pick->face_count * sizeof *to->targets);
    memcpy(to->values, from->values, pick->face_count * sizeof *to->values);
    memcpy(to->kept, from->kept, pick->face_count * sizeof *to->kept);
}

static inline void lower_share(struct attempt *attempt, uint32_t q, double value, double kept)
{
    struct posed_match *posed = attempt->posed;
    // The shares of a face's links add up to 1 only as nearly as rounding lets them.
    kept = kept > BOUND_MARGIN ? kept : 0;
    attempt->sum += value * kept - posed->values[q] * posed->kept[q];
    posed->values[q] = value;
    posed->kept[q] = kept;
    attempt->worst = worst_with(attempt->worst, &attempt->pick->faces[q], value * kept);
}

static inline void reach_later_neighbours(struct attempt *attempt,
                                          const struct expectation *expected)
{
    struct posed_match *posed = attempt->posed;
    const struct planned_face *planned = expected->planned;
    for (size_t i = planned->earlier_count; i < expected->face->link_count; i++) {
        const uint32_t r = planned->links[i].face;
        const bool is_new = !posed->is_reached[r] & (attempt->pairing->best[r] > 0);
        posed->is_reached[r] |= is_new;
        attempt->reached_count += is_new ? 1 : 0;
    }
}

static void place(struct attempt *attempt, const struct expectation *expected,
                  const struct option *option)
{
    struct posed_match *posed = attempt->posed;
    const struct planned_face *planned = expected->planned;
    posed->targets[expected->q] = option->target;
    posed->taken[option->target] = true;
    attempt->slid = vec_add(attempt->slid, option->shift);
    attempt->freedom = expected->grip->leaves;
    reach_later_neighbours(attempt, expected);

    // Its links to faces that were left out, or that can pair with nothing, are lost already.
    double own = posed->kept[expected->q];
    EACH_IN (link, planned->links, planned->earlier_count) {
        const uint32_t r = link->face;
        if (posed->targets[r] == NO_TARGET) {
            const bool was_passed_over = !posed->is_reached[r] && attempt->pairing->best[r] > 0;
            own -= was_passed_over ? link->own_share : 0;
            continue;
        }
        double lost = 1 - kept_by(attempt, link, option->target);
        own -= link->own_share * lost;
        lower_share(attempt, r, posed->values[r], posed->kept[r] - link->other_share * lost);
    }
    lower_share(attempt, expected->q, option->value, own);
    attempt->placed_sum += option->value;
}

// A face that has not been looked for has no placed neighbour yet. One that is placed later sees
// for itself that it lacks this one, and mostly there is none.
static inline void pass_over(struct attempt *attempt, const struct expectation *expected)
{
    attempt->posed->targets[expected->q] = NO_TARGET;
    attempt->is_as_planned &= !expected->planned->grip.shifts;
    lower_share(attempt, expected->q, 0, 0);
}

// All its neighbours lose their links to it, the later ones too.
static void leave_out(struct attempt *attempt, const struct expectation *expected)
{
    struct posed_match *posed = attempt->posed;
    EACH_IN (link, expected->face->links, expected->face->link_count) {
        uint32_t r = link->face;
        lower_share(attempt, r, posed->values[r], posed->kept[r] - link->other_share);
    }
    pass_over(attempt, expected);
}

// A match grows only by the faces that it has reached. With none left, all further faces are lost.
static inline bool is_stuck(const struct attempt *attempt)
{
    return attempt->reached_count == 0 &&
           pick_score(attempt->pick, attempt->placed_sum, attempt->worst) <= attempt->needed;
}

static struct attempt begin(struct posed_match *posed, const struct pairing *pairing,
                            const struct proposal *proposal, double needed)
{
    posed->plan = proposal->plan;
    posed->pose = proposal->pose;
    size_t reached_count = 0;
    for (size_t q = 0; q < pairing->pick->face_count; q++) {
        const struct planned_face *planned = &proposal->plan->faces[q];
        posed->values[q] = pairing->best[q];
        posed->kept[q] = pairing->keepable[q];
        posed->is_reached[q] =
            ((planned->step < proposal->given_count) | (planned->earlier_count == 0)) &
            (pairing->best[q] > 0);
        reached_count += posed->is_reached[q] ? 1 : 0;
    }
    const bool is_settled = proposal->pose.is_settled;
    return (struct attempt){
        .posed = posed,
        .pairing = pairing,
        .pick = pairing->pick,
        .surfaces = pairing->part.surfaces,
        .inverse_scale = 1 / pairing->scale,
        .hand_factor = proposal->pose.mirrored ? pairing->pick->mirror_factor : 1,
        .needed = needed,
        .freedom = {is_settled ? FREE_ALONG_LINE : FREE_EVERYWHERE, vec_at(1, 0, 0)},
        .is_as_planned = !is_settled,
        .sum = pairing->keepable_sum,
        .worst = pairing->keepable_worst,
        .reached_count = reached_count,
    };
}

static inline struct expectation expectation_at(const struct attempt *attempt, size_t step)
{
    const struct plan *plan = attempt->posed->plan;
    const uint32_t q = plan->order[step];
    return (struct expectation){
        .q = q,
        .face = &attempt->pick->faces[q],
        .planned = &plan->faces[q],
        .grip = attempt->is_as_planned ? &plan->faces[q].grip : NULL,
    };
}

bool posed_match_try(struct posed_match *posed, const struct pairing *pairing,
                     struct partners *partners, const struct proposal *proposal, double needed)
{
    const struct plan *plan = proposal->plan;
    const size_t face_count = pairing->pick->face_count;
    assert(proposal->given_count <= face_count);
    struct attempt attempt = begin(posed, pairing, proposal, needed);

    size_t step = 0;
    for (; step < face_count; step++) {
        if (attempt_score(&attempt, attempt.sum, attempt.worst) <= needed || is_stuck(&attempt))
            break;
        struct expectation expected = expectation_at(&attempt, step);
        if (!posed->is_reached[expected.q]) {
            pass_over(&attempt, &expected);
            continue;
        }

        attempt.reached_count--;
        struct option option = step < proposal->given_count
                                   ? placing_on_given(&attempt, &expected, proposal->given[step])
                                   : placing_look_up(&attempt, partners, &expected);
        if (option.target == NO_TARGET)
            leave_out(&attempt, &expected);
        else
            place(&attempt, &expected, &option);
    }

    EACH_IN (q, plan->order, step)
        if (posed->targets[*q] != NO_TARGET)
            posed->taken[posed->targets[*q]] = false;
    posed->score = attempt_score(&attempt, attempt.sum, attempt.worst);
    if (step < face_count || posed->score <= needed)
        return false;
    posed->pose.origin = pose_move(&posed->pose, attempt.slid, pairing->scale);
    return true;
}
