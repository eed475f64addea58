// Counts the selected rows of all segments by the values of a field.
#pragma once

#include "worker/catalog/sorting.h"

// Gives the lowest `room` values. For folders, those are the ones directly in the scope's prefix.
// The texts point into the segments or the arena.
struct field_counts counting_count(struct arena *arena, const struct catalog_scan *scan,
                                   const struct named_field *field, size_t room);
