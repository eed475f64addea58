// The bins that a descriptor takes from triangles alone. They come in blocks, of two sorts:
//
// - A histogram counts points of the surface. Each point is shared between its nearest bins, so
//   that a small change to the shape makes a small change to the bins.
// - Amplitudes are exact integrals (amplitudes.h), and are stored as their logarithms.
//
// Some are of the surface as it is, and some of the whitened one (triangle_set.h), which is the
// same for a long screw and a short one. Each block is scaled by its weight, so that the L1
// distance between two sets of bins is all that a comparison needs. It takes O(t log t) for t
// triangles.
#include "common/geometry/ray_tree.h"
#include "common/shape/amplitudes.h"
#include "common/shape/descriptors.h"
#include "common/shape/thresholds.h"

#include <assert.h>
#include <string.h>

// What share of a normal points each way, as seen from an axis.
enum normal_part { PART_UP, PART_DOWN, PART_OUTWARD, PART_INWARD, PART_ROUND, NORMAL_PARTS };

enum { RINGS = 6, SLICES = 6, SHELLS = 6, LEANS = 6, WALLS = 7, CLEARANCES = 5 };

// The amplitudes come last, where a worker's folded descriptor leaves them whole.
struct measures {
    double walls[WALLS][CLEARANCES];   // by the wall's thickness, and the room in front of it
    double rings[RINGS][NORMAL_PARTS]; // by the distance from the axis
    double whitened_rings[RINGS][NORMAL_PARTS];
    double slices[SLICES][NORMAL_PARTS]; // whitened; by the height along the axis
    double shells[SHELLS][LEANS];        // whitened; by the radius, and the normal's angle to that

    double normals[NORMAL_DEGREES];
    double misfits[3];                      // of the axes of revolution
    double turns[TURN_ORDERS];              // whitened
    double asymmetry[ASYMMETRY_AMPLITUDES]; // whitened
};

_Static_assert(sizeof(struct measures) == TRIANGLE_BINS * sizeof(double), "each measure is a bin");

// A place on a scale of bins: it lies between `bin` and the next, of which it has `of_next`.
struct place {
    size_t bin;
    double of_next;
};

// The place of a value, on a scale whose first bin is at `low` and whose last is at `high`.
static struct place place_on(double value, double low, double high, size_t bins)
{
    double position = (value - low) / (high - low) * (double)(bins - 1);
    if (!(position > 0))
        return (struct place){0};
    if (position >= (double)(bins - 1))
        return (struct place){.bin = bins - 2, .of_next = 1};
    size_t bin = (size_t)position;
    return (struct place){.bin = bin, .of_next = position - (double)bin};
}

static void add_to_row(double *row, struct place place, double mass)
{
    row[place.bin] += mass * (1 - place.of_next);
    row[place.bin + 1] += mass * place.of_next;
}

static void add_parts(double rows[][NORMAL_PARTS], struct place place,
                      const double parts[NORMAL_PARTS], double mass)
{
    for (size_t part = 0; part < NORMAL_PARTS; part++) {
        rows[place.bin][part] += parts[part] * mass * (1 - place.of_next);
        rows[place.bin + 1][part] += parts[part] * mass * place.of_next;
    }
}

static double clamped(double value, double low, double high)
{
    if (value < low)
        return low;
    return value > high ? high : value;
}

// Walls. Lengths are taken over the geometric mean of the walls, so that they say how the walls
// differ from each other and from the gaps, however long the part is.

static void measure_walls(struct arena *arena, const struct triangle_set *surface, size_t count,
                          struct measures *measures)
{
    struct surface_point *samples = ARENA_ARRAY(arena, struct surface_point, count);
    struct ray_lengths *lengths = ARENA_ARRAY(arena, struct ray_lengths, count);
    triangle_set_sample(surface, samples, count);

