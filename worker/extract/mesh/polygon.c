// Cuts a polygon into triangles by clipping ears. An ear is a convex corner whose triangle holds no
// other corner. It costs O(n^2) for n corners as a rule.
#include "worker/extract/mesh/mesh_file.h"

#include <string.h>

// The corners of a larger polygon are all taken for ears, which is right if it is convex.
enum { MOST_CORNERS_TESTED = 2048 };

static double turn_of(struct vec a, struct vec b, struct vec c, struct vec normal)
{
    return vec_dot(vec_cross(vec_sub(b, a), vec_sub(c, a)), normal);
}

static bool is_ear(const struct vec *points, struct ids polygon, const uint32_t corners[3],
                   struct vec normal)
{
    struct vec a = points[corners[0]];
    struct vec b = points[corners[1]];
    struct vec c = points[corners[2]];
    if (turn_of(a, b, c, normal) <= 0)
        return false;

    EACH_ID (other, polygon) {
        struct vec point = points[other];
        bool is_corner = other == corners[0] || other == corners[1] || other == corners[2];
        if (!is_corner && turn_of(a, b, point, normal) >= 0 && turn_of(b, c, point, normal) >= 0 &&
            turn_of(c, a, point, normal) >= 0)
            return false;
    }
    return true;
}

void polygon_triangulate(const struct vec *points, struct ids polygon, struct buffer *corners)
{
    uint32_t *items = polygon.items;
    struct vec normal = {0};
    for (size_t i = 2; i < polygon.count && polygon.count > 3; i++) {
        struct triangle slice = {
            .a = points[items[0]], .b = points[items[i - 1]], .c = points[items[i]]};
        normal = vec_add(normal, triangle_area(&slice));
    }

    // A polygon that crosses itself may have no ear, and the rest of it is then cut up blindly.
    bool is_blind = polygon.count > MOST_CORNERS_TESTED;
    size_t misses = 0;
    for (size_t tip = polygon.count - 1; polygon.count >= 3;) {
        size_t before = (tip + polygon.count - 1) % polygon.count;
        const uint32_t ear[3] = {items[before], items[tip], items[(tip + 1) % polygon.count]};
        if (is_blind || polygon.count == 3 || is_ear(points, polygon, ear, normal)) {
            buffer_append(corners, ear, sizeof ear);
            polygon.count--;
            memmove(&items[tip], &items[tip + 1], (polygon.count - tip) * sizeof *items);
            misses = 0;
        } else if (++misses > polygon.count) {
            is_blind = true;
        }
        tip = (tip + polygon.count - 1) % polygon.count;
    }
}
