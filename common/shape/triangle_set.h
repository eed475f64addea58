// A surface made ready to be measured: its triangles about their centroid, at a scale at which its
// points lie 1 from there in the root mean square. It need not be closed or connected.
#pragma once

#include "common/base/arena.h"
#include "common/geometry/moments.h"

struct triangle_set {
    struct triangle *triangles; // all of which have some area
    struct vec *normals;        // of each
    double *shares;             // each one's part of the area; they add up to 1
    size_t count;               // 0 if the surface has no area
    struct moments spread;      // of the surface's points; its trace is 1
    struct vec centroid;        // mm; where the origin lies among the triangles that were given
};

// Copies the triangles, and turns them so that the first two of those axes become x and y.
struct triangle_set triangle_set_of(struct arena *arena, const struct triangle *triangles,
                                    size_t count, const struct frame *axes);

// The vector that has these coordinates in a frame.
static inline struct vec frame_vector(const struct frame *frame, struct vec coordinates)
{
    struct vec vector = vec_scale(frame->axes[0], coordinates.x);
    return vec_step(vec_step(vector, frame->axes[1], coordinates.y), frame->axes[2], coordinates.z);
}

// *Whitens* the surface: stretches it until it spreads alike in all directions. Any box becomes a
// cube, and any rod or disc the same drum, so what is left is its kind of shape without its
// proportions. It gives the stretch that would undo this, scaled to at most 1 in any direction.
struct moments triangle_set_whiten(struct triangle_set *surface);

// A point of the surface, with its unit normal.
struct surface_point {
    struct vec point;
    struct vec normal;
};

// Spreads points over the surface, evenly by area. They follow the triangles and their order, and
// not the axes, so a turned copy gets the same points.
void triangle_set_sample(const struct triangle_set *surface, struct surface_point *samples,
                         size_t count);

// The rule of Hammer and Stroud: four points of a triangle, whose weights add up to 1. The weighted
// sum of a polynomial of up to the third degree there is its mean over the triangle.
enum { QUADRATURE_POINTS = 4 };

struct quadrature {
    struct vec points[QUADRATURE_POINTS];
    double weights[QUADRATURE_POINTS];
};

struct quadrature quadrature_of(const struct triangle *triangle);

// The three axes through the centroid that the surface comes nearest to turning about, the best
// first (Pottmann and Randrup, 1998). A turn about the axis a moves the point p by a × p, and on a
// surface of revolution that never goes along the normal n. So an axis's misfit is
//
//     Σ (n · (a × p))² / Σ |a × p|²
//
// which is 0 for such a surface, and 0.25 for the long axis of a square bar.
struct revolution_axes {
    struct vec axes[3];
    double misfits[3];
};

struct revolution_axes triangle_set_revolution_axes(const struct triangle_set *surface);
