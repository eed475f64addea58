#include "worker/match/machining/node_weights.h"

#include <stdlib.h>

// The most that a pair loses for each kind of difference. With FORM_LOSS they add up to 0.815.
static const float DIMENSIONS_LOSS = 0.35F; // by the mean ratio of the dimensions
static const float SETUP_LOSS = 0.075F;     // by the difference in their setups' shares
static const float FINISH_LOSS = 0.025F;    // for each of tolerance, roughness and grade of fit
static const float BLENDING_LOSS = 0.015F;  // by the small blends on their edges
enum { FINISH_TERMS = 3 };

// Two measures that lie this many steps apart have a ratio of e^-8, which is taken as 0.
enum { FARTHEST_STEPS = 8 * STEPS_PER_LOG };

// The table of ratios has an entry for every two steps. So two measures that were rounded to
// neighbouring steps count as equal.
enum { STEPS_PER_RATIO = 2 };

struct node_weigher {
    bool paper;
    bool any_size;
    const struct umdg *query;
    uint32_t lengths; // a bit for each dimension that changes with a part's size
    uint16_t label_starts[FEATURE_KIND_COUNT + 1]; // of the query's labels of each kind
    uint32_t nodes_by_kind[FEATURE_KIND_COUNT];
    // The smaller measure over the larger. The last is 0, for all that lie too far apart.
    float ratios[FARTHEST_STEPS / STEPS_PER_RATIO + 1];
};

const struct node_weigher *node_weigher_new(struct arena *arena, const struct query *query,
                                            const struct umdg *graph)
{
    struct node_weigher *weigher = ARENA_NEW(arena, struct node_weigher);
    weigher->paper = query->method == METHOD_PAPER;
    weigher->any_size = query->any_size;
    weigher->query = graph;
    for (enum dimension i = 0; i < DIMENSION_COUNT; i++)
        if (!dimension_is_angle(i))
            weigher->lengths |= 1U << i;

    EACH_IN (kind, umdg_kinds(graph), graph->count)
        weigher->nodes_by_kind[*kind]++;
    EACH_IN (label, umdg_labels(graph), graph->label_count)
        weigher->label_starts[label->kind + 1]++;
    for (size_t kind = 0; kind < FEATURE_KIND_COUNT; kind++)
        weigher->label_starts[kind + 1] += weigher->label_starts[kind];

    // For so small an x, 1 + x stands in for e^x.
    double ratio = 1;
    for (size_t i = 0; i + 1 < COUNT_OF(weigher->ratios); i++) {
        weigher->ratios[i] = (float)ratio;
        ratio /= 1 + (double)STEPS_PER_RATIO / STEPS_PER_LOG;
    }
    return weigher;
}

static inline float ratio_of_steps(const struct node_weigher *weigher, int difference)
{
    unsigned steps = (unsigned)abs(difference);
    return weigher->ratios[(steps < FARTHEST_STEPS ? steps : FARTHEST_STEPS) / STEPS_PER_RATIO];
}

// The ratio of two stored measures, after the first has been enlarged by `shift` steps. A measure
// on neither side is no difference, and a measure on only one is full difference.
static inline float measure_ratio(const struct node_weigher *weigher, int a, int b, int shift)
{
    if (a == NO_MEASURE || b == NO_MEASURE)
        return a == b ? 1 : 0;
    return ratio_of_steps(weigher, a + shift - b);
}

// 1 less the mean ratio of the dimensions that either feature has. The shift applies to lengths
// alone, since angles do not change with size.
static float dimensions_difference(const struct node_weigher *weigher, const struct umdg_label *a,
                                   const struct umdg_label *b, int shift)
{
    // One that only one feature has adds nothing to the sum.
    float sum = 0;
    int present = a->compared_count + b->compared_count;
    for (uint32_t rest = a->compared & b->compared; rest != 0; rest &= rest - 1) {
        const int i = __builtin_ctz(rest);
        const int is_length = (int)(weigher->lengths >> i) & 1;
        sum += ratio_of_steps(weigher, a->dimensions[i] + is_length * shift - b->dimensions[i]);
        present--;
    }
    return present > 0 ? 1 - sum / (float)present : 0;
}

// From 0 to FINISH_TERMS.
static float finish_difference(const struct node_weigher *weigher, const struct umdg_label *a,
                               const struct umdg_label *b)
{
    float likeness = measure_ratio(weigher, a->tolerance, b->tolerance, 0) +
                     measure_ratio(weigher, a->roughness, b->roughness, 0);
    if (a->grade == b->grade)
        likeness += 1;
    return FINISH_TERMS - likeness;
}

static float blending_difference(const struct node_weigher *weigher, struct umdg_blending a,
                                 struct umdg_blending b, int shift)
{
    return 1 - measure_ratio(weigher, a.count, b.count, 0) *
                   measure_ratio(weigher, a.mean_size, b.mean_size, shift);
}

