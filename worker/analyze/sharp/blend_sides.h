// Finds the fillets and chamfers, and the sharp edges that they stand in for. In section:
//
//      support   side      sharp edge
//     ------------o - - - - x
//                  `-.      :
//            blend    \     :          The setback is the distance from a side to the sharp edge.
//                      `----o  side
//                           |
//                           |  support
//
// A blend is a narrow face between two supports. Its sides are the edges along which it meets them.
#pragma once

#include "worker/analyze/brep.h"

struct blend_side {
    bool exists;              // false for an edge that is not the side of a blend
    uint32_t opposite;        // the edge that is the blend's other side
    uint32_t beyond;          // the other support
    enum convexity convexity; // of the sharp edge
    double turn;              // radians between the supports' normals
    double setback;           // mm
    double size;              // mm, as struct neighbour has it
};

// Gives two entries for each edge. That for side s of edge e is at 2e + s, and says what the
// edge is to the face on that side, if that face is a support and the other one is a blend.
const struct blend_side *blend_sides_find(struct arena *arena, const struct brep *brep);

static inline const struct blend_side *blend_side_of(const struct blend_side *sides,
                                                     const struct brep *brep, uint32_t edge,
                                                     uint32_t support)
{
    return &sides[2 * (size_t)edge + edge_side(&brep->edges[edge], support)];
}

// Moves a point of a blend's side out along the support, to the sharp edge.
struct vec blend_side_extend(const struct brep *brep, const struct blend_side *side, uint32_t edge,
                             uint32_t support, struct vec point);

// The outward normal of one of an edge's faces near a point. A free-form face has only the one from
// half way along the edge.
struct vec normal_near(const struct brep *brep, const struct brep_edge *edge, uint32_t face,
                       struct vec point);

// Radians between two unit vectors, exact also where they are nearly parallel.
static inline double angle_between(struct vec a, struct vec b)
{
    return atan2(vec_length(vec_cross(a, b)), vec_dot(a, b));
}
