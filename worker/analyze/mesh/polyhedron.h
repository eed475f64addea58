// A mesh whose triangles know their neighbours, and run anticlockwise as seen from outside.
//
// Triangle t has the half-edges 3t, 3t + 1 and 3t + 2. Each runs from its own corner to the next,
// and its opposite runs the other way in the triangle beside it:
//
//            c
//          /   \       the upper triangle
//         a --> b      one of its half-edges
//         a <-- b      the opposite of that
//          \   /       the lower triangle
//            d
#pragma once

#include "common/geometry/vec.h"

#define NO_HALF_EDGE UINT32_MAX

// Triangles as a file has them: perhaps with each corner on its own, and wound either way.
struct triangle_soup {
    struct vec *points;
    size_t point_count;
    uint32_t *corners; // three indices of points for each triangle
    size_t triangle_count;
    double precision; // the step to which the file has rounded its coordinates
};

struct polyhedron {
    struct vec *points; // no two are equal
    size_t point_count;
    uint32_t *corners;   // for each half-edge, the point where it starts
    uint32_t *opposites; // for each half-edge; NO_HALF_EDGE on the rim of an open mesh
    size_t triangle_count;
    size_t open_edge_count;
    double precision; // mm, as in the soup
    double size;      // mm; the diagonal of a box along x, y and z

    // The triangles of each separate solid, with those of its voids. An open mesh counts as one.
    struct ids *solids;
    size_t solid_count;
};

static inline uint32_t half_edge_next(uint32_t half_edge)
{
    return half_edge % 3 == 2 ? half_edge - 2 : half_edge + 1;
}

static inline struct vec half_edge_start(const struct polyhedron *mesh, uint32_t half_edge)
{
    return mesh->points[mesh->corners[half_edge]];
}

static inline struct vec half_edge_end(const struct polyhedron *mesh, uint32_t half_edge)
{
    return half_edge_start(mesh, half_edge_next(half_edge));
}

static inline struct vec half_edge_chord(const struct polyhedron *mesh, uint32_t half_edge)
{
    return vec_sub(half_edge_end(mesh, half_edge), half_edge_start(mesh, half_edge));
}

static inline struct triangle polyhedron_triangle(const struct polyhedron *mesh, uint32_t index)
{
    struct triangle triangle = {half_edge_start(mesh, 3 * index),
                                half_edge_start(mesh, 3 * index + 1),
                                half_edge_start(mesh, 3 * index + 2)};
    return triangle;
}

// Welds the points, drops repeated and collapsed triangles, and turns over those that are flipped.
// It costs O(n) for n triangles, but for sorting the points on open edges.
struct polyhedron polyhedron_new(struct arena *arena, const struct triangle_soup *soup);

// One of its solids as a mesh of its own.
struct polyhedron polyhedron_of_solid(struct arena *arena, const struct polyhedron *mesh,
                                      size_t solid);

// The sine of the angle by which the mesh bends at a half-edge that has an opposite. It is positive
// where the mesh is convex.
double polyhedron_bend(const struct polyhedron *mesh, uint32_t half_edge);

// Where the triangles are in groups, gives the half-edge that follows this one along the border of
// its group. It is found by turning about the end of this one, which has to be on the border.
uint32_t polyhedron_next_on_border(const struct polyhedron *mesh, const uint32_t *group_of,
                                   uint32_t half_edge);

// shells.c. The last step of polyhedron_new, which winds the triangles and finds the solids.
void polyhedron_orient(struct arena *arena, struct polyhedron *mesh);

// shells.c. The volume that some triangles enclose, which is negative if they face inwards.
double polyhedron_volume(const struct polyhedron *mesh, struct ids triangles);

// precision.c. Tells from their digits to what step the coordinates of a file were rounded.
double precision_of_points(const struct vec *points, size_t count);

// precision.c. The diagonal of the box along x, y and z that holds the points.
double diagonal_of_points(const struct vec *points, size_t count);
