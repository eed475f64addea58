// Makes the descriptors of shapes (model/descriptor.h). likeness.h says how alike two of them are.
//
// Each function here sets one piece of a descriptor. Records store descriptors, so any change to
// how they are made needs a new ANALYSIS_VERSION.
#pragma once

#include "common/geometry/vec.h"
#include "common/model/descriptor.h"
#include "common/model/face.h"

// How many points of a surface are measured. A whole part may be a query, and is measured most
// finely. It may have ten levels and hundreds of sub-parts, so those get fewer.
enum { POINTS_OF_A_PART = 4096, POINTS_OF_A_LEVEL = 1024, POINTS_OF_A_SUBPART = 512 };

// The L1 distance between two descriptors' bins of triangles, or of the graph, that is a loss of 1.
enum { TRIANGLE_STEPS = 4000, GRAPH_STEPS = 1600 };

// triangle_bins.c. The triangles run anticlockwise from outside, but need not close. `points` is
// one of the numbers above. The frame only makes it faster, if it is that of the part's bounding
// box. A shape without area gets no bins.
void descriptor_set_triangles(struct descriptor *descriptor, const struct triangle *triangles,
                              size_t count, const struct frame *frame, unsigned points);

// graph_bins.c. The faces ascend by id, and have their `across_blends`. Neighbours that are not
// among them count for nothing. `wall` is twice the part's volume over its area, in mm, and tells
// which blends are small. With ALL_BLENDS_SMALL a sub-part has the same bins on any host.
#define ALL_BLENDS_SMALL HUGE_VAL
void descriptor_set_graph(struct descriptor *descriptor, const struct face *faces, size_t count,
                          double wall);

// shape_frame.c. Sets the frame, from triangles as above.
void descriptor_set_frame(struct descriptor *descriptor, const struct triangle *triangles,
                          size_t count);

// Writes three rows of four that lay a shape with one frame on a shape with the other, and scale it
// about its centre. It writes nothing if either frame was not set.
void shape_frames_transform(const struct shape_frame *from, const struct shape_frame *to,
                            double scale, double transform[12]);

// About how many points stand for a surface in its D2 histogram. The cost grows with the square of
// this.
enum { CELLS_OF_A_PART = 320, CELLS_OF_A_SUBPART = 100 };

// d2.c. Sets the D2 histogram and the size. `cells` is one of the two numbers above. The frame
// should turn with the shape, as that of its bounding box does. A shape without area gets an empty
// histogram and a size of 0.
void descriptor_set_d2(struct descriptor *descriptor, const struct triangle *triangles,
                       size_t count, const struct frame *frame, unsigned cells);

// structure.c. Sets the other three histograms, from faces as above.
void descriptor_set_structure(struct descriptor *descriptor, const struct face *faces,
                              size_t count);

// histogram.c. Scales HISTOGRAM_BINS masses to whole numbers that add up to `total`. A bin holds at
// most 255, and passes what is over on to the next. If all masses are 0, so are the bins.
void histogram_fill(uint8_t *bins, const double *masses, unsigned total);

// Rounds a single value to a bin, which holds from 0 to 255.
uint8_t bin_of(double value);

// 1 less the ratio of the smaller of two sizes to the larger.
static inline double size_difference(float a, float b)
{
    float smaller = a < b ? a : b;
    float larger = a > b ? a : b;
    return larger > 0 ? 1 - smaller / larger : 0;
}

// The rest is in score.c, and compares descriptors by their four histograms alone.

// How much each histogram, and the size, count towards a score. Together they add up to 1.
struct term_weights {
    double histograms[HISTOGRAM_COUNT];
    double size;
};

// The weights of the two searches for an old record. With `any_size`, size counts for nothing.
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
