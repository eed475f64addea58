#include "common/model/query.h"

#include "common/model/feature_match.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

const char *const search_kind_names[] = {"feature", NULL};
const char *const method_names[] = {"akin", "paper", NULL};

SCHEMA(query, SCHEMA_MAP, FIELD(query, kind, .choices = search_kind_names),
       FIELD(query, method, .choices = method_names), FIELD_ARRAY(query, weights),
       FIELD(query, top), FIELD(query, min_score), FIELD(query, exhaustive),
       FIELD(query, probe, .schema = &part_schema), FIELD_LIST(query, warnings, warning_count));

SCHEMA(selection, SCHEMA_MAP, FIELD(selection, faces));

// Copies the next item of a list with commas, without the spaces around it.
static bool next_item(const char **list, char item[static 64])
{
    if (!*list)
        return false;
    const char *start = *list + strspn(*list, " ");
    size_t length = strcspn(start, ",");
    *list = start[length] ? start + length + 1 : NULL;
    while (length && start[length - 1] == ' ')
        length--;
    snprintf(item, 64, "%.*s", length < 63 ? (int)length : 63, start);
    return true;
}

enum status query_parse_weights(const char *text, struct query *query, struct error *error)
{
    const char *list = strcmp(text, "appearance") == 0 ? "1,0,0,0"
                       : strcmp(text, "process") == 0  ? "1,1,1,1"
                                                       : text;
    char item[64];
    double sum = 0;
    size_t count = 0;
    while (count < WEIGHT_COUNT && next_item(&list, item) &&
           text_to_number(item, &query->weights[count]) && query->weights[count] >= 0)
        sum += query->weights[count++];
    if (count < WEIGHT_COUNT || list || !(sum > 0 && isfinite(sum)))
        return FAIL(error, STATUS_USAGE,
                    "weights are appearance, process, or four numbers for shape, roughness, fit "
                    "and form such as 4,2,1,1; not '%s'",
                    text);
    for (size_t i = 0; i < WEIGHT_COUNT; i++)
        query->weights[i] /= sum;
    return STATUS_OK;
}

enum status query_check(const struct query *query, const struct limits *limits, struct error *error)
{
    double sum = 0;
    for (size_t i = 0; i < WEIGHT_COUNT; i++)
        sum += query->weights[i] < 0 ? NAN : query->weights[i];
    if (!(fabs(sum - 1) < 1e-9))
        return FAIL(error, STATUS_USAGE, "weights must be 0 or more, and add up to 1");
    if (query->top == 0)
        return FAIL(error, STATUS_USAGE, "top must be 1 or more");
    if (query->top > limits->max_hits)
        return FAIL(error, STATUS_LIMIT, "top %u is over max-hits (%u)", query->top,
                    limits->max_hits);
    if (query->min_score < 0 || query->min_score > 1)
        return FAIL(error, STATUS_USAGE, "min-score must be from 0 to 1");
    return STATUS_OK;
}

static bool has_number(const uint32_t *numbers, size_t count, uint64_t number)
{
    for (size_t i = 0; i < count; i++)
        if (numbers[i] == number)
            return true;
    return false;
}

static enum status pick_face(const struct part *part, const char *item, bool *picked,
                             struct error *error)
{
    bool by_entity = text_starts_with(item, "step:");
    const char *digits = by_entity ? item + strlen("step:") : item;
    uint64_t number;
    if (!text_to_whole(digits + (by_entity && *digits == '#'), &number))
        return FAIL(error, STATUS_USAGE, "faces are listed as 3,7,12 or step:412; not '%s'", item);
    uint32_t last = 0;
    bool found = false;
    for (size_t i = 0; i < part->face_count; i++) {
        const struct face *face = &part->faces[i];
        if (by_entity ? has_number(face->step_ids, face->step_id_count, number)
                      : has_number(face->members, face->member_count, number))
            found = picked[i] = true;
        if (face->member_count && face->members[face->member_count - 1] > last)
            last = face->members[face->member_count - 1];
    }
    if (!found)
        return FAIL(error, STATUS_NOT_FOUND,
                    "there is no face %s: the faces are 1 to %u, and `akin inspect` lists them",
                    item, last);
    return STATUS_OK;
}

static enum status pick_faces(struct arena *arena, const struct part *part, const char *list,
                              uint32_t **faces, size_t *count, struct error *error)
{
    bool *picked = ARENA_ARRAY(arena, bool, part->face_count);
    for (char item[64]; next_item(&list, item);)
        TRY(pick_face(part, item, picked, error));
    for (size_t i = 0; i < part->face_count; i++)
        if (picked[i])
            *ARENA_PUSH(arena, *faces, *count) = part->faces[i].id;
    return STATUS_OK;
}

enum status query_resolve(struct arena *arena, struct query *query, const struct part *part,
                          const struct selection *selection, const struct limits *limits,
                          struct error *error)
{
    uint32_t *faces = NULL;
    size_t count = 0;
    if (selection->faces)
        TRY(pick_faces(arena, part, selection->faces, &faces, &count, error));

    size_t size = count ? count : part->face_count;
    if (size > limits->max_query_faces)
        return FAIL(error, STATUS_LIMIT,
                    "a query of %zu faces is over max-query-faces (%u); pick some with --faces",
                    size, limits->max_query_faces);
    query->probe = (struct part){0};
    feature_probe(arena, part, faces, count, query);
    return STATUS_OK;
}
