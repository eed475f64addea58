#include "worker/match/geometric/plan.h"

#include "worker/match/geometric/thresholds.h"

// The sine of an angle from which a second direction fixes the turn about the first firmly, and
// that from which it does at all.
static const double FIRM_SINE = 0.1;
static const double LEAST_SINE = 1e-3;

// The share of the query's size from which the distance between two axes fixes that turn firmly.
static const double FIRM_OFFSET_SHARE = 0.02;

// A guide's merit is its rank here, plus less than 1 to order those of one rank.
enum rank {
    RANK_NONE,
    RANK_LOOSE_OFFSET, // to the middle of a face, which moves with the host's outline
    RANK_SLIGHT_ANGLE,
    RANK_FACING,
    RANK_FIRM,
    RANK_FIRM_NEIGHBOUR, // which has few candidates, since they have to touch the anchor's target
};

// A face's worth as an anchor or a guide is less than 1. These are the shares of that.
static const double WORTH_OF_BEING_NEW = 0.45;
static const double WORTH_OF_BEING_FEATURE = 0.25;
static const double WORTH_OF_DIMENSIONS = 0.12;
static const double WORTH_OF_FEW_NEIGHBOURS = 0.08;
static const double WORTH_OF_LEVERAGE = 0.05;

struct choice {
    struct guide guide;
    double merit;
};

struct planner {
    const struct pick *pick;
    bool *is_used; // by face: an earlier plan needs it
};

// A face makes a good anchor or guide if few faces of a part are like it, if the part is likely to
// have it, and if no other plan would fail without it.
static double worth_of(const struct planner *planner, uint32_t q)
{
    const struct picked_face *face = &planner->pick->faces[q];
    const struct face *record = &planner->pick->probe->faces[q];
    const bool dimensions[] = {record->geometry.radius > 0, face->defines[0], face->defines[1]};
    const size_t dimension_count = COUNT_OF(dimensions);
    const double usual_neighbours = 4;

    double worth = WORTH_OF_FEW_NEIGHBOURS * usual_neighbours /
                   fmax((double)record->neighbour_count, usual_neighbours);
    for (size_t i = 0; i < dimension_count; i++)
        if (dimensions[i])
            worth += WORTH_OF_DIMENSIONS / (double)dimension_count;
    if (!face->is_host && !face->is_blend)
        worth += WORTH_OF_BEING_FEATURE;
    if (!planner->is_used[q])
        worth += WORTH_OF_BEING_NEW;
    return worth;
}

// The face's link to the other, or NULL.
static const struct picked_link *link_to(const struct picked_face *face, uint32_t other)
{
    EACH_IN (link, face->links, face->link_count)
        if (link->face == other)
            return link;
    return NULL;
}

// Whether the face's point cannot move across this unit direction.
static bool is_held_across(const struct picked_face *face, struct vec direction)
{
    return face->hold == HOLD_POINT ||
           (face->hold == HOLD_ACROSS_AXIS &&
            vec_length(vec_across(face->direction, direction)) < FIRM_SINE);
}

static void consider(struct choice *best, struct guide guide, enum rank rank, double worth)
{
    double merit = (double)rank + worth;
    if (merit > best->merit)
        *best = (struct choice){.guide = guide, .merit = merit};
}

// Considers the ways in which face q could fix the turn about `first`, which is zero while the
// first direction itself is being chosen.
static void consider_face(const struct planner *planner, uint32_t anchor, struct vec first,
                          uint32_t q, struct choice *best)
{
    const struct pick *pick = planner->pick;
    const struct picked_face *face = &pick->faces[q];
    const struct picked_face *origin = &pick->faces[anchor];
    enum rank firm = link_to(origin, q) ? RANK_FIRM_NEIGHBOUR : RANK_FIRM;
    double worth = worth_of(planner, q);

    double sine = vec_length(vec_across(face->direction, first));
    struct guide by_direction = {.kind = GUIDE_DIRECTION, .face = q, .is_firm = true};
    bool is_exact = face->same_direction == SAME_ANGLE;
    if (sine >= FIRM_SINE && is_exact && !face->is_blend)
        consider(best, by_direction, firm, worth + WORTH_OF_LEVERAGE * sine);
    else if (sine >= fmax(LEAST_SINE, face->same_direction))
        consider(best, by_direction, RANK_SLIGHT_ANGLE, worth + WORTH_OF_LEVERAGE * sine);

    if (q == anchor && face->has_facing && vec_length(vec_across(face->facing, first)) >= FIRM_SINE)
        consider(best, (struct guide){.kind = GUIDE_FACING, .face = q, .is_firm = true},
                 RANK_FACING, worth);

    double distance = vec_length(vec_across(vec_sub(face->point, origin->point), first));
    double leverage = WORTH_OF_LEVERAGE * distance / (distance + pick->size);
    struct guide by_offset = {
        .kind = GUIDE_OFFSET,
        .face = q,
        .is_firm = distance >= FIRM_OFFSET_SHARE * pick->size && is_held_across(face, first) &&
                   is_held_across(origin, first),
    };
    if (distance > pick->same_place)
        consider(best, by_offset, by_offset.is_firm ? firm : RANK_LOOSE_OFFSET, worth + leverage);
}

