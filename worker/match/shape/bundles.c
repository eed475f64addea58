// Compares a query with bundles. bundles_make.c makes them.
#include "worker/match/shape/bundles.h"

#include "worker/match/shape/thresholds.h"

struct bundle_query bundle_query_of(const struct descriptor *descriptor,
                                    const struct term_weights *weights,
                                    const double role_factors[ROLE_COUNT])
{
    struct bundle_query query = {
        .descriptor = folded_of(descriptor->bins, descriptor->size),
        .weights = folded_weights_of(weights),
    };
    for (size_t role = 0; role < ROLE_COUNT; role++)
        query.role_factors[role] = (float)role_factors[role];
    return query;
}

float bundle_bound(const struct bundle_query *query, struct bytes summary)
{
    const struct bundle_summary *box = (const struct bundle_summary *)summary.data;
    const float factor = query->role_factors[box->role];
    if (factor == 0)
        return 0;

    struct folded_descriptor nearest = query->descriptor;
    folded_raise_to(&nearest, &box->low);
    folded_lower_to(&nearest, &box->high);

    float best = (1 - folded_loss(&query->weights, &query->descriptor, &nearest)) * factor;
    return (best > 0 ? best : 0) + BUNDLE_MARGIN;
}

size_t bundle_open(const struct bundle_query *query, struct index_entry bundle, double cutoff,
                   uint32_t *parts)
{
    const struct bundle_summary *box = (const struct bundle_summary *)bundle.summary.data;
    const struct bundle_member *members = (const struct bundle_member *)bundle.body.data;
    const size_t member_count = box->count;
    const float factor = query->role_factors[box->role];
    if (factor == 0)
        return 0;

    size_t count = 0;
    for (size_t i = 0; i < member_count; i++) {
        float loss = folded_loss(&query->weights, &query->descriptor, &members[i].descriptor);
        if ((1 - loss) * factor + BUNDLE_MARGIN >= cutoff) {
            parts[count] = members[i].part;
            count++;
        }
    }
    return count;
}
