// Where the parts of each segment lie in a tree of families. To sort a part into the tree takes
// some tens of comparisons, so the result is kept in a cache file beside the snapshot. A segment
// never changes, and so only the parts of new segments have to be sorted for a later query.
#pragma once

#include "common/base/cache_file.h"
#include "common/kinship/family_question.h"
#include "worker/catalog/catalog_kind.h"

// A likeness is rounded down to a whole number of these steps from 0 to 1.
enum { LIKENESS_STEPS = 10000 };

struct sorted_segment {
    const uint64_t *sorted_rows; // the words of a bitmap, which has at least the selected rows
    const uint16_t *leaves;      // for each row

    // For each sorted row in turn, its likeness to the medoid of each family from the root down to
    // its leaf.
    const uint16_t *likenesses;
    size_t likeness_count;
};

struct sorted_parts {
    struct family_tree tree;
    struct sorted_segment *segments; // one for each of the scan's
    uint16_t *parents, *depths; // for each family, once sorted_parts_know_paths has been called
    struct cache_file file;
};

// Sorts the scan's selected rows into the question's tree. Where that lacks its families and they
// are not known either, the result has an empty tree.
enum status sorted_parts_get(struct arena *arena, const struct catalog_scan *scan,
                             const struct family_question *question, struct sorted_parts *sorted,
                             struct error *error);

// It costs a pass over the whole tree, which most queries can do without.
void sorted_parts_know_paths(struct arena *arena, struct sorted_parts *sorted);

void sorted_parts_release(struct sorted_parts *sorted);

static inline bool sorted_segment_has(const struct sorted_segment *segment, size_t row)
{
    return segment->sorted_rows && (segment->sorted_rows[row / WORD_BITS] & bitmap_bit(row));
}
