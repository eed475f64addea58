#include "worker/match/geometric/pairing.h"

#include "worker/match/feature/weights.h"
#include "worker/match/geometric/thresholds.h"

static const uint32_t NOT_LISTED = UINT32_MAX;

struct pairing pairing_new(struct arena *arena, const struct pick *pick, size_t capacity)
{
    return (struct pairing){
        .pick = pick,
        .shape_weights = kernel_array_new(arena, capacity * pick->width, sizeof(float)),
        .best = ARENA_ARRAY(arena, float, pick->width),
        .partners = {.faces = ARENA_ARRAY(arena, uint32_t, capacity * pick->face_count),
                     .counts = ARENA_ARRAY(arena, uint32_t, pick->face_count),
                     .capacity = capacity},
    };
}

static float log_scale_of(double scale)
{
    return scale == 1 ? 0 : (float)log(scale);
}

void pairing_fill(struct pairing *pairing, const struct surface_part *part, double scale)
{
    const struct pick *pick = pairing->pick;
    pairing->part = *part;
    pairing->scale = scale;
    for (size_t first = 0; first < pick->width; first += FACE_LANES)
        pick->basis->kernels->trait_weights(&pick->lanes[first / FACE_LANES], part->traits,
                                            log_scale_of(scale), pick->width,
                                            &pairing->shape_weights[first], &pairing->best[first]);

    pairing->best_sum = 0;
    pairing->best_worst = 1;
    for (size_t q = 0; q < pick->face_count; q++) {
        pairing->best[q] = weight_bound(pick, pairing->best[q]);
        pairing->partners.counts[q] = NOT_LISTED;
        pairing->best_sum += pairing->best[q];
        if (!pick->faces[q].is_blend && pairing->best[q] < pairing->best_worst)
            pairing->best_worst = pairing->best[q];
    }
}

struct ids pairing_partners(const struct pairing *pairing, uint32_t q)
{
    const struct partner_lists *lists = &pairing->partners;
    uint32_t *faces = &lists->faces[q * lists->capacity];
    if (lists->counts[q] == NOT_LISTED) {
        // Each face is written, but counted only if it is a partner.
        uint32_t count = 0;
        for (uint32_t t = 0; t < pairing->part.surfaces->face_count; t++) {
            faces[count] = t;
            count += pairing_shape_weight(pairing, q, t) > 0 ? 1 : 0;
        }
        lists->counts[q] = count;
    }
    return (struct ids){.items = faces, .count = lists->counts[q]};
}

double traits_bound(const struct pick *pick, struct trait_list traits, double scale, double needed)
{
    const struct kernels *kernels = pick->basis->kernels;
    float log_scale = scale > 0 ? log_scale_of(scale) : 0;
    double sum = (double)pick->face_count;
    double worst = 1;
    for (size_t first = 0; first < pick->width; first += FACE_LANES) {
        if (pick_score(pick, sum, worst) + BOUND_MARGIN <= needed)
            break;
        float best[FACE_LANES];
        const struct trait_lanes *lanes = &pick->lanes[first / FACE_LANES];
        if (scale > 0)
            kernels->best_trait_weights(lanes, traits, log_scale, best);
        else
            kernels->best_scale_free_weights(lanes, traits, best);
        for (size_t q = first; q < first + FACE_LANES && q < pick->face_count; q++) {
            float weight = weight_bound(pick, best[q - first]);
            sum -= 1 - (double)weight;
            if (!pick->faces[q].is_blend && weight < worst)
                worst = weight;
        }
    }
    return pick_score(pick, sum, worst) + BOUND_MARGIN;
}

float pairing_with_process(const struct pairing *pairing, uint32_t q, uint32_t t, float shape)
{
    const struct feature_query *basis = pairing->pick->basis;
    float weight =
        basis->term_weights[WEIGHT_SHAPE] * shape + process_terms(basis, pairing->part.graph, q, t);
    // Rounding must not lift a pair above its bound.
    return weight < pairing->best[q] ? weight : pairing->best[q];
}
