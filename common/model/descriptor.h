// What a shape looks like, as histograms of bytes, so that comparing two is a sum of differences.
#pragma once

#include "common/geometry/vec.h"
#include "common/model/face.h"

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

// d2.c. `cells` is about how many points stand for the surface. The frame should turn with it.
void descriptor_set_d2(struct descriptor *descriptor, const struct triangle *triangles,
                       size_t count, const struct frame *frame, unsigned cells);
enum { CELLS_OF_A_PART = 320, CELLS_OF_A_SUBPART = 100 };

// The faces ascend by id. Neighbours that are not among them count for nothing.
void descriptor_set_structure(struct descriptor *descriptor, const struct face *faces,
                              size_t count);

// How much each histogram and the size count towards a score. They add up to 1.
struct blend {
    double histograms[HISTOGRAM_COUNT], size;
};

// akin's weights.
struct blend blend_for_shapes(bool any_size);
struct blend blend_for_subparts(bool any_size);
// The sum of the differences of each histogram. The plain version of the vector kernels.
void descriptor_distances(const uint8_t *a, const uint8_t *b, uint32_t distances[HISTOGRAM_COUNT]);
// What a distance of 1 in that histogram takes off a score.
double blend_loss_per_step(const struct blend *blend, enum histogram which);
// From 0 to 1; for D2 alone it is the thesis's 1 - L1/2.
double blend_score(const struct blend *blend, const uint32_t distances[HISTOGRAM_COUNT], float size,
                   float other_size);
double descriptor_likeness(const struct blend *blend, const struct descriptor *a,
                           const struct descriptor *b);

// Scales the masses to whole numbers with that total, none above 255.
void histogram_fill(uint8_t *bins, const double *masses, unsigned total);
