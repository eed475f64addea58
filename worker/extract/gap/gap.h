// Closes the gap that some removed faces leave in a solid, by growing the faces around it until
// they meet. Those faces are the gap's hosts, and their edges along it are its rim. An edge that
// ends on the rim has lost the face that it ended in, and is loose.
//
//       top                                      top
//     -------+ . . o        Seen from its end, a rounded edge has two loose edges. They grow
//             '.   .        until they meet at o. A new edge, between the top and the side,
//       end     +  .        starts there and grows towards the other end.
//                '.
//                 |  side
//
// It works on plain tables of the hosts alone. OCCT's defeaturing goes over the whole solid, is far
// slower, and fails on many chamfers and fillets; but it can grow splines too, which this can't.
#pragma once

#include "worker/extract/gap/track.h"

#define NO_HALF_EDGE UINT32_MAX

// An edge as one of its two faces has it. Seen from outside, that face is on its left.
struct half_edge {
    uint32_t host;
    uint32_t next;     // round the host's loop
    uint32_t twin;     // the same edge in the other face, if that is a host; else NO_HALF_EDGE
    uint32_t from, to; // vertices

    // An edge of the rim has some points along it, from end to end; any other has none.
    struct vec *points;
    size_t point_count;

    // Of an edge that starts on the rim: the line or circle on which it would go on backwards. If
    // it is neither, the type is CURVE_SPLINE and only the start and the heading count.
    // Of a new edge: the curve that it lies on from its start, and how far it follows that.
    struct track track;
    double length;
};

struct gap {
    const struct surface *surfaces; // by host; all are analytic, but for those that need not grow
    size_t host_count;

    // All those of the hosts. The two lists have to be built with ARENA_PUSH.
    struct half_edge *half_edges;
    size_t half_edge_count;
    struct vec *vertices;
    size_t vertex_count;

    uint32_t *faces; // once it is closed: a partition of the hosts into those that are now one face
};

// Returns whether the gap could be closed. It has then added vertices and half-edges, and has
// linked the hosts' loops through those in place of the rim. Each new half-edge is followed in the
// list by its twin, which has no track. One without a twin stands for no edge, and is only a link.
//
// The new loops are closed, but may cross others. The caller has to check that.
bool gap_close(struct arena *arena, struct gap *gap);