    // The lengths are kept as their logarithms. A ray that leaves through a gap in the surface has
    // as long a wall as any part could.
    struct ray_tree *tree = ray_tree_new(surface->triangles, surface->count);
    double mean = 0;
    for (size_t i = 0; i < count; i++) {
        struct ray_lengths cast = ray_tree_cast(tree, samples[i].point, samples[i].normal);
        lengths[i].wall = log2(clamped(cast.wall, THINNEST_WALL, THICKEST_WALL));
        lengths[i].clearance = log2(cast.clearance);
        mean += lengths[i].wall / (double)count;
    }
    ray_tree_destroy(tree);

    // The last column is for the points that have nothing in front of them.
    const struct place open = {.bin = CLEARANCES - 2, .of_next = 1};
    EACH_IN (length, lengths, count) {
        struct place wall = place_on(length->wall - mean, -WALL_OCTAVES, WALL_OCTAVES, WALLS);
        struct place room = open;
        if (length->clearance < INFINITY)
            room = place_on(length->clearance - mean, LEAST_CLEARANCE_OCTAVES,
                            MOST_CLEARANCE_OCTAVES, CLEARANCES - 1);
        add_to_row(measures->walls[wall.bin], room, 1 - wall.of_next);
        add_to_row(measures->walls[wall.bin + 1], room, wall.of_next);
    }
}

// The axis. To pick the best of the three would make the bins jump wherever two are about as good,
// as on a cube. So each has a weight, and in place of the projection onto one axis stands the
// weighted sum of the three projections. That changes smoothly with the shape, and is the same
// however the axes of a tie are chosen.
struct soft_axis {
    struct revolution_axes found;
    double weights[3];
    struct moments projection;
};

static struct soft_axis soft_axis_of(const struct triangle_set *surface)
{
    struct soft_axis axis = {.found = triangle_set_revolution_axes(surface)};
    double total = 0;
    for (size_t i = 0; i < 3; i++) {
        axis.weights[i] = exp((axis.found.misfits[0] - axis.found.misfits[i]) / TIED_MISFIT);
        total += axis.weights[i];
    }
    for (size_t i = 0; i < 3; i++) {
        axis.weights[i] /= total;
        moments_add(&axis.projection, axis.found.axes[i], axis.weights[i]);
    }
    return axis;
}

// A point as seen from the axis. "Up" is away from the plane through the centroid, on either side.
struct axial_point {
    double height; // never negative
    double radius;
    double parts[NORMAL_PARTS]; // they add up to 1
};

static struct axial_point seen_from_axis(const struct soft_axis *axis,
                                         const struct surface_point *sample)
{
    struct vec point = sample->point;
    struct vec normal = sample->normal;
    struct vec along = moments_times(&axis->projection, point);
    double height_squared = clamped(vec_dot(along, point), LEAST_SQUARED_LENGTH, HUGE_VAL);
    double radius_squared =
        clamped(vec_dot(point, point) - height_squared, LEAST_SQUARED_LENGTH, HUGE_VAL);

    double axial = clamped(vec_dot(normal, moments_times(&axis->projection, normal)), 0, 1);
    double upness = vec_dot(along, normal) / sqrt(height_squared * axial + LEVEL_WITH_CENTROID);
    upness = clamped(upness, -1, 1);
    double outness = vec_dot(vec_sub(point, along), normal);
    double radial = clamped(outness * outness / radius_squared, 0, 1 - axial);
    return (struct axial_point){
        .height = sqrt(height_squared),
        .radius = sqrt(radius_squared),
        .parts = {[PART_UP] = axial * (1 + upness) / 2,
                  [PART_DOWN] = axial * (1 - upness) / 2,
                  [PART_OUTWARD] = outness > 0 ? radial : 0,
                  [PART_INWARD] = outness > 0 ? 0 : radial,
                  [PART_ROUND] = 1 - axial - radial},
    };
}

// The mean square of the heights along the axis. That of the radii is the rest of 1.
static double mean_squared_height(const struct triangle_set *surface, const struct soft_axis *axis)
{
    double sum = 0;
    for (size_t row = 0; row < 3; row++)
        sum += vec_dot(axis->projection.rows[row], surface->spread.rows[row]);
    return clamped(sum, LEAST_SQUARED_LENGTH, 1 - LEAST_SQUARED_LENGTH);
}