static struct choice choose_guide(const struct planner *planner, uint32_t anchor, struct vec first)
{
    struct choice best = {.guide = {.kind = GUIDE_NONE, .face = anchor}};
    for (uint32_t q = 0; q < planner->pick->face_count; q++)
        consider_face(planner, anchor, first, q, &best);
    return best;
}

static struct vec guide_vector(enum guide_kind kind, struct vec direction, struct vec facing,
                               struct vec offset)
{
    switch (kind) {
    case GUIDE_DIRECTION:
        return direction;
    case GUIDE_FACING:
        return facing;
    case GUIDE_OFFSET:
        return offset;
    default:
        return vec_at(0, 0, 0);
    }
}

struct vec plan_guide_vector(const struct plan *plan, const struct guide *guide)
{
    const struct planned_face *face = &plan->faces[guide->face];
    return guide_vector(guide->kind, face->direction, face->facing, face->point);
}

static struct vec query_guide_vector(const struct pick *pick, uint32_t anchor, struct guide guide)
{
    const struct picked_face *face = &pick->faces[guide.face];
    struct vec offset = vec_sub(face->point, pick->faces[anchor].point);
    return guide_vector(guide.kind, face->direction, face->facing, offset);
}

// Chooses the guides and the frame for an anchor, and gives the plan's merit.
static double choose_guides(const struct planner *planner, uint32_t anchor, struct plan *plan)
{
    const struct pick *pick = planner->pick;
    struct guide first = {.kind = GUIDE_DIRECTION, .face = anchor, .is_firm = true};
    if (!pick->faces[anchor].has_direction)
        first = choose_guide(planner, anchor, vec_at(0, 0, 0)).guide;

    // A lone sphere has no direction at all, and looks the same from any.
    struct vec x = vec_at(1, 0, 0);
    if (first.kind != GUIDE_NONE)
        x = vec_unit(query_guide_vector(pick, anchor, first));
    struct choice second = choose_guide(planner, anchor, x);
    *plan = (struct plan){
        .anchor = anchor,
        .guides = {first, second.guide},
        .frame = frame_along(x, query_guide_vector(pick, anchor, second.guide)),
    };

    // Any plan with a firm guide will do, so among those the anchor's own worth decides.
    double rank = fmin(floor(second.merit), RANK_FIRM);
    if (!pick->faces[anchor].has_direction || pick->faces[anchor].is_blend)
        rank = fmin(rank, RANK_LOOSE_OFFSET);
    if (second.guide.kind == GUIDE_NONE)
        rank = RANK_LOOSE_OFFSET;
    return rank + worth_of(planner, anchor);
}

// After the anchor and the guides, the face with the most links to those before it comes next. It
// has the fewest candidates, and a wrong pose shows soonest.
static void order_faces(struct arena *arena, const struct pick *pick, struct plan *plan)
{
    const uint32_t leaders[] = {plan->anchor, plan->guides[0].face, plan->guides[1].face};
    bool *is_ordered = ARENA_ARRAY(arena, bool, pick->face_count);
    double *urgency = ARENA_ARRAY(arena, double, pick->face_count);
    const size_t leader_count = COUNT_OF(leaders);
    for (size_t i = 0; i < leader_count; i++) {
        size_t above_any_links = (leader_count - i) * (pick->face_count + 1);
        urgency[leaders[i]] = fmax(urgency[leaders[i]], (double)above_any_links);
    }

    plan->order = ARENA_ARRAY(arena, uint32_t, pick->face_count);
    for (uint32_t step = 0; step < pick->face_count; step++) {
        uint32_t next = UINT32_MAX;
        for (uint32_t q = 0; q < pick->face_count; q++)
            if (!is_ordered[q] && (next == UINT32_MAX || urgency[q] > urgency[next]))
                next = q;
        plan->order[step] = next;
        plan->faces[next].step = step;
        is_ordered[next] = true;
        EACH_IN (link, pick->faces[next].links, pick->faces[next].link_count)
            urgency[link->face]++;
    }
}

