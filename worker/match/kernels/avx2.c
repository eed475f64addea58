// The kernels for AVX2, with eight floats or four face codes to a vector. portable.c has the same
// operations in plain C.
#include "worker/match/kernels/kernel_sets.h"

#ifdef __x86_64__
#include <immintrin.h>

#define KERNEL_TARGET __attribute__((target("avx2")))
typedef __m256 vector;
enum { VECTOR_WIDTH = 8, CODES_PER_VECTOR = 4 };

KERNEL_TARGET static inline vector vector_load(const float *from)
{
    return _mm256_loadu_ps(from);
}

KERNEL_TARGET static inline void vector_store(float *to, vector value)
{
    _mm256_storeu_ps(to, value);
}

KERNEL_TARGET static inline vector vector_splat(float value)
{
    return _mm256_set1_ps(value);
}

KERNEL_TARGET static inline vector vector_min(vector a, vector b)
{
    return _mm256_min_ps(a, b);
}

KERNEL_TARGET static inline vector vector_max(vector a, vector b)
{
    return _mm256_max_ps(a, b);
}

KERNEL_TARGET static inline vector vector_sqrt(vector a)
{
    return _mm256_sqrt_ps(a);
}

KERNEL_TARGET static inline vector vector_if_above(vector a, vector b, vector then,
                                                   vector otherwise)
{
    return _mm256_blendv_ps(otherwise, then, _mm256_cmp_ps(a, b, _CMP_GT_OQ));
}

#include "worker/match/kernels/edge_template.h"
#include "worker/match/kernels/face_template.h"
#include "worker/match/kernels/star_template.h"
#include "worker/match/kernels/trait_template.h"

KERNEL_TARGET void avx2_shape_terms(const struct face_lanes *lanes, const struct graph *part,
                                    size_t width, float *matrix)
{
    shape_terms(lanes, part, width, matrix);
}

KERNEL_TARGET bool avx2_grow(const struct growth *growth, uint32_t t, const float *neighbours,
                             float end_gain, struct index_pair *next)
{
    return grow(growth, t, neighbours, end_gain, next);
}

KERNEL_TARGET void avx2_trait_weights(const struct trait_lanes *lanes, struct trait_list traits,
                                      float log_scale, size_t width, float *matrix, float *best)
{
    trait_weights(lanes, traits, log_scale, width, matrix, best);
}

KERNEL_TARGET void avx2_best_trait_weights(const struct trait_lanes *lanes,
                                           struct trait_list traits, const float *log_scales,
                                           float *best)
{
    best_trait_weights(lanes, traits, log_scales, best);
}

KERNEL_TARGET void avx2_best_scale_free_weights(const struct trait_lanes *lanes,
                                                struct trait_list traits, float *best)
{
    best_scale_free_weights(lanes, traits, best);
}

KERNEL_TARGET void avx2_box_weights(const struct trait_lanes *lanes, const struct trait_box *boxes,
                                    size_t count, bool any_size, float *weights)
{
    box_weights(lanes, boxes, count, any_size, weights);
}

KERNEL_TARGET void avx2_star_outlooks(const struct star_lanes *lanes,
                                      const struct weighed_part *part, struct ids seeds,
                                      struct star_outlook *outlooks)
{
    star_outlooks(lanes, part, seeds, outlooks);
}

KERNEL_TARGET float avx2_ring_fits(const struct ring *ring, const struct partner_block *blocks,
                                   size_t count, float *fits)
{
    return ring_fits(ring, blocks, count, fits);
}

// One instruction, the sum of absolute differences (SAD), compares a code with four of the query's.
// AVX2 has no minimum of 64-bit lanes, but the distances are small enough for that of 32-bit ones.
KERNEL_TARGET static void nearest_codes(const uint64_t *query, const uint64_t *codes, size_t count,
                                        uint64_t mask, uint64_t *distances)
{
    for (size_t lane = 0; lane < CODE_LANES; lane += CODES_PER_VECTOR) {
        __m256i ours = _mm256_loadu_si256((const __m256i *)&query[lane]);
        __m256i least = _mm256_set1_epi64x(UINT16_MAX);
        for (size_t i = 0; i < count; i++) {
            __m256i theirs = _mm256_set1_epi64x((long long)(codes[i] & mask));
            least = _mm256_min_epu32(least, _mm256_sad_epu8(ours, theirs));
        }
        _mm256_storeu_si256((__m256i *)&distances[lane], least);
    }
}

// SAD leaves a partial sum in each 64-bit lane. A histogram's distance fits in 16 bits, so each of
// the four histograms is given a field of its own in those lanes, and all are added up at once.
KERNEL_TARGET void avx2_histogram_distances(const uint8_t *a, const uint8_t *b,
                                            uint32_t distances[HISTOGRAM_COUNT])
{
    enum { FIELD_BITS = 16, VECTORS_PER_HISTOGRAM = HISTOGRAM_BINS / sizeof(__m256i) };
    _Static_assert(HISTOGRAM_COUNT * FIELD_BITS == 64, "the fields fill a lane");

    __m256i sums = _mm256_setzero_si256();
#pragma GCC unroll 8
    for (int i = 0; i < VECTORS_PER_HISTOGRAM * HISTOGRAM_COUNT; i++) {
        int histogram = i / VECTORS_PER_HISTOGRAM;
        __m256i differences = _mm256_sad_epu8(_mm256_loadu_si256((const __m256i *)a + i),
                                              _mm256_loadu_si256((const __m256i *)b + i));
        sums = _mm256_add_epi64(sums, _mm256_slli_epi64(differences, histogram * FIELD_BITS));
    }

    __m128i two_lanes =
        _mm_add_epi64(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
    __m128i one_lane = _mm_add_epi64(two_lanes, _mm_unpackhi_epi64(two_lanes, two_lanes));
    _mm_storeu_si128((__m128i *)distances, _mm_cvtepu16_epi32(one_lane));
}

const struct kernels avx2_kernels = {
    .name = "avx2",
    .nearest_codes = nearest_codes,
    .bound_edges = bound_edges,
    .shape_terms = avx2_shape_terms,
    .grow = avx2_grow,
    .trait_weights = avx2_trait_weights,
    .best_trait_weights = avx2_best_trait_weights,
    .best_scale_free_weights = avx2_best_scale_free_weights,
    .box_weights = avx2_box_weights,
    .star_outlooks = avx2_star_outlooks,
    .ring_fits = avx2_ring_fits,
    .histogram_distances = avx2_histogram_distances,
};
#endif
