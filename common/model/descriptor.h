// What a shape looks like, as histograms of bytes, so that comparing two is a sum of differences.
#pragma once

#include "common/codec/schema.h"

enum { BINS = 64 };

enum histogram {
    HISTOGRAM_D2,    // distances between points of the surface, over their mean (Li, section 4.4)
    HISTOGRAM_EDGES, // length of edges, by their curve, their convexity and their faces' types
    HISTOGRAM_FACES, // area of faces, by their own type and their neighbours'
    HISTOGRAM_FORMS, // faces, by type and by how slender they are
    HISTOGRAM_COUNT,
};

// What each histogram adds up to, unless it is empty.
enum { D2_TOTAL = 2000, STRUCTURE_TOTAL = 255 };

struct descriptor {
    uint8_t bins[HISTOGRAM_COUNT * BINS];
    float size; // the mean distance between points of the surface
};

extern const struct schema descriptor_schema;
