// Machining search: GSIC, and where that fails the hill-climber (Cicirello, figure 9).
#include "worker/match/method.h"

#include "common/base/memory.h"
#include "worker/match/assignment.h"
#include "worker/match/machining/umdg.h"

#include <stdlib.h>
#include <string.h>

enum { BACKTRACKS = 2000, RESTARTS = 10, CLIMB_STEPS = 400000, FARTHEST = 8 * LOG_STEPS };

// What an edge counts for beside a node, and the weight from which two features count as equal.
static const float edge_worth = 0.5F, equal = 0.998F;
static const float margin = 1e-4F;

struct plan {
    const struct query *query;
    const struct census *census;
    const struct umdg *umdg;
    float ratios[FARTHEST / 2 + 1]; // of two measures, by half the distance of their logarithms
};

struct scorer {
    const struct plan *plan;
    const struct umdg *part;
    bool swapped, cut_short; // the part is the smaller graph
    struct graph_pair pair;
    int32_t mapping[MOST_NODES];
    float *weights;
    void *room;
};

static enum status prepare(struct arena *arena, const struct query *query,
                           const struct kernels *kernels, const void **prepared,
                           struct error *error)
{
    (void)kernels;
    TRY(part_check(&query->probe, true, error));
    struct plan *plan = ARENA_NEW(arena, struct plan);
    struct buffer census = {0}, graph = {0};
    umdg_build(&query->probe, &census, &graph);
    plan->query = query;
    plan->census = (const struct census *)buffer_finish(&census, arena).data;
    plan->umdg = (const struct umdg *)buffer_finish(&graph, arena).data;
    double ratio = 1;
    for (size_t i = 0; i < COUNT_OF(plan->ratios); i++) {
        plan->ratios[i] = (float)ratio;
        ratio /= 1 + 2.0 / LOG_STEPS;
    }
    *prepared = plan;
    return STATUS_OK;
}

