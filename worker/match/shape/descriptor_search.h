// What shape search and sub-part search have in common. Both keep a list of descriptors of a part,
// and its score is that of the one that is nearest to the query. They differ in which descriptors
// those are, which of them count for a query, and how a hit is explained. They take the rest of
// their methods from here.
#pragma once

#include "common/shape/likeness.h"
#include "worker/match/shape/descriptor_entry.h"

// What a descriptor is to its part.
struct descriptor_use {
    bool is_partial;    // as in struct descriptor_role
    bool is_in_paper;   // the published method has it too
    size_t explanation; // its index
};

// Adds a descriptor to a part's entry. All of them have to come before the first explanation.
void descriptor_entry_add(struct buffer *summary, struct buffer *body,
                          const struct descriptor *descriptor, struct descriptor_use use);

// The names of some nodes of a history, for an explanation.
const char **history_node_names(struct arena *arena, const struct history *history,
                                struct ids nodes);

// What the query's flags make of size.
enum size_rule query_size_rule(const struct query *query);

// How akin's method scores one query with the descriptors that are whole, or partial.
struct role_scoring {
    struct likeness_weights weights;
    double factor; // on the score; 0 leaves those descriptors out
};

struct descriptor_scoring {
    struct role_scoring whole;
    struct role_scoring partial;
};

// Finishes a method's `prepare`. For `--method paper` it goes by the D2 histogram instead of the
// weights.
enum status descriptor_search_prepare(struct arena *arena, const struct query *query,
                                      const struct kernels *kernels,
                                      const struct descriptor_scoring *scoring,
                                      const void **prepared, struct error *error);

// These are members of a struct search_method as they are.
float descriptor_search_bound(const void *prepared, struct bytes summary);
size_t descriptor_search_open_bundle(const void *prepared, struct index_entry bundle, double cutoff,
                                     uint32_t *parts);
bool descriptor_search_ignores_bundles(const void *prepared, struct bytes first, struct bytes last);
void *descriptor_scorer_new(const void *prepared);
void descriptor_scorer_destroy(void *scorer);
double descriptor_search_score(void *scorer, struct index_entry part, double cutoff);

// The part that was scored last, and its descriptor that gave the score.
struct nearest_descriptor {
    const struct query *query;
    struct index_entry part;
    struct descriptor_tag tag;
};

struct nearest_descriptor descriptor_scorer_nearest(const void *scorer);
