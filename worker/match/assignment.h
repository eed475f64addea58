// The Kuhn-Munkres problem, solved by shortest augmenting paths in O(rows² · columns).
#pragma once

#include <stddef.h>
#include <stdint.h>

// The bytes that assign needs to work in.
size_t assignment_room(size_t rows, size_t columns);

// Gives each row a column of its own, or -1, so that the sum of the weights is greatest. Weights
// are by row, and not negative. A pair of weight 0 is no pair.
void assign(const float *weights, size_t rows, size_t columns, void *room, int32_t *column_of);
