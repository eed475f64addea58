#include "worker/match/geometric/geometric_matcher.h"

#include "common/base/memory.h"
#include "worker/match/feature/weights.h"
#include "worker/match/geometric/pose_search.h"
#include "worker/match/geometric/reasons.h"
#include "worker/match/geometric/scale_choice.h"

#include <stdlib.h>

// A score is rounded to six decimals, so one that is this far below a cutoff may still reach it.
static const double ROUNDING = 1e-6;

// A query whose mirror image matches it this well has no hand worth telling. It is above
// MIRROR_FACTOR, so no mirrored pose could then win.
static const double SYMMETRIC_SCORE = 0.99;

// Another place in the same part is listed if it reaches this share of the hit's score. That allows
// for the same feature in a wall of another thickness.
static const double FURTHER_PLACE_SHARE = 0.95;

// Each place costs a search, and makes the reply longer. The budget is in pairs of faces.
enum { MOST_PLACES = 256, PLACES_BUDGET = 1 << 28 };

struct geometric_matcher {
    const struct geometric_query *query;
    struct arena arena; // of all that depends on the capacity
    size_t capacity;
    struct pairing pairing;
    struct pose_search search;
    double best_scale;
};

static void make_room(struct geometric_matcher *matcher, size_t face_count)
{
    enum { SPARE_FACES = 128 };
    if (face_count < matcher->capacity)
        return;
    const struct geometric_query *query = matcher->query;
    matcher->capacity = face_count + face_count / 4 + SPARE_FACES;
    arena_clear(&matcher->arena);
    matcher->pairing = pairing_new(&matcher->arena, query->pick, matcher->capacity);
    matcher->search =
        pose_search_new(&matcher->arena, &matcher->pairing, query->plans, matcher->capacity);
}

struct geometric_matcher *geometric_matcher_new(const struct geometric_query *query)
{
    struct geometric_matcher *matcher = NEW(struct geometric_matcher);
    matcher->query = query;
    return matcher;
}

void geometric_matcher_destroy(struct geometric_matcher *matcher)
{
    arena_clear(&matcher->arena);
    free(matcher);
}

// Gives the score at one scale where that is more than `needed`, and else 0.
static double match_at(struct geometric_matcher *matcher, const struct surface_part *part,
                       double scale, double needed)
{
    if (!pairing_fill(&matcher->pairing, part, scale, needed))
        return 0;
    double score = pose_search_run(&matcher->search, needed);
    if (score > 0)
        matcher->best_scale = scale;
    return score;
}

double geometric_matcher_score(struct geometric_matcher *matcher, const struct surface_part *part,
                               double cutoff)
{
    double needed = fmax(cutoff - ROUNDING, 0);
    make_room(matcher, part->surfaces->face_count);
    double best = match_at(matcher, part, 1, needed);

    if (matcher->query->scales && best < 1 - ROUNDING) {
        struct scale_option options[MOST_GEOMETRIC_SCALES];
        size_t count =
            scales_choose(matcher->query->scales, part->traits, fmax(needed, best), options);
        EACH_IN (option, options, count)
            if (option->bound > fmax(needed, best))
                best = fmax(best, match_at(matcher, part, option->scale, fmax(needed, best)));
    }
    return fmin(score_round(best), 1);
}

// Most features are their own mirror images, and for those half of all poses need not be tried.
static bool is_symmetric(const struct geometric_query *query)
{
    struct geometric_query mirrored = *query;
    mirrored.plans.own_hand = false;
    struct buffer traits = {0};
    struct buffer surfaces = {0};
    surface_graph_build(query->pick->probe, &traits, &surfaces);
    struct surface_part itself = {
        .traits = trait_list_in(buffer_bytes(&traits)),
        .surfaces = (const struct surface_graph *)surfaces.data,
        .graph = query->pick->basis->graph,
    };

    struct geometric_matcher *matcher = geometric_matcher_new(&mirrored);
    make_room(matcher, query->pick->face_count);
    double score = match_at(matcher, &itself, 1, SYMMETRIC_SCORE * query->pick->mirror_factor);
    geometric_matcher_destroy(matcher);
    buffer_clear(&traits);
    buffer_clear(&surfaces);
    return score > 0;
}

