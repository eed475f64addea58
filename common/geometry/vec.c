// Makes frames: from one direction, and from the spread of many.
#include "common/geometry/vec.h"

#include "common/geometry/moments.h"
#include "common/geometry/thresholds.h"

struct frame frame_along(struct vec first, struct vec hint)
{
    struct vec second = vec_across(hint, first);
    if (vec_length(second) <= HINT_ALONG_AXIS * vec_length(hint)) {
        bool x_serves = fabs(first.x) < X_AXIS_SERVES_AS_HINT;
        struct vec world_axis = x_serves ? vec_at(1, 0, 0) : vec_at(0, 1, 0);
        second = vec_across(world_axis, first);
    }
    second = vec_unit(second);
    return (struct frame){.axes = {first, second, vec_cross(first, second)}};
}

struct frame frame_of_spread(const struct vec *vectors, size_t count)
{
    struct moments moments = {0};
    EACH_IN (vector, vectors, count)
        moments_add(&moments, *vector, 1);
    return moments_principal_axes(&moments).frame;
}
