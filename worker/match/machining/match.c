#include "worker/match/machining/match.h"

#include "common/base/memory.h"
#include "worker/match/machining/climb.h"
#include "worker/match/machining/gsic.h"
#include "worker/match/machining/thresholds.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// The budgets for one part. Larger ones would find better mappings of large graphs, and take
// longer. They count steps and not seconds, so that the answer is the same on every machine.
enum { GSIC_BACKTRACKS = 2000, CLIMB_STEPS = 400000 };

// How many random mappings the hill-climber starts from, as in the paper.
enum { RANDOM_STARTS = 10 };

struct graph_matcher {
    const struct machining_query *query;
    float *weights;
    void *workspace; // for GSIC and for the assignment in turn

    // The last match.
    const struct umdg *part;
    uint64_t part_rows[MOST_NODES * MOST_WORDS];
    bool part_is_small; // so the mapping leads from the part to the query
    struct graph_pair pair;
    int32_t mapping[MOST_NODES];
    bool cut_short;
};

struct graph_matcher *graph_matcher_new(const struct machining_query *query)
{
    struct graph_matcher *matcher = NEW(struct graph_matcher);
    matcher->query = query;

    // The small graph never has more nodes than the query's.
    size_t rows = query->umdg->count;
    size_t for_gsic = gsic_workspace_size(rows, MOST_NODES);
    size_t for_assignment = assignment_workspace_size(MOST_NODES, MOST_NODES);
    matcher->weights = memory_resize(NULL, rows * MOST_NODES, sizeof *matcher->weights);
    matcher->workspace =
        memory_resize(NULL, for_gsic > for_assignment ? for_gsic : for_assignment, 1);
    return matcher;
}

void graph_matcher_destroy(struct graph_matcher *matcher)
{
    free(matcher->weights);
    free(matcher->workspace);
    free(matcher);
}

static bool find_embedding(const struct graph_matcher *matcher, float least_weight,
                           int32_t *mapping)
{
    return gsic(&matcher->pair, least_weight, GSIC_BACKTRACKS, matcher->workspace, mapping) ==
           GSIC_EMBEDS;
}

// The seed comes from the graphs alone, so that a score does not depend on what was scored before.
static struct random random_for(const struct graph_pair *pair)
{
    enum { COUNT_BITS = 16 };
    return (struct random){.state = pair->small.count << COUNT_BITS | pair->large.count};
}

static bool is_worth_climbing(const struct climb *climb, float best)
{
    return best < climb->enough && climb->steps_left > 0;
}

// Climbs from another start, and takes the result for the matcher's mapping if it beats `best`, the
// value of that. Gives the value of the mapping that the matcher then has.
static float climb_from(struct graph_matcher *matcher, struct climb *climb, int32_t *start,
                        float best)
{
    float value = hill_climb(&matcher->pair, climb, start);
    if (value <= best + ROUNDING_MARGIN)
        return best;

    memcpy(matcher->mapping, start, matcher->pair.small.count * sizeof *start);
    return value;
}

// Climbs from the matcher's mapping, then from an embedding that goes by kinds alone if there is
// one, and then from random mappings. It stops early at a mapping that has the most weight and the
// most edges that any could have. Gives the steps that it took.
static long improve_mapping(struct graph_matcher *matcher, double weight_limit, uint32_t edge_limit)
{
    const float edge_value = matcher->query->paper ? 1 : EDGE_VALUE;
    struct climb climb = {
        .edge_value = edge_value,
        .enough = (float)weight_limit + edge_value * (float)edge_limit - ROUNDING_MARGIN,
        .steps_left = CLIMB_STEPS,
        .random = random_for(&matcher->pair),
    };
    float best = hill_climb(&matcher->pair, &climb, matcher->mapping);

    int32_t start[MOST_NODES];
    const float any_weight_but_0 = ROUNDING_MARGIN;
    if (is_worth_climbing(&climb, best) && find_embedding(matcher, any_weight_but_0, start))
        best = climb_from(matcher, &climb, start, best);

    for (int i = 0; i < RANDOM_STARTS && is_worth_climbing(&climb, best); i++) {
        mapping_shuffle(&matcher->pair, &climb.random, start);
        best = climb_from(matcher, &climb, start, best);
    }

    if (climb.steps_left <= 0)
        matcher->cut_short = true;
    return CLIMB_STEPS - climb.steps_left;
}