static void plan_steps(struct arena *arena, const struct pick *pick, struct plan *plan)
{
    struct freedom freedom = {.kind = FREE_EVERYWHERE};
    EACH_IN (q, plan->order, pick->face_count) {
        const struct picked_face *face = &pick->faces[*q];
        struct planned_face *planned = &plan->faces[*q];
        planned->grip = grip_of(freedom, face->hold, planned->direction);
        freedom = planned->grip.leaves;

        planned->links = ARENA_ARRAY(arena, struct picked_link, face->link_count);
        size_t first_later = face->link_count;
        EACH_IN (link, face->links, face->link_count) {
            bool is_earlier = plan->faces[link->face].step < planned->step;
            planned->links[is_earlier ? planned->earlier_count++ : --first_later] = *link;
        }
    }
}

static void add_to_star(struct star_set *set, const struct picked_link *link, size_t lane)
{
    set->lanes.joins[link->convexity][lane] = 1;
    set->lanes.angle[lane] = (float)link->angle;
    set->lanes.same_angle[lane] = (float)link->same_angle;
    set->lanes.blend_size[lane] = (float)link->blend_size;
    set->lanes.other_share[lane] = (float)link->other_share;
    set->links[set->link_count++] = *link;
}

static void plan_star(struct arena *arena, const struct pick *pick, struct plan *plan)
{
    const struct picked_face *anchor = &pick->faces[plan->anchor];
    for (uint32_t first = 0; first < pick->width; first += FACE_LANES) {
        struct star_set set = {
            .lanes = {.same_place = (float)pick->same_place,
                      .blend_size_weight = (float)(BLEND_SIZE_WEIGHT / pick->size),
                      .first_lane = first},
        };
        EACH_IN (link, anchor->links, anchor->link_count) {
            const uint32_t lane = pick->faces[link->face].lane;
            if (lane >= first && lane < first + FACE_LANES)
                add_to_star(&set, link, lane - first);
        }
        if (set.link_count > 0)
            *ARENA_PUSH(arena, plan->star_sets, plan->star_set_count) = set;
    }
}

static void finish_plan(struct arena *arena, const struct pick *pick, struct plan *plan)
{
    plan->faces = ARENA_ARRAY(arena, struct planned_face, pick->face_count);
    for (size_t q = 0; q < pick->face_count; q++) {
        const struct picked_face *face = &pick->faces[q];
        struct vec offset = vec_sub(face->point, pick->faces[plan->anchor].point);
        plan->faces[q] = (struct planned_face){
            .point = frame_coordinates(&plan->frame, offset),
            .direction = frame_coordinates(&plan->frame, face->direction),
            .facing = frame_coordinates(&plan->frame, face->facing),
            .play = frame_coordinates(&plan->frame, face->play),
        };
    }
    EACH_IN (guide, plan->guides, GUIDE_COUNT)
        guide->link = link_to(&pick->faces[plan->anchor], guide->face);
    order_faces(arena, pick, plan);
    plan_steps(arena, pick, plan);
    plan_star(arena, pick, plan);
}

struct plan_list plans_make(struct arena *arena, const struct pick *pick)
{
    struct planner planner = {.pick = pick, .is_used = ARENA_ARRAY(arena, bool, pick->face_count)};
    bool *is_anchor = ARENA_ARRAY(arena, bool, pick->face_count);
    struct plan *plans = ARENA_ARRAY(arena, struct plan, MOST_PLANS);
    size_t count = 0;
    for (; count < MOST_PLANS && count < pick->face_count; count++) {
        struct plan *best = &plans[count];
        double best_merit = -1;
        for (uint32_t anchor = 0; anchor < pick->face_count; anchor++) {
            struct plan plan;
            double merit = is_anchor[anchor] ? -1 : choose_guides(&planner, anchor, &plan);
            if (merit > best_merit) {
                *best = plan;
                best_merit = merit;
            }
        }
        finish_plan(arena, pick, best);
        is_anchor[best->anchor] = true;
        planner.is_used[best->anchor] = true;
        for (size_t i = 0; i < GUIDE_COUNT; i++)
            planner.is_used[best->guides[i].face] = true;
    }
    return (struct plan_list){.items = plans, .count = count, .own_hand = true, .other_hand = true};
}
