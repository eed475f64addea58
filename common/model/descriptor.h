// A shape descriptor says what a shape looks like, whatever its pose. It is four histograms of
// bytes, so that comparing two shapes is a sum of differences. shape/descriptors.h makes and
// compares them.
#pragma once

#include "common/codec/schema.h"

// The number of bins in each histogram.
enum { HISTOGRAM_BINS = 64 };

// The first is sampled from triangles. The other three, which are called the histograms of
// structure, come from the faces and their adjacencies.
enum histogram {
    HISTOGRAM_D2,    // distances between points of the surface, over their mean (Li, section 4.4)
    HISTOGRAM_EDGES, // length of edges, by their curve, their convexity and their faces' types
    HISTOGRAM_FACES, // area of faces, by their own type and their neighbours'
    HISTOGRAM_FORMS, // number of faces, by their type and by how slender they are
    HISTOGRAM_COUNT,
};

// What the bins of a histogram add up to, unless it is empty. D2 is spread over many bins, so it
// can have the finer steps of a larger total. A histogram of structure may lie all in one byte.
enum { D2_TOTAL = 2000, STRUCTURE_TOTAL = 255 };

struct descriptor {
    uint8_t bins[HISTOGRAM_COUNT * HISTOGRAM_BINS]; // histogram h starts at h * HISTOGRAM_BINS
    float size; // mm; the mean distance between points of the surface
};

extern const struct schema descriptor_schema;
