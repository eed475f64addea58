// A query of machining search as it is prepared, and how a mapping becomes a score.
#pragma once

#include "worker/match/machining/joint_bound.h"
#include "worker/match/machining/node_weights.h"
#include "worker/match/machining/tally.h"

struct machining_query {
    bool paper;
    const struct umdg *umdg;
    struct bit_graph graph;
    struct query_tally tally;
    uint16_t edges_by_kinds[KIND_PAIRS]; // by the kinds of their ends
    const struct node_weigher *weigher;
};

const struct machining_query *machining_query_new(struct arena *arena, const struct query *query);

static inline bool graph_is_smaller(struct graph_size a, struct graph_size b)
{
    if (a.nodes != b.nodes)
        return a.nodes < b.nodes;
    return a.edges < b.edges;
}

// In akin's method: the value of all the nodes and edges of both graphs.
static inline double value_of_both(struct graph_size ours, struct graph_size theirs)
{
    return ours.nodes + theirs.nodes + (double)EDGE_VALUE * (ours.edges + theirs.edges);
}

// The score of a mapping whose pairs have this weight in all, and which keeps this many edges.
//
// The paper's score, 1 - H*, is the share of the smaller graph's edges that are kept, or without
// edges the share of its nodes. By that, a plate with one hole matches nearly everything. akin's
// score counts what is matched against the sizes of both graphs.
static inline double score_of_mapping(const struct machining_query *query, struct graph_size theirs,
                                      double weight, double edges)
{
    const struct graph_size ours = query->tally.tally.size;
    if (ours.nodes == 0 || theirs.nodes == 0)
        return ours.nodes == theirs.nodes ? 1 : 0;
    if (!query->paper)
        return 2 * (weight + EDGE_VALUE * edges) / value_of_both(ours, theirs);

    const struct graph_size smaller = graph_is_smaller(theirs, ours) ? theirs : ours;
    return smaller.edges > 0 ? edges / smaller.edges : weight / smaller.nodes;
}

// What is known of a part's score before any mapping is looked for.
struct prospect {
    const struct umdg *part;
    double weight_limit;  // no mapping's pairs weigh more
    uint32_t edge_limit;  // and none keeps more edges
    uint32_t extra_pairs; // of features that the graphs leave out, which are paired by kind alone
    double by_blends;     // a factor on the score, for the difference in the parts' small blends
};

// It fills the label weights on the way, as label_weights_fill does.
struct prospect prospect_of(const struct machining_query *query, const struct umdg *part,
                            float *label_weights);

// The part's score, before it is rounded, with a mapping of this weight and so many edges.
static inline double prospect_score(const struct machining_query *query,
                                    const struct prospect *prospect, double weight, double edges)
{
    return prospect->by_blends *
           score_of_mapping(query, prospect->part->size, weight + prospect->extra_pairs, edges);
}

// In akin's method: the value, of weights and edges together, that gives the part this score.
double prospect_value_for(const struct machining_query *query, const struct prospect *prospect,
                          double score);
