#include "worker/extract/bodies.h"

#include "common/shape/alignment.h"
#include "worker/analyze/mesh/recover.h"

#include <math.h>

// How many different bodies of one part are searched. Each costs a descriptor in the catalog and in
// the workers' memory.
enum { MOST_SEARCHED_BODIES = 500 };

// The share by which the volumes of two copies may differ, since volumes are integrated roughly.
static const double COPY_VOLUME_MARGIN = 1e-3;

// The first of some solids that are alike.
struct different_solid {
    size_t index; // among the part's solids
    struct body body;
    struct part alone;
};

static bool is_copy_of(const struct different_solid *known, const struct different_solid *solid)
{
    double volume = known->body.volume;
    if (known->alone.face_count != solid->alone.face_count ||
        fabs(solid->body.volume - volume) > COPY_VOLUME_MARGIN * volume)
        return false;
    bool process_differs;
    return parts_relation(&known->alone, &solid->alone, &process_differs) == RELATION_IDENTICAL;
}

static size_t join_copies(struct arena *arena, const struct part *part,
                          struct different_solid **different)
{
    size_t count = 0;
    *different = NULL;
    for (size_t i = 0; i < part->body_count; i++) {
        struct different_solid solid = {.index = i,
                                        .body = part->bodies[i],
                                        .alone = part_of_body(arena, part, &part->bodies[i])};
        size_t known = 0;
        while (known < count && !is_copy_of(&(*different)[known], &solid))
            known++;

        if (known == count) {
            *ARENA_PUSH(arena, *different, count) = solid;
            continue;
        }
        struct body *first = &(*different)[known].body;
        first->count++;
        if (!first->name)
            first->name = solid.body.name;
    }
    return count;
}

static bool is_name_taken(const struct body *bodies, size_t count, const char *name)
{
    EACH_IN (body, bodies, count)
        if (text_equal(body->name, name))
            return true;
    return false;
}

// A body that has no name, or that of an earlier one, gets a number: "Body 2", "Pin 3".
static void name_bodies(struct arena *arena, struct body *bodies, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const char *given = bodies[i].name;
        if (given && !is_name_taken(bodies, i, given))
            continue;

        const char *name;
        size_t number = i;
        do {
            number++;
            name = arena_format(arena, "%s %zu", given ? given : "Body", number);
        } while (is_name_taken(bodies, count, name));
        bodies[i].name = name;
    }
}

static enum status describe_solid(struct arena *arena, const struct cad_parts *cad, size_t part,
                                  size_t solid, struct brep *brep, struct error *error)
{
    if (!cad->polyhedra)
        return occt_describe_solid(arena, cad, part, solid, brep, error);
    struct polyhedron alone = polyhedron_of_solid(arena, &cad->polyhedra[part], solid);
    if (alone.triangle_count > 0)
        mesh_describe(arena, &alone, SIZE_MAX, brep);
    return STATUS_OK;
}

// The solid is meshed and analysed anew. How finely a part is meshed depends on its size, so only
// then does a body get the very descriptor of the same solid in a file of its own.
static enum status describe_body(const struct cad_parts *cad, size_t part_index, size_t solid,
                                 part_analysis *analyse, struct body *body, struct error *error)
{
    struct arena scratch = {0};
    struct part alone = {.volume = body->volume};
    struct brep brep = {.part = &alone};
    enum status status = describe_solid(&scratch, cad, part_index, solid, &brep, error);
    if (status == STATUS_OK) {
        analyse(&scratch, &brep);
        body->area = alone.area;
        for (size_t i = 0; i < COUNT_OF(body->size); i++)
            body->size[i] = alone.size[i];
        body->signature = signature_of(&alone);
        if (alone.history.level_count > 0)
            body->shape = alone.history.levels[0].descriptor;
    }
    arena_clear(&scratch);
    return status;
}

enum status bodies_finish(struct arena *arena, const struct cad_parts *cad, size_t part_index,
                          part_analysis *analyse, struct error *error)
{
    struct part *part = &cad->parts[part_index];
    struct different_solid *different;
    part->body_count = join_copies(arena, part, &different);

    for (size_t i = 0; i < part->body_count; i++) {
        part->bodies[i] = different[i].body;
        if (i < MOST_SEARCHED_BODIES)
            TRY(describe_body(cad, part_index, different[i].index, analyse, &part->bodies[i],
                              error));
    }
    name_bodies(arena, part->bodies, part->body_count);

    if (part->body_count > MOST_SEARCHED_BODIES)
        part_warn(arena, part,
                  arena_format(arena, "only the first %d of its %zu bodies are searched one by one",
                               MOST_SEARCHED_BODIES, part->body_count));
    return STATUS_OK;
}