const struct geometric_query *geometric_query_new(struct arena *arena, const struct query *query,
                                                  const struct feature_query *basis)
{
    struct geometric_query *made = ARENA_NEW(arena, struct geometric_query);
    made->pick = pick_new(arena, query, basis);
    made->plans = plans_make(arena, made->pick);
    if (basis->any_size)
        made->scales = scale_query_new(arena, made->pick);
    made->plans.other_hand = !is_symmetric(made);
    return made;
}

double geometric_bound(const struct geometric_query *query, struct trait_list traits)
{
    return traits_bound(query->pick, traits);
}

// A face that keeps none of its adjacencies adds nothing, and is no part of the match.
static void drop_worthless_pairs(const struct pick *pick, struct posed_match *posed)
{
    for (size_t q = 0; q < pick->face_count; q++)
        if (posed->values[q] * posed->kept[q] <= 0)
            posed->targets[q] = NO_TARGET;
}

// The pairs' weights are the faces' shares, all lowered alike so that their mean is the score.
static void list_pairs(const struct geometric_matcher *matcher, struct arena *arena, double score,
                       struct feature_match *match)
{
    const struct pick *pick = matcher->query->pick;
    const struct posed_match *posed = &matcher->search.best;
    const struct graph *graph = matcher->pairing.part.graph;
    double sum = 0;
    for (size_t q = 0; q < pick->face_count; q++)
        sum += posed->values[q] * posed->kept[q];

    for (uint32_t q = 0; q < pick->face_count; q++) {
        int32_t t = posed->targets[q];
        if (t == NO_TARGET)
            continue;
        double share = posed->values[q] * posed->kept[q] / sum;
        struct face_pair pair = {
            .query = pick->probe->faces[q].id,
            .target = graph_faces(graph)[t].id,
            .weight = fmin(score_round(share * score * (double)pick->face_count), 1),
            .differences = process_differences(pick->basis, graph, arena, q, (size_t)t),
        };
        *ARENA_PUSH(arena, match->faces, match->face_count) = pair;
    }
}

// These count the faces that touch in the query, which a user can see. An adjacency that only a
// blend parts in the hit is kept.
static void count_adjacencies(const struct geometric_matcher *matcher, struct feature_match *match)
{
    const struct graph *query = matcher->query->pick->basis->graph;
    const int32_t *targets = matcher->search.best.targets;
    for (uint32_t q = 0; q < query->face_count; q++) {
        struct link_list links = graph_links_of(query, q);
        EACH_IN (link, links.items, links.count) {
            uint32_t r = link_face(*link);
            if (r < q)
                continue;
            match->adjacencies++;
            if (targets[q] == NO_TARGET || targets[r] == NO_TARGET)
                continue;
            const struct joint *theirs = surface_joint_between(
                matcher->pairing.part.surfaces, (uint32_t)targets[q], (uint32_t)targets[r]);
            if (theirs && theirs->convexity == link_convexity(*link))
                match->adjacencies_kept++;
        }
    }
}

