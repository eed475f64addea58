// A face's outline as it would be without fillets and chamfers, and how far that reaches.
#pragma once

#include "worker/analyze/sharp/blend_sides.h"

// One edge of the outline. The side of a blend has been moved out to the sharp edge.
struct border {
    const struct vec *points;
    size_t point_count;
    double length; // mm
    bool straight;
    bool closed;     // material stands up beyond it, as at the foot of a wall
    uint32_t beyond; // the id of the face that it leads to in the sharp graph
};

struct outline {
    const struct brep_face *face;
    struct border *borders; // without those of holes in the face
    size_t border_count;
};

struct outline outline_of(struct arena *arena, const struct brep *brep,
                          const struct blend_side *sides, uint32_t face);

// How far the face reaches along a unit direction. It is exact for lines and arcs.
struct span outline_span(const struct outline *outline, struct vec direction);

// The same as a length, with what lies at its low end and at its high end.
struct extent outline_extent(const struct outline *outline, struct vec direction);

// A plane's length and width, the larger first. They are taken along and across the direction that
// most of its straight edges follow or are square to.
void outline_plane_extents(struct arena *arena, const struct outline *outline, struct vec centre,
                           struct extent extents[2]);
