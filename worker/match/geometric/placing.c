#include "worker/match/geometric/placing.h"

#include "worker/match/geometric/slotted.h"
#include "worker/match/geometric/thresholds.h"

static inline const struct grip *grip_for(const struct attempt *attempt,
                                          struct expectation *expected)
{
    if (!expected->grip) {
        attempt->posed->grip =
            grip_of(attempt->freedom, expected->face->hold, expected->planned->direction);
        expected->grip = &attempt->posed->grip;
    }
    return expected->grip;
}

// A direction of the part, in the plan's frame.
static inline struct vec in_plan(const struct attempt *attempt, struct vec direction)
{
    return frame_coordinates(&attempt->posed->pose.frame, direction);
}

// The chord between two unit vectors stands in for their angle. It is the same for small ones.
static inline double angle_beyond(struct vec a, struct vec b, double same)
{
    struct vec chord = vec_sub(a, b);
    return vec_dot(chord, chord) <= same * same ? 0 : vec_length(chord) - same;
}

static inline double direction_loss(const struct attempt *attempt,
                                    const struct expectation *expected,
                                    const struct surface_face *target)
{
    const struct picked_face *face = expected->face;
    double loss = 0;
    if (face->has_direction && target->has_direction) {
        // Where the sense counts, points_about_right has seen to it.
        struct vec theirs = in_plan(attempt, vec_from_floats(target->direction));
        theirs = vec_scale(theirs, copysign(1, vec_dot(theirs, expected->planned->direction)));
        loss +=
            angle_beyond(theirs, expected->planned->direction, face->same_direction) / ANGLE_SCALE;
    }
    if (face->has_facing && target->has_facing)
        loss += angle_beyond(in_plan(attempt, surface_facing(target)), expected->planned->facing,
                             face->same_direction) /
                FACING_SCALE;
    return loss;
}

// How nearly the pose puts the picked face on the target, from 0 to 1, once it has made the best of
// its freedom by that shift. Where that is less than `least` it may give 0.
static inline double arrangement(const struct attempt *attempt, struct expectation *expected,
                                 const struct surface_face *target, double least, struct vec *shift)
{
    const struct pick *pick = attempt->pick;
    const struct picked_face *face = expected->face;
    const struct planned_face *planned = expected->planned;
    struct vec theirs = vec_sub(vec_from_floats(target->point), attempt->posed->pose.origin);
    struct vec offset = vec_sub(vec_scale(in_plan(attempt, theirs), attempt->inverse_scale),
                                vec_add(planned->point, attempt->slid));

    *shift = grip_shift(grip_for(attempt, expected), offset);
    struct vec left = vec_sub(offset, *shift);
    if ((target->ends_slot || pick->mating) && face->fits_slots)
        left = offset_after_sliding(left, in_plan(attempt, surface_facing(target)),
                                    surface_travel(target) * attempt->inverse_scale, planned->play);

    // A face keeps tolerance / (tolerance + distance) of its weight.
    double distance = vec_length(held_part(face->hold, planned->direction, left));
    double reach = face->tolerance + excess(distance, pick->same_place);
    if (face->tolerance < least * reach)
        return 0;

    double loss = direction_loss(attempt, expected, target);
    if (!pick->mating) {
        double slide = excess(vec_length(offset), pick->same_place);
        loss += SLIDE_LOSS * slide / (slide + pick->size);
    }
    double arranged = face->tolerance / reach * likeness(loss);
    return arranged < LEAST_ARRANGEMENT ? 0 : arranged;
}

// What a face of the part has to pass to be a candidate, wherever it lies.
struct sieve {
    const float *weights; // the picked face's column of the pairing
    struct vec direction; // in the part; zero if it has none
    bool has_direction;
    bool is_oriented;
};

static inline struct sieve sieve_for(const struct attempt *attempt,
                                     const struct expectation *expected)
{
    return (struct sieve){
        .weights = &attempt->pairing->weights[expected->face->lane],
        .direction = pose_turn(&attempt->posed->pose, expected->planned->direction),
        .has_direction = expected->face->has_direction,
        .is_oriented = expected->face->is_oriented,
    };
}

// Which faces pass is hard to predict, so this has no branch.
static inline bool points_about_right(const struct sieve *sieve, const struct surface_face *target)
{
    double cosine = vec_dot(vec_from_floats(target->direction), sieve->direction);
    bool has_sense = sieve->is_oriented & target->is_oriented;
    return !(sieve->has_direction & target->has_direction) | (cosine >= LEAST_DIRECTION_COSINE) |
           (!has_sense & (cosine <= -LEAST_DIRECTION_COSINE));
}

