// What a part's surface would be without some of its features. No solid is built: the faces around
// a feature are only extended over its place.
#pragma once

#include "worker/analyze/brep.h"

// How one face grows.
struct patch {
    uint32_t host;
    uint32_t node;
    double area;
    double rim; // the length of the loop that it closes, or 0
};

struct healing {
    const struct brep *brep;
    const uint32_t *owners; // by face
    const bool *gone;       // by face
    struct triangle *triangles;
    struct patch *patches;
    size_t triangle_count, patch_count;
};

// Adds the patches over one node's faces, which are among those that are gone.
void heal_node(struct arena *arena, struct healing *healing, const struct node *node);
void heal_keep_face(struct arena *arena, struct healing *healing, uint32_t face);
