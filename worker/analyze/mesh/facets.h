// A facet is a flat piece of a mesh: adjacent triangles that lie in one plane. A planar face of the
// solid is one facet, and a curved face is many, such as the strips of a cylinder. Faces are
// recovered by grouping facets.
#pragma once

#include "worker/analyze/mesh/polyhedron.h"

// All the edges that a facet shares with one other.
struct facet_link {
    uint32_t facet;
    float length; // mm
    float bend;   // radians between their normals
};

struct facet {
    struct vec normal; // outwards, and of length 1
    struct vec centre;
    double area;
    struct ids points; // its corners; a point along a side or within it need not be on the surface
    struct facet_link *links;
    uint32_t link_count;
    uint32_t triangle_count;
};

struct facets {
    const struct polyhedron *mesh;
    double tolerance;    // mm by which a point may miss the surface that it was taken from
    struct facet *items; // roughly by falling area
    size_t count;
    uint32_t *of_triangle;
};

// It costs O(n log n) for n triangles.
struct facets facets_find(struct arena *arena, const struct polyhedron *mesh);

// Whether the two facets of a link could be of one curved surface, as far as their angle tells.
bool link_is_smooth(const struct facet_link *link);
