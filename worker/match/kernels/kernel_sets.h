// The sets of kernels that kernels_find chooses from.
#pragma once

#include "worker/match/geometric/thresholds.h"
#include "worker/match/kernels/kernels.h"

extern const struct kernels portable_kernels;

#ifdef __x86_64__
extern const struct kernels avx2_kernels;
extern const struct kernels avx512_kernels;

// The AVX2 kernels that the AVX-512 set uses too.
void avx2_shape_terms(const struct face_lanes *lanes, const struct graph *part, size_t width,
                      float *matrix);
bool avx2_grow(const struct growth *growth, uint32_t t, const float *neighbours, float end_gain,
               struct index_pair *next);
void avx2_trait_weights(const struct trait_lanes *lanes, struct trait_list traits, float log_scale,
                        size_t width, float *matrix, float *best);
void avx2_best_trait_weights(const struct trait_lanes *lanes, struct trait_list traits,
                             const float *log_scales, float *best);
void avx2_best_scale_free_weights(const struct trait_lanes *lanes, struct trait_list traits,
                                  float *best);
void avx2_box_weights(const struct trait_lanes *lanes, const struct trait_box *boxes, size_t count,
                      bool any_size, float *weights);
void avx2_star_outlooks(const struct star_lanes *lanes, const struct weighed_part *part,
                        struct ids seeds, struct star_outlook *outlooks);
float avx2_ring_fits(const struct ring *ring, const struct partner_block *blocks, size_t count,
                     float *fits);
void avx2_histogram_distances(const uint8_t *a, const uint8_t *b,
                              uint32_t distances[HISTOGRAM_COUNT]);
#endif