static inline bool passes(const struct attempt *attempt, const struct sieve *sieve, uint32_t t)
{
    return (sieve->weights[attempt->pairing->rows[t]] > 0) & !attempt->posed->taken[t] &
           points_about_right(sieve, &surface_faces(attempt->surfaces)[t]);
}

// It has no target if the face lies too badly to be a pair, or to have the value `least`.
static struct option option_at(const struct attempt *attempt, struct expectation *expected,
                               uint32_t t, double least)
{
    const double weight = pairing_weight(attempt->pairing, expected->q, t);
    struct option option = {.target = NO_TARGET};
    if (weight < least)
        return option;
    option.value =
        weight * arrangement(attempt, expected, &surface_faces(attempt->surfaces)[t],
                             greater_of(least / weight, LEAST_ARRANGEMENT), &option.shift);
    if (option.value > 0)
        option.target = (int32_t)t;
    return option;
}

static double gain_of(const struct attempt *attempt, const struct expectation *expected,
                      const struct option *option)
{
    double own = 1;
    double others = 0;
    EACH_IN (link, expected->planned->links, expected->planned->earlier_count) {
        double kept = kept_by(attempt, link, option->target);
        own -= link->own_share * (1 - kept);
        others += link->other_share * kept * attempt->posed->values[link->face];
    }
    return option->value * own + others;
}

// The first of the candidates that add most.
static struct option best_of(const struct attempt *attempt, struct expectation *expected,
                             struct ids candidates)
{
    double most_for_others = BOUND_MARGIN;
    EACH_IN (link, expected->planned->links, expected->planned->earlier_count)
        most_for_others += link->other_share * attempt->posed->values[link->face];

    struct option best = {.target = NO_TARGET};
    EACH_ID (t, candidates) {
        struct option option = option_at(attempt, expected, t, best.gain - most_for_others);
        if (option.target == NO_TARGET)
            continue;
        option.gain = gain_of(attempt, expected, &option);
        if (best.target == NO_TARGET || option.gain > best.gain)
            best = option;
    }
    return best;
}

// Lists as candidates the neighbours of face u that pass, over an edge like the link's. Each is
// written, but counted only if it does.
static size_t list_beside(const struct attempt *attempt, const struct expectation *expected,
                          const struct picked_link *link, uint32_t u)
{
    const struct sieve sieve = sieve_for(attempt, expected);
    struct link_list links = surface_links_of(attempt->surfaces, u);
    uint32_t *restrict candidates = attempt->posed->candidates;
    size_t count = 0;
    EACH_IN (theirs, links.items, links.count) {
        const uint32_t t = linked_face(attempt->surfaces, *theirs);
        candidates[count] = t;
        count += (link_convexity(*theirs) == link->convexity) &
                 (sieve.weights[attempt->pairing->rows[t]] > 0);
    }
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t t = candidates[i];
        candidates[kept] = t;
        kept += !attempt->posed->taken[t] &
                points_about_right(&sieve, &surface_faces(attempt->surfaces)[t]);
    }
    return kept;
}

// Looks among the neighbours of the face that the other end of the link was placed on.
static struct option look_beside(const struct attempt *attempt, struct expectation *expected,
                                 const struct picked_link *link)
{
    uint32_t *candidates = attempt->posed->candidates;
    size_t count =
        list_beside(attempt, expected, link, (uint32_t)attempt->posed->targets[link->face]);
    if (count == 0)
        return (struct option){.target = NO_TARGET};
    if (count == 1)
        return option_at(attempt, expected, candidates[0], 0);
    return best_of(attempt, expected, (struct ids){candidates, count});
}

// Once the query can't shift for a face, its target has to lie near its axis or its point.
static struct wanted_place place_of(const struct attempt *attempt, struct expectation *expected)
{
    const struct plan_pose *pose = &attempt->posed->pose;
    const struct planned_face *planned = expected->planned;
    const enum hold hold = expected->face->hold;
    const double scale = attempt->pairing->scale;
    if (grip_for(attempt, expected)->shifts || (hold != HOLD_ACROSS_AXIS && hold != HOLD_POINT))
        return (struct wanted_place){.play = INFINITY};
    return (struct wanted_place){
        .centre = pose_move(pose, vec_add(planned->point, attempt->slid), scale),
        .axis = hold == HOLD_POINT ? vec_at(0, 0, 0) : pose_turn(pose, planned->direction),
        .play = (attempt->pick->same_place + vec_length(planned->play)) * scale,
    };
}

