// Which parts of a segment pass a search's filter. catalog_scan.c has the code.
#pragma once

#include "worker/catalog/catalog_kind.h"
#include "worker/shard/segment.h"

// Gives a bit for each part, by its index, whether or not it is still in the library.
struct bitmap segment_filter(struct arena *arena, const struct segment *segment,
                             const struct filter *filter);
