#include "broker/library/probe.h"

#include "broker/library/mating.h"
#include "common/shape/descriptors.h"

#include <assert.h>
#include <string.h>

// Picks the faces that were made from an entity of a STEP file.
static void pick_step_entity(struct arena *arena, const struct part *part, uint64_t entity,
                             struct ids *picked)
{
    EACH_IN (face, part->faces, part->face_count)
        EACH_IN (step_id, face->step_ids, face->step_id_count)
            if (*step_id == entity)
                ids_add(arena, picked, face->id);
}

// Users number the faces as the file has them. Several of those may be members of one of our faces.
static void pick_numbered_face(struct arena *arena, const struct part *part, uint64_t number,
                               struct ids *picked)
{
    const struct face *face = part_member(part, number);
    if (face)
        ids_add(arena, picked, face->id);
}

static size_t last_face_number(const struct part *part)
{
    size_t count = 0;
    EACH_IN (face, part->faces, part->face_count)
        count += face->member_count;
    return count;
}

// Takes one item of --faces, which is a face's number, "step:412" or "step:#412".
static enum status pick_face(struct arena *arena, const struct part *part, const char *item,
                             struct ids *picked, struct error *error)
{
    bool is_step_entity = text_starts_with(item, "step:");
    const char *digits = item;
    if (is_step_entity) {
        digits += strlen("step:");
        if (*digits == '#')
            digits++;
    }
    uint64_t number;
    if (!text_to_whole(digits, &number))
        return FAIL(error, STATUS_USAGE, "faces are listed as 3,7,12 or step:412; not '%s'", item);

    size_t count_before = picked->count;
    if (is_step_entity)
        pick_step_entity(arena, part, number, picked);
    else
        pick_numbered_face(arena, part, number, picked);
    if (picked->count == count_before)
        return FAIL(error, STATUS_NOT_FOUND,
                    "there is no face %s: the faces are 1 to %zu, and `akin inspect` lists them",
                    item, last_face_number(part));
    return STATUS_OK;
}

// Takes one item of --feature, and picks all of that feature's faces.
static enum status pick_feature(struct arena *arena, const struct part *part, const char *item,
                                struct ids *picked, struct error *error)
{
    uint64_t id;
    if (!text_to_whole(item, &id))
        return FAIL(error, STATUS_USAGE, "--feature takes a feature's id, not '%s'", item);
    if (id == 0 || id > part->feature_count)
        return FAIL(error, STATUS_NOT_FOUND,
                    "there is no feature %s: the part has %zu, and `akin inspect` lists them", item,
                    part->feature_count);
    ids_add_all(arena, picked, part->features[id - 1].faces);
    return STATUS_OK;
}

// Takes one item of --pattern, and picks the faces of all of that pattern's features.
static enum status pick_pattern(struct arena *arena, const struct part *part, const char *item,
                                struct ids *picked, struct error *error)
{
    uint64_t id;
    if (!text_to_whole(item, &id))
        return FAIL(error, STATUS_USAGE, "--pattern takes a pattern's number, not '%s'", item);
    if (id == 0 || id > part->pattern_count)
        return FAIL(error, STATUS_NOT_FOUND,
                    "there is no pattern %s: the part has %zu, and `akin inspect` lists them", item,
                    part->pattern_count);
    EACH_ID (feature, part->patterns[id - 1].features)
        ids_add_all(arena, picked, part->features[feature - 1].faces);
    return STATUS_OK;
}

enum status selection_faces(struct arena *arena, const struct part *part,
                            const struct selection *selection, struct ids *picked,
                            struct error *error)
{
    char item[LIST_ITEM_SIZE];
    const char *faces = selection->faces;
    while (list_next_item(&faces, item))
        TRY(pick_face(arena, part, item, picked, error));

    const char *features = selection->features;
    while (list_next_item(&features, item))
        TRY(pick_feature(arena, part, item, picked, error));

    const char *patterns = selection->patterns;
    while (list_next_item(&patterns, item))
        TRY(pick_pattern(arena, part, item, picked, error));

    *picked = ids_sorted(arena, *picked);
    return STATUS_OK;
}

// Copies the picked faces into the probe, or all faces if none is picked. Their places in the file
// are left out. No score uses those, and they would give equal queries different keys in the cache.
static void copy_faces(struct arena *arena, const struct part *part, struct ids picked,
                       struct part *probe)
{
    EACH_IN (face, part->faces, part->face_count) {
        if (picked.count > 0 && !ids_has(picked, face->id))
            continue;
        struct face *copy = ARENA_PUSH(arena, probe->faces, probe->face_count);
        *copy = *face;
        copy->member_count = 0;
        copy->step_id_count = 0;
    }
}

