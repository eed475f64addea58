// Compares a query with bundles. bundles_make.c makes them.
#include "worker/match/shape/bundles.h"

#include "worker/match/shape/thresholds.h"

struct role_query role_query_of(const struct descriptor *descriptor, enum bin_set set,
                                const struct likeness_weights *weights, double factor)
{
    // A query without a graph is compared with a solid as with a mesh.
    if (set == BINS_OF_SOLID && !descriptor_has_graph(descriptor))
        set = BINS_OF_MESH;

    uint8_t bins[MOST_BINS_OF_A_SET];
    bin_set_copy(set, descriptor, bins);
    return (struct role_query){.factor = factor,
                               .comparison = folded_comparison_of(set, weights),
                               .folded = folded_of(set, bins, descriptor->size)};
}

static inline struct folded_descriptor nearest_in(const struct bundle_summary *box,
                                                  const struct folded_descriptor *descriptor)
{
    struct folded_descriptor nearest = *descriptor;
    folded_raise_to(&nearest, &box->low);
    folded_lower_to(&nearest, &box->high);
    return nearest;
}

float bundle_bound(const struct bundle_query *query, struct bytes summary)
{
    const struct bundle_summary *box = (const struct bundle_summary *)summary.data;
    const struct role_query *own = query_for_role(query, box->role);
    if (own->factor == 0)
        return 0;

    struct folded_descriptor nearest = nearest_in(box, &own->folded);
    double best = (1 - folded_loss(&own->comparison, &own->folded, &nearest)) * own->factor;
    return (float)(best > 0 ? best : 0) + BUNDLE_MARGIN;
}

// The distance between some heights and those in one half of a member's bytes.
static inline uint32_t heights_distance(const uint8_t *ours, const struct bundle_member *member,
                                        unsigned shift, size_t count)
{
    uint8_t theirs[FOLDED_SURFACE_BINS];
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++)
        theirs[i] = (member->heights[i] >> shift) & GREATEST_HEIGHT;
    return bins_distance(ours, theirs, count);
}

// In each bin, the way from the query to a member leads through the nearest point of the box.
size_t bundle_open(const struct bundle_query *query, struct index_entry bundle, double cutoff,
                   uint32_t *parts)
{
    const struct bundle_summary *box = (const struct bundle_summary *)bundle.summary.data;
    const struct bundle_member *members = (const struct bundle_member *)bundle.body.data;
    const size_t member_count = box->count;
    const struct role_query *own = query_for_role(query, box->role);
    if (own->factor == 0)
        return 0;

    struct folded_descriptor heights = nearest_in(box, &own->folded);
    const struct folded_distance to_box = folded_distance(&own->folded, &heights);
    for (size_t i = 0; i < FOLDED_SURFACE_BINS; i++)
        heights.surface[i] = height_in_box(heights.surface[i], box->low.surface[i]);
    for (size_t i = 0; i < FOLDED_FACE_BINS; i++)
        heights.faces[i] = height_in_box(heights.faces[i], box->low.faces[i]);

    size_t count = 0;
    for (size_t i = 0; i < member_count; i++) {
        struct folded_distance apart = {
            .surface = to_box.surface +
                       heights_distance(heights.surface, &members[i], 0, FOLDED_SURFACE_BINS),
            .faces = to_box.faces +
                     heights_distance(heights.faces, &members[i], HEIGHT_BITS, FOLDED_FACE_BINS),
            .sizes = size_difference(own->folded.size, members[i].size),
        };
        double loss = loss_at_distance(&own->comparison, apart);
        if ((1 - loss) * own->factor + BUNDLE_MARGIN >= cutoff) {
            parts[count] = members[i].part;
            count++;
        }
    }
    return count;
}
