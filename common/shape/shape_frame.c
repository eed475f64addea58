// A shape's own frame, by which a sub-part search lays the query on a hit without matching faces.
//
// Two copies of a shape must get frames that differ only by one of its symmetries, and two similar
// shapes should get their flat faces and their axes lined up. So:
//
// 1. The first axis is the best axis of revolution.
// 2. The faces about that axis repeat most clearly with some order m, such as 6 on a hexagon. That
//    leaves m directions for the second axis, and the first may point either way.
// 3. Of those 2m frames, the one is taken in which a fixed polynomial has the greatest mean over
//    the surface. The polynomial has no symmetry, so frames tie only where the shape cannot tell
//    them apart.
//
// All sums are exact integrals over the triangles, and take time in proportion to them.
#include "common/shape/descriptors.h"
#include "common/shape/pose.h"
#include "common/shape/thresholds.h"
#include "common/shape/triangle_set.h"

#include <complex.h>

// The highest order that is looked for. Beyond it begin the facets of round faces.
enum { MOST_ORDER = 8 };

// The normal of the largest triangle.
static struct vec largest_normal(const struct triangle_set *surface)
{
    size_t largest = 0;
    for (size_t i = 1; i < surface->count; i++)
        if (surface->shares[i] > surface->shares[largest])
            largest = i;
    return surface->normals[largest];
}

// Where the best two axes tie, any between them would do as well, and it is the third that the
// shape singles out. Where all three tie, as on a cube, one of its faces has to serve.
static struct vec first_axis(const struct triangle_set *surface)
{
    struct revolution_axes found = triangle_set_revolution_axes(surface);
    if (found.misfits[1] - found.misfits[0] > DISTINCT_MISFITS)
        return found.axes[0];
    if (found.misfits[2] - found.misfits[1] > DISTINCT_MISFITS)
        return found.axes[2];
    return largest_normal(surface);
}

// The part of a vector across the frame's first axis.
static double complex sideways(const struct frame *frame, struct vec vector)
{
    return vec_dot(vector, frame->axes[1]) + I * vec_dot(vector, frame->axes[2]);
}

// The means of the powers of the normals' sideways parts.
static void sum_normals(const struct triangle_set *surface, const struct frame *frame,
                        double complex means[MOST_ORDER + 1])
{
    for (size_t i = 0; i < surface->count; i++) {
        double complex normal = sideways(frame, surface->normals[i]);
        double complex term = surface->shares[i];
        for (size_t order = 1; order <= MOST_ORDER; order++) {
            term *= normal;
            means[order] += term;
        }
    }
}

// The same for the points. The mean of z^m over a triangle is the mean of all the products of m of
// its corners, and each sum of those follows from the ones of the order below.
static void sum_points(const struct triangle_set *surface, const struct frame *frame,
                       double complex means[MOST_ORDER + 1])
{
    for (size_t i = 0; i < surface->count; i++) {
        const struct triangle *triangle = &surface->triangles[i];
        double complex a = sideways(frame, triangle->a);
        double complex b = sideways(frame, triangle->b);
        double complex c = sideways(frame, triangle->c);
        double complex of_a = 1;
        double complex of_a_b = 1;
        double complex of_all = 1;
        for (int order = 1; order <= MOST_ORDER; order++) {
            of_a *= a;
            of_a_b = of_a_b * b + of_a;
            of_all = of_all * c + of_a_b;
            means[order] += of_all * (2 * surface->shares[i] / ((order + 1) * (order + 2)));
        }
    }
}

// The lowest of the orders that are about the strongest. A box has 4 and 8 alike.
static int clearest_order(const double complex means[MOST_ORDER + 1])
{
    int clearest = 1;
    for (int order = 2; order <= MOST_ORDER; order++)
        if (cabs(means[order]) > cabs(means[clearest]) * CLEARLY_STRONGER_ORDER)
            clearest = order;
    return clearest;
}

// Step 2. It gives the order, and sets the angle of the first of that many directions. A flat face
// has no normal that goes sideways, so there its outline decides.
static int find_turns(const struct triangle_set *surface, const struct frame *frame,
                      double *first_angle)
{
    double complex of_normals[MOST_ORDER + 1] = {0};
    double complex of_points[MOST_ORDER + 1] = {0};
    const double complex *means = of_normals;
    sum_normals(surface, frame, of_normals);
    if (cabs(of_normals[clearest_order(of_normals)]) < TELLING_AMPLITUDE) {
        sum_points(surface, frame, of_points);
        means = of_points;
    }

    int order = clearest_order(means);
    *first_angle = carg(means[order]) / order;
    return order;
}

