#include "worker/match/geometric/posed_match.h"

#include "worker/match/geometric/thresholds.h"

#include <assert.h>
#include <string.h>

// Unit directions at right angles to each other.
struct directions {
    struct vec items[3];
    size_t count;
};

// Where the pose expects a picked face, and what that face could still change about the pose.
struct expectation {
    uint32_t q;
    const struct picked_face *face;
    struct vec point;
    struct vec direction;
    struct directions takes; // the free directions that it would fix
    double holds[3];         // how firmly it holds each of those, up to 1
    struct directions leaves;
    double most_for_others; // that it could add to the shares of its placed neighbours
};

// A face of the part, as a place for a picked face.
struct option {
    int32_t target;
    double value;
    double gain;      // what it adds to its own share and to those of its placed neighbours
    struct vec shift; // of the pose
};

// One proposal while it is being laid out.
struct attempt {
    struct posed_match *posed;
    const struct pairing *pairing;
    const struct pick *pick;
    uint32_t step;
    struct directions free; // in which the query can still slide
    double sum;             // of the shares as they stand
    double worst;
    size_t open_links; // from the faces that have a target to those that are still to come
    double placed_sum; // of the values of those that have one
};

struct posed_match posed_match_new(struct arena *arena, const struct pick *pick, size_t capacity)
{
    return (struct posed_match){
        .targets = ARENA_ARRAY(arena, int32_t, pick->face_count),
        .values = ARENA_ARRAY(arena, double, pick->face_count),
        .kept = ARENA_ARRAY(arena, double, pick->face_count),
        .taken = ARENA_ARRAY(arena, bool, capacity),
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

// Turns the free directions among themselves until only the first leans along `direction`. A plane
// or an axis with that direction then holds each of them independently of the others.
static struct directions align_with(struct directions free, struct vec direction)
{
    if (free.count < 2)
        return free;
    struct vec leaning = {0};
    for (size_t i = 0; i < free.count; i++)
        leaning = vec_step(leaning, free.items[i], vec_dot(free.items[i], direction));
    if (vec_dot(leaning, leaning) < LEAST_HOLD * LEAST_HOLD)
        return free;

    struct directions aligned = {.items = {vec_unit(leaning)}, .count = free.count};
    if (free.count == 2) {
        aligned.items[1] = vec_cross(vec_cross(free.items[0], free.items[1]), aligned.items[0]);
    } else {
        struct frame frame = frame_along(aligned.items[0], free.items[1]);
        aligned.items[1] = frame.axes[1];
        aligned.items[2] = frame.axes[2];
    }
    return aligned;
}

static bool is_placed_earlier(const struct attempt *attempt, uint32_t r)
{
    return attempt->posed->plan->faces[r].step < attempt->step;
}

static void expect(const struct attempt *attempt, uint32_t q, struct expectation *expected)
{
    const struct posed_match *posed = attempt->posed;
    const struct planned_face *planned = &posed->plan->faces[q];
    expected->q = q;
    expected->face = &attempt->pick->faces[q];
    expected->point = pose_move(&posed->pose, planned->point, attempt->pairing->scale);
    expected->direction = pose_turn(&posed->pose, planned->direction);
    expected->takes.count = 0;
    expected->leaves.count = 0;
    expected->most_for_others = 0;
    EACH_IN (link, expected->face->links, expected->face->link_count)
        if (is_placed_earlier(attempt, link->face))
            expected->most_for_others += link->other_share * posed->values[link->face];

    // The anchor's direction is the frame's x, to which the first free directions are aligned.
    struct directions free = attempt->free;
    if (attempt->step > 0)
        free = align_with(free, expected->direction);
    EACH_IN (along, free.items, free.count) {
        double hold = vec_dot(*along, held_part(expected->face->hold, expected->direction, *along));
        if (hold >= LEAST_HOLD) {
            expected->holds[expected->takes.count] = hold;
            expected->takes.items[expected->takes.count++] = *along;
        } else {
            expected->leaves.items[expected->leaves.count++] = *along;
        }
    }
}

static double clamp(double value, double low, double high)
{
    return lesser_of(greater_of(value, low), high);
}

// Each slide in turn takes what it can. For two slots that cross this converges quickly, and for
// parallel ones at once.
struct vec offset_after_sliding(struct vec offset, const struct surface_face *face, struct vec play)
{
    enum { ROUNDS = 6 };
    struct vec facing = surface_facing(face);
    double play_squared = vec_dot(play, play);
    double travelled = 0;
    double played = 0;
    for (int round = 0; round < (play_squared > 0 ? ROUNDS : 1); round++) {
        travelled = clamp(vec_dot(vec_step(offset, play, played), facing), 0, surface_travel(face));
        if (play_squared > 0)
            played =
                clamp(-vec_dot(vec_step(offset, facing, -travelled), play) / play_squared, -1, 1);
    }
    return vec_step(vec_step(offset, facing, -travelled), play, played);
}

// The chord between two unit vectors stands in for their angle. It is the same for small ones.
static double direction_loss(const struct attempt *attempt, const struct expectation *expected,
                             const struct surface_face *target)
{
    const struct picked_face *face = expected->face;
    double loss = 0;
    if (face->has_direction && target->has_direction) {
        struct vec direction = vec_from_floats(target->direction);
        if (!(face->is_oriented && target->is_oriented) &&
            vec_dot(direction, expected->direction) < 0)
            direction = vec_scale(direction, -1);
        loss += excess(vec_distance(direction, expected->direction), face->same_direction) /
                ANGLE_SCALE;
    }
    if (face->has_facing && target->has_facing) {
        const struct posed_match *posed = attempt->posed;
        struct vec facing = pose_turn(&posed->pose, posed->plan->faces[expected->q].facing);
        loss += excess(vec_distance(surface_facing(target), facing), face->same_direction) /
                FACING_SCALE;
    }
    return loss;
}

// How nearly the pose puts the picked face on the target, from 0 to 1, once it has made the best of
// its freedom by that shift.
static double arrangement(const struct attempt *attempt, const struct expectation *expected,
                          const struct surface_face *target, struct vec *shift)
{
    const struct pick *pick = attempt->pick;
    const struct picked_face *face = expected->face;
    double scale = attempt->pairing->scale;
    struct vec offset = vec_sub(vec_from_floats(target->point), expected->point);

    *shift = vec_at(0, 0, 0);
    if (expected->takes.count > 0) {
        struct vec held = held_part(face->hold, expected->direction, offset);
        for (size_t i = 0; i < expected->takes.count; i++)
            *shift = vec_step(*shift, expected->takes.items[i],
                              vec_dot(held, expected->takes.items[i]) / expected->holds[i]);
    }
    struct vec left = vec_sub(offset, *shift);
    if (face->fits_slots && (target->ends_slot || pick->mating)) {
        const struct posed_match *posed = attempt->posed;
        struct vec play = pose_turn(&posed->pose, posed->plan->faces[expected->q].play);
        left = offset_after_sliding(left, target, vec_scale(play, scale));
    }

    double distance = vec_length(held_part(face->hold, expected->direction, left)) / scale;
    double placed = face->tolerance / (face->tolerance + excess(distance, pick->same_place));
    if (placed < LEAST_ARRANGEMENT)
        return 0;

    double loss = direction_loss(attempt, expected, target);
    if (!pick->mating) {
        double slide = excess(vec_length(offset) / scale, pick->same_place);
        loss += SLIDE_LOSS * slide / (slide + pick->size);
    }
    double arranged = placed * likeness(loss);
    return arranged < LEAST_ARRANGEMENT ? 0 : arranged;
}

// How well face t keeps the link to a face that was placed earlier.
static double kept_by(const struct attempt *attempt, const struct picked_link *link, int32_t t)
{
    int32_t u = attempt->posed->targets[link->face];
    if (u == NO_TARGET)
        return 0;
    const struct joint *theirs =
        surface_joint_between(attempt->pairing->part.surfaces, (uint32_t)t, (uint32_t)u);
    return link_likeness(attempt->pick, link, theirs, attempt->pairing->scale);
}

static inline bool points_about_right(const struct expectation *expected,
                                      const struct surface_face *target)
{
    if (!expected->face->has_direction || !target->has_direction)
        return true;
    double cosine = vec_dot(vec_from_floats(target->direction), expected->direction);
    bool has_sense = expected->face->is_oriented && target->is_oriented;
    return (has_sense ? cosine : fabs(cosine)) >= LEAST_DIRECTION_COSINE;
}

static void weigh_option(const struct attempt *attempt, const struct expectation *expected,
                         uint32_t t, float weight, struct option *best)
{
    const struct posed_match *posed = attempt->posed;
    const struct surface_face *target = &surface_faces(attempt->pairing->part.surfaces)[t];
    struct option option = {.target = (int32_t)t};
    option.value = weight * arrangement(attempt, expected, target, &option.shift);
    if (option.value == 0)
        return;

    double own = 1;
    double others = 0;
    EACH_IN (link, expected->face->links, expected->face->link_count) {
        if (!is_placed_earlier(attempt, link->face))
            continue;
        double kept = kept_by(attempt, link, option.target);
        own -= link->own_share * (1 - kept);
        others += link->other_share * kept * posed->values[link->face];
    }
    option.gain = option.value * own + others;
    if (best->target == NO_TARGET || option.gain > best->gain)
        *best = option;
}

// Whether the target lies too far from the expected place, or weighs too little, to be a pair and
// to add more than the best so far. That is quick to tell once the pose can't shift any more.
static inline bool is_out_of_reach(const struct attempt *attempt,
                                   const struct expectation *expected,
                                   const struct surface_face *target, float weight,
                                   const struct option *best)
{
    const struct picked_face *face = expected->face;
    double own_needed = best->gain - expected->most_for_others - BOUND_MARGIN;
    if (own_needed > weight)
        return true;
    if (expected->takes.count > 0 || target->ends_slot || attempt->pick->mating)
        return false;

    // A face keeps tolerance / (tolerance + distance) of its weight. Both sides are multiplied by
    // the share that is needed, which spares a division.
    own_needed = greater_of(own_needed, LEAST_ARRANGEMENT * weight);
    double reach =
        (face->tolerance * (weight - own_needed) + 2 * attempt->pick->same_place * own_needed) *
        attempt->pairing->scale;
    struct vec off = held_part(face->hold, expected->direction,
                               vec_sub(vec_from_floats(target->point), expected->point));
    return vec_dot(off, off) * own_needed * own_needed > reach * reach;
}

// Replaces `best` if face t would add more. Most faces are turned away by the first tests.
static inline void consider(const struct attempt *attempt, const struct expectation *expected,
                            uint32_t t, struct option *best)
{
    const struct posed_match *posed = attempt->posed;
    float weight = pairing_weight(attempt->pairing, expected->q, t);
    if (weight == 0 || posed->taken[t])
        return;
    const struct surface_face *target = &surface_faces(attempt->pairing->part.surfaces)[t];
    if (!points_about_right(expected, target) ||
        is_out_of_reach(attempt, expected, target, weight, best))
        return;
    weigh_option(attempt, expected, t, weight, best);
}

static void consider_neighbours(const struct attempt *attempt, const struct expectation *expected,
                                const struct picked_link *link, struct option *best)
{
    uint32_t u = (uint32_t)attempt->posed->targets[link->face];
    const struct surface_graph *surfaces = attempt->pairing->part.surfaces;
    struct link_list links = surface_links_of(surfaces, u);
    EACH_IN (theirs, links.items, links.count)
        if (link_convexity(*theirs) == link->convexity)
            consider(attempt, expected, linked_face(surfaces, *theirs), best);
}

// Only the faces that it could pair with are looked at.
static void consider_all(const struct attempt *attempt, const struct expectation *expected,
                         struct option *best)
{
    struct ids partners = pairing_partners(attempt->pairing, expected->q);
    EACH_ID (t, partners)
        consider(attempt, expected, t, best);
}

static bool leads_to_target(const struct attempt *attempt, const struct picked_link *link)
{
    return is_placed_earlier(attempt, link->face) &&
           attempt->posed->targets[link->face] != NO_TARGET;
}

// Where a face is looked for.
struct whereabouts {
    const struct picked_link *narrowest; // to the placed neighbour with the fewest of its own
    bool begins_piece;                   // none of its neighbours comes before it
};

static struct whereabouts whereabouts_of(const struct attempt *attempt,
                                         const struct picked_face *face)
{
    const struct surface_graph *surfaces = attempt->pairing->part.surfaces;
    struct whereabouts where = {.begins_piece = true};
    size_t fewest = SIZE_MAX;
    EACH_IN (link, face->links, face->link_count) {
        where.begins_piece &= !is_placed_earlier(attempt, link->face);
        if (!leads_to_target(attempt, link))
            continue;
        uint32_t u = (uint32_t)attempt->posed->targets[link->face];
        if (surface_links_of(surfaces, u).count < fewest) {
            fewest = surface_links_of(surfaces, u).count;
            where.narrowest = link;
        }
    }
    return where;
}

// A face is looked for beside the target of a neighbour, first that with the fewest neighbours of
// its own. The first face of each further piece of the query is looked for in the whole part, by
// its position. Any other face is lost with its neighbours, and `expected` is then left as it was.
static struct option look_up(const struct attempt *attempt, uint32_t q,
                             struct expectation *expected)
{
    const struct picked_face *face = &attempt->pick->faces[q];
    struct option best = {.target = NO_TARGET};
    if (attempt->pairing->best[q] == 0)
        return best;
    struct whereabouts where = whereabouts_of(attempt, face);
    if (!where.narrowest && !where.begins_piece)
        return best;

    expect(attempt, q, expected);
    if (where.begins_piece) {
        consider_all(attempt, expected, &best);
        return best;
    }
    consider_neighbours(attempt, expected, where.narrowest, &best);
    EACH_IN (link, face->links, face->link_count)
        if (best.target == NO_TARGET && link != where.narrowest && leads_to_target(attempt, link))
            consider_neighbours(attempt, expected, link, &best);
    return best;
}

static void lower_share(struct attempt *attempt, uint32_t q, double value, double kept)
{
    struct posed_match *posed = attempt->posed;
    // The shares of a face's links add up to 1 only as nearly as rounding lets them.
    kept = kept > BOUND_MARGIN ? kept : 0;
    attempt->sum += value * kept - posed->values[q] * posed->kept[q];
    posed->values[q] = value;
    posed->kept[q] = kept;
    if (!attempt->pick->faces[q].is_blend && value * kept < attempt->worst)
        attempt->worst = value * kept;
}

static void place(struct attempt *attempt, const struct expectation *expected,
                  const struct option *option)
{
    struct posed_match *posed = attempt->posed;
    posed->targets[expected->q] = option->target;
    posed->taken[option->target] = true;
    posed->pose.origin = vec_add(posed->pose.origin, option->shift);
    attempt->free = expected->leaves;

    double own = 1;
    EACH_IN (link, expected->face->links, expected->face->link_count) {
        if (!is_placed_earlier(attempt, link->face)) {
            attempt->open_links++;
            continue;
        }
        uint32_t r = link->face;
        double lost = 1 - kept_by(attempt, link, option->target);
        own -= link->own_share * lost;
        if (posed->targets[r] == NO_TARGET)
            continue;
        attempt->open_links--;
        if (lost > 0)
            lower_share(attempt, r, posed->values[r], posed->kept[r] - link->other_share * lost);
    }
    lower_share(attempt, expected->q, option->value, own);
    attempt->placed_sum += option->value;
}

// All its neighbours lose their links to it, the later ones too.
static void leave_out(struct attempt *attempt, uint32_t q)
{
    struct posed_match *posed = attempt->posed;
    const struct picked_face *face = &attempt->pick->faces[q];
    posed->targets[q] = NO_TARGET;
    EACH_IN (link, face->links, face->link_count) {
        uint32_t r = link->face;
        if (leads_to_target(attempt, link))
            attempt->open_links--;
        lower_share(attempt, r, posed->values[r], posed->kept[r] - link->other_share);
    }
    lower_share(attempt, q, 0, 0);
}

static double attempt_bound(const struct attempt *attempt)
{
    double score = pick_score(attempt->pick, attempt->sum, attempt->worst);
    return attempt->posed->pose.mirrored ? attempt->pick->mirror_factor * score : score;
}

// A connected query grows only along its open links. With none left, all further faces are lost.
static bool is_stuck(const struct attempt *attempt, const struct proposal *proposal, double needed)
{
    return attempt->open_links == 0 && attempt->step >= proposal->given_count &&
           !proposal->plan->has_late_start &&
           pick_score(attempt->pick, attempt->placed_sum, attempt->worst) <= needed;
}

static struct attempt begin(struct posed_match *posed, const struct pairing *pairing,
                            const struct proposal *proposal)
{
    const struct frame *frame = &proposal->pose.frame;
    posed->plan = proposal->plan;
    posed->pose = proposal->pose;
    for (size_t q = 0; q < pairing->pick->face_count; q++) {
        posed->values[q] = pairing->best[q];
        posed->kept[q] = 1;
    }
    return (struct attempt){
        .posed = posed,
        .pairing = pairing,
        .pick = pairing->pick,
        .free = {.items = {frame->axes[0], frame->axes[1], frame->axes[2]},
                 .count = proposal->pose.is_settled ? 1 : 3},
        .sum = pairing->best_sum,
        .worst = pairing->best_worst,
    };
}

bool posed_match_try(struct posed_match *posed, const struct pairing *pairing,
                     const struct proposal *proposal, double needed)
{
    const uint32_t *order = proposal->plan->order;
    assert(proposal->given_count <= pairing->pick->face_count);
    struct attempt attempt = begin(posed, pairing, proposal);
    for (; attempt.step < attempt.pick->face_count; attempt.step++) {
        if (attempt_bound(&attempt) <= needed || is_stuck(&attempt, proposal, needed))
            break;
        const uint32_t q = order[attempt.step];
        struct expectation expected;
        struct option option = {.target = NO_TARGET};
        if (attempt.step >= proposal->given_count) {
            option = look_up(&attempt, q, &expected);
        } else if (proposal->given[attempt.step] != NO_TARGET) {
            expect(&attempt, q, &expected);
            consider(&attempt, &expected, (uint32_t)proposal->given[attempt.step], &option);
        }

        if (option.target == NO_TARGET)
            leave_out(&attempt, q);
        else
            place(&attempt, &expected, &option);
    }

    for (uint32_t step = 0; step < attempt.step; step++)
        if (posed->targets[order[step]] != NO_TARGET)
            posed->taken[posed->targets[order[step]]] = false;
    posed->score = attempt_bound(&attempt);
    return attempt.step == attempt.pick->face_count && posed->score > needed;
}
