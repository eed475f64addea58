// A part may be made of several separate solids, as Fusion 360 writes its designs and as IGES has
// assemblies. It stays one part, and each different solid in it is a body, which shape search and
// `duplicates` find by itself.
#pragma once

#include "common/model/descriptor.h"

// What all copies of a part share, however they are placed, scaled or mirrored. Only parts whose
// signatures agree need to be aligned. signature_of in shape/alignment.h makes it.
struct signature {
    uint64_t type_counts; // a hash of how many faces there are of each type and convexity
    double proportion;    // the logarithm of a ratio of lengths
};

// But for `count`, all is about the first of the solids that are alike.
struct body {
    const char *name; // its file's name for it, or "Body 2"; unique within the part
    uint32_t count;   // how many such solids the part has
    struct ids faces; // the part's ids
    double volume;    // mm³

    // These are what the solid would have as a part of its own; zero where it is not searched.
    double area;    // mm²
    double size[3]; // mm, largest first
    struct signature signature;
    struct descriptor shape;
};

extern const struct schema signature_schema, body_schema;
