// Joins loose triangles into a polyhedron. Equal points are welded first. If that leaves edges
// open, the points on those are also welded to others nearby, which closes the cracks between faces
// that were meshed or rounded one by one.
#include "worker/analyze/mesh/polyhedron.h"

#include "worker/analyze/mesh/thresholds.h"

#include <assert.h>
#include <string.h>

// An edge with more triangles than this is left open, since pairing them takes quadratic time.
enum { MOST_TRIANGLES_AT_AN_EDGE = 16 };

// So many of the points that come before one in the sorted order are tried for welding.
enum { MOST_WELD_TRIES = 64 };

// A unit direction that the points of a real part are unlikely to line up across.
static const struct vec sort_direction = {.x = 0.5773, .y = 0.3412, .z = 0.7418};

// Gives, for each item, the index of the first that has the same bytes. It uses a hash table.
static uint32_t *find_first_equals(struct arena *arena, const void *items, size_t count,
                                   size_t size)
{
    struct arena scratch = {0};
    size_t capacity = 2 * count + 1;
    uint32_t *numbers = ARENA_ARRAY(&scratch, uint32_t, capacity); // from 1, or 0 where empty
    uint32_t *firsts = ARENA_ARRAY(arena, uint32_t, count);
    const char *bytes = items;

    for (uint32_t i = 0; i < count; i++) {
        const char *item = bytes + i * size;
        size_t slot = quick_hash(item, size, 0) % capacity;
        while (numbers[slot] && memcmp(bytes + (numbers[slot] - 1) * size, item, size) != 0)
            slot = (slot + 1) % capacity;
        if (!numbers[slot])
            numbers[slot] = i + 1;
        firsts[i] = numbers[slot] - 1;
    }
    arena_clear(&scratch);
    return firsts;
}

// Copies the triangles, and each different point that they use.
static void weld_equal_points(struct arena *arena, const struct triangle_soup *soup,
                              struct polyhedron *mesh)
{
    // Adding zero makes -0 into 0, so that equal points have equal bytes.
    struct arena scratch = {0};
    struct vec *points = ARENA_ARRAY(&scratch, struct vec, soup->point_count);
    for (size_t i = 0; i < soup->point_count; i++)
        points[i] = vec_add(soup->points[i], vec_at(0, 0, 0));
    const uint32_t *firsts = find_first_equals(&scratch, points, soup->point_count, sizeof *points);

    uint32_t *numbers = ARENA_ARRAY(&scratch, uint32_t, soup->point_count); // from 1
    mesh->triangle_count = soup->triangle_count;
    mesh->corners = ARENA_ARRAY(arena, uint32_t, 3 * soup->triangle_count);
    for (size_t i = 0; i < 3 * soup->triangle_count; i++) {
        assert(soup->corners[i] < soup->point_count);
        uint32_t *number = &numbers[firsts[soup->corners[i]]];
        if (!*number)
            *number = (uint32_t)++mesh->point_count;
        mesh->corners[i] = *number - 1;
    }

    mesh->points = ARENA_ARRAY(arena, struct vec, mesh->point_count);
    for (size_t i = 0; i < soup->point_count; i++)
        if (numbers[i])
            mesh->points[numbers[i] - 1] = points[i];
    arena_clear(&scratch);
}

// Sorts a triangle's corners, and tells whether that has reversed their sense.
static bool sort_corners(uint32_t *corners)
{
    static const size_t comparisons[] = {0, 1, 0};
    bool is_reversed = false;
    EACH_IN (place, comparisons, COUNT_OF(comparisons)) {
        uint32_t first = corners[*place];
        if (first > corners[*place + 1]) {
            corners[*place] = corners[*place + 1];
            corners[*place + 1] = first;
            is_reversed = !is_reversed;
        }
    }
    return is_reversed;
}

// Drops the triangles that have a corner twice, and those that repeat another. One that is the back
// of another stays, since solids may touch there, unless the file gives nearly all of them a back.
static void drop_needless_triangles(struct polyhedron *mesh)
{
    struct arena scratch = {0};
    size_t count = mesh->triangle_count;
    const size_t size = 3 * sizeof *mesh->corners;
    uint32_t *sorted = arena_copy(&scratch, mesh->corners, count * size);
    bool *is_reversed = ARENA_ARRAY(&scratch, bool, count);
    for (size_t i = 0; i < count; i++)
        is_reversed[i] = sort_corners(&sorted[3 * i]);
    const uint32_t *firsts = find_first_equals(&scratch, sorted, count, size);

    size_t back_count = 0;
    for (size_t i = 0; i < count; i++)
        if (is_reversed[i] != is_reversed[firsts[i]])
            back_count++;
    bool is_double_sided = 2 * (double)back_count > DOUBLE_SIDED_SHARE * (double)count;

    mesh->triangle_count = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t *corners = &sorted[3 * i];
        bool is_collapsed = corners[0] == corners[1] || corners[1] == corners[2];
        bool is_back = is_reversed[i] != is_reversed[firsts[i]];
        bool is_repeated = firsts[i] != i && (!is_back || is_double_sided);
        if (!is_collapsed && !is_repeated)
            memmove(&mesh->corners[3 * mesh->triangle_count++], &mesh->corners[3 * i], size);
    }
    arena_clear(&scratch);
}

