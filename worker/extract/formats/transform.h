// Where a link or a container puts what it holds. Most transforms only turn and move, but a link
// may also scale or mirror.
#pragma once

#include "common/geometry/vec.h"

// It takes the point p to origin + p.x * axes[0] + p.y * axes[1] + p.z * axes[2].
struct transform {
    struct vec axes[3];
    struct vec origin;
};

// A rotation, as a file has it: not always of unit length.
struct quaternion {
    double x, y, z, w;
};

struct transform transform_identity(void);
// Turns, and then moves. A quaternion that is next to zero does not turn.
struct transform transform_of_placement(struct vec position, struct quaternion rotation);
struct transform transform_of_scale(struct vec factors);
// Where it takes a point.
struct vec transform_apply(const struct transform *transform, struct vec point);
// First `inner`, then `outer`.
struct transform transform_compose(struct transform outer, struct transform inner);
// The reverse of one that only turns and moves.
struct transform transform_undo(struct transform placement);
// Whether its numbers are finite, and it does not flatten space.
bool transform_is_usable(struct transform transform);
