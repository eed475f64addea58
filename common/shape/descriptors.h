// Makes the descriptors of shapes (model/descriptor.h), and scores how alike two of them are.
//
// A descriptor is made in two halves: descriptor_set_d2 from triangles, and
// descriptor_set_structure from faces. Records store descriptors, so any change to how they are
// made needs a new ANALYSIS_VERSION.
#pragma once

#include "common/geometry/vec.h"
#include "common/model/descriptor.h"
#include "common/model/face.h"

// About how many points stand for a surface in its D2 histogram. The cost grows with the square of
// this. A part may have hundreds of sub-parts, so those are sampled more coarsely.
enum { CELLS_OF_A_PART = 320, CELLS_OF_A_SUBPART = 100 };

// d2.c. Sets the D2 histogram and the size. `cells` is one of the two numbers above. The frame
// should turn with the shape, as that of its bounding box does. A shape without area gets an empty
// histogram and a size of 0.
void descriptor_set_d2(struct descriptor *descriptor, const struct triangle *triangles,
                       size_t count, const struct frame *frame, unsigned cells);

// structure.c. Sets the other three histograms. The faces ascend by id. Neighbours that are not
// among them count for nothing.
void descriptor_set_structure(struct descriptor *descriptor, const struct face *faces,
                              size_t count);

// histogram.c. Scales HISTOGRAM_BINS masses to whole numbers that add up to `total`. A bin holds at
// most 255, and passes what is over on to the next. If all masses are 0, so are the bins.
void histogram_fill(uint8_t *bins, const double *masses, unsigned total);

// The rest is in score.c.

// How much each histogram, and the size, count towards a score. Together they add up to 1.
struct term_weights {
    double histograms[HISTOGRAM_COUNT];
    double size;
};

// The weights of akin's method for the two searches. With `any_size`, size counts for nothing.
struct term_weights term_weights_for_shapes(bool any_size);
struct term_weights term_weights_for_subparts(bool any_size);

// The L1 distance in each histogram, between the bins of two descriptors. This is the plain version
// of the workers' vector kernels.
void descriptor_distances(const uint8_t *a, const uint8_t *b, uint32_t distances[HISTOGRAM_COUNT]);

// What a distance of 1 in that histogram takes off a score.
double term_loss_per_step(const struct term_weights *weights, enum histogram which);

// The score, from 0 to 1, of two descriptors with those distances and sizes. With all the weight on
// D2 it is Li's 1 - L1/2.
double descriptor_score(const struct term_weights *weights,
                        const uint32_t distances[HISTOGRAM_COUNT], float size, float other_size);

// descriptor_distances and descriptor_score in one.
double descriptor_likeness(const struct term_weights *weights, const struct descriptor *a,
                           const struct descriptor *b);
