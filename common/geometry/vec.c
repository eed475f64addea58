// Makes frames: from one direction, and from the spread of many.
#include "common/geometry/vec.h"

#include "common/geometry/thresholds.h"

// Jacobi's method converges quadratically, so a few sweeps reach the precision of a double on a
// matrix this small. A fixed number needs no test of convergence.
enum { JACOBI_SWEEPS = 8 };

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

// A symmetric matrix of second moments: the sum of v v' over some vectors v.
struct moments {
    struct vec rows[3];
};

static struct vec moments_times(const struct moments *moments, struct vec a)
{
    return vec_at(vec_dot(a, moments->rows[0]), vec_dot(a, moments->rows[1]),
                  vec_dot(a, moments->rows[2]));
}

// Turns two axes of the frame in their own plane until their mixed moment is zero. Of the angles
// that do so, atan2 picks one that leaves the larger moment on axis i.
static void jacobi_rotate(struct frame *frame, const struct moments *moments, size_t i, size_t j)
{
    struct vec a = frame->axes[i];
    struct vec b = frame->axes[j];
    double moment_aa = vec_dot(a, moments_times(moments, a));
    double moment_ab = vec_dot(a, moments_times(moments, b));
    double moment_bb = vec_dot(b, moments_times(moments, b));

    double angle = atan2(2 * moment_ab, moment_aa - moment_bb) / 2;
    frame->axes[i] = vec_step(vec_scale(a, cos(angle)), b, sin(angle));
    frame->axes[j] = vec_step(vec_scale(b, cos(angle)), a, -sin(angle));
}

// The principal axes are the eigenvectors of the matrix of moments. Jacobi's method finds them by
// rotating each pair of axes in turn, which also sorts them. It costs O(count).
struct frame frame_of_spread(const struct vec *vectors, size_t count)
{
    struct moments moments = {0};
    EACH_IN (vector, vectors, count) {
        moments.rows[0] = vec_step(moments.rows[0], *vector, vector->x);
        moments.rows[1] = vec_step(moments.rows[1], *vector, vector->y);
        moments.rows[2] = vec_step(moments.rows[2], *vector, vector->z);
    }

    struct frame frame = {.axes = {vec_at(1, 0, 0), vec_at(0, 1, 0), vec_at(0, 0, 1)}};
    for (int sweep = 0; sweep < JACOBI_SWEEPS; sweep++) {
        jacobi_rotate(&frame, &moments, 0, 1);
        jacobi_rotate(&frame, &moments, 0, 2);
        jacobi_rotate(&frame, &moments, 1, 2);
    }
    return frame;
}
