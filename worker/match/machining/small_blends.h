// A broken edge or a cutter's radius costs a shop almost nothing, and designers add or omit them at
// will. So akin's method gives a small fillet or chamfer no node of its own. It is a light
// attribute of the features that it meets, and of the part.
#pragma once

#include "common/model/part.h"

// Some small blends, taken together.
struct blending {
    uint32_t count;
    double mean_size; // mm: a fillet's radius, or a chamfer's width
};

bool is_small_blend(const struct part *part, const struct feature *feature);

// The small blends that meet this feature, and those of the whole part.
struct blending blending_of_feature(const struct part *part, const struct feature *feature);
struct blending blending_of_part(const struct part *part);
