// What shape search and sub-part search keep of a part: the bins of a list of descriptors.
//
//     summary   a struct descriptor_tag for each
//     body      the bins of each, and then the packed explanations that hits are filled from
#pragma once

#include "common/model/descriptor.h"
#include "worker/match/method.h"

#include <string.h>

// Which of a descriptor's bins an item of the list has. A descriptor that both methods search is in
// the list twice, so that neither has to read what the other compares.
enum bin_set {
    BINS_OF_SOLID,      // the triangles, and then the graph
    BINS_OF_MESH,       // the triangles
    BINS_OF_OLD_RECORD, // all four histograms
    BINS_OF_PAPER,      // the D2 histogram
    BIN_SET_COUNT,
};

enum { MOST_BINS_OF_A_SET = TRIANGLE_BINS + GRAPH_BINS };

static inline size_t bin_set_size(enum bin_set set)
{
    static const size_t sizes[BIN_SET_COUNT] = {
        [BINS_OF_SOLID] = TRIANGLE_BINS + GRAPH_BINS,
        [BINS_OF_MESH] = TRIANGLE_BINS,
        [BINS_OF_OLD_RECORD] = (size_t)HISTOGRAM_COUNT * HISTOGRAM_BINS,
        [BINS_OF_PAPER] = HISTOGRAM_BINS,
    };
    return sizes[set];
}

// Writes those bins of a descriptor.
static inline void bin_set_copy(enum bin_set set, const struct descriptor *descriptor,
                                uint8_t *bins)
{
    _Static_assert(HISTOGRAM_D2 == 0, "D2 is the start of the histograms");
    if (set == BINS_OF_OLD_RECORD || set == BINS_OF_PAPER) {
        memcpy(bins, descriptor->bins, bin_set_size(set));
        return;
    }
    memcpy(bins, descriptor->triangles, TRIANGLE_BINS);
    if (set == BINS_OF_SOLID)
        memcpy(bins + TRIANGLE_BINS, descriptor->graph, GRAPH_BINS);
}

// What decides how a descriptor is scored.
struct descriptor_role {
    uint8_t bin_set;
    bool is_partial; // it is of a simplified level, or of a sub-part's faces alone
};

struct descriptor_tag {
    float size;
    struct descriptor_role role;
    uint16_t explanation; // its index
};

static inline size_t entry_descriptor_count(struct index_entry entry)
{
    return entry.summary.size / sizeof(struct descriptor_tag);
}

static inline const struct descriptor_tag *entry_tags(struct index_entry entry)
{
    return (const struct descriptor_tag *)entry.summary.data;
}

// As explanations.h stores them.
static inline struct bytes entry_explanations(struct index_entry entry)
{
    size_t bins_size = 0;
    EACH_IN (tag, entry_tags(entry), entry_descriptor_count(entry))
        bins_size += bin_set_size(tag->role.bin_set);
    return (struct bytes){.data = entry.body.data + bins_size, .size = entry.body.size - bins_size};
}
