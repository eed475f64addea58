// Makes the descriptors of shapes, and scores how alike two of them are.
#pragma once

#include "common/geometry/vec.h"
#include "common/model/descriptor.h"
#include "common/model/face.h"

// d2.c. `cells` is about how many points stand for the surface. The frame should turn with it.
void descriptor_set_d2(struct descriptor *descriptor, const struct triangle *triangles,
                       size_t count, const struct frame *frame, unsigned cells);
enum { CELLS_OF_A_PART = 320, CELLS_OF_A_SUBPART = 100 };

// The faces ascend by id. Neighbours that are not among them count for nothing.
void descriptor_set_structure(struct descriptor *descriptor, const struct face *faces,
                              size_t count);

// How much each histogram and the size count towards a score. They add up to 1.
struct term_weights {
    double histograms[HISTOGRAM_COUNT], size;
};

// akin's weights.
struct term_weights term_weights_for_shapes(bool any_size);
struct term_weights term_weights_for_subparts(bool any_size);
// The sum of the differences of each histogram. The plain version of the vector kernels.
void descriptor_distances(const uint8_t *a, const uint8_t *b, uint32_t distances[HISTOGRAM_COUNT]);
// What a distance of 1 in that histogram takes off a score.
double term_loss_per_step(const struct term_weights *weights, enum histogram which);
// From 0 to 1; for D2 alone it is the thesis's 1 - L1/2.
double descriptor_score(const struct term_weights *weights,
                        const uint32_t distances[HISTOGRAM_COUNT], float size, float other_size);
double descriptor_likeness(const struct term_weights *weights, const struct descriptor *a,
                           const struct descriptor *b);

// Scales the masses to whole numbers with that total, none above 255.
void histogram_fill(uint8_t *bins, const double *masses, unsigned total);
