// A segment as worker/catalog/ sees it: a table whose rows are its parts in the order of their
// names. catalog_scan.c has the code.
#pragma once

#include "worker/catalog/catalog_kind.h"
#include "worker/shard/segment.h"
#include "worker/shard/shard_set.h"

// With all its rows selected.
struct catalog_segment segment_as_table(struct arena *arena, const struct segment *segment);

// Takes away the rows that are not in the scan's shards, or not in the library at its sequence.
void segment_keep_present(const struct segment *segment, const struct scan *scan,
                          struct bitmap rows);
