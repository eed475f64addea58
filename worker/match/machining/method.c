// Machining search. Two parts are alike if their graphs of machining features have much in common.
// To match two large graphs takes milliseconds, so a part first has to pass ever tighter bounds:
//
//     its bundle's tally     tally.h         nanoseconds for many parts at once
//     its labels             scoring.h       tens of nanoseconds, or more for many features
//     its labels and edges   joint_bound.h   microseconds
//     the match itself       match.h
//
// A part's body is as umdg.h has it, and it has no summary.
#include "worker/match/method.h"

#include "common/base/memory.h"
#include "worker/match/machining/match.h"
#include "worker/match/machining/thresholds.h"

#include <stdlib.h>
#include <string.h>

// A query of so few features is matched about as quickly as it is bounded by its edges.
enum { FEW_NODES = 3 };

enum refinement { BY_LABELS, BY_LABELS_AND_EDGES, REFINEMENT_COUNT };

// The last graph that something was worked out for. Copies of a part have equal bounds, so they
// tend to come one after another.
struct remembered {
    const struct umdg *graph; // or NULL
    double value;
};

static bool is_remembered(struct remembered last, const struct umdg *graph)
{
    return last.graph && last.graph->bytes == graph->bytes &&
           memcmp(last.graph, graph, graph->bytes) == 0;
}

struct scorer {
    const struct machining_query *query;
    float *label_weights;
    struct joint_bounder *bounder; // NULL where the query does without joint bounds
    struct graph_matcher *matcher;

    struct remembered bounded; // by its labels and edges
    struct remembered matched; // with its score; the matcher still has that match
};

static void index_part(const struct part *part, struct buffer *summary, struct buffer *body)
{
    (void)summary;
    umdg_build(part, body);
}

static enum status prepare(struct arena *arena, const struct query *query,
                           const struct kernels *kernels, const void **prepared,
                           struct error *error)
{
    (void)kernels;
    TRY(part_check(&query->probe, true, error));
    *prepared = machining_query_new(arena, query);
    return STATUS_OK;
}

static bool serves(const struct machining_query *query, struct bytes summary)
{
    return (((const struct tally_bundle *)summary.data)->is_for_paper != 0) == query->paper;
}

// The score if every feature and every edge found an equal one wherever kinds and forms allow it.
static float bound(const void *prepared, struct bytes summary)
{
    const struct machining_query *query = prepared;
    if (!serves(query, summary))
        return 0;
    const struct tally *theirs = &((const struct tally_bundle *)summary.data)->tally;
    struct graph_size most = tally_most_matched(&query->tally, theirs);
    double weight = most.nodes;
    uint32_t alike = query->paper ? most.nodes : tally_most_alike(&query->tally, theirs);
    if (alike < most.nodes)
        weight -= (double)FORM_LOSS * (most.nodes - alike);
    return (float)(score_of_mapping(query, theirs->size, weight, most.edges) + BOUND_MARGIN);
}

// The scan's own test of a bundle is by a bound that has been rounded up to a byte.
static size_t open_bundle(const void *prepared, struct index_entry bundle, double cutoff,
                          uint32_t *parts)
{
    if (!serves(prepared, bundle.summary) || bound(prepared, bundle.summary) < cutoff)
        return 0;
    return tally_bundle_open(bundle, parts);
}

static bool ignores_bundles(const void *prepared, struct bytes first, struct bytes last)
{
    return !serves(prepared, first) && !serves(prepared, last);
}

// The paper's score counts edges or nodes, but never both.
static bool takes_joint_bounds(const struct machining_query *query)
{
    return !query->paper && query->umdg->count > FEW_NODES;
}

static void *scorer_new(const void *prepared)
{
    const struct machining_query *query = prepared;
    struct scorer *scorer = NEW(struct scorer);
    scorer->query = query;
    scorer->label_weights =
        memory_resize(NULL, (size_t)query->umdg->label_count * MOST_NODES, sizeof(float));
    if (takes_joint_bounds(query))
        scorer->bounder = joint_bounder_new(query->umdg);
    scorer->matcher = graph_matcher_new(query);
    return scorer;
}

static void scorer_destroy(void *context)
{
    struct scorer *scorer = context;
    if (scorer->bounder)
        joint_bounder_destroy(scorer->bounder);
    graph_matcher_destroy(scorer->matcher);
    free(scorer->label_weights);
    free(scorer);
}

static double bound_by_labels(const struct scorer *scorer, const struct prospect *prospect)
{
    return prospect_score(scorer->query, prospect, prospect->weight_limit, prospect->edge_limit) +
           BOUND_MARGIN;
}

// `find_bound` is one of the two functions of joint_bound.h.
static double bound_jointly(const struct scorer *scorer, const struct prospect *prospect,
                            __typeof__(joint_bound) *find_bound, double cutoff)
{
    double needed = prospect_value_for(scorer->query, prospect, cutoff - BOUND_MARGIN);
    double value = find_bound(scorer->bounder, prospect->part, scorer->label_weights, needed);
    return prospect_score(scorer->query, prospect, value, 0) + BOUND_MARGIN;
}

static unsigned count_refinements(const void *prepared)
{
    return takes_joint_bounds(prepared) ? REFINEMENT_COUNT : 0;
}

static double refine(void *context, struct index_entry part, unsigned step, double cutoff)
{
    struct scorer *scorer = context;
    const struct umdg *umdg = umdg_in(part.body, false);
    if (is_remembered(scorer->bounded, umdg))
        return scorer->bounded.value;

    struct prospect prospect = prospect_of(scorer->query, umdg, scorer->label_weights);
    if (step == BY_LABELS)
        return bound_by_labels(scorer, &prospect);
    scorer->bounded = (struct remembered){
        .graph = umdg, .value = bound_jointly(scorer, &prospect, joint_bound, cutoff)};
    return scorer->bounded.value;
}

static double score(void *context, struct index_entry part, double cutoff)
{
    struct scorer *scorer = context;
    const struct umdg *umdg = umdg_in(part.body, scorer->query->paper);
    if (is_remembered(scorer->matched, umdg))
        return scorer->matched.value;

    struct prospect prospect = prospect_of(scorer->query, umdg, scorer->label_weights);
    if (bound_by_labels(scorer, &prospect) < cutoff)
        return 0;

    bool bounds_jointly = scorer->bounder && cutoff > 0;
    if (bounds_jointly && bound_jointly(scorer, &prospect, joint_bound_tightened, cutoff) < cutoff)
        return 0;

    struct match_result result =
        graph_matcher_run(scorer->matcher, &prospect, scorer->label_weights, cutoff);
    if (bounds_jointly && result.score < cutoff && result.steps > 0)
        joint_bounder_note_waste(scorer->bounder, umdg, result.steps);
    scorer->matched =
        (struct remembered){.graph = result.score > 0 ? umdg : NULL, .value = result.score};
    return result.score;
}

static void explain(void *context, struct arena *arena, struct hit *hit)
{
    const struct scorer *scorer = context;
    graph_matcher_explain(scorer->matcher, arena, hit);
}

const struct search_method machining_method = {
    .index = index_part,
    .prepare = prepare,
    .bound = bound,
    .scorer_new = scorer_new,
    .scorer_destroy = scorer_destroy,
    .score = score,
    .explain = explain,
    .count_refinements = count_refinements,
    .refine = refine,
    .make_bundles = tally_bundles_make,
    .open_bundle = open_bundle,
    .ignores_bundles = ignores_bundles,
};
