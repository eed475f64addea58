// The facts of a part: what a filter can ask of it, beside its name and its metadata. They are far
// smaller than its record, so a worker can keep them for every part.
#pragma once

#include "common/model/part.h"

// Equal features of one part.
struct feature_group {
    uint32_t count;
    struct feature feature; // only its kind, `through`, profile and dimensions are set
};

struct facts {
    double size[3]; // mm, largest first
    double area;    // mm²
    double volume;  // mm³
    uint32_t faces; // how many it has
    struct feature_group *groups;
    size_t group_count;
    const char **fits; // each once
    size_t fit_count;
    double roughness;             // the finest Ra of any face in µm, or 0
    struct tolerance *tolerances; // the tightest of each kind
    size_t tolerance_count;
    enum form_kind form;
    double thickness; // mm, of a sheet or a tube; else 0
    enum geometry_kind geometry;
};

extern const struct schema facts_schema;

// Gathers the facts of a part. They share the texts of its fits.
struct facts facts_of(struct arena *arena, const struct part *part);
