#include "common/formats/cad/entities.h"

#include "common/formats/cad/code_page.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *past_spaces(const char *at)
{
    return at + strspn(at, " \t");
}

static int by_id(const void *a, const void *b)
{
    uint32_t first = ((const struct entity *)a)->id, second = ((const struct entity *)b)->id;
    return (first > second) - (first < second);
}

struct entities entities_index(struct arena *arena, const char *text)
{
    struct entities entities = {0};
    for (const char *line = text; line && *line; line = strchr(line, '\n')) {
        line = past_spaces(line + (*line == '\n'));
        char *end;
        unsigned long id = *line == '#' ? strtoul(line + 1, &end, 10) : 0;
        if (id && *past_spaces(end) == '=')
            *ARENA_PUSH(arena, entities.items, entities.count) =
                (struct entity){(uint32_t)id, past_spaces(past_spaces(end) + 1)};
    }
    if (entities.items)
        qsort(entities.items, entities.count, sizeof *entities.items, by_id);
    return entities;
}

const struct entity *entity_find(const struct entities *entities, uint32_t id)
{
    return entities->count ? bsearch(&(struct entity){.id = id}, entities->items, entities->count,
                                     sizeof *entities->items, by_id)
                           : NULL;
}

// The comma or bracket that ends the value which starts here, or the end of the line.
static const char *end_of_value(const char *at)
{
    bool quoted = false;
    for (int depth = 0; *at && *at != '\n'; at++) {
        quoted ^= *at == '\'';
        if (!quoted && depth == 0 && (*at == ',' || *at == ')'))
            break;
        depth += quoted ? 0 : (*at == '(') - (*at == ')');
    }
    return at;
}

const char *entity_as(const struct entity *entity, const char *start, const char *end)
{
    if (!entity)
        return NULL;
    bool complex = entity->text[0] == '(';
    for (const char *type = past_spaces(entity->text + complex);;) {
        size_t length = strcspn(type, "( \t\n)"), tail = strlen(end);
        const char *list = past_spaces(type + length);
        if (*list != '(')
            return NULL;
        if (text_starts_with(type, start) && length >= tail &&
            memcmp(type + length - tail, end, tail) == 0)
            return list;
        if (!complex)
            return NULL;
        do
            list = end_of_value(list + 1);
        while (*list == ',');
        if (*list != ')')
            return NULL;
        type = past_spaces(list + 1);
    }
}

const char *parameter(const char *list, size_t index)
{
    list = list ? past_spaces(list + strspn(list, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_")) : "";
    if (*list != '(')
        return NULL;
    for (; index; index--)
        if (*(list = end_of_value(list + 1)) != ',')
            return NULL;
    list = past_spaces(list + 1);
    return *list == ')' ? NULL : list;
}

const struct entity *parameter_entity(const struct entities *entities, const char *value)
{
    return value && *value == '#' ? entity_find(entities, (uint32_t)strtoul(value + 1, NULL, 10))
                                  : NULL;
}

const char *parameter_text(struct arena *arena, const char *value)
{
    value = parameter(value, 0) ? parameter(value, 0) : value;
    if (!value || *value != '\'')
        return "";
    const char *end = value + 1;
    while (*(end += strcspn(end, "'\n")) == '\'' && end[1] == '\'')
        end += 2;
    return step_unescape(arena, arena_slice(arena, value + 1, (size_t)(end - value - 1)));
}

double parameter_number(const char *value)
{
    value = parameter(value, 0) ? parameter(value, 0) : value;
    char digits[64];
    double number;
    snprintf(digits, sizeof digits, "%.*s", value ? (int)strspn(value, "+-.0123456789Ee") : 0,
             value ? value : "");
    return text_to_number(digits, &number) ? number : NAN;
}
