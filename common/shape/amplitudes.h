// Numbers that say how much of some regularity a surface has, or lacks. Each is an integral over
// the triangles, without sampling, so that it is 0 where a symmetry demands that. All run from 0 to
// about 1, and stay the same when the surface is turned or mirrored.
#pragma once

#include "common/shape/triangle_set.h"

enum { NORMAL_DEGREES = 8, TURN_ORDERS = 11, ASYMMETRY_AMPLITUDES = 9 };

// The amplitudes of the normals' spherical harmonics, from degree 1 on (Kazhdan and others, 2003).
// A box has much of degree 4, and what faces each way alike has nothing of the odd ones.
void amplitudes_of_normals(const struct triangle_set *surface, double amplitudes[NORMAL_DEGREES]);

// Adds `weight` times the Fourier amplitudes of the normals about an axis, from order 0 on. Order 0
// is the share of them that goes sideways. A hexagon has order 6, and a circle no other.
void amplitudes_about_axis(const struct triangle_set *surface, struct vec axis, double weight,
                           double amplitudes[TURN_ORDERS]);

// Three measures of a whitened surface's lack of symmetry, with three amplitudes each. `unwhiten`
// is what triangle_set_whiten gave.
void amplitudes_of_asymmetry(const struct triangle_set *surface, const struct moments *unwhiten,
                             double amplitudes[ASYMMETRY_AMPLITUDES]);