// Sets the matcher on a part, and weighs the nodes.
static void begin_match(struct graph_matcher *matcher, const struct umdg *part,
                        const float *label_weights)
{
    const struct machining_query *query = matcher->query;
    matcher->part = part;
    matcher->part_is_small = graph_is_smaller(part->size, query->umdg->size);
    matcher->cut_short = umdg_leaves_out_features(part) || umdg_leaves_out_features(query->umdg);

    struct bit_graph theirs = umdg_bit_graph(part, matcher->part_rows);
    matcher->pair = (struct graph_pair){
        .small = matcher->part_is_small ? theirs : query->graph,
        .large = matcher->part_is_small ? query->graph : theirs,
        .weights = matcher->weights,
    };
    node_weights_fill(query->weigher, part, label_weights, matcher->part_is_small,
                      matcher->weights);
}

struct match_result graph_matcher_run(struct graph_matcher *matcher,
                                      const struct prospect *prospect, const float *label_weights,
                                      double cutoff)
{
    const struct machining_query *query = matcher->query;
    const struct graph_pair *pair = &matcher->pair;
    struct match_result result = {0};
    begin_match(matcher, prospect->part, label_weights);

    bool may_be_equal = prospect->weight_limit >= (double)EQUAL_WEIGHT * (double)pair->small.count;
    if (!may_be_equal || !find_embedding(matcher, EQUAL_WEIGHT, matcher->mapping)) {
        assign(pair->weights, pair->small.count, pair->large.count, matcher->workspace,
               matcher->mapping);

        // No mapping weighs more than the best assignment, which gives a tighter bound.
        double assigned = paired_weight(pair, matcher->mapping);
        if (prospect_score(query, prospect, assigned, prospect->edge_limit) + BOUND_MARGIN < cutoff)
            return result;
        if (prospect->edge_limit > 0)
            result.steps = improve_mapping(matcher, assigned, prospect->edge_limit);
    }

    double score = prospect_score(query, prospect, paired_weight(pair, matcher->mapping),
                                  edges_kept(pair, matcher->mapping));
    result.score = fmin(score_round(score), 1);
    return result;
}

// Gives each of the query's nodes its partner in the part or UNPAIRED, whichever way the matcher's
// mapping leads.
static void map_from_query(const struct graph_matcher *matcher, int32_t partners[MOST_NODES])
{
    for (size_t q = 0; q < MOST_NODES; q++)
        partners[q] = UNPAIRED;

    for (size_t node = 0; node < matcher->pair.small.count; node++) {
        int32_t partner = matcher->mapping[node];
        if (partner == UNPAIRED)
            continue;
        if (matcher->part_is_small)
            partners[partner] = (int32_t)node;
        else
            partners[node] = partner;
    }
}

// The weight of the query's node q with the part's node t.
static float weight_from_query(const struct graph_matcher *matcher, size_t q, size_t t)
{
    if (matcher->part_is_small)
        return node_weight(&matcher->pair, t, q);
    return node_weight(&matcher->pair, q, t);
}

// Lists the pairs, and the features that are left over: first the query's, and then the part's.
void graph_matcher_explain(const struct graph_matcher *matcher, struct arena *arena,
                           struct hit *hit)
{
    const struct umdg *ours = matcher->query->umdg;
    const struct umdg *theirs = matcher->part;
    struct machining_match *match = ARENA_NEW(arena, struct machining_match);
    int32_t partners[MOST_NODES];
    bool is_partner[MOST_NODES] = {0};
    map_from_query(matcher, partners);

    for (size_t q = 0; q < ours->count; q++) {
        struct feature_pair pair = {.query = umdg_ids(ours)[q], .kind = umdg_kinds(ours)[q]};
        if (partners[q] == UNPAIRED) {
            *ARENA_PUSH(arena, match->unpaired, match->unpaired_count) = pair;
            continue;
        }

        size_t t = (size_t)partners[q];
        is_partner[t] = true;
        pair.target = umdg_ids(theirs)[t];
        pair.weight = score_round(weight_from_query(matcher, q, t));
        *ARENA_PUSH(arena, match->paired, match->paired_count) = pair;
    }

    for (size_t t = 0; t < theirs->count; t++) {
        struct feature_pair pair = {.target = umdg_ids(theirs)[t], .kind = umdg_kinds(theirs)[t]};
        if (!is_partner[t])
            *ARENA_PUSH(arena, match->unpaired, match->unpaired_count) = pair;
    }

    match->edges = ours->size.edges;
    match->edges_matched = edges_kept(&matcher->pair, matcher->mapping);
    hit->machining = match;
    hit->cut_short = matcher->cut_short;
}
