// The D2 histogram by quadrature: the surface is gathered into the cells of a grid that turns with
// it, and all pairs of cells are counted. Random pairs would leave noise that follows the mesh.
#include "common/shape/descriptors.h"

#include "common/base/random.h"

#include <string.h>

enum { SAMPLES_PER_CELL = 24, FINE_BINS = 1024 };

// The histogram ends at this many mean distances.
static const double reach = 3;

struct cell {
    uint64_t key; // 0 while it is free
    struct vec sum;
    double mass;
};

struct grid {
    struct cell *cells;
    size_t room, count;
    double pitch;
};

static uint64_t step_of(double coordinate)
{
    // Flat faces often lie at simple fractions of the pitch, so the borders of cells do not.
    double steps = copysign(floor(fmin(fabs(coordinate), 1e5) + 0.5317), coordinate);
    return (uint64_t)(steps + (1 << 19));
}

static void deposit(struct grid *grid, struct vec point, double mass)
{
    struct vec at = vec_scale(point, 1 / grid->pitch);
    uint64_t key = step_of(at.x) << 40 | step_of(at.y) << 20 | step_of(at.z);
    size_t place = (key * 0x9e3779b97f4a7c15U >> 40) & (grid->room - 1);
    while (grid->cells[place].key && grid->cells[place].key != key)
        place = (place + 1) & (grid->room - 1);
    struct cell *cell = &grid->cells[place];
    if (!cell->key && grid->count >= grid->room / 2) {
        grid->count = grid->room;
        return;
    }
    grid->count += !cell->key;
    *cell = (struct cell){key, vec_step(cell->sum, point, mass), cell->mass + mass};
}

// Points of a golden-ratio lattice, which covers a triangle evenly at any count.
static void spread(struct grid *grid, struct triangle triangle, double area, double density,
                   struct random *random)
{
    double ab = vec_distance(triangle.a, triangle.b), bc = vec_distance(triangle.b, triangle.c),
           ca = vec_distance(triangle.c, triangle.a);
    if (ab < bc && ab <= ca)
        triangle = (struct triangle){triangle.c, triangle.a, triangle.b};
    else if (ca < bc)
        triangle = (struct triangle){triangle.b, triangle.c, triangle.a};
    unsigned count = (unsigned)(area * density) + 1;
    double across = random_unit(random), shift = count < 4 ? random_unit(random) : 0.5;
    for (unsigned i = 0; i < count; i++) {
        across += 0.6180339887498949;
        across -= across >= 1;
        struct vec foot = vec_step(triangle.b, vec_sub(triangle.c, triangle.b), across);
        deposit(grid, vec_step(triangle.a, vec_sub(foot, triangle.a), sqrt((i + shift) / count)),
                area / count);
    }
}

static struct grid gather(struct arena *arena, const struct triangle *triangles, size_t count,
                          const struct frame *frame, unsigned cells)
{
    double area = 0, *areas = ARENA_ARRAY(arena, double, count);
    struct vec centre = {0};
    for (size_t i = 0; i < count; i++) {
        area += areas[i] = vec_length(triangle_area(&triangles[i]));
        centre = vec_step(centre, triangle_centre(&triangles[i]), areas[i]);
    }
    struct grid grid = {.room = cells > CELLS_OF_A_SUBPART ? 2048 : 512,
                        .pitch = sqrt(area / cells)};
    if (!(area > 1e-18 && area < 1e30))
        return grid;
    centre = vec_scale(centre, 1 / area);
    grid.cells = ARENA_ARRAY(arena, struct cell, grid.room);
    // A shape of thin wires fills more cells than its area says, and needs larger ones.
    for (;;) {
        struct random random = {1};
        for (size_t i = 0; i < count && grid.count < grid.room; i++)
            if (areas[i] > 0)
                spread(&grid,
                       (struct triangle){frame_coordinates(frame, vec_sub(triangles[i].a, centre)),
                                         frame_coordinates(frame, vec_sub(triangles[i].b, centre)),
                                         frame_coordinates(frame, vec_sub(triangles[i].c, centre))},
                       areas[i], SAMPLES_PER_CELL * cells / area, &random);
        if (grid.count < grid.room)
            return grid;
        memset(grid.cells, 0, grid.room * sizeof *grid.cells);
        grid.count = 0;
        grid.pitch *= 2;
    }
}

// Gives the length of one fine bin.
static double count_pairs(struct arena *arena, const struct grid *grid, double *fine)
{
    struct vec *points = ARENA_ARRAY(arena, struct vec, grid->count);
    double *masses = ARENA_ARRAY(arena, double, grid->count), farthest = grid->pitch;
    size_t count = 0;
    for (const struct cell *cell = grid->cells; count < grid->count; cell++)
        if (cell->key) {
            points[count] = vec_scale(cell->sum, 1 / cell->mass);
            farthest = fmax(farthest, vec_length(points[count]));
            masses[count++] = cell->mass;
        }
    double per_length = (FINE_BINS - 1) / (2 * farthest);
    for (size_t i = 0; i < count; i++) {
        // Two points of one cell lie about half its side apart.
        fine[(int)(grid->pitch / 2 * per_length)] += masses[i] * masses[i] / 2;
        for (size_t j = 0; j < i; j++)
            fine[(int)(vec_distance(points[i], points[j]) * per_length)] += masses[i] * masses[j];
    }
    return 1 / per_length;
}

void descriptor_set_d2(struct descriptor *descriptor, const struct triangle *triangles,
                       size_t count, const struct frame *frame, unsigned cells)
{
    struct arena arena = {0};
    struct grid grid = gather(&arena, triangles, count, frame, cells);
    double fine[FINE_BINS] = {0}, masses[BINS] = {0}, total = 0, mean = 0;
    double step = grid.count ? count_pairs(&arena, &grid, fine) : 0;
    for (int i = 0; i < FINE_BINS; i++) {
        total += fine[i];
        mean += fine[i] * (i + 0.5);
    }
    mean = total > 0 ? mean / total : 1;
    // Each distance is smeared by a cell's side, which takes the grid's own spacing out again.
    double blur = total > 0 ? fmax(grid.pitch / step / mean * BINS / reach, 1) : 1;
    for (int i = 0; i < FINE_BINS; i++) {
        double place = (i + 0.5) / mean * BINS / reach - 0.5;
        for (int bin = (int)ceil(place - blur); fine[i] > 0 && bin < place + blur; bin++)
            masses[bin < 0      ? 0
                   : bin < BINS ? bin
                                : BINS - 1] += fine[i] * (1 - fabs(bin - place) / blur);
    }
    histogram_fill(descriptor->bins, masses, D2_TOTAL);
    descriptor->size = (float)(mean * step);
    arena_clear(&arena);
}
