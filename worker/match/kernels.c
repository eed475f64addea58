#include "worker/match/kernels.h"

#include <stdlib.h>

static void nearest_portable(const uint64_t *query, const uint64_t *codes, size_t count,
                             uint64_t mask, uint64_t *distances)
{
    for (size_t lane = 0; lane < CODE_LANES; lane++) {
        distances[lane] = UINT16_MAX;
        for (size_t i = 0; i < count; i++) {
            uint64_t code = codes[i] & mask;
            const uint8_t *ours = (const uint8_t *)&query[lane], *theirs = (const uint8_t *)&code;
            unsigned distance = 0;
            for (size_t byte = 0; byte < sizeof code; byte++)
                distance += (unsigned)abs(ours[byte] - theirs[byte]);
            distances[lane] = distance < distances[lane] ? distance : distances[lane];
        }
    }
}

static float lesser(float a, float b)
{
    return a < b ? a : b;
}

static float greater(float a, float b)
{
    return a > b ? a : b;
}

#define REACH reach_portable
#define TARGET
#define WIDTH 1
#define VECTOR float
#define LOAD(from) (*(from))
#define STORE(to, value) (*(to) = (value))
#define SPLAT(value) ((float)(value))
#define MIN lesser
#define MAX greater
#define SHAPES shapes_portable
#define ADVANCE advance_portable
#define IF_ABOVE(a, b, yes, no) ((a) > (b) ? (yes) : (no))
#include "common/shape/descriptors.h"
#include "worker/match/feature/face_kernels.h"
#include "worker/match/feature/reach_kernel.h" // NOLINT(readability-duplicate-include)

#ifdef __x86_64__
#include <immintrin.h>

__attribute__((target("avx2"))) static void nearest_avx2(const uint64_t *query,
                                                         const uint64_t *codes, size_t count,
                                                         uint64_t mask, uint64_t *distances)
{
    for (size_t lane = 0; lane < CODE_LANES; lane += 4) {
        __m256i ours = _mm256_loadu_si256((const __m256i *)&query[lane]),
                least = _mm256_set1_epi64x(UINT16_MAX);
        for (size_t i = 0; i < count; i++)
            least = _mm256_min_epu32(
                least, _mm256_sad_epu8(ours, _mm256_set1_epi64x((long long)(codes[i] & mask))));
        _mm256_storeu_si256((__m256i *)&distances[lane], least);
    }
}

__attribute__((target("avx2"))) static void distances_avx2(const uint8_t *a, const uint8_t *b,
                                                           uint32_t distances[HISTOGRAM_COUNT])
{
    // Each histogram's sums fit in sixteen bits, so all four are added up at once.
    __m256i sums = _mm256_setzero_si256();
#pragma GCC unroll 8
    for (int i = 0; i < 2 * HISTOGRAM_COUNT; i++)
        sums = _mm256_add_epi64(
            sums, _mm256_slli_epi64(_mm256_sad_epu8(_mm256_loadu_si256((const __m256i *)a + i),
                                                    _mm256_loadu_si256((const __m256i *)b + i)),
                                    i / 2 * 16));
    __m128i half = _mm_add_epi64(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
    _mm_storeu_si128((__m128i *)distances,
                     _mm_cvtepu16_epi32(_mm_add_epi64(half, _mm_unpackhi_epi64(half, half))));
}

#define REACH reach_avx2
#define TARGET __attribute__((target("avx2")))
#define WIDTH 8
#define VECTOR __m256
#define LOAD _mm256_loadu_ps
#define STORE _mm256_storeu_ps
#define SPLAT _mm256_set1_ps
#define MIN _mm256_min_ps
#define MAX _mm256_max_ps
#define SHAPES shapes_avx2
#define ADVANCE advance_avx2
#define IF_ABOVE(a, b, yes, no) _mm256_blendv_ps(no, yes, _mm256_cmp_ps(a, b, _CMP_GT_OQ))
#include "worker/match/feature/face_kernels.h" // NOLINT(readability-duplicate-include)
#include "worker/match/feature/reach_kernel.h" // NOLINT(readability-duplicate-include)

__attribute__((target("avx512bw"))) static void nearest_avx512(const uint64_t *query,
                                                               const uint64_t *codes, size_t count,
                                                               uint64_t mask, uint64_t *distances)
{
    __m512i ours = _mm512_loadu_si512(query), least = _mm512_set1_epi64(UINT16_MAX);
    for (size_t i = 0; i < count; i++)
        least = _mm512_min_epu32(
            least, _mm512_sad_epu8(ours, _mm512_set1_epi64((long long)(codes[i] & mask))));
    _mm512_storeu_si512(distances, least);
}

#define REACH reach_avx512
#define TARGET __attribute__((target("avx512bw")))
#define WIDTH 16
#define VECTOR __m512
#define LOAD _mm512_loadu_ps
#define STORE _mm512_storeu_ps
#define SPLAT _mm512_set1_ps
#define MIN _mm512_min_ps
#define MAX _mm512_max_ps
#include "worker/match/feature/reach_kernel.h" // NOLINT(readability-duplicate-include)
#endif

const struct kernels *kernels_find(const char *name)
{
#ifdef __x86_64__
    // Eight lanes hold the faces of most queries, so AVX-512 has no kernels of its own for those.
    static const struct kernels avx512 = {"avx512",    nearest_avx512, reach_avx512,
                                          shapes_avx2, advance_avx2,   distances_avx2},
                                avx2 = {"avx2",      nearest_avx2, reach_avx2,
                                        shapes_avx2, advance_avx2, distances_avx2};
    if ((!name || text_equal(name, avx512.name)) && __builtin_cpu_supports("avx512bw"))
        return &avx512;
    if ((!name || text_equal(name, avx2.name)) && __builtin_cpu_supports("avx2"))
        return &avx2;
#endif
    static const struct kernels portable = {"portable",       nearest_portable,
                                            reach_portable,   shapes_portable,
                                            advance_portable, descriptor_distances};
    return !name || text_equal(name, portable.name) ? &portable : NULL;
}
