// A part's undirected model dependency graph (UMDG): a node for each machining feature, and an edge
// where two features meet. It is one run of bytes with no pointers, so that it can be mapped from a
// file:
//
//     struct umdg | labels | each node's kind | edges | each node's label | ids | features left out
//
// A label is all that a node's weight depends on. Equal features, such as the holes of a pattern,
// share one. The kinds and the edges together are the graph's topology.
//
// akin's method leaves small blends out of the graph (small_blends.h), and the paper's does not. A
// part that has any has two graphs, akin's first. The second needs no labels, and has none.
#pragma once

#include "common/model/part.h"
#include "worker/match/machining/bit_graph.h"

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

// A graph's labels are sorted by their kinds.
struct umdg_label {
    uint8_t kind;
    uint8_t form;  // twice its profile, plus 1 if it goes through
    uint8_t grade; // 1 + the finest grade of its faces' fits, or NO_MEASURE
    // How many of the part's features are approached along the same line. Unlike the direction
    // itself, that does not change when the part is rotated.
    uint8_t setup_share;
    uint32_t compared;  // a bit for each dimension that it has, unless that is only restated
    uint16_t tolerance; // the tightest on any of its faces
    uint16_t roughness; // the finest likewise
    struct umdg_blending blending;
    uint16_t dimensions[DIMENSION_COUNT];
    uint16_t compared_count; // of the bits in `compared`
    uint16_t node_count;     // of those that have this label
};

struct umdg_edge {
    uint8_t ends[2];
};

// The number of unordered pairs of kinds of feature.
enum { KIND_PAIRS = FEATURE_KIND_COUNT * (FEATURE_KIND_COUNT + 1) / 2 };

// The index of the kinds of an edge's ends, in the lower triangle of a matrix that is stored row by
// row.
static inline size_t kind_pair_of(const uint8_t *kinds, struct umdg_edge edge)
{
    size_t a = kinds[edge.ends[0]];
    size_t b = kinds[edge.ends[1]];
    size_t row = a > b ? a : b;
    size_t column = a > b ? b : a;
    return row * (row + 1) / 2 + column;
}

struct graph_size {
    uint32_t nodes; // even those that the graph has no room for
    uint32_t edges;
};

// A part with more than MOST_NODES features keeps first those that meet others, and among those the
// larger ones.
struct umdg {
    uint32_t bytes; // of the whole graph
    struct graph_size size;
    uint16_t count; // of the nodes that it has room for
    uint16_t label_count;
    uint32_t length; // of the part, as a measure
    struct umdg_blending blending;
};

// Appends the part's graphs.
void umdg_build(const struct part *part, struct buffer *graphs);

// The graph for one of the methods, from what umdg_build wrote.
static inline const struct umdg *umdg_in(struct bytes graphs, bool paper)
{
    const struct umdg *first = (const struct umdg *)graphs.data;
    if (paper && first->bytes < graphs.size)
        return (const struct umdg *)(graphs.data + first->bytes);
    return first;
}

static inline const struct umdg_label *umdg_labels(const struct umdg *umdg)
{
    return (const struct umdg_label *)(umdg + 1);
}

static inline const uint8_t *umdg_kinds(const struct umdg *umdg)
{
    return (const uint8_t *)(umdg_labels(umdg) + umdg->label_count);
}

static inline const struct umdg_edge *umdg_edges(const struct umdg *umdg)
{
    return (const struct umdg_edge *)(umdg_kinds(umdg) + umdg->count);
}

// The index of each node's label.
static inline const uint8_t *umdg_node_labels(const struct umdg *umdg)
{
    return (const uint8_t *)(umdg_edges(umdg) + umdg->size.edges);
}

// The kinds and the edges. Graphs with as many nodes and the same bytes here differ only in labels.
static inline struct bytes umdg_topology(const struct umdg *umdg)
{
    return (struct bytes){.data = umdg_kinds(umdg),
                          .size = (size_t)(umdg_node_labels(umdg) - umdg_kinds(umdg))};
}

// The id of each node's feature.
const uint32_t *umdg_ids(const struct umdg *umdg);

static inline bool umdg_leaves_out_features(const struct umdg *umdg)
{
    return umdg->size.nodes > umdg->count;
}

// How many features of each kind have no node. The graph must leave some out.
const uint32_t *umdg_left_out(const struct umdg *umdg);

// Writes the edges as rows of bits, which take `count * words_for(count)` words.
struct bit_graph umdg_bit_graph(const struct umdg *umdg, uint64_t *rows);
