// Machining search, after Cicirello and Regli, "An Approach to Feature-based Comparison of Solid
// Models of Machined Parts" (2002), figure 9. Two parts are alike if their graphs of machining
// features have much in common. Of the query's graph and the part's, the smaller is mapped onto the
// larger:
//
//  1. GSIC looks for an embedding that pairs only equal features, and that settles it.
//  2. Failing that, the nodes get their best assignment, whatever the edges.
//  3. Hill-climbing then trades weight for edges, from that mapping and from others.
//
// A part's summary and its body are as umdg.h has them.
#include "worker/match/method.h"

#include "common/base/memory.h"
#include "worker/match/machining/climb.h"
#include "worker/match/machining/gsic.h"
#include "worker/match/machining/node_weights.h"
#include "worker/match/machining/thresholds.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// The budgets for one part. Larger ones would find better mappings of large graphs, and take
// longer. They count steps and not seconds, so that the answer is the same on every machine.
enum { GSIC_BACKTRACKS = 2000, CLIMB_STEPS = 400000 };

// How many random mappings the hill-climber starts from, as in the paper.
enum { RANDOM_STARTS = 10 };

// What an edge counts for in akin's score, where a pair of equal features counts 1.
static const float EDGE_VALUE = 0.5F;

struct machining_query {
    bool paper;
    const struct umdg_summary *summary;
    const struct umdg *umdg;
    const struct node_weigher *weigher;
};

struct scorer {
    const struct machining_query *query;
    float *weights;
    void *workspace; // for GSIC and for the assignment in turn

    // The match that was scored last.
    const struct umdg *part;
    bool part_is_small; // so the mapping leads from the part to the query
    struct graph_pair pair;
    int32_t mapping[MOST_NODES];
    bool cut_short;
};

static enum status prepare(struct arena *arena, const struct query *query,
                           const struct kernels *kernels, const void **prepared,
                           struct error *error)
{
    (void)kernels;
    TRY(part_check(&query->probe, true, error));

    struct buffer summary = {0};
    struct buffer graph = {0};
    umdg_build(&query->probe, &summary, &graph);

    struct machining_query *made = ARENA_NEW(arena, struct machining_query);
    made->paper = query->method == METHOD_PAPER;
    made->summary = umdg_summary_in(buffer_finish(&summary, arena), made->paper);
    made->umdg = umdg_in(buffer_finish(&graph, arena), made->paper);
    made->weigher = node_weigher_new(arena, query);
    *prepared = made;
    return STATUS_OK;
}

