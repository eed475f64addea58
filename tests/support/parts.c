#include "tests/support/parts.h"

#include "tests/support/check.h"

struct face *add_face(struct arena *arena, struct part *part, enum face_type type,
                      enum convexity convexity, double area, double perimeter)
{
    struct face *face = ARENA_PUSH(arena, part->faces, part->face_count);
    *face = (struct face){.id = (uint32_t)part->face_count,
                          .type = type,
                          .convexity = convexity,
                          .area = area,
                          .perimeter = perimeter};
    *ARENA_PUSH(arena, face->members, face->member_count) = face->id;
    return face;
}

static void add_neighbour(struct arena *arena, struct face *face, uint32_t other,
                          enum convexity convexity)
{
    for (size_t i = 0; i < face->neighbour_count; i++)
        if (face->neighbours[i].face == other)
            return;
    struct neighbour *at = ARENA_PUSH(arena, face->neighbours, face->neighbour_count);
    for (; at > face->neighbours && at[-1].face > other; at--)
        *at = at[-1];
    *at = (struct neighbour){other, convexity, CURVE_LINE, 1};
}

void join_faces(struct arena *arena, struct part *part, uint32_t a, uint32_t b,
                enum convexity convexity)
{
    add_neighbour(arena, &part->faces[a - 1], b, convexity);
    add_neighbour(arena, &part->faces[b - 1], a, convexity);
}

struct part random_part(struct arena *arena, struct random *random, uint32_t faces, uint32_t sizes)
{
    struct part part = {0};
    for (uint32_t id = 1; id <= faces; id++) {
        double side = 2 + random_below(random, sizes) * 1.37;
        bool flat = random_below(random, 3);
        struct face *face =
            add_face(arena, &part, flat ? FACE_PLANE : FACE_CYLINDER,
                     flat ? TRANSITORY : random_below(random, 2), side * side, 4 * side);
        face->roughness = random_below(random, 3) * 1.6;
        face->fit = random_below(random, 4) ? NULL : "H7";
        for (int edge = 0; edge < 2 && id > 1; edge++)
            join_faces(arena, &part, id, 1 + random_below(random, id - 1), random_below(random, 2));
    }
    return part;
}

struct query query_of(struct arena *arena, const struct part *part, const char *faces,
                      enum method method)
{
    struct error *error = ARENA_NEW(arena, struct error);
    struct query query = {.method = method, .weights = {1}, .top = 10};
    assert_ok(query_resolve(arena, &query, part, NULL, &(struct selection){.faces = faces},
                            &default_limits, error));
    return query;
}
