// Measures how thick a surface's wall is at a point, and how much room there is in front of it, by
// casting a ray each way along the normal:
//
//     ######|                   |######|
//     ######|<--- clearance --- o-wall>|         The normal at o points to the left.
//     ######|                   |######|
#pragma once

#include "common/geometry/vec.h"

struct ray_tree;

// Sorts the triangles into a tree of boxes, in O(n log n). It works in single precision, so they
// should lie about the origin and reach about 1 from it. Rays are fastest where the large faces
// follow the axes.
struct ray_tree *ray_tree_new(const struct triangle *triangles, size_t count);
void ray_tree_destroy(struct ray_tree *tree);

// Each is infinite where the ray meets nothing.
struct ray_lengths {
    double wall;
    double clearance;
};

// Casts the two rays from a point with its unit normal. They stop only at triangles that face
// against that normal, and so pass through the point's own, and through any that double it. Where
// two bodies touch, the clearance is 0.
struct ray_lengths ray_tree_cast(const struct ray_tree *tree, struct vec point, struct vec normal);
