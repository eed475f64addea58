// A shape descriptor says what a shape looks like, whatever its pose. It is made of bins of one
// byte each, so that comparing two shapes is a sum of differences. shape/descriptors.h makes and
// compares them. It has three sets of bins:
//
//     triangles    from the surface alone, so that a mesh has them as a solid does
//     graph        from the sharp graph of a solid's faces; all zero for a mesh
//     histograms   D2, which the published method compares, and three of structure
//
// Before analysis version 5 a descriptor had only its histograms. Such a record is compared by
// those until it is made again, and an older akin compares every record by them.
#pragma once

#include "common/codec/schema.h"

enum { TRIANGLE_BINS = 192, GRAPH_BINS = 192 };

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

// Where a shape lies in its part: a right-handed frame that the shape itself decides. Taking the
// frame of one shape to that of another lays the first on the second.
struct shape_frame {
    float centre[3]; // mm
    float axis[3];   // the first axis; zero where there is no frame
    float across[3]; // the second
};

struct descriptor {
    uint8_t bins[HISTOGRAM_COUNT * HISTOGRAM_BINS]; // histogram h starts at h * HISTOGRAM_BINS
    float size; // mm; the mean distance between points of the surface
    uint8_t triangles[TRIANGLE_BINS];
    uint8_t graph[GRAPH_BINS];
    struct shape_frame frame; // only for sub-part search
};

// Whether those bins were made. Ones that were are never all zero.
bool descriptor_has_triangles(const struct descriptor *descriptor);
bool descriptor_has_graph(const struct descriptor *descriptor);

extern const struct schema shape_frame_schema, descriptor_schema;
