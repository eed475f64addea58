// What a filter can ask of a part, beside its name and metadata.
#pragma once

#include "common/model/part.h"

struct feature_group {
    uint32_t count;
    struct feature feature; // its kind, profile and dimensions only
};

struct facts {
    double size[3], area, volume;
    uint32_t faces;
    struct feature_group *groups;
    size_t group_count;
    const char **fits;
    size_t fit_count;
    double roughness;             // the finest, or 0
    struct tolerance *tolerances; // the tightest of each kind
    size_t tolerance_count;
};

extern const struct schema facts_schema;

struct facts facts_of(struct arena *arena, const struct part *part);