static uint32_t lesser(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

static bool is_smaller(const struct umdg_summary *a, const struct umdg_summary *b)
{
    if (a->nodes != b->nodes)
        return a->nodes < b->nodes;
    return a->edges < b->edges;
}

// The score of a mapping whose pairs have this weight in all, and which keeps this many edges.
//
// The paper's score, 1 - H*, is the share of the smaller graph's edges that are kept, or without
// edges the share of its nodes. By that, a plate with one hole matches nearly everything. akin's
// score counts what is matched against the sizes of both graphs.
static double score_of(const struct machining_query *query, const struct umdg_summary *theirs,
                       double weight, double edges)
{
    const struct umdg_summary *ours = query->summary;
    const struct umdg_summary *smaller = is_smaller(theirs, ours) ? theirs : ours;
    if (smaller->nodes == 0)
        return ours->nodes == theirs->nodes ? 1 : 0;

    if (query->paper)
        return smaller->edges > 0 ? edges / smaller->edges : weight / smaller->nodes;

    double matched = weight + EDGE_VALUE * edges;
    double both = ours->nodes + theirs->nodes + (double)EDGE_VALUE * (ours->edges + theirs->edges);
    return 2 * matched / both;
}

// How many features can be paired by kind, given the number of each kind on either side.
static uint32_t pairs_by_kind(const uint32_t *ours, const uint32_t *theirs)
{
    uint32_t pairs = 0;
    for (size_t kind = 0; kind < FEATURE_KIND_COUNT; kind++)
        pairs += lesser(ours[kind], theirs[kind]);
    return pairs;
}

// No mapping keeps more edges than this, since an edge can lie only on one between the same kinds.
// The loop has no branch, so that the compiler makes vector instructions of it.
static uint32_t most_edges(const struct umdg_summary *ours, const struct umdg_summary *theirs)
{
    uint32_t edges = 0;
    uint8_t highest = 0;
    for (size_t i = 0; i < COUNT_OF(ours->edges_by_kinds); i++) {
        uint8_t a = ours->edges_by_kinds[i];
        uint8_t b = theirs->edges_by_kinds[i];
        uint8_t common = a < b ? a : b;
        edges += common;
        highest = common > highest ? common : highest;
    }

    if (highest == MANY_EDGES)
        return lesser(ours->edges, theirs->edges);
    return edges;
}

// The score if every feature and every edge found an equal one wherever the kinds allow it.
static float bound(const void *prepared, struct bytes summary)
{
    const struct machining_query *query = prepared;
    const struct umdg_summary *theirs = umdg_summary_in(summary, query->paper);
    uint32_t pairs = pairs_by_kind(query->summary->nodes_by_kind, theirs->nodes_by_kind);
    uint32_t edges = most_edges(query->summary, theirs);
    return (float)score_of(query, theirs, pairs, edges) + ROUNDING_MARGIN;
}

static void *scorer_new(const void *prepared)
{
    struct scorer *scorer = NEW(struct scorer);
    scorer->query = prepared;

    // The small graph never has more nodes than the query's.
    size_t rows = scorer->query->umdg->count;
    size_t for_gsic = gsic_workspace_size(rows, MOST_NODES);
    size_t for_assignment = assignment_workspace_size(MOST_NODES, MOST_NODES);
    scorer->weights = memory_resize(NULL, rows * MOST_NODES, sizeof *scorer->weights);
    scorer->workspace =
        memory_resize(NULL, for_gsic > for_assignment ? for_gsic : for_assignment, 1);
    return scorer;
}

static void scorer_destroy(void *context)
{
    struct scorer *scorer = context;
    free(scorer->weights);
    free(scorer->workspace);
    free(scorer);
}

static bool find_embedding(const struct scorer *scorer, float least_weight, int32_t *mapping)
{
    return gsic(&scorer->pair, least_weight, GSIC_BACKTRACKS, scorer->workspace, mapping) ==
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

// Climbs from another start, and takes the result for the scorer's mapping if it beats `best`, the
// value of that. Gives the value of the mapping that the scorer then has.
static float climb_from(struct scorer *scorer, struct climb *climb, int32_t *start, float best)
{
    float value = hill_climb(&scorer->pair, climb, start);
    if (value <= best + ROUNDING_MARGIN)
        return best;

    memcpy(scorer->mapping, start, scorer->pair.small.count * sizeof *start);
    return value;
}

// Climbs from the scorer's mapping, then from an embedding that goes by kinds alone if there is
// one, and then from random mappings. It stops early at a mapping that has the most weight and the
// most edges that any could have.
static void improve_mapping(struct scorer *scorer, double weight_limit, uint32_t edge_limit)
{
    const float edge_value = scorer->query->paper ? 1 : EDGE_VALUE;
    struct climb climb = {
        .edge_value = edge_value,
        .enough = (float)weight_limit + edge_value * (float)edge_limit - ROUNDING_MARGIN,
        .steps_left = CLIMB_STEPS,
        .random = random_for(&scorer->pair),
    };
    float best = hill_climb(&scorer->pair, &climb, scorer->mapping);

    int32_t start[MOST_NODES];
    const float any_weight_but_0 = ROUNDING_MARGIN;
    if (is_worth_climbing(&climb, best) && find_embedding(scorer, any_weight_but_0, start))
        best = climb_from(scorer, &climb, start, best);

    for (int i = 0; i < RANDOM_STARTS && is_worth_climbing(&climb, best); i++) {
        mapping_shuffle(&scorer->pair, &climb.random, start);
        best = climb_from(scorer, &climb, start, best);
    }

    if (climb.steps_left <= 0)
        scorer->cut_short = true;
}

// Sets the scorer on a part, and weighs the nodes. Gives a bound on the weight of any mapping.
static float begin_match(struct scorer *scorer, const struct umdg_summary *summary,
                         const struct umdg *part)
{
    const struct machining_query *query = scorer->query;
    scorer->part = part;
    scorer->part_is_small = is_smaller(summary, query->summary);
    scorer->cut_short = summary->nodes > MOST_NODES || query->summary->nodes > MOST_NODES;

    const struct umdg *small = scorer->part_is_small ? part : query->umdg;
    const struct umdg *large = scorer->part_is_small ? query->umdg : part;
    scorer->pair = (struct graph_pair){
        .small = umdg_graph(small),
        .large = umdg_graph(large),
        .weights = scorer->weights,
    };
    return node_weights_fill(query->weigher, small, large, scorer->weights);
}

static double score(void *context, struct index_entry part, double cutoff)
{
    struct scorer *scorer = context;
    const struct machining_query *query = scorer->query;
    const struct graph_pair *pair = &scorer->pair;
    const struct umdg_summary *summary = umdg_summary_in(part.summary, query->paper);
    const struct umdg *umdg = umdg_in(part.body, query->paper);

    // Features that the graphs leave out are paired by kind alone.
    uint32_t extra_pairs = pairs_by_kind(query->umdg->left_out, umdg->left_out);
    uint32_t edge_limit = most_edges(query->summary, summary);
    float weight_limit = begin_match(scorer, summary, umdg);
    double limit = score_of(query, summary, weight_limit + (float)extra_pairs, edge_limit);
    if (limit + ROUNDING_MARGIN < cutoff)
        return 0;

    bool may_be_equal = weight_limit >= EQUAL_WEIGHT * (float)pair->small.count;
    if (!may_be_equal || !find_embedding(scorer, EQUAL_WEIGHT, scorer->mapping)) {
        assign(pair->weights, pair->small.count, pair->large.count, scorer->workspace,
               scorer->mapping);

        // No mapping weighs more than the best assignment, which gives a tighter bound.
        double assigned = paired_weight(pair, scorer->mapping);
        limit = score_of(query, summary, assigned + extra_pairs, edge_limit);
        if (limit + ROUNDING_MARGIN < cutoff)
            return 0;
        if (edge_limit > 0)
            improve_mapping(scorer, assigned, edge_limit);
    }

    double weight = paired_weight(pair, scorer->mapping) + extra_pairs;
    unsigned edges = edges_kept(pair, scorer->mapping);
    double by_blends =
        1 - PART_BLENDING_LOSS * part_blending_difference(query->weigher, query->umdg, umdg);
    return fmin(score_round(by_blends * score_of(query, summary, weight, edges)), 1);
}

// Gives each of the query's nodes its partner in the part or UNPAIRED, whichever way the scorer's
// mapping leads.
static void map_from_query(const struct scorer *scorer, int32_t partners[MOST_NODES])
{
    for (size_t q = 0; q < MOST_NODES; q++)
        partners[q] = UNPAIRED;

    for (size_t node = 0; node < scorer->pair.small.count; node++) {
        int32_t partner = scorer->mapping[node];
        if (partner == UNPAIRED)
            continue;
        if (scorer->part_is_small)
            partners[partner] = (int32_t)node;
        else
            partners[node] = partner;
    }
}

// The weight of the query's node q with the part's node t.
static float weight_from_query(const struct scorer *scorer, size_t q, size_t t)
{
    if (scorer->part_is_small)
        return node_weight(&scorer->pair, t, q);
    return node_weight(&scorer->pair, q, t);
}

// Lists the pairs, and the features that are left over: first the query's, and then the part's.
static void explain(void *context, struct arena *arena, struct hit *hit)
{
    const struct scorer *scorer = context;
    const struct umdg_node *ours = umdg_nodes(scorer->query->umdg);
    const struct umdg_node *theirs = umdg_nodes(scorer->part);
    struct machining_match *match = ARENA_NEW(arena, struct machining_match);
    int32_t partners[MOST_NODES];
    bool is_partner[MOST_NODES] = {0};
    map_from_query(scorer, partners);

    for (size_t q = 0; q < scorer->query->umdg->count; q++) {
        struct feature_pair pair = {.query = ours[q].id, .kind = ours[q].kind};
        if (partners[q] == UNPAIRED) {
            *ARENA_PUSH(arena, match->unpaired, match->unpaired_count) = pair;
            continue;
        }

        size_t t = (size_t)partners[q];
        is_partner[t] = true;
        pair.target = theirs[t].id;
        pair.weight = score_round(weight_from_query(scorer, q, t));
        *ARENA_PUSH(arena, match->paired, match->paired_count) = pair;
    }

    for (size_t t = 0; t < scorer->part->count; t++) {
        struct feature_pair pair = {.target = theirs[t].id, .kind = theirs[t].kind};
        if (!is_partner[t])
            *ARENA_PUSH(arena, match->unpaired, match->unpaired_count) = pair;
    }

    match->edges = scorer->query->summary->edges;
    match->edges_matched = edges_kept(&scorer->pair, scorer->mapping);
    hit->machining = match;
    hit->cut_short = scorer->cut_short;
}

const struct search_method machining_method = {
    .index = umdg_build,
    .prepare = prepare,
    .bound = bound,
    .scorer_new = scorer_new,
    .scorer_destroy = scorer_destroy,
    .score = score,
    .explain = explain,
};
