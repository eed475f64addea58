#include "tests/support/parts.h"

#include "broker/library/probe.h"
#include "common/shape/descriptors.h"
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

static struct descriptor random_descriptor(struct random *random)
{
    struct descriptor descriptor = {.size = (float)(1 + random_below(random, 3))};
    for (size_t which = 0; which < HISTOGRAM_COUNT; which++) {
        double masses[BINS];
        for (size_t i = 0; i < BINS; i++)
            masses[i] = 1 + random_below(random, 3);
        histogram_fill(&descriptor.bins[which * BINS], masses,
                       which == HISTOGRAM_D2 ? D2_TOTAL : STRUCTURE_TOTAL);
    }
    return descriptor;
}

void add_random_analysis(struct arena *arena, struct random *random, struct part *part)
{
    struct history *history = &part->history;
    part->size[0] = 10 + random_below(random, 20);
    for (uint32_t id = 1, count = 1 + random_below(random, 14); id <= count; id++) {
        *ARENA_PUSH(arena, part->features, part->feature_count) =
            (struct feature){.id = id,
                             .kind = random_below(random, 3),
                             .through = random_below(random, 2),
                             .dimensions = {{1 + random_below(random, 4)}},
                             .direction = {random_below(random, 2)}};
        for (uint32_t other = 1; other < id; other++)
            if (random_below(random, 4) == 0) {
                ids_add(arena, &part->features[id - 1].meets, other);
                ids_add(arena, &part->features[other - 1].meets, id);
            }
    }
    history->as_subpart = random_descriptor(random);
    for (uint32_t i = 0, count = 1 + random_below(random, 4); i < count; i++) {
        *ARENA_PUSH(arena, history->levels, history->level_count) =
            (struct level){.number = i, .bare = i == 3, .descriptor = random_descriptor(random)};
        *ARENA_PUSH(arena, history->subparts, history->subpart_count) =
            (struct subpart){.id = i + 1,
                             .articulation = i != 1,
                             .solid = random_descriptor(random),
                             .surface = random_descriptor(random)};
    }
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
