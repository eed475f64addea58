// Applies a filter to all the rows of a segment at once, from the columns of its index. It passes
// just the parts that filter_admits passes, which is its oracle in the tests.
#pragma once

#include "worker/catalog/listing_index.h"

// Takes the rows that fail the filter out of the bitmap. The arena is for scratch.
void filter_rows(struct arena *arena, struct bytes index, const struct filter *filter,
                 struct bitmap rows);