// Gives three rows of four, which take a point of the query's part to the hit's.
static void write_transform(const struct geometric_matcher *matcher, double *rows)
{
    const struct pick *pick = matcher->query->pick;
    const struct posed_match *posed = &matcher->search.best;
    const struct frame *from = &posed->plan->frame;
    double scale = matcher->best_scale;
    struct vec anchor = vec_add(pick->origin, pick->faces[posed->plan->anchor].point);
    struct vec origin =
        pose_move(&posed->pose, frame_coordinates(from, vec_scale(anchor, -1)), scale);

    const struct vec columns[] = {
        vec_scale(pose_turn(&posed->pose, frame_coordinates(from, vec_at(1, 0, 0))), scale),
        vec_scale(pose_turn(&posed->pose, frame_coordinates(from, vec_at(0, 1, 0))), scale),
        vec_scale(pose_turn(&posed->pose, frame_coordinates(from, vec_at(0, 0, 1))), scale),
        vec_add(origin, vec_from(matcher->pairing.part.surfaces->origin)),
    };
    for (size_t column = 0; column < COUNT_OF(columns); column++) {
        double xyz[3];
        vec_store(columns[column], xyz);
        // Single precision leaves noise past the sixth decimal. Adding 0 clears a negative zero.
        for (size_t row = 0; row < 3; row++)
            rows[row * COUNT_OF(columns) + column] = score_round(xyz[row]) + 0.0;
    }
}

// Lists the match as a place, and gives the target that no further place may use: the smallest.
// The others stay, since places may share a host.
static int32_t add_place(const struct geometric_matcher *matcher, struct arena *arena,
                         struct feature_match *match)
{
    const struct pick *pick = matcher->query->pick;
    const struct posed_match *posed = &matcher->search.best;
    const struct surface_part *part = &matcher->pairing.part;
    struct occurrence place = {.score = fmin(score_round(posed->score), 1)};
    int32_t smallest = NO_TARGET;
    for (size_t q = 0; q < pick->face_count; q++) {
        int32_t t = posed->targets[q];
        if (place.faces.count < match->face_count &&
            match->faces[place.faces.count].query == pick->probe->faces[q].id)
            ids_add(arena, &place.faces, t == NO_TARGET ? 0 : graph_faces(part->graph)[t].id);
        if (t != NO_TARGET &&
            (smallest == NO_TARGET || surface_traits(part, (uint32_t)t)->area <
                                          surface_traits(part, (uint32_t)smallest)->area))
            smallest = t;
    }
    *ARENA_PUSH(arena, match->places, match->place_count) = place;
    return smallest;
}

static void list_places(struct geometric_matcher *matcher, struct arena *arena, struct hit *hit)
{
    struct pose_search *search = &matcher->search;
    search->steps = 0;
    for (;;) {
        pairing_exclude(&matcher->pairing, (uint32_t)add_place(matcher, arena, hit->feature));
        hit->cut_short |= search->steps > PLACES_BUDGET;
        if (hit->feature->place_count == MOST_PLACES || search->steps > PLACES_BUDGET ||
            pose_search_run(search, FURTHER_PLACE_SHARE * hit->score) == 0)
            break;
        drop_worthless_pairs(matcher->query->pick, &search->best);
    }
}

void geometric_matcher_explain(struct geometric_matcher *matcher, const struct graph *graph,
                               struct arena *arena, struct hit *hit)
{
    const struct pick *pick = matcher->query->pick;
    struct posed_match *posed = &matcher->search.best;
    matcher->pairing.part.graph = graph;
    if (matcher->pairing.scale != matcher->best_scale) {
        struct surface_part part = matcher->pairing.part;
        pairing_fill(&matcher->pairing, &part, matcher->best_scale, 0);
    }
    drop_worthless_pairs(pick, posed);

    struct feature_match *match = ARENA_NEW(arena, struct feature_match);
    list_pairs(matcher, arena, fmin(score_round(posed->score), 1), match);
    count_adjacencies(matcher, match);
    match->placement = ARENA_NEW(arena, struct feature_placement);
    match->placement->mirrored = posed->pose.mirrored;
    write_transform(matcher, match->placement->transform);
    reasons_list(arena, &matcher->pairing, posed, match->placement);
    if (pick->basis->any_size)
        match->scale = score_round(matcher->best_scale);

    hit->feature = match;
    hit->cut_short = matcher->search.cut_short;
    if (pick->basis->every_place)
        list_places(matcher, arena, hit);
}
