// All that differs between the kinds of search. The rest of a worker knows a search only by its
// table of functions, which it calls in this order:
//
//     when a part arrives     index, and later make_bundles or make_index for many parts at once
//     once for a query        prepare
//     for every part          bound, on the part's summary; or on each bundle's; or look_up for all
//     on each thread          scorer_new
//       for promising parts     refine, then score, and explain if the part enters the top hits
//                             scorer_destroy
//
// A score is a pure function of the query and the part. Bounds and cutoffs only save work, and
// never change a hit.
#pragma once

#include "common/model/query.h"
#include "common/model/ranking.h"
#include "worker/match/kernels/kernels.h"

// What a worker keeps of a part, or of a bundle, for one kind of search. Both pieces start at
// multiples of eight bytes. Snapshots store them as they are, so a change to what a method writes
// here needs a new SNAPSHOT_VERSION.
struct index_entry {
    struct bytes summary; // small, and stored with the other summaries, since a search reads all
    struct bytes body;    // read only where the summary's bound is high enough
};

// A bundle is a group of up to this many similar parts, which one bound can rule out together.
enum { BUNDLE_SIZE = 32 };

// Bundles as they are made. All have summaries of one size, and bodies of one size.
struct bundle_list {
    struct buffer summaries;
    struct buffer bodies;
    size_t count;
};

// A part that an index has found, by its place in the array that make_index was given.
struct found_part {
    uint32_t part;
    float bound;
    bool is_rough; // the index knows too little of it to say how soon it should be tried
};

struct search_method {
    // Appends the two pieces of the part's index entry.
    void (*index)(const struct part *part, struct buffer *summary, struct buffer *body);

    // Checks the query, and works out all that depends on it alone. All threads share the result.
    enum status (*prepare)(struct arena *arena, const struct query *query,
                           const struct kernels *kernels, const void **prepared,
                           struct error *error);

    // Gives an upper bound on a part's score. A method that has bundles takes a bundle's summary
    // instead of a part's.
    float (*bound)(const void *prepared, struct bytes summary);

    // A scorer holds one thread's working memory, and remembers the last match that it scored.
    void *(*scorer_new)(const void *prepared);
    void (*scorer_destroy)(void *scorer);

    // Gives the part's rounded score. Where that is below the cutoff it may give 0 instead.
    double (*score)(void *scorer, struct index_entry part, double cutoff);

    // Fills a hit with the match that was scored last. That score must have been above 0.
    void (*explain)(void *scorer, struct arena *arena, struct hit *hit);

    // Whether to explain a hit costs more than to score it. Only the hits that stay among the top
    // are then explained, at the end, and each is scored again for that.
    bool explains_late;

    // Where a score costs far more than a tighter bound: how many such bounds a part is to go
    // through before it is scored. Both functions are NULL in a method that has none.
    unsigned (*count_refinements)(const void *prepared);

    // Gives one of those bounds, numbered from 0. It may stop at any that is below the cutoff.
    double (*refine)(void *scorer, struct index_entry part, unsigned step, double cutoff);

    // Puts similar parts into bundles; NULL in a method that has none. A part may be in several,
    // and scores no more than the highest of their bounds.
    void (*make_bundles)(const struct index_entry *parts, size_t count,
                         struct bundle_list *bundles);

    // Lists the bundle's parts that may reach the cutoff, by their indices in the array that
    // make_bundles was given. Gives their number, which is at most BUNDLE_SIZE.
    size_t (*open_bundle)(const void *prepared, struct index_entry bundle, double cutoff,
                          uint32_t *parts);

    // Whether two bundles, and all that were made between them, are of no use to the query. Their
    // summaries then need not be read.
    bool (*ignores_bundles)(const void *prepared, struct bytes first, struct bytes last);

    // Appends an index of these parts, without pointers; NULL in a method that has none.
    void (*make_index)(const struct index_entry *parts, size_t count, struct buffer *index);

    // Whether the index serves this query. If not, each part is bounded by its summary.
    bool (*uses_index)(const void *prepared);

    // Lists the parts that could score `least` or more, each once, and gives their number. `found`
    // has room for all. The higher `least` is, the less of the index has to be read.
    size_t (*look_up)(const void *prepared, struct bytes index, double least,
                      struct found_part *found);
};

// Each row of the table of search kinds has a method: feature_method, shape_method and so on.
#define DECLARE_METHOD(constant, word, ...) extern const struct search_method word##_method;
SEARCH_KINDS(DECLARE_METHOD)

// The method of a kind of search.
const struct search_method *method_for(enum search_kind kind);

static inline unsigned method_refinements(const struct search_method *method, const void *prepared)
{
    return method->count_refinements ? method->count_refinements(prepared) : 0;
}

static inline bool method_has_bundles(const struct search_method *method)
{
    return method->make_bundles != NULL;
}
