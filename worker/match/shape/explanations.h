// The explanations that end a part's entry for shape or sub-part search. They are read only for the
// few parts that become hits, and repeat the same names of features, so they are kept compressed.
#pragma once

#include "worker/match/shape/descriptor_entry.h"

// Appends the explanations, which pack_framed has written one after another, and clears `frames`.
void explanations_append(struct buffer *frames, struct buffer *body);

// Unpacks the one at that index.
void explanations_read(struct arena *arena, struct index_entry entry, size_t index,
                       const struct schema *schema, void *explanation);
