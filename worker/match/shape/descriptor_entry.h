// What shape search and sub-part search keep of a part: a list of descriptors.
//
//     summary   a struct descriptor_tag for each
//     body      the bins of each, and then the packed explanations that hits are filled from
#pragma once

#include "common/model/descriptor.h"
#include "worker/match/method.h"

// A descriptor's role is any combination of these flags. A query gives each role a factor, by which
// it multiplies the scores of such descriptors; a factor of 0 leaves them out.
enum role_flag {
    // It is not of the whole solid: it is a simplified level, or a sub-part's faces alone.
    ROLE_PARTIAL = 1,
    // The published method does not have it.
    ROLE_AKIN_ONLY = 2,
};

enum { ROLE_COUNT = (ROLE_PARTIAL | ROLE_AKIN_ONLY) + 1 };

struct descriptor_tag {
    float size;
    uint32_t role;
};

// The bytes of one descriptor's bins.
enum { DESCRIPTOR_BYTES = HISTOGRAM_COUNT * HISTOGRAM_BINS };

static inline size_t entry_descriptor_count(struct index_entry entry)
{
    return entry.summary.size / sizeof(struct descriptor_tag);
}

static inline const struct descriptor_tag *entry_tags(struct index_entry entry)
{
    return (const struct descriptor_tag *)entry.summary.data;
}

static inline const uint8_t *entry_bins(struct index_entry entry, size_t index)
{
    return entry.body.data + index * DESCRIPTOR_BYTES;
}

// To be read with unpack_framed.
static inline struct bytes entry_explanations(struct index_entry entry)
{
    size_t bins_size = entry_descriptor_count(entry) * DESCRIPTOR_BYTES;
    return (struct bytes){.data = entry.body.data + bins_size, .size = entry.body.size - bins_size};
}
