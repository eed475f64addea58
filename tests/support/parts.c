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

// Keeps the neighbours in the order of their ids, with none twice.
static void add_neighbour(struct arena *arena, struct face *face, uint32_t other,
                          enum convexity convexity)
{
    for (size_t i = 0; i < face->neighbour_count; i++)
        if (face->neighbours[i].face == other)
            return;
    struct neighbour *at = ARENA_PUSH(arena, face->neighbours, face->neighbour_count);
    for (; at > face->neighbours && at[-1].face > other; at--)
        *at = at[-1];
    *at =
        (struct neighbour){.face = other, .convexity = convexity, .curve = CURVE_LINE, .length = 1};
}

void join_faces(struct arena *arena, struct part *part, uint32_t a, uint32_t b,
                enum convexity convexity)
{
    add_neighbour(arena, &part->faces[a - 1], b, convexity);
    add_neighbour(arena, &part->faces[b - 1], a, convexity);
}

static enum convexity convex_or_concave(struct random *random)
{
    return random_below(random, 2) == 0 ? CONVEX : CONCAVE;
}

// Two faces in three are planes, and the rest are cylinders.
static void add_random_face(struct arena *arena, struct random *random, struct part *part,
                            uint32_t sizes)
{
    double side = 2 + random_below(random, sizes) * 1.37;
    enum face_type type = FACE_PLANE;
    enum convexity convexity = TRANSITORY;
    if (random_below(random, 3) == 0) {
        type = FACE_CYLINDER;
        convexity = convex_or_concave(random);
    }

    struct face *face = add_face(arena, part, type, convexity, side * side, 4 * side);
    face->roughness = random_below(random, 3) * 1.6;
    face->fit = random_below(random, 4) == 0 ? "H7" : NULL;
}

struct part random_part(struct arena *arena, struct random *random, uint32_t faces, uint32_t sizes)
{
    struct part part = {0};
    for (uint32_t id = 1; id <= faces; id++) {
        add_random_face(arena, random, &part, sizes);
        if (id == 1)
            continue;

        // Each face is joined to one or two earlier ones, which makes the part connected.
        for (int edge = 0; edge < 2; edge++) {
            enum convexity convexity = convex_or_concave(random);
            join_faces(arena, &part, id, 1 + random_below(random, id - 1), convexity);
        }
    }
    return part;
}

static struct descriptor random_descriptor(struct random *random)
{
    struct descriptor descriptor = {.size = (float)(1 + random_below(random, 3))};
    for (size_t which = 0; which < HISTOGRAM_COUNT; which++) {
        double masses[HISTOGRAM_BINS];
        for (size_t i = 0; i < HISTOGRAM_BINS; i++)
            masses[i] = 1 + random_below(random, 3);
        histogram_fill(&descriptor.bins[which * HISTOGRAM_BINS], masses,
                       which == HISTOGRAM_D2 ? D2_TOTAL : STRUCTURE_TOTAL);
    }

    // One in three is of a mesh.
    bool is_solid = random_below(random, 3) > 0;
    EACH_IN (bin, descriptor.triangles, TRIANGLE_BINS)
        *bin = (uint8_t)(1 + random_below(random, 8));
    EACH_IN (bin, descriptor.graph, (is_solid ? GRAPH_BINS : 0))
        *bin = (uint8_t)random_below(random, 4);
    return descriptor;
}

// The choices are few, so that many features are alike. It meets a quarter of the earlier ones.
static void add_random_feature(struct arena *arena, struct random *random, struct part *part)
{
    static const enum feature_kind kinds[] = {FEATURE_HOLE, FEATURE_PASSAGE, FEATURE_POCKET};
    struct feature *feature = ARENA_PUSH(arena, part->features, part->feature_count);
    feature->id = (uint32_t)part->feature_count;
    feature->kind = kinds[random_below(random, COUNT_OF(kinds))];
    feature->through = random_below(random, 2) == 1;
    feature->dimensions.of[DIMENSION_DIAMETER] = 1 + random_below(random, 4);
    feature->direction[0] = random_below(random, 2);

    for (uint32_t other = 1; other < feature->id; other++) {
        if (random_below(random, 4) == 0) {
            ids_add(arena, &feature->meets, other);
            ids_add(arena, &part->features[other - 1].meets, feature->id);
        }
    }
}

void add_random_analysis(struct arena *arena, struct random *random, struct part *part)
{
    part->size[0] = 10 + random_below(random, 20);
    uint32_t feature_count = 1 + random_below(random, 14);
    for (uint32_t i = 0; i < feature_count; i++)
        add_random_feature(arena, random, part);

    struct history *history = &part->history;
    history->as_subpart = random_descriptor(random);
    uint32_t level_count = 1 + random_below(random, 4);
    for (uint32_t i = 0; i < level_count; i++) {
        *ARENA_PUSH(arena, history->levels, history->level_count) =
            (struct level){.number = i, .bare = i == 3, .descriptor = random_descriptor(random)};

        struct subpart *subpart = ARENA_PUSH(arena, history->subparts, history->subpart_count);
        *subpart = (struct subpart){.id = i + 1, .articulation = i != 1};
        subpart->solid = random_descriptor(random);
        subpart->surface = random_descriptor(random);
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

static float random_size(struct random *random)
{
    return powf(1.25F, (float)random_below(random, 14));
}

void add_random_geometry(struct random *random, struct part *part)
{
    part->has_geometry = true;
    EACH_IN (face, part->faces, part->face_count) {
        struct face_geometry *geometry = &face->geometry;
        double *direction = face->type == FACE_PLANE ? geometry->normal : geometry->axis;
        direction[random_below(random, 3)] = 1;
        geometry->radius = face->type == FACE_PLANE ? 0 : random_size(random);
        for (size_t i = 0; i < 3; i++)
            face->centre[i] = geometry->axis_point[i] = random_size(random);
        EACH_IN (extent, geometry->extents, COUNT_OF(geometry->extents))
            *extent = (struct extent){.length = random_size(random),
                                      .closed = {random_below(random, 3) == 0, false}};
        EACH_IN (neighbour, face->neighbours, face->neighbour_count)
            neighbour->angle = (face->id + neighbour->face) % 5 == 0 ? 135 : 90;
    }
}
