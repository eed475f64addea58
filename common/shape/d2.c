// The D2 histogram: how the distances between two points of a surface are distributed (Osada and
// others, 2002; Li, 2011, section 4.4).
//
// It is usually made from random pairs of points, which leaves noise that depends on the mesh. Here
// it is made by quadrature:
//
// 1. Points are spread evenly over the triangles, and gathered into the cubic cells of a grid that
//    turns with the shape. Each cell becomes one point, at its centroid, with its area as its mass.
// 2. Every pair of those points is counted into a fine histogram, by the product of their masses.
// 3. The distances are divided by their mean, so that scale does not count, and blurred into the
//    descriptor's bins.
//
// It takes O(t + c²) for t triangles and c cells.
#include "common/shape/descriptors.h"

#include "common/base/random.h"

#include <assert.h>
#include <string.h>

enum {
    // Points spread over the area of one cell. More give steadier centroids, and take longer.
    SAMPLES_PER_CELL = 24,
    // A triangle with fewer points than this has them shifted at random. Else every small triangle
    // would have its points at the same distances from its apex.
    FEW_SAMPLES = 4,
    // Bins of the fine histogram. There are enough that the second binning adds little error.
    FINE_BINS = 1024,
};

// Slots in the hash table of cells, which is never more than half full. They are powers of two.
enum { SLOTS_FOR_A_PART = 2048, SLOTS_FOR_A_SUBPART = 512 };

// A cell's key holds its three indices, each in this many bits and offset to be positive. An index
// is cut off at `farthest_index`, which is well within those bits.
enum { INDEX_BITS = 20, INDEX_OFFSET = 1 << (INDEX_BITS - 1) };
static const double farthest_index = 1e5;

// Fibonacci hashing multiplies a key by 2^64 over the golden ratio, and takes high bits of that.
static const uint64_t hash_multiplier = 0x9e3779b97f4a7c15U;
enum { HASH_SHIFT = 40 };

// A share of a cell's side, added before rounding down. It is not exactly a half, since flat faces
// often lie at simple fractions of the side, and noise would decide their cells on a border.
static const double rounding_offset = 0.5317;

// The fractional part of the golden ratio. Its multiples, modulo 1, are evenly spread at any count.
static const double golden_step = 0.6180339887498949;

// Unless it is shifted at random, a point lies in the middle of its share of the triangle's area.
static const double mid_step = 0.5;

// The histogram ends at this many mean distances. Longer distances go into its last bin.
static const double histogram_reach = 3;

// mm². A surface whose area is outside this range is degenerate, and gets no histogram.
static const double least_area = 1e-18;
static const double most_area = 1e30;

// Step 1: the grid.

struct cell {
    uint64_t key;      // 0 while its slot is free
    struct vec moment; // the sum of its points, each times its mass
    double mass;       // mm²
};

// The cells that the surface passes through, in a hash table with linear probing.
struct grid {
    struct cell *slots;
    size_t slot_count;
    size_t cell_count;
    bool overflowed; // a point needed another cell when the table was half full
    double pitch;    // mm; the side of a cell
};

// The triangles, with what is measured of them once.
struct sampled_surface {
    const struct triangle *triangles;
    const double *areas; // of each
    size_t count;
    double area;
    struct vec centroid;
};

// The index of the cell at a coordinate, which is in pitches. The borders are symmetrical about the
// origin, so it does not matter which way an axis of the frame points.
static uint64_t cell_index(double coordinate)
{
    double distance = floor(fmin(fabs(coordinate), farthest_index) + rounding_offset);
    return (uint64_t)(copysign(distance, coordinate) + INDEX_OFFSET);
}

// The slot that has this key, or else the free one where it belongs.
static struct cell *find_slot(const struct grid *grid, uint64_t key)
{
    size_t mask = grid->slot_count - 1;
    size_t slot = ((key * hash_multiplier) >> HASH_SHIFT) & mask;
    while (grid->slots[slot].key != 0 && grid->slots[slot].key != key)
        slot = (slot + 1) & mask;
    return &grid->slots[slot];
}

static void add_point(struct grid *grid, struct vec point, double mass)
{
    struct vec at = vec_scale(point, 1 / grid->pitch);
    uint64_t key = (cell_index(at.x) << (2 * INDEX_BITS)) | (cell_index(at.y) << INDEX_BITS) |
                   cell_index(at.z);
    struct cell *cell = find_slot(grid, key);

    if (cell->key == 0) {
        if (grid->cell_count >= grid->slot_count / 2) {
            grid->overflowed = true;
            return;
        }
        cell->key = key;
        grid->cell_count++;
    }
    cell->moment = vec_step(cell->moment, point, mass);
    cell->mass += mass;
}

