#include "common/model/query.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

const char *const method_names[] = {"akin", "paper", NULL};

SCHEMA(query, SCHEMA_MAP, FIELD(query, kind, .choices = search_kind_names),
       FIELD(query, method, .choices = method_names), FIELD_ARRAY(query, weights),
       FIELD(query, top), FIELD(query, min_score), FIELD(query, exhaustive), FIELD(query, any_size),
       FIELD(query, every_place), FIELD(query, histogram), FIELD(query, where),
       FIELD(query, shape, .schema = &descriptor_schema), FIELD(query, open),
       FIELD(query, probe, .schema = &part_schema), FIELD_LIST(query, warnings, warning_count));

SCHEMA(selection, SCHEMA_MAP, FIELD(selection, faces), FIELD(selection, features));

bool list_next_item(const char **list, char item[64])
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
    while (count < WEIGHT_COUNT && list_next_item(&list, item) &&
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
    if (query->kind >= SEARCH_KIND_COUNT)
        return FAIL(error, STATUS_USAGE, "there is no such kind of search");
    if (query->every_place && !search_kind_lists_places(query->kind))
        return FAIL(error, STATUS_USAGE, "--every-place is for a feature search");
    if (query->top == 0)
        return FAIL(error, STATUS_USAGE, "top must be 1 or more");
    if (query->top > limits->max_hits)
        return FAIL(error, STATUS_LIMIT, "top %u is over max-hits (%u)", query->top,
                    limits->max_hits);
    if (query->min_score < 0 || query->min_score > 1)
        return FAIL(error, STATUS_USAGE, "min-score must be from 0 to 1");
    return STATUS_OK;
}
