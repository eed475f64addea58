#include "worker/match/geometric/pairing.h"

#include "worker/match/feature/weights.h"
#include "worker/match/geometric/thresholds.h"

struct pairing pairing_new(struct arena *arena, const struct pick *pick, size_t capacity)
{
    size_t row_count = 1 + (weighs_process_data(pick->basis) ? 2 * capacity : capacity);
    return (struct pairing){
        .pick = pick,
        .weights = kernel_array_new(arena, row_count * pick->width, sizeof(float)),
        .process_terms = ARENA_ARRAY(arena, float, pick->width),
        .rows = ARENA_ARRAY(arena, uint32_t, capacity),
        .best_by_lane = ARENA_ARRAY(arena, float, pick->width),
        .best = ARENA_ARRAY(arena, double, pick->face_count),
        .keepable = ARENA_ARRAY(arena, double, pick->face_count),
    };
}

static float log_scale_of(double scale)
{
    return scale == 1 ? 0 : (float)log(scale);
}

// Faces with equal traits may differ in their process data, so each gets a row of its own. Most
// have none, so the terms are worked out only where the data differ from those of the face before.
static void add_process_terms(struct pairing *pairing)
{
    const struct pick *pick = pairing->pick;
    const struct graph *graph = pairing->part.graph;
    const float share = pick->basis->term_weights[WEIGHT_SHAPE];
    float *terms = pairing->process_terms;
    EACH_IN (best, pairing->best_by_lane, pick->width)
        *best = 0;

    for (uint32_t t = 0; t < graph->face_count; t++) {
        if (t == 0 || graph_faces(graph)[t].process != graph_faces(graph)[t - 1].process)
            for (size_t lane = 0; lane < pick->face_count; lane++)
                terms[lane] = process_terms(pick->basis, graph, pick->face_in_lane[lane], t);

        const float *shapes = &pairing->weights[pairing->rows[t]];
        pairing->rows[t] = (uint32_t)((1 + pairing->part.traits.count + t) * pick->width);
        float *row = &pairing->weights[pairing->rows[t]];
        for (size_t lane = 0; lane < pick->width; lane++) {
            // The bound is 0 for faces that cannot pair, and rounding must not lift others above
            // it.
            row[lane] = (float)lesser_of(share * shapes[lane] + terms[lane],
                                         weight_bound(pick, shapes[lane]));
            pairing->best_by_lane[lane] = (float)greater_of(pairing->best_by_lane[lane], row[lane]);
        }
    }
}

static void sum_up_best(struct pairing *pairing)
{
    const struct pick *pick = pairing->pick;
    double sum = 0;
    double worst = 1;
    for (size_t q = 0; q < pick->face_count; q++) {
        pairing->best[q] = pairing->best_by_lane[pick->faces[q].lane];
        pairing->keepable[q] = 1;
        sum += pairing->best[q];
        worst = worst_with(worst, &pick->faces[q], pairing->best[q]);
    }
    pairing->best_sum = sum;
    pairing->best_worst = worst;
}

static void drop_hopeless_links(struct pairing *pairing)
{
    const struct pick *pick = pairing->pick;
    double sum = pairing->best_sum;
    double worst = pairing->best_worst;
    for (size_t q = 0; q < pick->face_count; q++) {
        if (pairing->best[q] > 0)
            continue;
        EACH_IN (link, pick->faces[q].links, pick->faces[q].link_count) {
            const uint32_t r = link->face;
            pairing->keepable[r] -= link->other_share;
            sum -= pairing->best[r] * link->other_share;
            worst = worst_with(worst, &pick->faces[r], pairing->best[r] * pairing->keepable[r]);
        }
    }
    pairing->keepable_sum = sum;
    pairing->keepable_worst = greater_of(worst, 0);
}

// Gives whether the part could score more than `needed`.
static bool sum_up(struct pairing *pairing, double needed)
{
    sum_up_best(pairing);
    drop_hopeless_links(pairing);
    return pairing_bound(pairing) > needed;
}

bool pairing_fill(struct pairing *pairing, const struct surface_part *part, double scale,
                  double needed)
{
    const struct pick *pick = pairing->pick;
    const uint32_t width = (uint32_t)pick->width;
    pairing->part = *part;
    pairing->scale = scale;
    pairing->version++;
    for (size_t first = 0; first < width; first += FACE_LANES)
        pick->basis->kernels->trait_weights(
            &pick->lanes[first / FACE_LANES], part->traits, log_scale_of(scale), width,
            &pairing->weights[width + first], &pairing->best_by_lane[first]);

    if (!weighs_process_data(pick->basis) && !sum_up(pairing, needed))
        return false;

    uint32_t *row = pairing->rows;
    EACH_IN (face, surface_faces(part->surfaces), part->surfaces->face_count)
        *row++ = (1 + (uint32_t)face->traits) * width;
    if (!weighs_process_data(pick->basis))
        return true;
    add_process_terms(pairing);
    return sum_up(pairing, needed);
}

void pairing_exclude(struct pairing *pairing, uint32_t t)
{
    pairing->rows[t] = 0;
    pairing->version++;
}

double traits_bound(const struct pick *pick, struct trait_list traits)
{
    const struct kernels *kernels = pick->basis->kernels;
    const float own_scale[FACE_LANES] = {0};
    double sum = (double)pick->face_count;
    double worst = 1;
    for (size_t first = 0; first < pick->width; first += FACE_LANES) {
        float best[FACE_LANES];
        const struct trait_lanes *lanes = &pick->lanes[first / FACE_LANES];
        if (pick->basis->any_size)
            kernels->best_scale_free_weights(lanes, traits, best);
        else
            kernels->best_trait_weights(lanes, traits, own_scale, best);
        for (size_t lane = first; lane < first + FACE_LANES && lane < pick->face_count; lane++) {
            double weight = weight_bound(pick, best[lane - first]);
            sum -= 1 - weight;
            worst = worst_with(worst, &pick->faces[pick->face_in_lane[lane]], weight);
        }
    }
    return pick_score(pick, sum, worst) + BOUND_MARGIN;
}