// The same triangle, with its corners named so that the side from b to c is its shortest.
static struct triangle on_shortest_side(struct triangle triangle)
{
    double ab = vec_distance(triangle.a, triangle.b);
    double bc = vec_distance(triangle.b, triangle.c);
    double ca = vec_distance(triangle.c, triangle.a);
    if (ab < bc && ab <= ca)
        return (struct triangle){.a = triangle.c, .b = triangle.a, .c = triangle.b};
    if (ca < bc)
        return (struct triangle){.a = triangle.b, .b = triangle.c, .c = triangle.a};
    return triangle;
}

// Spreads points over a triangle in a golden-ratio lattice; `density` is in points for each mm².
// Each lies `down` of the way from the apex a to a foot, which is `across` of the way from b to c:
//
//              a
//             / \                  The area above a point grows with the square of `down`,
//            /  .\                 so that is the root of an evenly growing share.
//           /     \                The base is the shortest side, so that even a few points
//          b-----+-c               are strung along the whole length of a sliver.
static void add_triangle(struct grid *grid, struct triangle triangle, double area, double density,
                         struct random *random)
{
    triangle = on_shortest_side(triangle);
    unsigned count = (unsigned)(area * density) + 1;
    double across = random_unit(random);
    double shift = mid_step;
    if (count < FEW_SAMPLES)
        shift = random_unit(random);

    for (unsigned i = 0; i < count; i++) {
        across += golden_step;
        if (across >= 1)
            across -= 1;
        double down = sqrt((i + shift) / count);
        struct vec foot = vec_step(triangle.b, vec_sub(triangle.c, triangle.b), across);
        add_point(grid, vec_step(triangle.a, vec_sub(foot, triangle.a), down), area / count);
    }
}

// Adds all triangles, in the frame and about their centroid, or stops when the grid overflows.
static void add_surface(struct grid *grid, const struct sampled_surface *surface,
                        const struct frame *frame, double density)
{
    // The seed is fixed, so that the same triangles always give the same histogram.
    struct random random = {.state = 1};

    for (size_t i = 0; i < surface->count && !grid->overflowed; i++) {
        if (surface->areas[i] == 0)
            continue;
        const struct triangle *triangle = &surface->triangles[i];
        struct triangle local = {
            .a = frame_coordinates(frame, vec_sub(triangle->a, surface->centroid)),
            .b = frame_coordinates(frame, vec_sub(triangle->b, surface->centroid)),
            .c = frame_coordinates(frame, vec_sub(triangle->c, surface->centroid)),
        };
        add_triangle(grid, local, surface->areas[i], density, &random);
    }
}

static struct sampled_surface measure_surface(struct arena *arena, const struct triangle *triangles,
                                              size_t count)
{
    double *areas = ARENA_ARRAY(arena, double, count);
    struct sampled_surface surface = {.triangles = triangles, .areas = areas, .count = count};
    struct vec moment = {0};

    for (size_t i = 0; i < count; i++) {
        areas[i] = vec_length(triangle_area(&triangles[i]));
        surface.area += areas[i];
        moment = vec_step(moment, triangle_centre(&triangles[i]), areas[i]);
    }
    if (surface.area > 0)
        surface.centroid = vec_scale(moment, 1 / surface.area);
    return surface;
}

// Gathers a surface into about that many cells.
static struct grid make_grid(struct arena *arena, const struct sampled_surface *surface,
                             const struct frame *frame, unsigned cells)
{
    size_t slot_count = cells > CELLS_OF_A_SUBPART ? SLOTS_FOR_A_PART : SLOTS_FOR_A_SUBPART;
    struct grid grid = {
        .slots = ARENA_ARRAY(arena, struct cell, slot_count),
        .slot_count = slot_count,
        .pitch = sqrt(surface->area / cells),
    };
    double density = SAMPLES_PER_CELL * cells / surface->area;
    add_surface(&grid, surface, frame, density);

    // A shape of thin wires passes through more cells than its area suggests, and needs larger
    // ones.
    while (grid.overflowed) {
        memset(grid.slots, 0, slot_count * sizeof *grid.slots);
        grid.cell_count = 0;
        grid.overflowed = false;
        grid.pitch *= 2;
        add_surface(&grid, surface, frame, density);
    }
    return grid;
}

