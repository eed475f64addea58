// The index of shape and sub-part search. Similar descriptors, of many parts, lie together in
// bundles. A bundle knows the box around its members: the lowest and the highest value of each bin.
// No member is nearer to the query than the nearest point of that box, so a search opens only the
// bundles whose boxes come close enough. With two bins:
//
//     +---------+ high
//     | .    .  |
//     |   .  .  x - - - - - query        x is the nearest point of the box
//     | .   .   |
//     +---------+
//    low
#pragma once

#include "worker/match/shape/descriptor_entry.h"
#include "worker/match/shape/folded.h"

// A bundle's summary. All its members have one role.
struct bundle_summary {
    struct descriptor_role role;
    uint16_t count; // of its members
    struct folded_descriptor low;
    struct folded_descriptor high;
};

// A member's bins are kept as their heights above the box's low side, in four bits each. A byte has
// a bin of the surface in its low half, and one of the faces in its high half. Within a box most
// bins differ little. To cap those that do can only bring two descriptors closer, so bounds hold.
enum { HEIGHT_BITS = 4, GREATEST_HEIGHT = (1 << HEIGHT_BITS) - 1 };

static inline uint8_t height_in_box(uint8_t bin, uint8_t low)
{
    uint8_t height = (uint8_t)(bin - low);
    return height < GREATEST_HEIGHT ? height : GREATEST_HEIGHT;
}

// A bundle's body is an array of BUNDLE_SIZE of these, of which the first `count` are used.
struct bundle_member {
    uint8_t heights[FOLDED_SURFACE_BINS];
    float size;
    uint32_t part;
};
_Static_assert((int)FOLDED_FACE_BINS <= (int)FOLDED_SURFACE_BINS, "each bin has half a byte");

// Puts every descriptor of these parts into a bundle. The weights only decide what counts as
// similar here; the bundles give true bounds for a query with any other weights too.
void bundles_make(const struct index_entry *parts, size_t count,
                  const struct likeness_weights *weights, struct bundle_list *bundles);

// A query, as it is compared with the descriptors of one role.
struct role_query {
    double factor; // on the score; 0 leaves them out
    struct folded_comparison comparison;
    struct folded_descriptor folded;
};

struct role_query role_query_of(const struct descriptor *descriptor, enum bin_set set,
                                const struct likeness_weights *weights, double factor);

// By the role's set of bins, and then by whether it is partial.
struct bundle_query {
    struct role_query roles[BIN_SET_COUNT][2];
};

static inline const struct role_query *query_for_role(const struct bundle_query *query,
                                                      struct descriptor_role role)
{
    return &query->roles[role.bin_set][role.is_partial];
}

// An upper bound on the score of any member of the bundle that has this summary.
float bundle_bound(const struct bundle_query *query, struct bytes summary);

// Lists the parts of the members whose own bounds reach the cutoff, and gives their number. A part
// may be listed more than once.
size_t bundle_open(const struct bundle_query *query, struct index_entry bundle, double cutoff,
                   uint32_t *parts);
