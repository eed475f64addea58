// Fits primitives by the method of Levenberg and Marquardt, on true distances. Each step solves for
// a small change in up to seven unknowns: a shift and a tilt in the primitive's own frame, and its
// sizes.
#include "worker/analyze/mesh/primitive.h"

#include <assert.h>

enum unknown {
    SHIFT_ALONG,
    SHIFT_U, // u and v are the two directions across the axis
    SHIFT_V,
    TILT_U,
    TILT_V,
    RADIUS,
    TUBE_OR_ANGLE,
    UNKNOWN_COUNT,
};

// So many points steer a fit, evenly spread through the list. All are measured afterwards.
enum { MOST_STEERING_POINTS = 256 };

enum { MOST_STEPS = 24 };

// The damping that a fit starts with, the most with which it goes on, and the factor by which it
// changes after each step. It is a share of each unknown's own weight.
static const double FIRST_DAMPING = 1e-9;
static const double GREATEST_DAMPING = 1;
static const double DAMPING_FACTOR = 100;

// A fit ends with a step that leaves more than this share of the sum of squares.
static const double STALLED_SHARE = 0.9;

// The unknowns of each type, as bits.
static unsigned unknowns_of(enum face_type type)
{
    const unsigned shifts = 1U << SHIFT_U | 1U << SHIFT_V;
    const unsigned tilts = 1U << TILT_U | 1U << TILT_V;
    switch (type) {
    case FACE_PLANE:
        return 1U << SHIFT_ALONG | tilts;
    case FACE_CYLINDER:
        return shifts | tilts | 1U << RADIUS;
    case FACE_CONE:
        return shifts | tilts | 1U << RADIUS | 1U << TUBE_OR_ANGLE;
    case FACE_SPHERE:
        return 1U << SHIFT_ALONG | shifts | 1U << TUBE_OR_ANGLE;
    default:
        assert(type == FACE_TORUS);
        return (1U << UNKNOWN_COUNT) - 1;
    }
}

static unsigned free_unknowns(enum face_type type, unsigned holds)
{
    unsigned unknowns = unknowns_of(type);
    if (holds & HOLD_DIRECTION)
        unknowns &= ~(1U << TILT_U | 1U << TILT_V);
    if (holds & HOLD_PLACE)
        unknowns &= ~(1U << SHIFT_U | 1U << SHIFT_V);
    if (holds & HOLD_SIZE)
        unknowns &= ~(1U << (type == FACE_CYLINDER ? RADIUS : TUBE_OR_ANGLE));
    return unknowns;
}

size_t primitive_freedom(enum face_type type)
{
    return (size_t)__builtin_popcount(unknowns_of(type));
}

double primitive_height(const struct primitive *primitive, struct vec point, struct vec *direction)
{
    struct vec offset = vec_sub(point, primitive->origin);
    struct vec radial = vec_unit(vec_across(offset, primitive->axis));
    offset = vec_step(offset, radial, -primitive->radius);

    switch (primitive->type) {
    case FACE_PLANE:
        *direction = primitive->axis;
        break;
    case FACE_CYLINDER:
        *direction = radial;
        break;
    case FACE_CONE:
        *direction = vec_step(vec_scale(radial, cos(primitive->angle)), primitive->axis,
                              -sin(primitive->angle));
        // The very apex has no radial direction, and so was not moved by the radius above.
        if (vec_length(radial) == 0)
            return vec_dot(offset, *direction) - primitive->radius * cos(primitive->angle);
        break;
    default:
        *direction = vec_unit(offset);
        return vec_length(offset) - primitive->tube;
    }
    return vec_dot(offset, *direction);
}

struct vec primitive_normal(const struct primitive *primitive, struct vec point)
{
    struct vec direction;
    primitive_height(primitive, point, &direction);
    return primitive->is_concave ? vec_scale(direction, -1) : direction;
}

struct misses primitive_misses(const struct primitive *primitive, const struct vec *points,
                               size_t count)
{
    double worst = 0;
    double squares = 0;
    EACH_IN (point, points, count) {
        struct vec direction;
        double miss = fabs(primitive_height(primitive, *point, &direction));
        worst = miss > worst ? miss : worst;
        squares += miss * miss;
    }
    if (!isfinite(squares))
        return (struct misses){.worst = HUGE_VAL, .typical = HUGE_VAL};
    double spare = fmax((double)count - (double)primitive_freedom(primitive->type), 1);
    return (struct misses){.worst = worst, .typical = sqrt(squares / spare)};
}

// The normal equations of one step, with the right-hand side as the last column.
struct equations {
    double rows[UNKNOWN_COUNT][UNKNOWN_COUNT + 1];
    double squares; // the sum over the points' distances before the step
    struct frame frame;
};

// How fast a point's height falls with each unknown, and then that height.
static void find_slopes(const struct primitive *primitive, const struct frame *frame,
                        struct vec point, double slopes[UNKNOWN_COUNT + 1])
{
    struct vec direction;
    slopes[UNKNOWN_COUNT] = primitive_height(primitive, point, &direction);
    struct vec offset = frame_coordinates(frame, vec_sub(point, primitive->origin));
    direction = frame_coordinates(frame, direction);
    struct vec moment = vec_cross(offset, direction);
    double from_axis = sqrt(offset.y * offset.y + offset.z * offset.z);
    double outwards =
        (offset.y * direction.y + offset.z * direction.z) / (from_axis + LEAST_DIVISOR);

