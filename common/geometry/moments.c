#include "common/geometry/moments.h"

// Jacobi's method converges quadratically, so a few sweeps reach the precision of a double on a
// matrix this small. A fixed number needs no test of convergence.
enum { JACOBI_SWEEPS = 8 };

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

// Jacobi's method finds the axes by rotating each pair of them in turn, which also sorts them.
struct principal_axes moments_principal_axes(const struct moments *moments)
{
    struct principal_axes axes = {
        .frame = {.axes = {vec_at(1, 0, 0), vec_at(0, 1, 0), vec_at(0, 0, 1)}}};
    for (int sweep = 0; sweep < JACOBI_SWEEPS; sweep++) {
        jacobi_rotate(&axes.frame, moments, 0, 1);
        jacobi_rotate(&axes.frame, moments, 0, 2);
        jacobi_rotate(&axes.frame, moments, 1, 2);
    }
    for (size_t i = 0; i < 3; i++)
        axes.moments[i] = vec_dot(axes.frame.axes[i], moments_times(moments, axes.frame.axes[i]));
    return axes;
}

struct moments principal_axes_power(const struct principal_axes *axes, double power,
                                    double least_share)
{
    struct moments raised = {0};
    for (size_t i = 0; i < 3; i++)
        moments_add(&raised, axes->frame.axes[i],
                    pow(fmax(axes->moments[i], least_share * axes->moments[0]), power));
    return raised;
}
