// A part's UMDG in a block with no pointers.
#pragma once

#include "common/model/part.h"
#include "worker/match/machining/bit_graph.h"

enum { KIND_PAIRS = FEATURE_KIND_COUNT * (FEATURE_KIND_COUNT + 1) / 2, LOG_STEPS = 512 };

// Enough to bound a score by. An edge count of 255 stands for any number.
struct census {
    uint32_t nodes, edges;
    uint32_t kinds[FEATURE_KIND_COUNT];
    uint8_t kind_pairs[KIND_PAIRS + 1];
};

// Measures are logarithms, in steps of 1/LOG_STEPS; 0 for one that is absent.
struct umdg_node {
    uint32_t id;
    uint16_t dimensions[DIMENSION_COUNT], tolerance, roughness;
    uint8_t kind, form; // its profile, and whether it goes through
    uint8_t grade;
    uint8_t setup; // the share of the part's features that are approached along the same line
};

// Followed by the nodes, and the rows of bits. A part with more than MOST_NODES features keeps
// those that meet others first, and then the larger.
struct umdg {
    uint32_t count;
    uint32_t size; // the logarithm of the part's length
    uint32_t left_out[FEATURE_KIND_COUNT];
};

void umdg_build(const struct part *part, struct buffer *sketch, struct buffer *graph);

static inline const struct umdg_node *umdg_nodes(const struct umdg *umdg)
{
    return (const struct umdg_node *)(umdg + 1);
}

static inline struct bit_graph umdg_graph(const struct umdg *umdg)
{
    return (struct bit_graph){umdg->count, words_for(umdg->count),
                              (const uint64_t *)(umdg_nodes(umdg) + umdg->count + umdg->count % 2)};
}