// Whether the pose could still score enough with such a value for a face that is yet to be placed.
static bool could_do_with(const struct attempt *attempt, uint32_t q, double value)
{
    const struct posed_match *posed = attempt->posed;
    double sum = attempt->sum - (posed->values[q] - value) * posed->kept[q];
    double worst = worst_with(attempt->worst, &attempt->pick->faces[q], value * posed->kept[q]);
    return attempt_score(attempt, sum, worst) > attempt->needed;
}

// Looks in the whole part, for a face that has no placed neighbour. Its gain is thus its value.
// Where no face would keep the pose alive it may give none, since that ends the pose as well.
static struct option look_everywhere(const struct attempt *attempt, struct partners *partners,
                                     struct expectation *expected)
{
    const struct sieve sieve = sieve_for(attempt, expected);
    const struct fitting_partners found =
        partners_at(partners, expected->q, place_of(attempt, expected));
    struct option best = {.target = NO_TARGET};
    if (found.count == 0 || !could_do_with(attempt, expected->q, found.most + BOUND_MARGIN))
        return best;

    const size_t likeliest = partners_likeliest(&found);
    if (passes(attempt, &sieve, found.faces[likeliest]))
        best = option_at(attempt, expected, found.faces[likeliest], 0);
    for (size_t i = 0; i < found.count; i++) {
        const uint32_t t = found.faces[i];
        if (found.fits[i] + BOUND_MARGIN < best.value || i == likeliest ||
            !passes(attempt, &sieve, t))
            continue;
        struct option option = option_at(attempt, expected, t, best.value - BOUND_MARGIN);
        if (option.value > best.value || (option.value == best.value && (int32_t)t < best.target))
            best = option;
    }
    return best;
}

// The link to the placed neighbour whose target has the fewest neighbours of its own.
static inline const struct picked_link *narrowest_link(const struct attempt *attempt,
                                                       const struct planned_face *planned)
{
    const struct picked_link *narrowest = NULL;
    size_t fewest = SIZE_MAX;
    EACH_IN (link, planned->links, planned->earlier_count) {
        int32_t u = attempt->posed->targets[link->face];
        size_t count =
            u == NO_TARGET ? SIZE_MAX : surface_links_of(attempt->surfaces, (uint32_t)u).count;
        narrowest = count < fewest ? link : narrowest;
        fewest = count < fewest ? count : fewest;
    }
    return narrowest;
}

// A face is looked for beside the target of a neighbour, first that with the fewest neighbours of
// its own. The first face of each further piece of the query is looked for in the whole part, by
// its position.
struct option placing_look_up(const struct attempt *attempt, struct partners *partners,
                              struct expectation *expected)
{
    const struct planned_face *planned = expected->planned;
    if (planned->earlier_count == 0)
        return look_everywhere(attempt, partners, expected);

    const struct picked_link *narrowest = narrowest_link(attempt, planned);
    struct option best = look_beside(attempt, expected, narrowest);
    for (size_t i = 0; i < planned->earlier_count && best.target == NO_TARGET; i++) {
        const struct picked_link *link = &planned->links[i];
        if (link != narrowest && attempt->posed->targets[link->face] != NO_TARGET)
            best = look_beside(attempt, expected, link);
    }
    return best;
}

// The anchor lies on its target, unless the pose has been settled in slots.
struct option placing_on_given(const struct attempt *attempt, struct expectation *expected,
                               uint32_t t)
{
    const struct sieve sieve = sieve_for(attempt, expected);
    if (!passes(attempt, &sieve, t))
        return (struct option){.target = NO_TARGET};
    if (expected->planned->step > 0 || attempt->posed->pose.is_settled)
        return option_at(attempt, expected, t, 0);

    double loss = direction_loss(attempt, expected, &surface_faces(attempt->surfaces)[t]);
    double arranged = loss > 0 ? likeness(loss) : 1;
    return (struct option){.target = arranged < LEAST_ARRANGEMENT ? NO_TARGET : (int32_t)t,
                           .value = pairing_weight(attempt->pairing, expected->q, t) * arranged};
}