enum end { LOWER_END, HIGHER_END };

// The lower or the higher index of a half-edge's two points.
static uint32_t end_of(const struct polyhedron *mesh, uint32_t half_edge, enum end end)
{
    uint32_t from = mesh->corners[half_edge];
    uint32_t to = mesh->corners[half_edge_next(half_edge)];
    return (from < to) == (end == LOWER_END) ? from : to;
}

// A counting sort of all half-edges by one of their ends, which keeps the order of equal ones.
static uint32_t *sort_by_end(struct arena *arena, const struct polyhedron *mesh,
                             const uint32_t *half_edges, enum end end)
{
    size_t count = 3 * mesh->triangle_count;
    uint32_t *starts = ARENA_ARRAY(arena, uint32_t, mesh->point_count + 1);
    for (uint32_t half_edge = 0; half_edge < count; half_edge++)
        starts[end_of(mesh, half_edge, end) + 1]++;
    for (size_t point = 0; point < mesh->point_count; point++)
        starts[point + 1] += starts[point];

    uint32_t *sorted = ARENA_ARRAY(arena, uint32_t, count);
    for (size_t i = 0; i < count; i++)
        sorted[starts[end_of(mesh, half_edges[i], end)]++] = half_edges[i];
    return sorted;
}

static void pair(struct polyhedron *mesh, uint32_t a, uint32_t b)
{
    mesh->opposites[a] = b;
    mesh->opposites[b] = a;
    mesh->open_edge_count -= 2;
}

// The angle through the material from one half-edge's triangle to another's, at the same edge. A
// triangle that lies right against the first belongs to another solid, and is a full turn away.
static double angle_through_material(const struct polyhedron *mesh, uint32_t from, uint32_t to)
{
    struct vec start = half_edge_start(mesh, from);
    struct vec along = vec_unit(vec_sub(half_edge_end(mesh, from), start));
    struct vec ours = vec_across(vec_sub(half_edge_end(mesh, half_edge_next(from)), start), along);
    struct vec theirs = vec_sub(half_edge_end(mesh, half_edge_next(to)), start);

    double angle = atan2(vec_dot(theirs, vec_cross(ours, along)), vec_dot(theirs, ours));
    return angle > TOUCHING_ANGLE ? angle : angle + 2 * M_PI;
}

// Where solids touch, an edge has four triangles or more. Each is paired with the next one that is
// met on turning about the edge through its own material.
static void pair_by_angle(struct polyhedron *mesh, const uint32_t *half_edges, size_t count)
{
    EACH_IN (ours, half_edges, count) {
        uint32_t nearest = NO_HALF_EDGE;
        double least_angle = HUGE_VAL;
        EACH_IN (theirs, half_edges, count) {
            bool are_free =
                mesh->opposites[*ours] == NO_HALF_EDGE && mesh->opposites[*theirs] == NO_HALF_EDGE;
            if (!are_free || mesh->corners[*ours] == mesh->corners[*theirs])
                continue;
            double angle = angle_through_material(mesh, *ours, *theirs);
            if (angle < least_angle) {
                least_angle = angle;
                nearest = *theirs;
            }
        }
        if (nearest != NO_HALF_EDGE)
            pair(mesh, *ours, nearest);
    }
}

static bool are_one_edge(const struct polyhedron *mesh, uint32_t a, uint32_t b)
{
    return end_of(mesh, a, LOWER_END) == end_of(mesh, b, LOWER_END) &&
           end_of(mesh, a, HIGHER_END) == end_of(mesh, b, HIGHER_END);
}

// Finds the opposites. Two that run the same way are paired too, and one is turned over later.
static void pair_half_edges(struct polyhedron *mesh)
{
    struct arena scratch = {0};
    size_t count = 3 * mesh->triangle_count;
    uint32_t *order = ARENA_ARRAY(&scratch, uint32_t, count);
    for (uint32_t half_edge = 0; half_edge < count; half_edge++) {
        order[half_edge] = half_edge;
        mesh->opposites[half_edge] = NO_HALF_EDGE;
    }
    order = sort_by_end(&scratch, mesh, order, HIGHER_END);
    order = sort_by_end(&scratch, mesh, order, LOWER_END);

    mesh->open_edge_count = count;
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && are_one_edge(mesh, order[first], order[end]))
            end++;
        if (end - first == 2)
            pair(mesh, order[first], order[first + 1]);
        else if (end - first <= MOST_TRIANGLES_AT_AN_EDGE)
            pair_by_angle(mesh, &order[first], end - first);
    }
    arena_clear(&scratch);
}

