// A part's undirected model dependency graph (UMDG): a node for each machining feature, and an edge
// where two features meet. It is one run of bytes with no pointers, so that it can be mapped from a
// file:
//
//     struct umdg | the nodes, padded to an even number | a row of bits for each node
//
// akin's method leaves small blends out of the graph (small_blends.h), and the paper's does not. A
// part that has any has two graphs, akin's first, and likewise two summaries.
#pragma once

#include "common/model/part.h"
#include "worker/match/machining/bit_graph.h"

// The number of unordered pairs of kinds of feature.
enum { KIND_PAIRS = FEATURE_KIND_COUNT * (FEATURE_KIND_COUNT + 1) / 2 };

// A count of edges that stands for this many or more.
enum { MANY_EDGES = UINT8_MAX };

// Counts of a graph's nodes and edges, which are enough to bound a score by.
struct umdg_summary {
    uint32_t nodes; // even those that the graph has no room for
    uint32_t edges;
    uint32_t nodes_by_kind[FEATURE_KIND_COUNT];
    uint8_t edges_by_kinds[KIND_PAIRS + 1]; // by the kinds of their ends; the last is padding
};

// A measure is stored as its natural logarithm, in this many steps to 1, so that a step is a change
// of 0.2% and a ratio is a difference. NO_MEASURE stands for one that a feature does not have.
enum { STEPS_PER_LOG = 512, NO_MEASURE = 0 };

// The value of `setup_share` where all the features share one setup.
enum { WHOLE_SHARE = UINT8_MAX };

// Small blends, as struct blending has them. Both members are measures.
struct umdg_blending {
    uint16_t count;
    uint16_t mean_size;
};

struct umdg_node {
    uint32_t id; // of the feature
    uint16_t dimensions[DIMENSION_COUNT];
    uint16_t tolerance; // the tightest on any of its faces
    uint16_t roughness; // the finest likewise
    struct umdg_blending blending;
    uint8_t kind;
    uint8_t form;  // twice its profile, plus 1 if it goes through
    uint8_t grade; // 1 + the finest grade of its faces' fits, or NO_MEASURE
    // How many of the part's features are approached along the same line. Unlike the direction
    // itself, that does not change when the part is rotated.
    uint8_t setup_share;
};

// A part with more than MOST_NODES features keeps first those that meet others, and among those the
// larger ones.
struct umdg {
    uint32_t count;                        // of the nodes
    uint32_t length;                       // of the part, as a measure
    uint32_t left_out[FEATURE_KIND_COUNT]; // how many features of each kind have no node
    struct umdg_blending blending;
    uint32_t size;    // of the whole graph, in bytes
    uint32_t padding; // to a multiple of 8 bytes
};

// Appends the part's summaries to one buffer, and its graphs to the other.
void umdg_build(const struct part *part, struct buffer *summary, struct buffer *graph);

// The summary for one of the methods, and the graph, from what umdg_build wrote.
static inline const struct umdg_summary *umdg_summary_in(struct bytes summaries, bool paper)
{
    size_t offset = paper ? summaries.size - sizeof(struct umdg_summary) : 0;
    return (const struct umdg_summary *)(summaries.data + offset);
}

static inline const struct umdg *umdg_in(struct bytes graphs, bool paper)
{
    const struct umdg *first = (const struct umdg *)graphs.data;
    if (paper && first->size < graphs.size)
        return (const struct umdg *)(graphs.data + first->size);
    return first;
}

static inline const struct umdg_node *umdg_nodes(const struct umdg *umdg)
{
    return (const struct umdg_node *)(umdg + 1);
}

// An even number of nodes ends on a multiple of eight bytes, where the rows can start.
static inline size_t umdg_padded_count(size_t count)
{
    return count + count % 2;
}

// The edges. The result points into the UMDG.
static inline struct bit_graph umdg_graph(const struct umdg *umdg)
{
    return (struct bit_graph){
        .count = umdg->count,
        .words = words_for(umdg->count),
        .rows = (const uint64_t *)(umdg_nodes(umdg) + umdg_padded_count(umdg->count)),
    };
}
