// The kernels in plain C. A "vector" is a single float here, so this file also shows what each
// operation of the templates does to one lane.
#include "common/shape/descriptors.h"
#include "worker/match/kernels/kernel_sets.h"

#include <stdlib.h>

#define KERNEL_TARGET
typedef float vector;
enum { VECTOR_WIDTH = 1 };

static inline vector vector_load(const float *from)
{
    return *from;
}

static inline void vector_store(float *to, vector value)
{
    *to = value;
}

// Puts the value into every lane.
static inline vector vector_splat(float value)
{
    return value;
}

static inline vector vector_min(vector a, vector b)
{
    return a < b ? a : b;
}

static inline vector vector_max(vector a, vector b)
{
    return a > b ? a : b;
}

static inline vector vector_sqrt(vector a)
{
    return sqrtf(a);
}

static inline vector vector_if_above(vector a, vector b, vector then, vector otherwise)
{
    return a > b ? then : otherwise;
}

#include "worker/match/kernels/edge_template.h"
#include "worker/match/kernels/face_template.h"
#include "worker/match/kernels/star_template.h"
#include "worker/match/kernels/trait_template.h"

static unsigned code_distance(const uint64_t *a, const uint64_t *b)
{
    const uint8_t *a_bytes = (const uint8_t *)a;
    const uint8_t *b_bytes = (const uint8_t *)b;
    unsigned distance = 0;
    for (size_t i = 0; i < sizeof *a; i++)
        distance += (unsigned)abs(a_bytes[i] - b_bytes[i]);
    return distance;
}

static void nearest_codes(const uint64_t *query, const uint64_t *codes, size_t count, uint64_t mask,
                          uint64_t *distances)
{
    for (size_t lane = 0; lane < CODE_LANES; lane++) {
        unsigned least = UINT16_MAX;
        for (size_t i = 0; i < count; i++) {
            uint64_t code = codes[i] & mask;
            unsigned distance = code_distance(&query[lane], &code);
            if (distance < least)
                least = distance;
        }
        distances[lane] = least;
    }
}

const struct kernels portable_kernels = {
    .name = "portable",
    .nearest_codes = nearest_codes,
    .bound_edges = bound_edges,
    .shape_terms = shape_terms,
    .grow = grow,
    .trait_weights = trait_weights,
    .best_trait_weights = best_trait_weights,
    .best_scale_free_weights = best_scale_free_weights,
    .box_weights = box_weights,
    .star_outlooks = star_outlooks,
    .ring_fits = ring_fits,
    .histogram_distances = descriptor_distances,
};
