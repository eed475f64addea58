// The index of machining search. A tally counts a graph's nodes and its edges by their
// kinds, which is enough to bound a score by. Libraries repeat themselves, so many parts have the
// same tally. Those make a bundle, and one bound serves them all.
#pragma once

#include "worker/match/machining/umdg.h"
#include "worker/match/method.h"

// The kinds of feature, padded to the width of a vector.
enum { KIND_LANES = 16 };

// Counts of more sorts of thing than there are lanes. Sorts that share a lane only loosen a bound.
struct folded_counts {
    uint8_t lanes[2][KIND_LANES];
};

// A count that is too high for its byte is stored as the highest that fits.
struct tally {
    uint8_t nodes[KIND_LANES];
    struct folded_counts edges; // by the kinds of their ends
    struct folded_counts forms; // the nodes by kind and form; empty for the paper's method
    struct graph_size size;
};

// A query's, with all that its counts have lost by not fitting.
struct query_tally {
    struct tally tally;
    struct graph_size uncounted;
    uint32_t uncounted_forms; // with the features that the graph leaves out
};

struct query_tally query_tally_of(const struct umdg *query);

// The sum of the lesser count in each lane. The compiler makes a few vector instructions of it.
static inline uint32_t counts_in_common(const uint8_t a[KIND_LANES], const uint8_t b[KIND_LANES])
{
    uint16_t sum = 0;
    for (size_t lane = 0; lane < KIND_LANES; lane++)
        sum = (uint16_t)(sum + (a[lane] < b[lane] ? a[lane] : b[lane]));
    return sum;
}

static inline uint32_t folded_in_common(const struct folded_counts *a,
                                        const struct folded_counts *b)
{
    return counts_in_common(a->lanes[0], b->lanes[0]) + counts_in_common(a->lanes[1], b->lanes[1]);
}

// No mapping between the two graphs pairs more nodes than this, or keeps more edges.
static inline struct graph_size tally_most_matched(const struct query_tally *query,
                                                   const struct tally *theirs)
{
    return (struct graph_size){
        .nodes = counts_in_common(query->tally.nodes, theirs->nodes) + query->uncounted.nodes,
        .edges = folded_in_common(&query->tally.edges, &theirs->edges) + query->uncounted.edges,
    };
}

// No mapping pairs more nodes than this with partners of their own form.
static inline uint32_t tally_most_alike(const struct query_tally *query, const struct tally *theirs)
{
    return folded_in_common(&query->tally.forms, &theirs->forms) + query->uncounted_forms;
}

// A bundle's summary. Its body has the indices of its parts. The bundles for akin's method come
// first, and then those for the paper's.
struct tally_bundle {
    struct tally tally;
    uint32_t is_for_paper;
    uint32_t count; // of its parts
};

// These are what struct search_method asks for.
void tally_bundles_make(const struct index_entry *parts, size_t count, struct bundle_list *bundles);
size_t tally_bundle_open(struct index_entry bundle, uint32_t *parts);
