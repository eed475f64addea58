#include "common/geometry/vec.h"

struct frame frame_along(struct vec first, struct vec hint)
{
    struct vec second = vec_across(hint, first);
    if (vec_length(second) <= 1e-6 * vec_length(hint))
        second = vec_across(fabs(first.x) < 0.6 ? vec_at(1, 0, 0) : vec_at(0, 1, 0), first);
    second = vec_unit(second);
    return (struct frame){{first, second, vec_cross(first, second)}};
}

// One of Jacobi's rotations, which makes two axes' shared moment zero.
static void decouple(struct frame *frame, const struct frame *moments, size_t i, size_t j)
{
    struct vec a = frame->axes[i], b = frame->axes[j];
    struct vec of_a = frame_coordinates(moments, a), of_b = frame_coordinates(moments, b);
    double angle = atan2(2 * vec_dot(a, of_b), vec_dot(a, of_a) - vec_dot(b, of_b)) / 2;
    frame->axes[i] = vec_step(vec_scale(a, cos(angle)), b, sin(angle));
    frame->axes[j] = vec_step(vec_scale(b, cos(angle)), a, -sin(angle));
}

struct frame frame_of_spread(const struct vec *vectors, size_t count)
{
    enum { SWEEPS = 8 };
    struct frame moments = {0}, frame = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    for (const struct vec *at = vectors; at < vectors + count; at++) {
        moments.axes[0] = vec_step(moments.axes[0], *at, at->x);
        moments.axes[1] = vec_step(moments.axes[1], *at, at->y);
        moments.axes[2] = vec_step(moments.axes[2], *at, at->z);
    }
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        decouple(&frame, &moments, 0, 1);
        decouple(&frame, &moments, 0, 2);
        decouple(&frame, &moments, 1, 2);
    }
    return frame;
}

void equations_add(struct equations *equations, struct vec factors, double last_factor,
                   double value)
{
    const double row[] = {factors.x, factors.y, factors.z, last_factor, value};
    for (size_t i = 0; i < 4; i++)
        for (size_t j = 0; j < 5; j++)
            equations->normal[i][j] += row[i] * row[j];
}

struct vec equations_solve(struct equations equations, double *last)
{
    double(*rows)[5] = equations.normal, solution[4];
    for (size_t pivot = 0; pivot < 4; pivot++)
        for (size_t i = 0; i < 4 && rows[pivot][pivot] > 1e-13; i++) {
            double factor = i == pivot ? 0 : rows[i][pivot] / rows[pivot][pivot];
            for (size_t j = 0; j < 5; j++)
                rows[i][j] -= factor * rows[pivot][j];
        }
    for (size_t i = 0; i < 4; i++)
        solution[i] = rows[i][i] > 1e-13 ? rows[i][4] / rows[i][i] : 0;
    if (last)
        *last = solution[3];
    return vec_from(solution);
}
