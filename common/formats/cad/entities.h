// A STEP file's entities as text, for what OCCT reads wrongly or not at all. Any function takes
// NULL for something absent, and gives NULL or 0 in turn.
#pragma once

#include "common/base/text.h"

struct entity {
    uint32_t id;
    const char *text; // after the =
};

struct entities {
    struct entity *items; // by id
    size_t count;
};

// The text has one entity a line, as source_read leaves it.
struct entities entities_index(struct arena *arena, const char *text);
const struct entity *entity_find(const struct entities *entities, uint32_t id);

// The list of parameters of the entity, or of its part in a complex one, whose type starts and ends
// so. Either may be empty.
const char *entity_as(const struct entity *entity, const char *start, const char *end);

// The parameter at an index of a list, which may be typed: "LENGTH_MEASURE(2.)".
const char *parameter(const char *list, size_t index);

// The entity that the parameter names.
const struct entity *parameter_entity(const struct entities *entities, const char *value);

// Without its quotes; "" for what is no string.
const char *parameter_text(struct arena *arena, const char *value);

// NaN for what is no number.
double parameter_number(const char *value);
