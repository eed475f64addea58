// Defeaturing estimates what a part's surface would be without some of its features. Their faces
// are removed, and the faces around them, their hosts, are extended over the gap by patches:
//
//     ----+     +----          ----.......----
//         |     |       -->        a patch
//         +-----+
//
// No solid is built, and the patches need not fit exactly. The result is only triangles and areas,
// which is all that a descriptor needs, and unlike a Boolean operation it cannot fail.
#pragma once

#include "worker/analyze/history/internal.h"

// How one host grows.
struct patch {
    uint32_t host;
    uint32_t node; // the id of the removed node
    double area;
    double loop_length; // of the host's inner loop, if the patch closes one; else 0
};

struct defeaturing {
    struct arena *arena; // for the lists below
    const struct brep *brep;
    const uint32_t *owners; // by face
    const bool *removed;    // by face

    struct triangle *triangles; // of the faces that were added, and of the patches
    size_t triangle_count, triangle_room;
    struct ids inward; // the patches' triangles that face into their hosts, until they are turned
    struct patch *patches; // those of one node follow each other
    size_t patch_count;
};

// Makes room for so many more triangles at once. A list that only doubled would take up to four
// times the memory of a large mesh.
void defeaturing_reserve(struct defeaturing *defeaturing, size_t count);

// Adds a face's own triangles.
void defeaturing_add_face(struct defeaturing *defeaturing, uint32_t face);

// Adds the patches that cover the place of a removed node.
void defeaturing_patch_node(struct defeaturing *defeaturing, const struct node *node);

// Turns all the patches' triangles to face outward, as their hosts do.
void defeaturing_orient_patches(struct defeaturing *defeaturing);

// Turns some of the triangles over, from `first` up to `end`.
void defeaturing_turn_over(struct defeaturing *defeaturing, size_t first, size_t end);

// Whether a removed face belongs to a blend.
static inline bool defeaturing_is_blend(const struct defeaturing *defeaturing, uint32_t face)
{
    return node_is_blend(node_with_id(defeaturing->brep, defeaturing->owners[face]));
}

// Of an edge between a removed face and a host, returns the host.
static inline uint32_t defeaturing_host_at(const struct defeaturing *defeaturing,
                                           const struct brep_edge *edge)
{
    return defeaturing->removed[edge->faces[0]] ? edge->faces[1] : edge->faces[0];
}
