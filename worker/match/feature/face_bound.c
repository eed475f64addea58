#include "worker/match/feature/face_bound.h"

#include "common/base/memory.h"
#include "worker/match/feature/thresholds.h"

#include <assert.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>

// A natural logarithm is counted in this many steps to 1, so a step is a change of about 3%.
enum { STEPS_PER_LOG = 32 };

// Rounding to whole steps can add one to the distance in each factor.
enum { ROUNDING_STEPS = FACTOR_COUNT };

enum { GREATEST_DISTANCE = sizeof(uint64_t) * UINT8_MAX };

// Where a factor lies in a code. Each byte spans a ratio of about 2,900, from `least_log` up.
struct code_field {
    unsigned first_byte;
    unsigned byte_count;
    double least_log;
};

// Values outside these ranges are clamped, which loosens the bound but keeps it true.
static const struct code_field code_fields[FACTOR_COUNT] = {
    [FACTOR_AREA] = {.first_byte = 0, .byte_count = 3, .least_log = -9}, // 0.0001 mm² to 3 m²
    [FACTOR_PERIMETER] = {.first_byte = 3, .byte_count = 2, .least_log = -5}, // 0.007 mm to 56 m
    [FACTOR_NEIGHBOURS] = {.first_byte = 5, .byte_count = 1, .least_log = 0}, // 1 to 2,900
};

enum { TYPE_BYTE = 6, CONVEXITY_BYTE = 7 };

// Faces of different types or convexities cannot pair, so any distance between them is true. The
// seven types, and the three convexities that a face can have, lie as far apart as a byte allows.
enum { TYPE_SPACING = 42, CONVEXITY_SPACING = 127 };

// Masks for the queries to which some of the bytes do not matter.
static const uint64_t CONVEXITY_BITS = UINT64_C(0xff00000000000000);
static const uint64_t AREA_AND_PERIMETER_BITS = UINT64_C(0x000000ffffffffff);

struct face_bound {
    const struct kernels *kernels;
    uint64_t mask;   // the bytes of a code that count
    uint64_t *codes; // of the query's faces, masked, and padded to whole vectors
    size_t face_count;
    float weight_at[GREATEST_DISTANCE + 1]; // the most that a pair can weigh, by its distance
};

// Writes a logarithm as a thermometer code: each byte fills up to 255 before the next one starts,
// so 600 steps are 255, 255, 90. The bytes' differences then add up to the values' difference.
static uint64_t encode_factor(float factor, struct code_field field)
{
    double steps = round((log((double)factor) - field.least_log) * STEPS_PER_LOG);
    uint64_t code = 0;
    for (unsigned i = 0; i < field.byte_count; i++) {
        double remaining = steps - (double)UINT8_MAX * i;
        uint64_t byte = (uint64_t)fmin(fmax(remaining, 0), UINT8_MAX);
        code |= byte << CHAR_BIT * (field.first_byte + i);
    }
    return code;
}

static uint64_t face_code(const struct graph_face *face)
{
    uint64_t type = (uint64_t)face->type * TYPE_SPACING;
    uint64_t convexity = (uint64_t)face_class_convexity(face->face_class) * CONVEXITY_SPACING;
    uint64_t code = type << CHAR_BIT * TYPE_BYTE | convexity << CHAR_BIT * CONVEXITY_BYTE;
    for (size_t f = 0; f < FACTOR_COUNT; f++)
        code |= encode_factor(face->factors[f], code_fields[f]);
    return code;
}

static int by_code(const void *a, const void *b)
{
    uint64_t first = *(const uint64_t *)a;
    uint64_t second = *(const uint64_t *)b;
    if (first == second)
        return 0;
    return first < second ? -1 : 1;
}

void face_codes_append(const struct graph *graph, struct buffer *summary)
{
    if (graph->face_count == 0)
        return;

    uint64_t *codes = NEW_ARRAY(uint64_t, graph->face_count);
    for (size_t i = 0; i < graph->face_count; i++)
        codes[i] = face_code(&graph_faces(graph)[i]);
    qsort(codes, graph->face_count, sizeof *codes, by_code);

    for (size_t i = 0; i < graph->face_count; i++) {
        if (i == 0 || codes[i] != codes[i - 1])
            buffer_append(summary, &codes[i], sizeof *codes);
    }
    free(codes);
}

// A code says nothing about process data, so the other terms of a weight are taken as perfect.
static void fill_weight_table(struct face_bound *bound, double shape_weight)
{
    const double ratio_per_step = exp(-1.0 / STEPS_PER_LOG);
    double shape_term = 1;
    for (size_t distance = 0; distance <= GREATEST_DISTANCE; distance++) {
        if (distance > ROUNDING_STEPS)
            shape_term *= ratio_per_step;
        bound->weight_at[distance] = (float)(shape_weight * shape_term + 1 - shape_weight);
    }
}

const struct face_bound *face_bound_new(struct arena *arena, const struct graph *query,
                                        const struct kernels *kernels,
                                        struct face_bound_options options)
{
    assert(query->face_count > 0);
    struct face_bound *bound = ARENA_NEW(arena, struct face_bound);
    bound->kernels = kernels;
    bound->face_count = query->face_count;

    bound->mask = UINT64_MAX;
    if (options.ignores_convexity)
        bound->mask &= ~CONVEXITY_BITS;
    if (options.ignores_size)
        bound->mask &= ~AREA_AND_PERIMETER_BITS;

    bound->codes = ARENA_ARRAY(arena, uint64_t, query->face_count + CODE_LANES);
    for (size_t q = 0; q < query->face_count; q++)
        bound->codes[q] = face_code(&graph_faces(query)[q]) & bound->mask;

    fill_weight_table(bound, options.shape_weight);
    return bound;
}

float face_bound_of(const struct face_bound *bound, struct bytes summary)
{
    const uint64_t *codes = (const uint64_t *)summary.data;
    const size_t code_count = summary.size / sizeof *codes;
    const size_t face_count = bound->face_count;
    if (code_count == 0)
        return (float)BOUND_MARGIN;

    float sum = 0;
    for (size_t first = 0; first < face_count; first += CODE_LANES) {
        uint64_t distances[CODE_LANES];
        bound->kernels->nearest_codes(&bound->codes[first], codes, code_count, bound->mask,
                                      distances);

        size_t lane_count = face_count - first < CODE_LANES ? face_count - first : CODE_LANES;
        for (size_t lane = 0; lane < lane_count; lane++)
            sum += bound->weight_at[distances[lane]];
    }
    return sum / (float)face_count + (float)BOUND_MARGIN;
}