// The points on open edges, sorted along one direction.
static struct keyed *list_rim_points(struct arena *arena, const struct polyhedron *mesh,
                                     size_t *count)
{
    bool *is_on_rim = ARENA_ARRAY(arena, bool, mesh->point_count);
    for (uint32_t half_edge = 0; half_edge < 3 * mesh->triangle_count; half_edge++) {
        if (mesh->opposites[half_edge] == NO_HALF_EDGE) {
            is_on_rim[mesh->corners[half_edge]] = true;
            is_on_rim[mesh->corners[half_edge_next(half_edge)]] = true;
        }
    }

    struct keyed *rim = ARENA_ARRAY(arena, struct keyed, mesh->point_count);
    *count = 0;
    for (uint32_t point = 0; point < mesh->point_count; point++)
        if (is_on_rim[point])
            rim[(*count)++] =
                (struct keyed){.key = vec_dot(mesh->points[point], sort_direction), .id = point};
    keyed_sort(rim, *count);
    return rim;
}

// Welds the points on open edges that nearly coincide, and tells whether there were any.
static bool weld_cracks(struct polyhedron *mesh)
{
    struct arena scratch = {0};
    size_t count;
    const struct keyed *rim = list_rim_points(&scratch, mesh, &count);
    uint32_t *partition = partition_new(&scratch, mesh->point_count);
    double width = fmax(WIDEST_CRACK * mesh->size, 2 * mesh->precision);

    bool has_welded = false;
    for (size_t i = 1; i < count; i++) {
        for (size_t back = 1; back <= i && back <= MOST_WELD_TRIES; back++) {
            const struct keyed *earlier = &rim[i - back];
            if (rim[i].key - earlier->key > width)
                break;
            if (vec_distance(mesh->points[rim[i].id], mesh->points[earlier->id]) <= width) {
                partition_join(partition, rim[i].id, earlier->id);
                has_welded = true;
            }
        }
    }

    EACH_IN (corner, mesh->corners, 3 * mesh->triangle_count)
        *corner = partition_find(partition, *corner);
    arena_clear(&scratch);
    return has_welded;
}

struct polyhedron polyhedron_new(struct arena *arena, const struct triangle_soup *soup)
{
    assert(soup->triangle_count < NO_HALF_EDGE / 3 && soup->point_count < UINT32_MAX);
    struct polyhedron mesh = {.precision = soup->precision};
    weld_equal_points(arena, soup, &mesh);
    mesh.size = diagonal_of_points(mesh.points, mesh.point_count);
    mesh.opposites = ARENA_ARRAY(arena, uint32_t, 3 * mesh.triangle_count);

    drop_needless_triangles(&mesh);
    pair_half_edges(&mesh);
    if (mesh.open_edge_count > 0 && weld_cracks(&mesh)) {
        drop_needless_triangles(&mesh);
        pair_half_edges(&mesh);
    }
    polyhedron_orient(arena, &mesh);
    return mesh;
}

struct polyhedron polyhedron_of_solid(struct arena *arena, const struct polyhedron *mesh,
                                      size_t solid)
{
    assert(solid < mesh->solid_count);
    struct arena scratch = {0};
    struct ids triangles = mesh->solids[solid];
    struct triangle_soup soup = {.points = ARENA_ARRAY(&scratch, struct vec, 3 * triangles.count),
                                 .corners = ARENA_ARRAY(&scratch, uint32_t, 3 * triangles.count),
                                 .triangle_count = triangles.count,
                                 .precision = mesh->precision};
    EACH_ID (triangle, triangles) {
        for (uint32_t half_edge = 3 * triangle; half_edge < 3 * triangle + 3; half_edge++) {
            soup.corners[soup.point_count] = (uint32_t)soup.point_count;
            soup.points[soup.point_count++] = half_edge_start(mesh, half_edge);
        }
    }

    struct polyhedron alone = polyhedron_new(arena, &soup);
    arena_clear(&scratch);
    return alone;
}

uint32_t polyhedron_next_on_border(const struct polyhedron *mesh, const uint32_t *group_of,
                                   uint32_t half_edge)
{
    uint32_t next = half_edge_next(half_edge);
    while (mesh->opposites[next] != NO_HALF_EDGE &&
           group_of[mesh->opposites[next] / 3] == group_of[half_edge / 3])
        next = half_edge_next(mesh->opposites[next]);
    return next;
}

double polyhedron_bend(const struct polyhedron *mesh, uint32_t half_edge)
{
    struct triangle ours = polyhedron_triangle(mesh, half_edge / 3);
    struct triangle theirs = polyhedron_triangle(mesh, mesh->opposites[half_edge] / 3);
    struct vec cross = vec_cross(vec_unit(triangle_area(&ours)), vec_unit(triangle_area(&theirs)));
    return vec_dot(cross, vec_unit(half_edge_chord(mesh, half_edge)));
}
