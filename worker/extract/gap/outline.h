// The outline of a gap while it closes: rings of sides, with a loose edge between each two.
//
//              |  loose edge
//       side   |   side
//     ---->----o---->----
//             tip
//             gap
#pragma once

#include "worker/extract/gap/front.h"
#include "worker/extract/gap/gap.h"

// A stretch along which one host borders the gap. It may be a mere point.
struct side {
    uint32_t host;
    struct front front;
    // Both are NULL if it is a whole ring, as the mouth of a hole in a plane is.
    struct loose_edge *first, *last;
    bool is_done;
};

struct loose_edge {
    struct side *before, *after;
    uint32_t tip;       // the vertex at which it ends for now
    struct track track; // from there on
    // The half-edge that reaches the tip in the host after it, and the one that leaves the tip in
    // the host before it.
    uint32_t arriving, leaving;
    const struct loose_edge *sibling; // of a new edge: the other that started with it; else NULL
    bool is_done;
    struct crossings **crossings; // by host, once they have been looked for
};

struct outline {
    struct arena *arena;
    struct gap *gap;
    double reach; // millimetres by which an edge may grow
    struct side **sides;
    size_t side_count;
    struct loose_edge **loose_edges;
    size_t loose_edge_count;
};

// Walks round the rim. Returns false if its hosts can't be grown.
bool outline_init(struct outline *outline, struct arena *arena, struct gap *gap);

struct side *outline_add_side(struct outline *outline, uint32_t host, struct front front);
// Adds a loose edge between two sides.
struct loose_edge *outline_add_loose_edge(struct outline *outline, struct side *before,
                                          struct side *after, uint32_t tip);

static inline const struct surface *side_surface(const struct outline *outline,
                                                 const struct side *side)
{
    return &outline->gap->surfaces[side->host];
}