// The means of the products of two and of three coordinates, and the mean normal.
struct low_moments {
    struct moments second;
    struct moments third[3]; // the second ones, weighted by x, y and z
    struct vec normal;
};

static struct low_moments low_moments_of(const struct triangle_set *surface)
{
    struct low_moments moments = {.second = surface->spread};
    for (size_t i = 0; i < surface->count; i++) {
        struct quadrature quadrature = quadrature_of(&surface->triangles[i]);
        for (size_t k = 0; k < QUADRATURE_POINTS; k++) {
            struct vec point = quadrature.points[k];
            double weight = surface->shares[i] * quadrature.weights[k];
            moments_add(&moments.third[0], point, weight * point.x);
            moments_add(&moments.third[1], point, weight * point.y);
            moments_add(&moments.third[2], point, weight * point.z);
        }
        moments.normal = vec_step(moments.normal, surface->normals[i], surface->shares[i]);
    }
    return moments;
}

static double moment_along(const struct moments *moments, struct vec a, struct vec b)
{
    return vec_dot(a, moments_times(moments, b));
}

// Step 3. The polynomial is (u·p)(v·p)(1 + w·p), and the normal's part along u is added for a flat
// face, whose two sides nothing else tells apart. The three directions are arbitrary, but all
// their coordinates differ.
static double preference_for(const struct frame *frame, const struct low_moments *moments)
{
    struct vec u = frame_vector(frame, vec_at(0.83, 0.47, 0.19));
    struct vec v = frame_vector(frame, vec_at(0.61, 0.73, -0.07));
    struct vec w = frame_vector(frame, vec_at(0.97, 0.31, 0.53));
    struct vec third =
        vec_at(moment_along(&moments->third[0], u, v), moment_along(&moments->third[1], u, v),
               moment_along(&moments->third[2], u, v));
    return moment_along(&moments->second, u, v) + vec_dot(third, w) + vec_dot(moments->normal, u);
}

static struct frame choose_frame(const struct triangle_set *surface)
{
    struct low_moments moments = low_moments_of(surface);
    struct frame start = frame_along(first_axis(surface), vec_at(0, 0, 0));
    double first_angle;
    int order = find_turns(surface, &start, &first_angle);

    struct frame best = start;
    double best_preference = -HUGE_VAL;
    const struct vec either_way[] = {start.axes[0], vec_scale(start.axes[0], -1)};
    for (int turn = 0; turn < order; turn++) {
        double angle = first_angle + 2 * M_PI * turn / order;
        struct vec across = frame_vector(&start, vec_at(0, cos(angle), sin(angle)));
        EACH_IN (axis, either_way, COUNT_OF(either_way)) {
            struct frame frame = frame_along(*axis, across);
            double preference = preference_for(&frame, &moments);
            if (preference > best_preference) {
                best = frame;
                best_preference = preference;
            }
        }
    }
    return best;
}

void descriptor_set_frame(struct descriptor *descriptor, const struct triangle *triangles,
                          size_t count)
{
    const struct frame world = {.axes = {vec_at(1, 0, 0), vec_at(0, 1, 0), vec_at(0, 0, 1)}};
    struct arena arena = {0};
    struct triangle_set surface = triangle_set_of(&arena, triangles, count, &world);
    descriptor->frame = (struct shape_frame){0};
    if (surface.count > 0) {
        struct frame frame = choose_frame(&surface);
        vec_store_floats(surface.centroid, descriptor->frame.centre);
        vec_store_floats(frame.axes[0], descriptor->frame.axis);
        vec_store_floats(frame.axes[1], descriptor->frame.across);
    }
    arena_clear(&arena);
}

static struct frame axes_of(const struct shape_frame *frame)
{
    return frame_along(vec_unit(vec_from_floats(frame->axis)), vec_from_floats(frame->across));
}

void shape_frames_transform(const struct shape_frame *from, const struct shape_frame *to,
                            double scale, double transform[12])
{
    if (vec_length(vec_from_floats(from->axis)) == 0 || vec_length(vec_from_floats(to->axis)) == 0)
        return;

    struct pose pose = {.from = axes_of(from),
                        .to = axes_of(to),
                        .origin = vec_from_floats(from->centre),
                        .target = vec_from_floats(to->centre),
                        .scale = scale};
    pose_as_matrix(&pose, transform);

    // Single precision leaves noise past the sixth decimal. Adding 0 clears a negative zero.
    const double steps = 1e6;
    EACH_IN (entry, transform, 12)
        *entry = round(*entry * steps) / steps + 0.0;
}
