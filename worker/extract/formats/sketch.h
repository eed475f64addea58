// A rough model from boxes and cylinders, as JSON. docs/commands.md describes the file.
#pragma once

#include "common/geometry/vec.h"

struct primitive {
    bool is_cylinder, cut;
    struct vec at;   // the middle of its base
    struct vec size; // a cylinder's diameter twice, and its height
    struct vec axis;
};

enum status sketch_parse(struct arena *arena, struct bytes text, struct primitive **primitives,
                         size_t *count, struct error *error);
