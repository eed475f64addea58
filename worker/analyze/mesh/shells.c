// Winds a mesh's triangles, and finds its solids. A shell is a set of triangles that are joined by
// their edges. Each is first wound the way that most of its area is in the file. A closed shell
// that then faces inwards is a void if it lies in a solid, and else a solid that is inside out.
#include "worker/analyze/mesh/polyhedron.h"

#include <stdlib.h>

// How many triangles may be crossed with rays in all, in order to find what holds the voids.
enum { RAY_BUDGET = 1 << 27 };

// A direction in which a ray is unlikely to graze an edge.
static const struct vec ray_direction = {.x = 0.3412, .y = 0.7418, .z = 0.5773};

struct shell {
    struct ids triangles;
    bool is_open;
    double volume;
};

// Reverses a triangle by swapping two corners. Its first and its last half-edge change places.
static void turn_over(struct polyhedron *mesh, uint32_t triangle)
{
    uint32_t first = 3 * triangle;
    uint32_t last = first + 2;
    uint32_t corner = mesh->corners[first + 1];
    mesh->corners[first + 1] = mesh->corners[last];
    mesh->corners[last] = corner;

    uint32_t opposite = mesh->opposites[first];
    mesh->opposites[first] = mesh->opposites[last];
    mesh->opposites[last] = opposite;
    if (mesh->opposites[first] != NO_HALF_EDGE)
        mesh->opposites[mesh->opposites[first]] = first;
    if (mesh->opposites[last] != NO_HALF_EDGE)
        mesh->opposites[mesh->opposites[last]] = last;
}

static void turn_shell_over(struct polyhedron *mesh, struct shell *shell)
{
    EACH_ID (triangle, shell->triangles)
        turn_over(mesh, triangle);
    shell->volume = -shell->volume;
}

static double area_of(const struct polyhedron *mesh, uint32_t index)
{
    struct triangle triangle = polyhedron_triangle(mesh, index);
    return vec_length(triangle_area(&triangle));
}

double polyhedron_volume(const struct polyhedron *mesh, struct ids triangles)
{
    // Any apex gives the same sum for a closed shell. For an open one, the centroid gives about the
    // volume that it would have with its holes closed.
    struct vec moment = {0};
    double area = 0;
    EACH_ID (index, triangles) {
        struct triangle triangle = polyhedron_triangle(mesh, index);
        double own_area = area_of(mesh, index);
        moment = vec_step(moment, triangle_centre(&triangle), own_area);
        area += own_area;
    }
    if (area == 0)
        return 0;

    struct vec apex = vec_scale(moment, 1 / area);
    double volume = 0;
    EACH_ID (index, triangles) {
        struct triangle triangle = polyhedron_triangle(mesh, index);
        volume += vec_dot(triangle_area(&triangle), vec_sub(triangle.a, apex)) / 3;
    }
    return volume;
}

// Gathers the shell of a triangle by a breadth-first search, and winds all of it alike. Its list of
// triangles takes the start of `room`.
static struct shell gather_shell(struct polyhedron *mesh, uint32_t seed, bool *is_reached,
                                 uint32_t *room)
{
    struct shell shell = {.triangles = {.items = room, .count = 1}};
    room[0] = seed;
    is_reached[seed] = true;
    double kept_less_turned = area_of(mesh, seed);

    EACH_ID (triangle, shell.triangles) {
        for (uint32_t half_edge = 3 * triangle; half_edge < 3 * triangle + 3; half_edge++) {
            uint32_t opposite = mesh->opposites[half_edge];
            if (opposite == NO_HALF_EDGE)
                shell.is_open = true;
            if (opposite == NO_HALF_EDGE || is_reached[opposite / 3])
                continue;

            uint32_t next = opposite / 3;
            bool is_flipped = mesh->corners[opposite] == mesh->corners[half_edge];
            if (is_flipped)
                turn_over(mesh, next);
            kept_less_turned += is_flipped ? -area_of(mesh, next) : area_of(mesh, next);
            is_reached[next] = true;
            room[shell.triangles.count++] = next;
        }
    }

    shell.volume = polyhedron_volume(mesh, shell.triangles);
    if (kept_less_turned < 0)
        turn_shell_over(mesh, &shell);
    return shell;
}

