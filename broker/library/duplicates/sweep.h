// Sorts parts into the classes and groups of copy_index.h, without aligning every pair of them.
#pragma once

#include "broker/library/duplicates/aligner.h"
#include "broker/library/duplicates/copy_index.h"

// Orders parts by signature, and then by name.
int printed_parts_compare_signatures(const struct printed_part *a, const struct printed_part *b);

// Sorts parts in that order, and marks each that has a lookalike among them.
bool *sweep_find_lookalikes(struct arena *arena, struct printed_part *parts, size_t count);

// Gives each part its place, in sets that are numbered from `next_set_id` on. It sorts the list.
// The places are those that the parts would get with all the library, if the list has all the
// lookalikes of each of its parts.
enum status sweep_place_parts(struct aligner *aligner, struct placed_part **parts, size_t count,
                              uint32_t *next_set_id, struct error *error);

// The place of a part that has no copy.
struct copy_place place_alone(uint32_t *next_set_id);