static uint32_t lesser(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

static bool is_smaller(const struct census *a, const struct census *b)
{
    return a->nodes != b->nodes ? a->nodes < b->nodes : a->edges < b->edges;
}

// The paper's 1 - H*, which without edges goes by nodes; or akin's, against both graphs.
static double score_of(const struct plan *plan, const struct census *theirs, double nodes,
                       double edges)
{
    const struct census *ours = plan->census, *smaller = is_smaller(theirs, ours) ? theirs : ours;
    if (!smaller->nodes)
        return ours->nodes == theirs->nodes;
    if (plan->query->method == METHOD_PAPER)
        return smaller->edges ? edges / smaller->edges : nodes / smaller->nodes;
    return 2 * (nodes + edge_worth * edges) /
           (ours->nodes + theirs->nodes + (double)edge_worth * (ours->edges + theirs->edges));
}

static uint32_t most_edges(const struct census *ours, const struct census *theirs)
{
    uint32_t edges = 0;
    uint8_t highest = 0;
    for (size_t i = 0; i < sizeof ours->kind_pairs; i++) {
        uint8_t both = ours->kind_pairs[i] < theirs->kind_pairs[i] ? ours->kind_pairs[i]
                                                                   : theirs->kind_pairs[i];
        edges += both;
        highest = both > highest ? both : highest;
    }
    return highest == UINT8_MAX ? lesser(ours->edges, theirs->edges) : edges;
}

static float bound(const void *prepared, struct bytes sketch)
{
    const struct plan *plan = prepared;
    const struct census *theirs = (const struct census *)sketch.data;
    uint32_t nodes = 0;
    for (size_t kind = 0; kind < FEATURE_KIND_COUNT; kind++)
        nodes += lesser(plan->census->kinds[kind], theirs->kinds[kind]);
    return (float)score_of(plan, theirs, nodes, most_edges(plan->census, theirs)) + margin;
}

static void *begin(const void *prepared)
{
    struct scorer *scorer = NEW(struct scorer);
    scorer->plan = prepared;
    size_t count = scorer->plan->umdg->count, for_gsic = gsic_room(count, MOST_NODES),
           to_assign = assignment_room(MOST_NODES, MOST_NODES);
    scorer->weights = memory_resize(NULL, count * MOST_NODES + 1, sizeof(float));
    scorer->room = memory_resize(NULL, for_gsic > to_assign ? for_gsic : to_assign, 1);
    return scorer;
}

static void end(void *context)
{
    struct scorer *scorer = context;
    free(scorer->weights);
    free(scorer->room);
    free(scorer);
}

static float ratio_of(const struct plan *plan, int a, int b, int shift)
{
    int distance = abs(a - b + shift);
    return !a || !b ? (float)(a == b) : distance < FARTHEST ? plan->ratios[distance / 2] : 0;
}

// Two features of one kind start from a fifth. Form, dimensions, approach and finish give the rest.
static float likeness(const struct plan *plan, const struct umdg_node *a, const struct umdg_node *b,
                      int shift)
{
    float dimensions = 0, present = 0;
    for (size_t i = 0; i < DIMENSION_COUNT; i++)
        if (a->dimensions[i] || b->dimensions[i]) {
            bool is_angle = i == DIMENSION_ANGLE || i == DIMENSION_COUNTERSINK_ANGLE ||
                            i == DIMENSION_TIP_ANGLE;
            dimensions += ratio_of(plan, a->dimensions[i], b->dimensions[i], is_angle ? 0 : shift);
            present++;
        }
    float finish = ratio_of(plan, a->tolerance, b->tolerance, 0) +
                   ratio_of(plan, a->roughness, b->roughness, 0) + (float)(a->grade == b->grade);
    float loss = 0.3F * (float)(a->form != b->form) +
                 0.35F * (present > 0 ? 1 - dimensions / present : 0) +
                 0.075F * (float)abs(a->setup - b->setup) / 255 + 0.025F * (3 - finish);
    return 1 - loss;
}

static bool is_repeat(const struct umdg_node *node)
{
    return memcmp(node->dimensions, node[-1].dimensions,
                  sizeof *node - offsetof(struct umdg_node, dimensions)) == 0;
}

// Gives the most that the nodes can add: each of either graph with its best partner.
static float fill_weights(struct scorer *scorer, const struct umdg *small, const struct umdg *large)
{
    const struct query *query = scorer->plan->query;
    const struct umdg_node *ours = umdg_nodes(small), *theirs = umdg_nodes(large);
    int shift =
        query->any_size && small->size && large->size ? (int)large->size - (int)small->size : 0;
    float columns[MOST_NODES] = {0}, by_rows = 0, by_columns = 0, best = 0;
    for (size_t i = 0; i < small->count; i++) {
        float *row = scorer->weights + i * large->count;
        bool repeats = i && is_repeat(&ours[i]);
        if (repeats)
            memcpy(row, row - large->count, large->count * sizeof *row);
        best = repeats ? best : 0;
        for (size_t j = 0; j < large->count && !repeats; j++) {
            row[j] = ours[i].kind != theirs[j].kind  ? 0
                     : query->method == METHOD_PAPER ? 1
                     : j && is_repeat(&theirs[j])
                         ? row[j - 1]
                         : likeness(scorer->plan, &ours[i], &theirs[j], shift);
            best = row[j] > best ? row[j] : best;
            columns[j] = row[j] > columns[j] ? row[j] : columns[j];
        }
        by_rows += best;
    }
    for (size_t j = 0; j < large->count; j++)
        by_columns += columns[j];
    return by_rows < by_columns ? by_rows : by_columns;
}

static double paired_weight(const struct scorer *scorer, const int32_t *mapping)
{
    double sum = 0;
    for (size_t i = 0; i < scorer->pair.small.count; i++)
        sum += mapping[i] == UNPAIRED
                   ? 0
                   : scorer->weights[i * scorer->pair.large.count + (size_t)mapping[i]];
    return sum;
}

// It starts from the mapping that the scorer has, and then from an embedding and from random ones.
static void improve(struct scorer *scorer, double most_nodes, uint32_t edges)
{
    const struct graph_pair *pair = &scorer->pair;
    struct climb climb = {1,
                          scorer->plan->query->method == METHOD_PAPER ? 1 : edge_worth,
                          0,
                          CLIMB_STEPS,
                          {pair->small.count << 16 | pair->large.count}};
    int32_t trial[MOST_NODES];
    climb.enough = (float)most_nodes + climb.per_edge * (float)edges - margin;
    float best = hill_climb(pair, &climb, scorer->mapping);
    for (int start = 0; start <= RESTARTS && best < climb.enough && climb.steps > 0; start++) {
        if (start)
            mapping_shuffle(pair, &climb.random, trial);
        else if (gsic(pair, margin, BACKTRACKS, scorer->room, trial) != EMBEDS)
            continue;
        float worth = hill_climb(pair, &climb, trial);
        if (worth > best + margin) {
            best = worth;
            memcpy(scorer->mapping, trial, pair->small.count * sizeof *trial);
        }
    }
    scorer->cut_short |= climb.steps <= 0;
}

static double score(void *context, struct indexed part, double floor)
{
    struct scorer *scorer = context;
    const struct plan *plan = scorer->plan;
    const struct census *census = (const struct census *)part.sketch.data;
    scorer->part = (const struct umdg *)part.body.data;
    scorer->swapped = is_smaller(census, plan->census);
    scorer->cut_short = census->nodes > MOST_NODES || plan->census->nodes > MOST_NODES;
    const struct umdg *small = scorer->swapped ? scorer->part : plan->umdg,
                      *large = scorer->swapped ? plan->umdg : scorer->part;
    struct graph_pair *pair = &scorer->pair;
    *pair = (struct graph_pair){umdg_graph(small), umdg_graph(large), scorer->weights};
    // Features past the graph's limit pair by kind alone.
    uint32_t edges = most_edges(plan->census, census), beyond = 0;
    for (size_t kind = 0; kind < FEATURE_KIND_COUNT; kind++)
        beyond += lesser(small->left_out[kind], large->left_out[kind]);
    float most = fill_weights(scorer, small, large);
    if (score_of(plan, census, most + (float)beyond, edges) + margin < floor)
        return 0;
    if (most < equal * (float)small->count ||
        gsic(pair, equal, BACKTRACKS, scorer->room, scorer->mapping) != EMBEDS) {
        assign(scorer->weights, small->count, large->count, scorer->room, scorer->mapping);
        double assigned = paired_weight(scorer, scorer->mapping);
        if (score_of(plan, census, assigned + beyond, edges) + margin < floor)
            return 0;
        if (edges)
            improve(scorer, assigned, edges);
    }
    return fmin(score_round(score_of(plan, census, paired_weight(scorer, scorer->mapping) + beyond,
                                     edges_kept(pair, scorer->mapping))),
                1);
}

static void explain(void *context, struct arena *arena, struct hit *hit)
{
    const struct scorer *scorer = context;
    const struct umdg *query = scorer->plan->umdg, *part = scorer->part;
    struct machining_match *match = hit->machining = ARENA_NEW(arena, struct machining_match);
    size_t *partners = ARENA_ARRAY(arena, size_t, MOST_NODES);
    bool *taken = ARENA_ARRAY(arena, bool, MOST_NODES);
    hit->cut_short = scorer->cut_short;
    match->edges = scorer->plan->census->edges;
    match->edges_matched = edges_kept(&scorer->pair, scorer->mapping);
    for (size_t i = 0; i < scorer->pair.small.count; i++)
        if (scorer->mapping[i] != UNPAIRED)
            partners[scorer->swapped ? (size_t)scorer->mapping[i] : i] =
                1 + (scorer->swapped ? i : (size_t)scorer->mapping[i]);
    for (size_t q = 0; q < query->count; q++) {
        struct feature_pair pair = {.query = umdg_nodes(query)[q].id,
                                    .kind = umdg_nodes(query)[q].kind};
        if (!partners[q]) {
            *ARENA_PUSH(arena, match->unpaired, match->unpaired_count) = pair;
            continue;
        }
        size_t t = partners[q] - 1;
        taken[t] = true;
        pair.target = umdg_nodes(part)[t].id;
        pair.weight = score_round(
            scorer->weights[scorer->swapped ? t * query->count + q : q * part->count + t]);
        *ARENA_PUSH(arena, match->paired, match->paired_count) = pair;
    }
    for (size_t t = 0; t < part->count; t++)
        if (!taken[t])
            *ARENA_PUSH(arena, match->unpaired, match->unpaired_count) = (struct feature_pair){
                .target = umdg_nodes(part)[t].id, .kind = umdg_nodes(part)[t].kind};
}

const struct search_method machining_method = {umdg_build, prepare, bound, begin, end,
                                               score,      explain, NULL,  NULL};
