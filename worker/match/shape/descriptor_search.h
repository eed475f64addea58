// What shape search and sub-part search have in common. Both follow Li's thesis, "Similarity
// Assessment and Retrieval of CAD Models" (2011). In both, a part has several descriptors, the
// query has one, and the part scores as its nearest descriptor does.
//
// shape_method.c and subpart_method.c say which descriptors a part has, which of them count for a
// query, and how a hit is explained. They take the rest of their methods from here.
#pragma once

#include "common/shape/descriptors.h"
#include "worker/match/shape/descriptor_entry.h"

// Adds a descriptor to a part's entry. All of them have to come before the first explanation.
void descriptor_entry_add(struct buffer *summary, struct buffer *body,
                          const struct descriptor *descriptor, uint32_t role);

// The names of some nodes of a history, for an explanation.
const char **history_node_names(struct arena *arena, const struct history *history,
                                struct ids nodes);

// How akin's method scores the descriptors for one query.
struct descriptor_scoring {
    struct term_weights weights;
    double whole_factor;   // for the descriptors without ROLE_PARTIAL
    double partial_factor; // for those with it
};

// Finishes a method's `prepare`. For `--method paper` it goes by the D2 histogram instead of the
// weights, and leaves out the descriptors that have ROLE_AKIN_ONLY.
enum status descriptor_search_prepare(struct arena *arena, const struct query *query,
                                      const struct kernels *kernels,
                                      const struct descriptor_scoring *scoring,
                                      const void **prepared, struct error *error);

// These are members of a struct search_method as they are.
float descriptor_search_bound(const void *prepared, struct bytes summary);
size_t descriptor_search_open_bundle(const void *prepared, struct index_entry bundle, double cutoff,
                                     uint32_t *parts);
void *descriptor_scorer_new(const void *prepared);
void descriptor_scorer_destroy(void *scorer);
double descriptor_search_score(void *scorer, struct index_entry part, double cutoff);

// The part that was scored last, and the index of its descriptor that gave the score.
struct nearest_descriptor {
    struct index_entry part;
    size_t index;
};

struct nearest_descriptor descriptor_scorer_nearest(const void *scorer);