// The way along the axis in which the surface reaches farther, by the skewness of its heights. Its
// length is near 1 where that is clear, and near 0 where the two ends are alike.
static struct vec longer_end(const struct triangle_set *surface, const struct soft_axis *axis)
{
    struct vec skew = {0};
    for (size_t i = 0; i < surface->count; i++) {
        struct quadrature quadrature = quadrature_of(&surface->triangles[i]);
        for (size_t k = 0; k < QUADRATURE_POINTS; k++) {
            struct vec along = moments_times(&axis->projection, quadrature.points[k]);
            skew = vec_step(skew, along,
                            surface->shares[i] * quadrature.weights[k] *
                                vec_dot(along, quadrature.points[k]));
        }
    }
    skew = vec_scale(skew, pow(mean_squared_height(surface, axis), -1.5));
    return vec_scale(skew, 1 / hypot(vec_length(skew), CLEAR_SKEWNESS));
}

// Counts a point in the slices. Where it is not clear which end is the top, it counts at both.
static void add_to_slices(struct measures *measures, struct axial_point seen, double on_top,
                          double farthest)
{
    add_parts(measures->slices, place_on(seen.height, -farthest, farthest, SLICES), seen.parts,
              on_top);

    double up = seen.parts[PART_UP];
    seen.parts[PART_UP] = seen.parts[PART_DOWN];
    seen.parts[PART_DOWN] = up;
    add_parts(measures->slices, place_on(-seen.height, -farthest, farthest, SLICES), seen.parts,
              1 - on_top);
}

static void add_to_shells(struct measures *measures, const struct surface_point *sample)
{
    // Half the distance between two unit vectors is the sine of half their angle. It is much
    // cheaper than the angle, and as good for the angles that most normals have.
    double radius = vec_length(sample->point);
    double lean = vec_distance(vec_unit(sample->point), sample->normal) / 2;
    struct place shell = place_on(radius, INNERMOST_SHELL, OUTERMOST_SHELL, SHELLS);
    struct place column = place_on(lean, 0, 1, LEANS);
    add_to_row(measures->shells[shell.bin], column, 1 - shell.of_next);
    add_to_row(measures->shells[shell.bin + 1], column, shell.of_next);
}

static void measure_as_it_is(const struct triangle_set *surface, struct surface_point *samples,
                             size_t count, struct measures *measures)
{
    struct soft_axis axis = soft_axis_of(surface);
    for (size_t i = 0; i < 3; i++)
        measures->misfits[i] = sqrt(axis.found.misfits[i] + FACETED_MISFIT) - sqrt(FACETED_MISFIT);
    amplitudes_of_normals(surface, measures->normals);

    double outermost = OUTERMOST_RING * sqrt(1 - mean_squared_height(surface, &axis));
    triangle_set_sample(surface, samples, count);
    EACH_IN (sample, samples, count) {
        struct axial_point seen = seen_from_axis(&axis, sample);
        add_parts(measures->rings, place_on(seen.radius, 0, outermost, RINGS), seen.parts, 1);
    }
}

static void measure_whitened(struct triangle_set *surface, struct surface_point *samples,
                             size_t count, struct measures *measures)
{
    struct moments unwhiten = triangle_set_whiten(surface);
    amplitudes_of_asymmetry(surface, &unwhiten, measures->asymmetry);

    struct soft_axis axis = soft_axis_of(surface);
    for (size_t i = 0; i < 3; i++)
        if (axis.weights[i] > NEGLIGIBLE_AXIS_WEIGHT)
            amplitudes_about_axis(surface, axis.found.axes[i], axis.weights[i], measures->turns);

    double height_squared = mean_squared_height(surface, &axis);
    double outermost = OUTERMOST_RING * sqrt(1 - height_squared);
    double farthest = FARTHEST_SLICE * sqrt(height_squared);
    struct vec top = longer_end(surface, &axis);
    triangle_set_sample(surface, samples, count);
    EACH_IN (sample, samples, count) {
        struct axial_point seen = seen_from_axis(&axis, sample);
        add_parts(measures->whitened_rings, place_on(seen.radius, 0, outermost, RINGS), seen.parts,
                  1);
        double on_top = (1 + clamped(vec_dot(top, sample->point) / seen.height, -1, 1)) / 2;
        add_to_slices(measures, seen, on_top, farthest);
        add_to_shells(measures, sample);
    }
}

