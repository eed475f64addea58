// How a trait index is laid out, for the two files that write it and read it:
//
//     struct trait_tree | the nodes' boxes | the nodes' spans | the parts of the leaves
//
// The children of a node follow each other, so a kernel weighs all their boxes in one call.
#pragma once

#include "worker/match/kernels/kernels.h"

// Smaller leaves give closer bounds, but there are more of them to compare.
enum { FACES_IN_A_LEAF = 16, CHILDREN_OF_A_BRANCH = 16 };

// The children of a branch among the nodes, or the parts of a leaf in their list.
struct node_span {
    uint32_t first;
    uint16_t count;
    uint16_t is_leaf;
};

// The roots are the first nodes. All faces under one have the same class and closed ends.
struct trait_tree {
    uint32_t part_count;
    uint32_t root_count;
    uint32_t node_count;
    uint32_t padding;
};

static inline const struct trait_box *tree_boxes(const struct trait_tree *tree)
{
    return (const struct trait_box *)(tree + 1);
}

static inline const struct node_span *tree_spans(const struct trait_tree *tree)
{
    return (const struct node_span *)(tree_boxes(tree) + tree->node_count);
}

static inline const uint32_t *tree_parts(const struct trait_tree *tree)
{
    return (const uint32_t *)(tree_spans(tree) + tree->node_count);
}