// What a probe is made from.
struct probe_input {
    const struct part *part;
    const struct mesh *mesh; // only where query_needs_mesh asks for it
    struct ids picked;       // sorted; none stands for all faces
    const struct limits *limits;
};

// Each kind of search has one of these, which is named after its word in the table of kinds.
typedef enum status probe_maker(struct arena *arena, const struct probe_input *input,
                                struct query *query, struct error *error);

static bool has_process_data(const struct face *face)
{
    return face->roughness > 0 || face->fit || face->tolerance_count;
}

static void warn(struct arena *arena, struct query *query, const char *warning)
{
    *ARENA_PUSH(arena, query->warnings, query->warning_count) = warning;
}

// A feature search needs the picked faces, with their adjacencies and their process data.
static enum status feature_probe(struct arena *arena, const struct probe_input *input,
                                 struct query *query, struct error *error)
{
    copy_faces(arena, input->part, input->picked, &query->probe);
    query->probe.has_geometry = input->part->has_geometry;
    if (query->mating)
        TRY(mating_reduce(arena, &query->probe, error));
    if (query->probe.face_count > input->limits->max_query_faces)
        return FAIL(error, STATUS_LIMIT,
                    "a query of %zu faces is over max-query-faces (%u); pick some with --faces",
                    query->probe.face_count, input->limits->max_query_faces);

    if (query->method == METHOD_AKIN && !query->probe.has_geometry)
        warn(arena, query,
             "an earlier akin analysed the query's part, so its faces are matched by their areas "
             "and neighbours alone; give its file instead, or run `akin reindex`");

    bool any_process_data = false;
    EACH_IN (face, query->probe.faces, query->probe.face_count)
        if (has_process_data(face))
            any_process_data = true;
    if (query->weights[WEIGHT_SHAPE] < 1 && !any_process_data)
        warn(arena, query, "the query's faces have no roughness, fit or tolerance to compare");
    return STATUS_OK;
}

// A machining search needs the recognised features. Of the faces it needs only those that bring
// the features' tolerances.
static enum status machining_probe(struct arena *arena, const struct probe_input *input,
                                   struct query *query, struct error *error)
{
    const struct part *part = input->part;
    (void)error;
    query->probe.size[0] = part->size[0];
    query->probe.size[1] = part->size[1];
    query->probe.features = part->features;
    query->probe.feature_count = part->feature_count;
    EACH_IN (face, part->faces, part->face_count)
        if (has_process_data(face))
            *ARENA_PUSH(arena, query->probe.faces, query->probe.face_count) = *face;
    if (!part->feature_count)
        warn(arena, query,
             "the query has no machining features, so it finds only other parts that have none");
    return STATUS_OK;
}

// A part has descriptors of its shape only if points could be sampled on it.
static enum status check_was_sampled(const struct part *part, struct error *error)
{
    if (!part->history.level_count)
        return FAIL(error, STATUS_UNSUPPORTED,
                    "its shape could not be sampled; `akin inspect` says why");
    return STATUS_OK;
}

// The triangles of the picked faces, or of all faces if none is picked.
struct picked_triangles {
    struct triangle *items;
    size_t count;
};

static struct picked_triangles pick_triangles(struct arena *arena, const struct probe_input *input)
{
    struct picked_triangles picked = {0};
    for (size_t i = 0; i < mesh_triangle_count(input->mesh); i++) {
        uint32_t face;
        struct triangle triangle = mesh_triangle(input->mesh, i, &face);
        if (input->picked.count == 0 || ids_has(input->picked, face))
            *ARENA_PUSH(arena, picked.items, picked.count) = triangle;
    }
    return picked;
}

// Whether the part's record is too old to have the bins of its triangles.
static bool lacks_triangle_bins(const struct part *part)
{
    return part->history.level_count > 0 &&
           !descriptor_has_triangles(&part->history.levels[0].descriptor);
}

// Gives an old record's descriptor what its mesh can tell, so that it finds the parts that have
// been analysed again. It has no sharp graph, and is compared with them as a mesh is.
static void complete_old_descriptor(struct arena *arena, const struct probe_input *input,
                                    struct query *query)
{
    if (!lacks_triangle_bins(input->part))
        return;
    struct picked_triangles all = pick_triangles(arena, input);
    struct frame frame = part_frame(input->part);
    descriptor_set_triangles(&query->shape, all.items, all.count, &frame, POINTS_OF_A_PART);
    if (query->kind == SEARCH_SUBPART)
        descriptor_set_frame(&query->shape, all.items, all.count);
}

