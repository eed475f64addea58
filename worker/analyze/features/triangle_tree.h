// Tells whether any of a part's surface lies in a convex volume, by a tree of bounding boxes over
// its triangles. Recognition uses it to ask whether a stretch of air is really empty.
#pragma once

#include "worker/analyze/brep.h"

// The points p with dot(p, normal) >= offset. The normal has unit length.
struct half_space {
    struct vec normal;
    double offset;
};

enum { VOLUME_MAX_SIDES = 96 };

// The points that lie in all of some half-spaces. With none, it is all of space.
struct volume {
    struct half_space sides[VOLUME_MAX_SIDES];
    size_t count;
};

// Cuts the volume down to a half-space. Sides past the most are left out, which only makes the
// volume larger.
void volume_bound(struct volume *volume, struct vec normal, double offset);
// Cuts the volume down to a span along a unit direction.
void volume_confine(struct volume *volume, struct vec direction, struct span span);

struct triangle_tree;

// Faces that are `ignored` count as absent. The tree is built with the first question, since many
// parts raise none; that takes O(n log² n) for n triangles.
struct triangle_tree *triangle_tree_new(struct arena *arena, const struct brep *brep,
                                        const bool *ignored);
// Whether no triangle reaches into the volume. One that only touches it does not count.
bool triangle_tree_misses(struct triangle_tree *tree, const struct volume *volume);
