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

float bundle_bound(const struct bundle_query *query, struct bytes summary)
{
    const struct bundle_summary *box = (const struct bundle_summary *)summary.data;
    const struct role_query *own = query_for_role(query, box->role);
    if (own->factor == 0)
        return 0;

    struct folded_descriptor nearest = own->folded;
    folded_raise_to(&nearest, &box->low);
    folded_lower_to(&nearest, &box->high);

    double best = (1 - folded_loss(&own->comparison, &own->folded, &nearest)) * own->factor;
    return (float)(best > 0 ? best : 0) + BUNDLE_MARGIN;
}

size_t bundle_open(const struct bundle_query *query, struct index_entry bundle, double cutoff,
                   uint32_t *parts)
{
    const struct bundle_summary *box = (const struct bundle_summary *)bundle.summary.data;
    const struct bundle_member *members = (const struct bundle_member *)bundle.body.data;
    const size_t member_count = box->count;
    const struct role_query *own = query_for_role(query, box->role);
    if (own->factor == 0)
        return 0;

    size_t count = 0;
    for (size_t i = 0; i < member_count; i++) {
        double loss = folded_loss(&own->comparison, &own->folded, &members[i].descriptor);
        if ((1 - loss) * own->factor + BUNDLE_MARGIN >= cutoff) {
            parts[count] = members[i].part;
            count++;
        }
    }
    return count;
}
