#include "common/formats/cad/entities.h"

#include "common/formats/cad/step_escapes.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Bytes for the text of a number. That is far more than the digits of a double.
enum { NUMBER_TEXT_SIZE = 64 };

// A line break is no space here, since it ends the entity.
static const char *skip_spaces(const char *at)
{
    return at + strspn(at, " \t");
}

static int compare_ids(const void *a, const void *b)
{
    const struct entity *first = a;
    const struct entity *second = b;
    if (first->id != second->id)
        return first->id < second->id ? -1 : 1;
    return 0;
}

// Reads a line such as "#7 = SHAPE_ASPECT(...)". It gives false for a line that is no entity.
static bool read_entity(const char *line, struct entity *entity)
{
    line = skip_spaces(line);
    if (*line != '#')
        return false;

    char *after_id;
    unsigned long id = strtoul(line + 1, &after_id, 10);
    const char *equals = skip_spaces(after_id);
    if (id == 0 || *equals != '=')
        return false;

    *entity = (struct entity){.id = (uint32_t)id, .text = skip_spaces(equals + 1)};
    return true;
}

// The start of the next line, or NULL.
static const char *next_line(const char *line)
{
    const char *end = strchr(line, '\n');
    return end ? end + 1 : NULL;
}

struct entities entities_index(struct arena *arena, const char *text)
{
    struct entities entities = {0};
    for (const char *line = text; line; line = next_line(line)) {
        struct entity entity;
        if (read_entity(line, &entity))
            *ARENA_PUSH(arena, entities.items, entities.count) = entity;
    }

    if (entities.items)
        qsort(entities.items, entities.count, sizeof *entities.items, compare_ids);
    return entities;
}

const struct entity *entity_find(const struct entities *entities, uint32_t id)
{
    if (entities->count == 0)
        return NULL;
    const struct entity wanted = {.id = id};
    return bsearch(&wanted, entities->items, entities->count, sizeof wanted, compare_ids);
}

// The comma or the bracket that ends the value which starts here; or the end of the line. Those in
// a string or in a nested list end nothing.
static const char *end_of_value(const char *at)
{
    bool in_string = false;
    int depth = 0;
    for (; *at && *at != '\n'; at++) {
        if (*at == '\'')
            in_string = !in_string;
        if (in_string)
            continue;

        if (depth == 0 && (*at == ',' || *at == ')'))
            break;
        if (*at == '(')
            depth++;
        else if (*at == ')')
            depth--;
    }
    return at;
}

// What follows the closing bracket of the list that starts here, or NULL if it is never closed.
static const char *skip_list(const char *list)
{
    const char *end = end_of_value(list + 1);
    while (*end == ',')
        end = end_of_value(end + 1);
    return *end == ')' ? end + 1 : NULL;
}

// Whether the name of a type, which has that length, starts and ends so.
static bool type_matches(const char *type, size_t length, const char *start, const char *end)
{
    size_t end_length = strlen(end);
    return text_starts_with(type, start) && length >= end_length &&
           memcmp(type + length - end_length, end, end_length) == 0;
}

const char *entity_as(const struct entity *entity, const char *start, const char *end)
{
    if (!entity)
        return NULL;

    bool is_complex = entity->text[0] == '(';
    const char *next = is_complex ? entity->text + 1 : entity->text;
    while (next) {
        const char *type = skip_spaces(next);
        size_t length = strcspn(type, "( \t\n)");
        const char *list = skip_spaces(type + length);
        if (*list != '(')
            return NULL;
        if (type_matches(type, length, start, end))
            return list;
        next = is_complex ? skip_list(list) : NULL;
    }
    return NULL;
}

const char *parameter_at(const char *list, size_t index)
{
    if (!list)
        return NULL;

    // `before` is the bracket or the comma before a parameter.
    size_t type_length = strspn(list, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_");
    const char *before = skip_spaces(list + type_length);
    if (*before != '(')
        return NULL;
    for (size_t i = 0; i < index; i++) {
        before = end_of_value(before + 1);
        if (*before != ',')
            return NULL;
    }

    const char *value = skip_spaces(before + 1);
    return *value == ')' ? NULL : value;
}

const struct entity *parameter_entity(const struct entities *entities, const char *value)
{
    if (!value || *value != '#')
        return NULL;
    return entity_find(entities, (uint32_t)strtoul(value + 1, NULL, 10));
}

// The first item of a typed value or a list. Any other value is given as it is.
static const char *unwrap(const char *value)
{
    const char *first = parameter_at(value, 0);
    return first ? first : value;
}

// The quote that ends a string, or the end of the line. A doubled quote is part of the string.
static const char *end_of_string(const char *inside)
{
    const char *end = inside + strcspn(inside, "'\n");
    while (text_starts_with(end, "''")) {
        end += strlen("''");
        end += strcspn(end, "'\n");
    }
    return end;
}

const char *parameter_text(struct arena *arena, const char *value)
{
    value = unwrap(value);
    if (!value || *value != '\'')
        return "";

    const char *inside = value + 1;
    size_t length = (size_t)(end_of_string(inside) - inside);
    return step_unescape(arena, arena_slice(arena, inside, length));
}

double parameter_number(const char *value)
{
    value = unwrap(value);
    if (!value)
        return NAN;

    char digits[NUMBER_TEXT_SIZE];
    snprintf(digits, sizeof digits, "%.*s", (int)strspn(value, "+-.0123456789Ee"), value);
    double number;
    return text_to_number(digits, &number) ? number : NAN;
}
