// The tolerances of the geometry in this folder.
#pragma once

// The sine of the angle up to which a hint lies along an axis. What is left of it across the axis
// is then too short to give a steady direction.
#define HINT_ALONG_AXIS 1e-6

// The cosine below which the world's x axis is far enough from a direction to serve as its hint.
// From there on the y axis is, since the two cosines can't both be near 1.
#define X_AXIS_SERVES_AS_HINT 0.6

// The pivot of the normal equations, in the square of their factors' unit, up to which it is taken
// for rounding error. To divide by it would make a huge answer out of noise.
#define SMALLEST_PIVOT 1e-13

// Millimetres from the origin, past which a stored mesh is malformed. It is far beyond any part,
// and the square of a distance still fits a float.
#define FARTHEST_MESH_POINT 1e15F

// The face id past which a stored mesh is malformed. Up to it, an id converts safely to 32 bits.
#define LARGEST_MESH_FACE_ID 1e9F

// The least extent in millimetres that a picture is scaled to, so that a mesh of one point or of
// none does not divide by zero.
#define SMALLEST_PICTURED_EXTENT 1e-9

// The cosine between a triangle's normal and the line of sight, up to which the triangle is seen
// edge-on. It covers nothing then, and its depth can't be worked out.
#define EDGE_ON 1e-6

// The share of its size by which a box or a triangle is widened for a ray, so that rounding lets no
// ray slip between two triangles.
#define RAY_MARGIN 1e-5F

// The share of a shape's size within which two faces touch. Rounding leaves either a little in
// front of the other, and a wall that is thinner is not told from that.
#define RAY_TOUCHING 2e-5F
