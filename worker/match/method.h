// All that differs between the four searches. A score is a pure function of the query and the part.
#pragma once

#include "common/model/query.h"
#include "common/model/ranking.h"
#include "worker/match/kernels.h"

// What a worker keeps of a part for one kind of search. Both start at multiples of eight bytes.
struct indexed {
    struct bytes sketch; // small, and with the other sketches, so that a search can read them all
    struct bytes body;   // read only where the bound is high enough
};

enum { BUNDLE_SIZE = 32 };

// Bundles as they are made. All have sketches of one size, and bodies of one size.
struct bundling {
    struct buffer sketches, bodies;
    size_t count;
};

struct search_method {
    void (*index)(const struct part *part, struct buffer *sketch, struct buffer *body);
    // Once for a query; all threads share the result.
    enum status (*prepare)(struct arena *arena, const struct query *query,
                           const struct kernels *kernels, const void **prepared,
                           struct error *error);
    // No less than the part's score. Where there are bundles, it takes their sketches instead.
    float (*bound)(const void *prepared, struct bytes sketch);
    // One thread's room to score in.
    void *(*begin)(const void *prepared);
    void (*end)(void *scorer);
    // The rounded score; or perhaps 0 where it is below the floor.
    double (*score)(void *scorer, struct indexed part, double floor);
    // Fills a hit with the match that was scored last.
    void (*explain)(void *scorer, struct arena *arena, struct hit *hit);
    // Optional. Puts like parts into bundles. A part may be in several, and scores no more than the
    // highest of their bounds.
    void (*bundle)(const struct indexed *parts, size_t count, struct bundling *bundling);
    // Lists up to BUNDLE_SIZE parts that may reach the floor by this bundle. Gives their number.
    size_t (*unbundle)(const void *prepared, struct indexed bundle, double floor, uint32_t *parts);
};

// Each row of the table of search kinds has a method: feature_method, shape_method and so on.
#define DECLARE_METHOD(constant, word, ...) extern const struct search_method word##_method;
SEARCH_KINDS(DECLARE_METHOD)

const struct search_method *method_for(enum search_kind kind);
