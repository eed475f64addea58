#include "common/model/query.h"

#include <math.h>
#include <string.h>

// By how much the sum of the weights may miss 1. It allows only for rounding.
static const double weight_sum_margin = 1e-9;

const char *const method_names[] = {"akin", "paper", NULL};

SCHEMA(query, SCHEMA_MAP, FIELD(query, kind, .choices = search_kind_names),
       FIELD(query, method, .choices = method_names), FIELD_ARRAY(query, weights),
       FIELD(query, top), FIELD(query, min_score), FIELD(query, exhaustive), FIELD(query, any_size),
       FIELD(query, every_place), FIELD(query, histogram), FIELD(query, where),
       FIELD(query, shape, .schema = &descriptor_schema), FIELD(query, open),
       FIELD(query, probe, .schema = &part_schema), FIELD_LIST(query, warnings, warning_count),
       FIELD(query, mating), FIELD_POINTER(query, filter_context, .schema = &filter_context_schema),
       FIELD(query, same_size), FIELD_FOLDERS(query, folders));

SCHEMA(selection, SCHEMA_MAP, FIELD(selection, faces), FIELD(selection, features),
       FIELD(selection, patterns));

bool list_next_item(const char **list, char item[LIST_ITEM_SIZE])
{
    if (!*list)
        return false;

    const char *start = *list + strspn(*list, " ");
    size_t length = strcspn(start, ",");
    *list = start[length] == ',' ? start + length + 1 : NULL;

    while (length > 0 && start[length - 1] == ' ')
        length--;
    if (length >= LIST_ITEM_SIZE)
        length = LIST_ITEM_SIZE - 1;
    memcpy(item, start, length);
    item[length] = '\0';
    return true;
}

// The numbers that a word of --weights stands for. Any other text stands for itself.
static const char *expand_preset(const char *text)
{
    if (text_equal(text, "appearance"))
        return "1,0,0,0";
    if (text_equal(text, "process"))
        return "1,1,1,1";
    return text;
}

// Reads a list of exactly one number for each weight.
static bool read_weights(const char *list, double weights[WEIGHT_COUNT])
{
    for (size_t i = 0; i < WEIGHT_COUNT; i++) {
        char item[LIST_ITEM_SIZE];
        if (!list_next_item(&list, item) || !text_to_number(item, &weights[i]))
            return false;
    }
    return list == NULL;
}

// Adds the weights up. It gives false if one of them is negative.
static bool sum_weights(const double weights[WEIGHT_COUNT], double *sum)
{
    *sum = 0;
    for (size_t i = 0; i < WEIGHT_COUNT; i++) {
        if (weights[i] < 0)
            return false;
        *sum += weights[i];
    }
    return true;
}

enum status query_parse_weights(const char *text, struct query *query, struct error *error)
{
    double sum = 0;
    bool valid = read_weights(expand_preset(text), query->weights) &&
                 sum_weights(query->weights, &sum) && sum > 0 && isfinite(sum);
    if (!valid)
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
    double sum;
    bool add_up_to_one = sum_weights(query->weights, &sum) && fabs(sum - 1) < weight_sum_margin;
    if (!add_up_to_one)
        return FAIL(error, STATUS_USAGE, "weights must be 0 or more, and add up to 1");
    if (query->kind >= SEARCH_KIND_COUNT)
        return FAIL(error, STATUS_USAGE, "there is no such kind of search");
    if (query->every_place && !search_kind_lists_places(query->kind))
        return FAIL(error, STATUS_USAGE, "--every-place is for a feature search");
    if (query->mating && (query->kind != SEARCH_FEATURE || query->method != METHOD_AKIN))
        return FAIL(error, STATUS_USAGE, "--mating is for a feature search by akin's method");
    if (query->mating && query->any_size)
        return FAIL(error, STATUS_USAGE, "--mating can't go with --any-size: a screw has one size");
    if (query->same_size &&
        (!search_kind_compares_shapes(query->kind) || query->method != METHOD_AKIN))
        return FAIL(error, STATUS_USAGE,
                    "--same-size is for a shape or sub-part search by akin's method");
    if (query->same_size && query->any_size)
        return FAIL(error, STATUS_USAGE, "--same-size can't go with --any-size");
    if (query->top == 0)
        return FAIL(error, STATUS_USAGE, "top must be 1 or more");
    if (query->top > limits->max_hits)
        return FAIL(error, STATUS_LIMIT, "top %u is over max-hits (%u)", query->top,
                    limits->max_hits);
    if (query->min_score < 0 || query->min_score > 1)
        return FAIL(error, STATUS_USAGE, "min-score must be from 0 to 1");
    return STATUS_OK;
}
