// The index of shape and sub-part search: like descriptors of many parts lie together in bundles,
// and a search opens only those whose range comes near the query.
#pragma once

#include "common/shape/descriptors.h"
#include "worker/match/method.h"

// A bundle has descriptors of one role, and a query gives each role a factor.
enum role {
    ROLE_PARED = 1,       // a simplified level, or a sub-part's faces alone
    ROLE_UNPUBLISHED = 2, // the thesis's method does not have it
    ROLE_COUNT = 4,       // these two are flags
};

// A part's sketch has one for each descriptor, and its body starts with their bins.
struct tag {
    float size;
    uint32_t role;
};

// A folded bin is the sum of FOLD, which can't add to a difference. D2 stays whole: near shapes
// differ in it from one bin to the next, which folding would hide.
enum { FOLD = 4, FOLDED_BINS = BINS / FOLD };

struct outline {
    uint8_t bins[BINS + (HISTOGRAM_COUNT - HISTOGRAM_EDGES) * FOLDED_BINS];
    float size;
};

// Bounds the scores of descriptors against one.
struct gauge {
    struct outline outline;
    float loss_per_step[HISTOGRAM_COUNT], size_weight;
    double factors[ROLE_COUNT];
};

// Its factors are left at 0.
struct gauge gauge_for(const struct descriptor *descriptor, const struct term_weights *weights);

// The weights only decides what counts as alike. The bundles serve any other too.
void bundles_make(const struct indexed *parts, size_t count, const struct term_weights *weights,
                  struct bundling *bundling);
float bundle_bound(const struct gauge *gauge, struct bytes sketch);
size_t bundle_open(const struct gauge *gauge, struct indexed bundle, double floor, uint32_t *parts);