// A shell with one side only, as a Möbius strip has, is cut open where its windings clash.
static void open_clashing_edges(struct polyhedron *mesh)
{
    for (uint32_t half_edge = 0; half_edge < 3 * mesh->triangle_count; half_edge++) {
        uint32_t opposite = mesh->opposites[half_edge];
        if (opposite != NO_HALF_EDGE && mesh->corners[opposite] == mesh->corners[half_edge]) {
            mesh->opposites[half_edge] = NO_HALF_EDGE;
            mesh->opposites[opposite] = NO_HALF_EDGE;
            mesh->open_edge_count += 2;
        }
    }
}

static bool ray_crosses(struct vec from, struct triangle triangle)
{
    struct vec a = vec_sub(triangle.a, from);
    struct vec b = vec_sub(triangle.b, from);
    struct vec c = vec_sub(triangle.c, from);
    double side = vec_dot(vec_cross(a, b), c);
    return side * vec_dot(vec_cross(a, b), ray_direction) > 0 &&
           side * vec_dot(vec_cross(b, c), ray_direction) > 0 &&
           side * vec_dot(vec_cross(c, a), ray_direction) > 0;
}

// A point is inside a closed shell if a ray from it crosses that an odd number of times.
static bool encloses(const struct polyhedron *mesh, const struct shell *shell, struct vec point)
{
    bool is_inside = false;
    EACH_ID (triangle, shell->triangles)
        if (ray_crosses(point, polyhedron_triangle(mesh, triangle)))
            is_inside = !is_inside;
    return is_inside;
}

// The index of the smallest solid shell that holds this one, or else its own. They are sorted with
// the largest first.
static uint32_t find_holder(const struct polyhedron *mesh, const struct shell *shells,
                            uint32_t inner, long *budget)
{
    struct triangle triangle = polyhedron_triangle(mesh, shells[inner].triangles.items[0]);
    for (uint32_t end = inner; end > 0 && *budget > 0; end--) {
        const struct shell *outer = &shells[end - 1];
        *budget -= (long)outer->triangles.count;
        if (outer->volume > 0 && encloses(mesh, outer, triangle_centre(&triangle)))
            return end - 1;
    }
    return inner;
}

static int compare_volumes(const void *a, const void *b)
{
    const struct shell *first = a;
    const struct shell *second = b;
    if (fabs(first->volume) != fabs(second->volume))
        return fabs(first->volume) > fabs(second->volume) ? -1 : 1;
    return first->triangles.items[0] < second->triangles.items[0] ? -1 : 1;
}

// Lists the triangles of each set of shells as a solid.
static void list_solids(struct arena *arena, struct polyhedron *mesh, const struct shell *shells,
                        const struct ids *sets, size_t count)
{
    uint32_t *room = ARENA_ARRAY(arena, uint32_t, mesh->triangle_count);
    EACH_IN (set, sets, count) {
        if (set->count == 0)
            continue;
        struct ids solid = {.items = room};
        EACH_ID (shell, *set)
            EACH_ID (triangle, shells[shell].triangles)
                solid.items[solid.count++] = triangle;
        room += solid.count;
        *ARENA_PUSH(arena, mesh->solids, mesh->solid_count) = solid;
    }
}

void polyhedron_orient(struct arena *arena, struct polyhedron *mesh)
{
    struct arena scratch = {0};
    bool *is_reached = ARENA_ARRAY(&scratch, bool, mesh->triangle_count);
    uint32_t *room = ARENA_ARRAY(&scratch, uint32_t, mesh->triangle_count);
    struct shell *shells = NULL;
    size_t count = 0;
    for (uint32_t triangle = 0; triangle < mesh->triangle_count; triangle++) {
        if (is_reached[triangle])
            continue;
        struct shell shell = gather_shell(mesh, triangle, is_reached, room);
        room += shell.triangles.count;
        *ARENA_PUSH(&scratch, shells, count) = shell;
    }
    open_clashing_edges(mesh);

    // The largest shell can't be a void, so it tells whether the whole file is inside out.
    if (count > 1)
        qsort(shells, count, sizeof *shells, compare_volumes);
    if (count > 0 && shells[0].volume < 0)
        EACH_IN (shell, shells, count)
            turn_shell_over(mesh, shell);

    uint32_t *partition = partition_new(&scratch, count);
    long budget = RAY_BUDGET;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t holder = i;
        if (shells[i].volume < 0 && !shells[i].is_open) {
            holder = find_holder(mesh, shells, i, &budget);
            if (holder == i)
                turn_shell_over(mesh, &shells[i]);
        }
        partition_join(partition, mesh->open_edge_count > 0 ? 0 : holder, i);
    }
    list_solids(arena, mesh, shells, partition_sets(&scratch, partition, count), count);
    arena_clear(&scratch);
}
