// A tree of families with the names of its parts, as one run of bytes that the broker keeps in a
// cache file.
#pragma once

#include "common/base/cache_file.h"
#include "common/kinship/family_question.h"

struct drawn_family {
    uint32_t first_branch, branch_count;
    uint32_t typical;          // the offset of its name in the texts
    uint32_t first_member;     // of a leaf, in the tree's members
    struct family_tally tally; // of the parts that the tree was drawn from
};

struct drawn_tree_header {
    uint64_t id;           // It follows from the sample.
    uint32_t family_count; // 0 where there was no part
    uint32_t halvings;     // of the sample
    uint64_t member_count;
};

// Zeroed, it is empty. A tree that was drawn from all its parts has their names, and one from a
// sample has the shapes that the workers need to sort the parts into it.
struct drawn_tree {
    struct drawn_tree_header header;
    const struct drawn_family *families;
    const struct family *shapes;
    const uint32_t *members; // offsets of names in the texts, leaf by leaf
    const char *texts;

    // One of these has the bytes.
    struct cache_file file;
    struct buffer made;
};

static inline bool drawn_tree_is_sampled(const struct drawn_tree *tree)
{
    return tree->header.halvings > 0;
}

void drawn_tree_make(struct drawn_tree *tree, uint64_t id, uint32_t halvings,
                     const struct sampled_part *sample, size_t count);

// Makes the tree that of an open file, which it takes over.
void drawn_tree_adopt(struct drawn_tree *tree, struct cache_file file);

void drawn_tree_clear(struct drawn_tree *tree);
