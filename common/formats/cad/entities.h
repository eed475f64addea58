// A STEP file's entities as text, for what OCCT reads wrongly or not at all. An entity has a
// number, a type and a list of parameters. A complex one has several types, each with its own list:
//
//     #7=SHAPE_ASPECT('bore','',#3,.T.);
//     #8=(LENGTH_MEASURE_WITH_UNIT() MEASURE_WITH_UNIT(LENGTH_MEASURE(0.02),#5));
//
// Nothing is parsed until it is asked for. A list or a parameter is just a pointer to where it
// starts in the text. Every function takes NULL for one that is absent, so calls can be chained,
// and only the last result needs a check:
//
//     const char *list = entity_as(entity_find(&entities, 8), "MEASURE_WITH_UNIT", "");
//     double value = parameter_number(parameter_at(list, 0));
#pragma once

#include "common/base/text.h"

struct entity {
    uint32_t id;      // its number in the file
    const char *text; // what follows its =
};

struct entities {
    struct entity *items; // by ascending id
    size_t count;
};

// Indexes a text that has one entity on each line, as step_tidy leaves it. The entities point into
// that text.
struct entities entities_index(struct arena *arena, const char *text);

// The entity with this number, or NULL. O(log n).
const struct entity *entity_find(const struct entities *entities, uint32_t id);

// The entity's list of parameters, if the name of its type starts with `start` and ends with `end`;
// else NULL. Either may be empty. Of a complex entity it takes the first type that fits.
const char *entity_as(const struct entity *entity, const char *start, const char *end);

// The parameter at an index of a list, from 0, or NULL. A typed value such as LENGTH_MEASURE(2.)
// counts as a list too.
const char *parameter_at(const char *list, size_t index);

// The entity that a parameter such as #3 names, or NULL.
const struct entity *parameter_entity(const struct entities *entities, const char *value);

// The string that a parameter is, without its quotes and escapes; or "". Of a typed value or a list
// it takes the first item.
const char *parameter_text(struct arena *arena, const char *value);

// The number that a parameter is, or NaN. Of a typed value or a list it takes the first item.
double parameter_number(const char *value);
