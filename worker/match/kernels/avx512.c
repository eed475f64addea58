// The kernels for AVX-512, with sixteen floats or eight face codes to a vector. portable.c has the
// same operations in plain C.
//
// Eight lanes hold the faces of most queries, so the kernels that have faces in their lanes are
// taken from AVX2, as is the one for histograms.
#include "worker/match/kernels/kernel_sets.h"

#ifdef __x86_64__
#include <immintrin.h>

#define KERNEL_TARGET __attribute__((target("avx512bw")))
typedef __m512 vector;
enum { VECTOR_WIDTH = 16 };

KERNEL_TARGET static inline vector vector_load(const float *from)
{
    return _mm512_loadu_ps(from);
}

KERNEL_TARGET static inline void vector_store(float *to, vector value)
{
    _mm512_storeu_ps(to, value);
}

KERNEL_TARGET static inline vector vector_splat(float value)
{
    return _mm512_set1_ps(value);
}

KERNEL_TARGET static inline vector vector_min(vector a, vector b)
{
    return _mm512_min_ps(a, b);
}

KERNEL_TARGET static inline vector vector_max(vector a, vector b)
{
    return _mm512_max_ps(a, b);
}

#include "worker/match/kernels/edge_template.h"

// One instruction, the sum of absolute differences, compares a code with all eight of the query's.
KERNEL_TARGET static void nearest_codes(const uint64_t *query, const uint64_t *codes, size_t count,
                                        uint64_t mask, uint64_t *distances)
{
    __m512i ours = _mm512_loadu_si512(query);
    __m512i least = _mm512_set1_epi64(UINT16_MAX);
    for (size_t i = 0; i < count; i++) {
        __m512i theirs = _mm512_set1_epi64((long long)(codes[i] & mask));
        least = _mm512_min_epu32(least, _mm512_sad_epu8(ours, theirs));
    }
    _mm512_storeu_si512(distances, least);
}

const struct kernels avx512_kernels = {
    .name = "avx512",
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