    slopes[SHIFT_ALONG] = direction.x;
    slopes[SHIFT_U] = direction.y;
    slopes[SHIFT_V] = direction.z;
    slopes[TILT_U] = moment.y;
    slopes[TILT_V] = moment.z;
    slopes[RADIUS] = outwards;
    slopes[TUBE_OR_ANGLE] = 1;
    if (primitive->type == FACE_CONE)
        slopes[TUBE_OR_ANGLE] = offset.x * outwards - (from_axis - primitive->radius) * direction.x;
}

static struct equations linearise(const struct primitive *primitive, const struct vec *points,
                                  size_t count)
{
    struct equations equations = {.frame = frame_along(primitive->axis, vec_at(0, 0, 0))};
    for (size_t i = 0; i < count; i += 1 + count / MOST_STEERING_POINTS) {
        double slopes[UNKNOWN_COUNT + 1];
        find_slopes(primitive, &equations.frame, points[i], slopes);
        equations.squares += slopes[UNKNOWN_COUNT] * slopes[UNKNOWN_COUNT];
        for (size_t row = 0; row < UNKNOWN_COUNT; row++)
            for (size_t column = 0; column <= UNKNOWN_COUNT; column++)
                equations.rows[row][column] += slopes[row] * slopes[column];
    }
    return equations;
}

// Gauss-Jordan elimination. An unknown that is not free, or that the points say nothing of, is 0.
static void solve(struct equations equations, unsigned unknowns, double damping,
                  double change[UNKNOWN_COUNT])
{
    for (size_t i = 0; i < UNKNOWN_COUNT; i++)
        equations.rows[i][i] *= 1 + damping;

    for (size_t pivot = 0; pivot < UNKNOWN_COUNT; pivot++) {
        const double *pivot_row = equations.rows[pivot];
        if (!(pivot_row[pivot] > LEAST_DIVISOR))
            unknowns &= ~(1U << pivot);
        for (size_t row = 0; row < UNKNOWN_COUNT && unknowns & 1U << pivot; row++) {
            if (row == pivot)
                continue;
            double factor = equations.rows[row][pivot] / pivot_row[pivot];
            for (size_t column = pivot; column <= UNKNOWN_COUNT; column++)
                equations.rows[row][column] -= factor * pivot_row[column];
        }
    }

    for (size_t i = 0; i < UNKNOWN_COUNT; i++)
        change[i] =
            unknowns & 1U << i ? equations.rows[i][UNKNOWN_COUNT] / equations.rows[i][i] : 0;
}

static struct primitive changed(struct primitive primitive, const struct frame *frame,
                                const double change[UNKNOWN_COUNT])
{
    primitive.origin = vec_step(primitive.origin, frame->axes[0], change[SHIFT_ALONG]);
    primitive.origin = vec_step(primitive.origin, frame->axes[1], change[SHIFT_U]);
    primitive.origin = vec_step(primitive.origin, frame->axes[2], change[SHIFT_V]);
    if (change[TILT_U] != 0 || change[TILT_V] != 0) {
        primitive.axis = vec_step(primitive.axis, frame->axes[2], -change[TILT_U]);
        primitive.axis = vec_unit(vec_step(primitive.axis, frame->axes[1], change[TILT_V]));
    }
    primitive.radius += change[RADIUS];
    if (primitive.type == FACE_CONE)
        primitive.angle += change[TUBE_OR_ANGLE];
    else
        primitive.tube += change[TUBE_OR_ANGLE];
    return primitive;
}

struct misses primitive_fit(struct primitive *primitive, const struct vec *points, size_t count,
                            unsigned holds)
{
    unsigned unknowns = free_unknowns(primitive->type, holds);
    struct equations equations = linearise(primitive, points, count);
    double damping = FIRST_DAMPING;

    for (size_t step = 0; step < MOST_STEPS && damping <= GREATEST_DAMPING; step++) {
        double change[UNKNOWN_COUNT];
        solve(equations, unknowns, damping, change);
        struct primitive next = changed(*primitive, &equations.frame, change);
        struct equations after = linearise(&next, points, count);

        double share = after.squares / (equations.squares + LEAST_DIVISOR);
        if (share <= 1) {
            *primitive = next;
            equations = after;
        }
        if (share >= STALLED_SHARE && share <= 1 / STALLED_SHARE)
            break;
        damping =
            share < 1 ? fmax(damping / DAMPING_FACTOR, FIRST_DAMPING) : damping * DAMPING_FACTOR;
    }
    return primitive_misses(primitive, points, count);
}

struct surface primitive_surface(const struct primitive *primitive, struct vec near)
{
    struct surface surface = {.type = primitive->type,
                              .convexity = primitive->is_concave ? CONCAVE : CONVEX,
                              .origin = primitive->origin,
                              .axis = primitive->axis};
    switch (primitive->type) {
    case FACE_PLANE:
        surface.convexity = TRANSITORY;
        break;
    case FACE_CYLINDER:
        surface.origin = vec_sub(near, surface_radial(&surface, near));
        surface.radius = primitive->radius;
        break;
    case FACE_CONE:
        surface.origin = vec_step(primitive->origin, primitive->axis,
                                  -primitive->radius / tan(primitive->angle));
        surface.axis = vec_scale(primitive->axis, primitive->angle < 0 ? -1 : 1);
        surface.half_angle = fabs(primitive->angle);
        break;
    case FACE_SPHERE:
        surface.radius = primitive->tube;
        break;
    case FACE_TORUS:
        surface.radius = primitive->radius;
        surface.tube = primitive->tube;
        break;
    default:
        surface = (struct surface){.type = primitive->type, .convexity = TRANSITORY};
    }
    return surface;
}
