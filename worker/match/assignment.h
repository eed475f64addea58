// The assignment problem: to pair the rows of a matrix with its columns, each at most once, so that
// the sum of the pairs' weights is greatest.
#pragma once

#include <stddef.h>
#include <stdint.h>

// Stands for the partner of something that has none: a row, a face or a node.
enum { UNPAIRED = -1 };

// The bytes of working memory that `assign` needs.
size_t assignment_workspace_size(size_t rows, size_t columns);

// Gives each row a column of its own, or UNPAIRED. The weights lie row after row, and none is
// negative. A pair of weight 0 is no pair. It takes O(rows² · max(rows, columns)) time.
void assign(const float *weights, size_t rows, size_t columns, void *workspace, int32_t *column_of);
