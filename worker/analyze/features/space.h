// Whether a convex volume is free of a part's surface, by a tree of boxes over its triangles.
#pragma once

#include "worker/analyze/brep.h"

// The points whose reach along the unit normal is the offset or more.
struct half_space {
    struct vec normal;
    double offset;
};

enum { MOST_HALF_SPACES = 96 };

struct volume {
    struct half_space sides[MOST_HALF_SPACES];
    size_t count;
};

// One past the most is left out, which only makes the volume larger.
void volume_bound(struct volume *volume, struct vec normal, double offset);
void volume_confine(struct volume *volume, struct vec direction, struct span span);

struct space;

// The tree is built with the first question. Faces that are `ignored` count as absent.
struct space *space_new(struct arena *arena, const struct brep *brep, const bool *ignored);
// What only touches the volume does not count.
bool space_is_empty(struct space *space, const struct volume *volume);