// Step 2: the fine histogram.

struct fine_histogram {
    double masses[FINE_BINS];
    double bin_width; // mm
};

// Fills a zeroed histogram with the distances between all pairs of cells.
static void count_pairs(struct arena *arena, const struct grid *grid, struct fine_histogram *fine)
{
    struct vec *points = ARENA_ARRAY(arena, struct vec, grid->cell_count);
    double *masses = ARENA_ARRAY(arena, double, grid->cell_count);
    double radius = grid->pitch;
    size_t count = 0;
    EACH_IN (cell, grid->slots, grid->slot_count) {
        if (cell->key == 0)
            continue;
        points[count] = vec_scale(cell->moment, 1 / cell->mass);
        masses[count] = cell->mass;
        radius = fmax(radius, vec_length(points[count]));
        count++;
    }
    assert(count == grid->cell_count);

    // No two points lie farther apart than twice the radius.
    double bins_per_mm = (FINE_BINS - 1) / (2 * radius);
    fine->bin_width = 1 / bins_per_mm;

    // Two points within one cell lie about half its side apart. Each pair of different cells is
    // taken in one order only, so the pairs within a cell count by half too.
    int own_bin = (int)(grid->pitch / 2 * bins_per_mm);
    for (size_t i = 0; i < count; i++) {
        fine->masses[own_bin] += masses[i] * masses[i] / 2;
        for (size_t j = 0; j < i; j++) {
            int bin = (int)(vec_distance(points[i], points[j]) * bins_per_mm);
            fine->masses[bin] += masses[i] * masses[j];
        }
    }
}

// Step 3: the descriptor's bins.

// The distance at the middle of a bin, in bins.
static double middle_of(int bin)
{
    return bin + 0.5;
}

// The mean distance, in fine bins.
static double mean_distance(const struct fine_histogram *fine)
{
    double total = 0;
    double moment = 0;
    for (int i = 0; i < FINE_BINS; i++) {
        total += fine->masses[i];
        moment += fine->masses[i] * middle_of(i);
    }
    return moment / total;
}

static int clamp_bin(int bin)
{
    if (bin < 0)
        return 0;
    return bin < HISTOGRAM_BINS ? bin : HISTOGRAM_BINS - 1;
}

// Shares a mass among the bins within `blur` of a position, the nearest most. Bin i is at i.
static void add_blurred(double masses[HISTOGRAM_BINS], double mass, double position, double blur)
{
    for (int bin = (int)ceil(position - blur); bin < position + blur; bin++)
        masses[clamp_bin(bin)] += mass * (1 - fabs(bin - position) / blur);
}

static void fill_descriptor(struct descriptor *descriptor, const struct fine_histogram *fine,
                            double pitch)
{
    double mean = mean_distance(fine);
    descriptor->size = (float)(mean * fine->bin_width);

    // The points lie about a pitch apart, which shows as ripples in their distances. Blurring each
    // distance by a pitch, or by one bin if that is more, smooths those out.
    double blur = fmax(pitch / fine->bin_width / mean * HISTOGRAM_BINS / histogram_reach, 1);
    double masses[HISTOGRAM_BINS] = {0};
    for (int i = 0; i < FINE_BINS; i++) {
        double position = middle_of(i) / mean * HISTOGRAM_BINS / histogram_reach - middle_of(0);
        if (fine->masses[i] > 0)
            add_blurred(masses, fine->masses[i], position, blur);
    }
    histogram_fill(&descriptor->bins[(size_t)HISTOGRAM_D2 * HISTOGRAM_BINS], masses, D2_TOTAL);
}

void descriptor_set_d2(struct descriptor *descriptor, const struct triangle *triangles,
                       size_t count, const struct frame *frame, unsigned cells)
{
    assert(cells > 0);
    struct arena arena = {0};
    struct sampled_surface surface = measure_surface(&arena, triangles, count);

    if (surface.area > least_area && surface.area < most_area) {
        struct grid grid = make_grid(&arena, &surface, frame, cells);
        struct fine_histogram fine = {0};
        count_pairs(&arena, &grid, &fine);
        fill_descriptor(descriptor, &fine, grid.pitch);
    } else {
        memset(&descriptor->bins[(size_t)HISTOGRAM_D2 * HISTOGRAM_BINS], 0, HISTOGRAM_BINS);
        descriptor->size = 0;
    }
    arena_clear(&arena);
}