// A shape search needs the descriptor of the whole part, which is its level 0.
static enum status shape_probe(struct arena *arena, const struct probe_input *input,
                               struct query *query, struct error *error)
{
    TRY(check_was_sampled(input->part, error));
    query->shape = input->part->history.levels[0].descriptor;
    complete_old_descriptor(arena, input, query);
    return STATUS_OK;
}

// Makes a descriptor of the picked faces alone, as an open surface.
static void describe_picked(struct arena *arena, const struct probe_input *input,
                            struct query *query)
{
    const struct part *part = input->part;
    struct picked_triangles picked = pick_triangles(arena, input);
    struct frame frame = part_frame(part);
    descriptor_set_d2(&query->shape, picked.items, picked.count, &frame, CELLS_OF_A_SUBPART);
    descriptor_set_triangles(&query->shape, picked.items, picked.count, &frame,
                             POINTS_OF_A_SUBPART);
    descriptor_set_frame(&query->shape, picked.items, picked.count);

    struct part faces = {0};
    copy_faces(arena, part, input->picked, &faces);
    descriptor_set_structure(&query->shape, faces.faces, faces.face_count);
    if (part_has_sharp_graph(part))
        descriptor_set_graph(&query->shape, faces.faces, faces.face_count, ALL_BLENDS_SMALL);
    query->open = true;
}

// Whether the picked faces are all those of one of the part's sub-parts.
static bool picks_subpart(const struct probe_input *input)
{
    const struct history *history = &input->part->history;
    size_t size = input->picked.count * sizeof *input->picked.items;
    EACH_IN (subpart, history->subparts, history->subpart_count)
        if (subpart->faces.count == input->picked.count &&
            memcmp(subpart->faces.items, input->picked.items, size) == 0)
            return true;
    return false;
}

// A sub-part search needs a descriptor with a frame, whose D2 is as coarse as those of sub-parts.
static enum status subpart_probe(struct arena *arena, const struct probe_input *input,
                                 struct query *query, struct error *error)
{
    if (input->picked.count == 0) {
        TRY(check_was_sampled(input->part, error));
        query->shape = input->part->history.as_subpart;
        complete_old_descriptor(arena, input, query);
        return STATUS_OK;
    }

    describe_picked(arena, input, query);
    if (!picks_subpart(input))
        warn(arena, query,
             "these faces are not one sub-part, so even their own part may not come first; `akin "
             "inspect` lists its sub-parts, and a feature search finds any faces");
    return STATUS_OK;
}

#define PROBE_MAKER(constant, word, ...) [constant] = word##_probe,
static probe_maker *const probe_makers[] = {SEARCH_KINDS(PROBE_MAKER)};

// Fails with a message that names the kinds of search which do take picked faces.
static enum status refuse_picked_faces(struct arena *arena, enum search_kind kind,
                                       struct error *error)
{
    struct buffer others = {0};
    for (enum search_kind other = 0; other < SEARCH_KIND_COUNT; other++)
        if (search_kind_picked_faces(other) != PICKED_FACES_REFUSED)
            buffer_format(&others, "%s%s", others.size ? " and " : "", search_kind_names[other]);
    return FAIL(error, STATUS_USAGE,
                "a %s search takes a whole part; --faces and --feature are for %s",
                search_kind_names[kind], (const char *)buffer_finish(&others, arena).data);
}

bool query_needs_mesh(const struct query *query, const struct part *part,
                      const struct selection *selection)
{
    if (selection_picks_faces(selection) &&
        search_kind_picked_faces(query->kind) == PICKED_FACES_SAMPLED)
        return true;
    return search_kind_compares_shapes(query->kind) && lacks_triangle_bins(part);
}

enum status query_resolve(struct arena *arena, struct query *query, const struct part *part,
                          const struct mesh *mesh, const struct selection *selection,
                          const struct limits *limits, struct error *error)
{
    assert(query->kind < SEARCH_KIND_COUNT);

    // Whatever a client has sent in these is not to be trusted.
    query->probe = (struct part){0};
    query->shape = (struct descriptor){0};
    query->open = false;
    if (selection_picks_faces(selection) &&
        search_kind_picked_faces(query->kind) == PICKED_FACES_REFUSED)
        return refuse_picked_faces(arena, query->kind, error);

    struct probe_input input = {.part = part, .mesh = mesh, .limits = limits};
    TRY(selection_faces(arena, part, selection, &input.picked, error));
    return probe_makers[query->kind](arena, &input, query, error);
}
