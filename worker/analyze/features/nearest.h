// Finds the nearest neighbours of each of some points, with a k-d tree (Bentley, 1975).
#pragma once

#include "common/base/sets.h"
#include "common/geometry/vec.h"

// Returns for each point the indices of the `wanted` others that are nearest to it, nearest first;
// or of all the others, if there are no more. It costs O(n log² n) for a given `wanted`.
struct ids *nearest_neighbours(struct arena *arena, const struct vec *points, size_t count,
                               size_t wanted);