// From measures to bins.

// A block's `floor` is the value below which its measures count for little. It keeps noise, and the
// facets of a round face, from counting as a feature.
struct block {
    unsigned count;
    bool is_histogram;
    double floor;
    double weight;
};

// In the order of struct measures. The weights follow from no theory: docs/benchmarks.md says what
// they were chosen on, and tests/bench/weights.py, which repeats the counts, tries others. The
// twists weigh so much that strong ones fill their bins, and then all count alike.
static const struct block blocks[] = {
    {.count = WALLS * CLEARANCES, .is_histogram = true, .floor = 2e-4, .weight = 0.095},
    {.count = RINGS * NORMAL_PARTS, .is_histogram = true, .floor = 2e-4, .weight = 0.07},
    {.count = RINGS * NORMAL_PARTS, .is_histogram = true, .floor = 2e-4, .weight = 0.11},
    {.count = SLICES * NORMAL_PARTS, .is_histogram = true, .floor = 2e-4, .weight = 0.01},
    {.count = SHELLS * LEANS, .is_histogram = true, .floor = 2e-4, .weight = 0.06},
    {.count = NORMAL_DEGREES, .floor = 0.02, .weight = 0.2},
    {.count = 3, .floor = 0.05, .weight = 0.06},
    {.count = TURN_ORDERS, .floor = 0.02, .weight = 0.03},
    {.count = 3, .floor = 0.002, .weight = 0.045},
    {.count = 3, .floor = 0.0005, .weight = 0.3},
    {.count = 3, .floor = 0.002, .weight = 0.02},
};

// A histogram's shares are raised to this power, so that a small feature of a kind of its own
// counts for more than a little more of the same.
static const double share_power = 0.33;

// Scales a block so that the L1 distance between two of its kind is at most about 1.
static void scale_block(const struct block *block, double *values)
{
    if (!block->is_histogram) {
        EACH_IN (value, values, block->count)
            *value = log1p(*value / block->floor) / -log(block->floor) / (double)block->count;
        return;
    }

    double total = 0;
    EACH_IN (value, values, block->count)
        total += *value;
    double of_nothing = pow(block->floor, share_power);
    double raised_total = 0;
    EACH_IN (value, values, block->count) {
        *value = *value > 0 ? pow(*value / total + block->floor, share_power) - of_nothing : 0;
        raised_total += *value;
    }
    EACH_IN (value, values, block->count)
        *value /= 2 * raised_total;
}

// Each bin is rounded by itself, so that two differ on average by just what their values do.
static void fill_bins(uint8_t *bins, const struct measures *measures)
{
    double values[TRIANGLE_BINS];
    memcpy(values, measures, sizeof values);
    size_t first = 0;
    EACH_IN (block, blocks, COUNT_OF(blocks)) {
        scale_block(block, &values[first]);
        for (size_t i = first; i < first + block->count; i++)
            bins[i] = bin_of(values[i] * block->weight * TRIANGLE_STEPS);
        first += block->count;
    }
    assert(first == TRIANGLE_BINS);
}

void descriptor_set_triangles(struct descriptor *descriptor, const struct triangle *triangles,
                              size_t count, const struct frame *frame, unsigned points)
{
    struct arena arena = {0};
    struct triangle_set surface = triangle_set_of(&arena, triangles, count, frame);
    memset(descriptor->triangles, 0, sizeof descriptor->triangles);
    if (surface.count > 0) {
        // Rays take the longest, and need the fewest.
        struct measures measures = {0};
        struct surface_point *samples = ARENA_ARRAY(&arena, struct surface_point, points);
        measure_walls(&arena, &surface, points / 2, &measures);
        measure_as_it_is(&surface, samples, points, &measures);
        measure_whitened(&surface, samples, points, &measures);
        fill_bins(descriptor->triangles, &measures);
    }
    arena_clear(&arena);
}
