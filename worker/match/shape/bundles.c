// Compares a query with bundles. bundles_make.c makes them.
#include "worker/match/shape/bundles.h"

#include "worker/match/shape/thresholds.h"

struct bundle_query bundle_query_of(const struct descriptor *descriptor,
                                    const struct likeness_weights *weights,
                                    const struct role_factors *factors)
{
    struct bundle_query query = {.factors = *factors};
    for (enum bin_set set = 0; set < BIN_SET_COUNT; set++) {
        // A query without a graph is compared with a solid as with a mesh.
        bool lacks_graph = set == BINS_OF_SOLID && !descriptor_has_graph(descriptor);
        enum bin_set compared = lacks_graph ? BINS_OF_MESH : set;

        uint8_t bins[MOST_BINS_OF_A_SET];
        bin_set_copy(compared, descriptor, bins);
        query.folded[set] = folded_of(compared, bins, descriptor->size);
        query.comparisons[set] = folded_comparison_of(compared, weights);
    }
    return query;
}

float bundle_bound(const struct bundle_query *query, struct bytes summary)
{
    const struct bundle_summary *box = (const struct bundle_summary *)summary.data;
    const double factor = role_factor(&query->factors, box->role);
    if (factor == 0)
        return 0;

    const struct folded_descriptor *own = &query->folded[box->role.bin_set];
    struct folded_descriptor nearest = *own;
    folded_raise_to(&nearest, &box->low);
    folded_lower_to(&nearest, &box->high);

    double best = (1 - folded_loss(&query->comparisons[box->role.bin_set], own, &nearest)) * factor;
    return (float)(best > 0 ? best : 0) + BUNDLE_MARGIN;
}

size_t bundle_open(const struct bundle_query *query, struct index_entry bundle, double cutoff,
                   uint32_t *parts)
{
    const struct bundle_summary *box = (const struct bundle_summary *)bundle.summary.data;
    const struct bundle_member *members = (const struct bundle_member *)bundle.body.data;
    const size_t member_count = box->count;
    const double factor = role_factor(&query->factors, box->role);
    if (factor == 0)
        return 0;

    const struct folded_descriptor *own = &query->folded[box->role.bin_set];
    const struct folded_comparison *comparison = &query->comparisons[box->role.bin_set];
    size_t count = 0;
    for (size_t i = 0; i < member_count; i++) {
        double loss = folded_loss(comparison, own, &members[i].descriptor);
        if ((1 - loss) * factor + BUNDLE_MARGIN >= cutoff) {
            parts[count] = members[i].part;
            count++;
        }
    }
    return count;
}
