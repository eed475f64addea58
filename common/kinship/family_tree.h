// A tree of families of similar parts, as `families` shows it.
//
// Each family has a *medoid*, the member that is most like the others, which is shown as its
// typical part. Each also has a *centre*, and a part belongs to that branch of a family whose
// centre it is most like. So a tree that was drawn from a sample can sort any other part too.
#pragma once

#include "common/base/sets.h"
#include "common/model/descriptor.h"

// The levels of a tree below its root.
enum { MOST_FAMILY_DEPTH = 16 };

// Which bins a shape has.
enum family_bins {
    FAMILY_BINS_OF_OLD_RECORD, // the four histograms
    FAMILY_BINS_OF_MESH,       // D2, and the triangles
    FAMILY_BINS_OF_SOLID,      // D2, the triangles and the graph
};

// What families compare of a descriptor. Size counts for nothing. Zeroed, it is of a part that
// could not be sampled.
struct family_shape {
    enum family_bins kind;
    uint8_t bins[HISTOGRAM_BINS + TRIANGLE_BINS + GRAPH_BINS];
};

struct family {
    uint32_t first_branch, branch_count; // indices into the tree's families; none for a leaf
    struct family_shape centre, medoid;
};

// The first family is the root, and each comes before its branches.
struct family_tree {
    const struct family *families;
    size_t count;
};

extern const struct schema family_shape_schema, family_schema;

// From 0 to 1. It is that of shape search with --any-size. An old record has only D2 in common with
// a new one, and is compared by that until it is analysed again.
double family_likeness(const struct family_shape *a, const struct family_shape *b);

// A family's parts among those that its tree was drawn from, as indices into their list.
struct family_members {
    struct ids parts; // ascending
    uint32_t medoid;
    double least_likeness; // of any of them to the medoid
};

// Draws the tree of one or more shapes, and gives the members of each of its families. The same
// list always gives the same tree.
struct family_tree family_tree_draw(struct arena *arena, const struct family_shape *shapes,
                                    size_t count, const struct family_members **members);

// Whether a tree from elsewhere has the order and the depth that the functions here rely on.
bool family_tree_is_sound(struct family_tree tree);

// The index of the branch of a family that a shape belongs to. The family must have some.
uint32_t family_tree_branch_for(struct family_tree tree, const struct family *family,
                                const struct family_shape *shape);