// akin's weight for two features of one kind.
static float likeness(const struct node_weigher *weigher, const struct umdg_label *a,
                      const struct umdg_label *b, int shift)
{
    float loss = a->form == b->form ? 0 : FORM_LOSS;
    loss += DIMENSIONS_LOSS * dimensions_difference(weigher, a, b, shift);
    loss += SETUP_LOSS * (float)abs(a->setup_share - b->setup_share) / WHOLE_SHARE;

    // Most features have neither a finish nor blends.
    if (a->tolerance | b->tolerance | a->roughness | b->roughness | a->grade | b->grade)
        loss += FINISH_LOSS * finish_difference(weigher, a, b);
    if (a->blending.count | b->blending.count)
        loss += BLENDING_LOSS * blending_difference(weigher, a->blending, b->blending, shift);
    return 1 - loss;
}

// With `--any-size`, the steps by which the query's part has to be enlarged to have the length of
// the other.
static int size_shift(const struct node_weigher *weigher, const struct umdg *part)
{
    if (!weigher->any_size || weigher->query->length == NO_MEASURE || part->length == NO_MEASURE)
        return 0;
    return (int)part->length - (int)weigher->query->length;
}

// The best weights of the nodes of one kind, in one of the graphs.
struct best_weights {
    double sum;
    float least;
    uint32_t count;
};

static void add_best(struct best_weights *bests, float weight, uint32_t count)
{
    bests->sum += (double)weight * count;
    bests->least = weight < bests->least ? weight : bests->least;
    bests->count += count;
}

// Where the other graph has fewer nodes, the rest go without a partner.
static double most_weight(struct best_weights bests, uint32_t other_count)
{
    uint32_t unpaired = bests.count > other_count ? bests.count - other_count : 0;
    return bests.sum - (double)bests.least * unpaired;
}

// Weighs the part's labels from `first` up to `end`, which are all that it has of one kind. Gives a
// bound on the weight of that kind's pairs.
static double weigh_kind(const struct node_weigher *weigher, const struct umdg *part, size_t first,
                         size_t end, float *label_weights)
{
    const struct umdg_label *ours = umdg_labels(weigher->query);
    const struct umdg_label *theirs = umdg_labels(part);
    const size_t our_first = weigher->label_starts[theirs[first].kind];
    const size_t our_end = weigher->label_starts[theirs[first].kind + 1];
    if (our_first == our_end)
        return 0;

    const int shift = size_shift(weigher, part);
    struct best_weights by_rows = {.least = 1};
    for (size_t i = our_first; i < our_end; i++) {
        float best = 0;
        for (size_t j = first; j < end; j++) {
            float weight = likeness(weigher, &ours[i], &theirs[j], shift);
            label_weights[i * part->label_count + j] = weight;
            best = weight > best ? weight : best;
        }
        add_best(&by_rows, best, ours[i].node_count);
    }

    struct best_weights by_columns = {.least = 1};
    for (size_t j = first; j < end; j++) {
        float best = 0;
        for (size_t i = our_first; i < our_end; i++) {
            float weight = label_weights[i * part->label_count + j];
            best = weight > best ? weight : best;
        }
        add_best(&by_columns, best, theirs[j].node_count);
    }
    double rows = most_weight(by_rows, by_columns.count);
    double columns = most_weight(by_columns, by_rows.count);
    return rows < columns ? rows : columns;
}

static uint32_t count_pairs_by_kind(const struct node_weigher *weigher, const struct umdg *part)
{
    uint32_t seen[FEATURE_KIND_COUNT] = {0};
    uint32_t pairs = 0;
    EACH_IN (kind, umdg_kinds(part), part->count)
        if (seen[*kind]++ < weigher->nodes_by_kind[*kind])
            pairs++;
    return pairs;
}

double label_weights_fill(const struct node_weigher *weigher, const struct umdg *part,
                          float *label_weights)
{
    if (weigher->paper)
        return count_pairs_by_kind(weigher, part);

    const struct umdg_label *labels = umdg_labels(part);
    double bound = 0;
    size_t first = 0;
    while (first < part->label_count) {
        size_t end = first + 1;
        while (end < part->label_count && labels[end].kind == labels[first].kind)
            end++;
        bound += weigh_kind(weigher, part, first, end, label_weights);
        first = end;
    }
    return bound;
}

void node_weights_fill(const struct node_weigher *weigher, const struct umdg *part,
                       const float *label_weights, bool part_is_small, float *weights)
{
    const struct umdg *query = weigher->query;
    const uint8_t *their_kinds = umdg_kinds(part);
    const uint8_t *their_labels = umdg_node_labels(part);
    const size_t our_stride = part_is_small ? 1 : part->count;
    const size_t their_stride = part_is_small ? query->count : 1;

    for (size_t q = 0; q < query->count; q++) {
        const uint8_t kind = umdg_kinds(query)[q];
        const size_t row = (size_t)umdg_node_labels(query)[q] * part->label_count;
        for (size_t t = 0; t < part->count; t++) {
            float weight = 0;
            if (their_kinds[t] == kind)
                weight = weigher->paper ? 1 : label_weights[row + their_labels[t]];
            weights[q * our_stride + t * their_stride] = weight;
        }
    }
}

float part_blending_difference(const struct node_weigher *weigher, const struct umdg *part)
{
    if (weigher->paper)
        return 0;
    return blending_difference(weigher, weigher->query->blending, part->blending,
                               size_shift(weigher, part));
}
