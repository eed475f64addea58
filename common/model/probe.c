// What each kind of search takes from the query's part.
#include "common/model/query.h"

#include <string.h>

static enum status pick_face(struct arena *arena, const struct part *part, const char *item,
                             struct ids *picked, struct error *error)
{
    bool by_entity = text_starts_with(item, "step:");
    const char *digits = by_entity ? item + strlen("step:") : item;
    uint64_t number;
    if (!text_to_whole(digits + (by_entity && *digits == '#'), &number))
        return FAIL(error, STATUS_USAGE, "faces are listed as 3,7,12 or step:412; not '%s'", item);
    size_t before = picked->count, last = 0;
    EACH_IN (face, part->faces, part->face_count) {
        if (by_entity)
            EACH_IN (entity, face->step_ids, face->step_id_count)
                if (*entity == number)
                    ids_add(arena, picked, face->id);
        last += face->member_count;
    }
    if (!by_entity && part_member(part, number))
        ids_add(arena, picked, part_member(part, number)->id);
    if (picked->count == before)
        return FAIL(error, STATUS_NOT_FOUND,
                    "there is no face %s: the faces are 1 to %zu, and `akin inspect` lists them",
                    item, last);
    return STATUS_OK;
}

// None stands for all.
static enum status pick_faces(struct arena *arena, const struct part *part,
                              const struct selection *selection, struct ids *picked,
                              struct error *error)
{
    const char *list = selection->faces;
    uint64_t id;
    for (char item[64]; list_next_item(&list, item);)
        TRY(pick_face(arena, part, item, picked, error));
    list = selection->features;
    for (char item[64]; list_next_item(&list, item);) {
        if (!text_to_whole(item, &id))
            return FAIL(error, STATUS_USAGE, "--feature takes a feature's id, not '%s'", item);
        if (id == 0 || id > part->feature_count)
            return FAIL(error, STATUS_NOT_FOUND,
                        "there is no feature %s: the part has %zu, and `akin inspect` lists them",
                        item, part->feature_count);
        ids_add_all(arena, picked, part->features[id - 1].faces);
    }
    *picked = ids_sorted(arena, *picked);
    return STATUS_OK;
}

static void copy_faces(struct arena *arena, const struct part *part, struct ids picked,
                       struct part *probe)
{
    EACH_IN (face, part->faces, part->face_count)
        if (!picked.count || ids_has(picked, face->id)) {
            struct face *copy = ARENA_PUSH(arena, probe->faces, probe->face_count);
            *copy = *face;
            copy->member_count = copy->step_id_count = 0;
            memset(copy->centre, 0, sizeof copy->centre);
        }
}

static enum status probe_faces(struct arena *arena, struct query *query, const struct part *part,
                               struct ids picked, const struct limits *limits, struct error *error)
{
    bool has_process_data = false;
    copy_faces(arena, part, picked, &query->probe);
    if (query->probe.face_count > limits->max_query_faces)
        return FAIL(error, STATUS_LIMIT,
                    "a query of %zu faces is over max-query-faces (%u); pick some with --faces",
                    query->probe.face_count, limits->max_query_faces);
    EACH_IN (face, query->probe.faces, query->probe.face_count)
        has_process_data |= face->roughness > 0 || face->fit || face->tolerance_count;
    if (query->weights[WEIGHT_SHAPE] < 1 && !has_process_data)
        *ARENA_PUSH(arena, query->warnings, query->warning_count) =
            "the query's faces have no roughness, fit or tolerance to compare";
    return STATUS_OK;
}

static void probe_features(struct arena *arena, struct query *query, const struct part *part)
{
    query->probe.size[0] = part->size[0];
    query->probe.features = part->features;
    query->probe.feature_count = part->feature_count;
    // The faces bring the features' tolerances, and nothing else is needed of them.
    EACH_IN (face, part->faces, part->face_count)
        if (face->roughness > 0 || face->fit || face->tolerance_count)
            *ARENA_PUSH(arena, query->probe.faces, query->probe.face_count) = *face;
    if (!part->feature_count)
        *ARENA_PUSH(arena, query->warnings, query->warning_count) =
            "the query has no machining features, so it finds only other parts that have none";
}

static void describe_picked(struct arena *arena, struct query *query, const struct part *part,
                            struct ids picked, const struct mesh *mesh)
{
    struct triangle *triangles = NULL;
    size_t count = 0;
    struct part faces = {0};
    struct frame frame = part_frame(part);
    for (size_t i = 0; i < mesh_triangle_count(mesh); i++) {
        uint32_t face;
        struct triangle triangle = mesh_triangle(mesh, i, &face);
        if (ids_has(picked, face))
            *ARENA_PUSH(arena, triangles, count) = triangle;
    }
    copy_faces(arena, part, picked, &faces);
    descriptor_set_d2(&query->shape, triangles, count, &frame, CELLS_OF_A_SUBPART);
    descriptor_set_structure(&query->shape, faces.faces, faces.face_count);
    query->open = true;
}

bool query_needs_mesh(const struct query *query, const struct selection *selection)
{
    return query->kind == SEARCH_SUBPART && (selection->faces || selection->features);
}

enum status query_resolve(struct arena *arena, struct query *query, const struct part *part,
                          const struct mesh *mesh, const struct selection *selection,
                          const struct limits *limits, struct error *error)
{
    struct ids picked = {0};
    query->probe = (struct part){0};
    query->shape = (struct descriptor){0};
    query->open = false;
    if ((query->kind == SEARCH_SHAPE || query->kind == SEARCH_MACHINING) &&
        (selection->faces || selection->features))
        return FAIL(
            error, STATUS_USAGE,
            "a %s search takes a whole part; --faces and --feature are for feature and subpart",
            search_kind_names[query->kind]);
    TRY(pick_faces(arena, part, selection, &picked, error));
    if (query->kind == SEARCH_FEATURE)
        return probe_faces(arena, query, part, picked, limits, error);
    if (query->kind == SEARCH_MACHINING)
        probe_features(arena, query, part);
    else if (picked.count)
        describe_picked(arena, query, part, picked, mesh);
    else if (part->history.level_count)
        query->shape = query->kind == SEARCH_SHAPE ? part->history.levels[0].descriptor
                                                   : part->history.as_subpart;
    else
        return FAIL(error, STATUS_UNSUPPORTED,
                    "its shape could not be sampled; `akin inspect` says why");
    return STATUS_OK;
}
