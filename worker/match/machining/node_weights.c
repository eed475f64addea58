#include "worker/match/machining/node_weights.h"

#include <stdlib.h>
#include <string.h>

// The most that a pair loses for each kind of difference. They add up to 0.815.
static const float FORM_LOSS = 0.3F;        // another profile, or through against blind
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
    float ratios[FARTHEST_STEPS / STEPS_PER_RATIO]; // the smaller measure over the larger
};

const struct node_weigher *node_weigher_new(struct arena *arena, const struct query *query)
{
    struct node_weigher *weigher = ARENA_NEW(arena, struct node_weigher);
    weigher->paper = query->method == METHOD_PAPER;
    weigher->any_size = query->any_size;

    // For so small an x, 1 + x stands in for e^x.
    double ratio = 1;
    for (size_t i = 0; i < COUNT_OF(weigher->ratios); i++) {
        weigher->ratios[i] = (float)ratio;
        ratio /= 1 + (double)STEPS_PER_RATIO / STEPS_PER_LOG;
    }
    return weigher;
}

// The ratio of two stored measures, after the first has been enlarged by `shift` steps. A measure
// on neither side is no difference, and a measure on only one is full difference.
static float measure_ratio(const struct node_weigher *weigher, int a, int b, int shift)
{
    if (a == NO_MEASURE || b == NO_MEASURE)
        return a == b ? 1 : 0;

    int steps = abs(a + shift - b);
    return steps < FARTHEST_STEPS ? weigher->ratios[steps / STEPS_PER_RATIO] : 0;
}

// 1 less the mean ratio of the dimensions that either feature has. The shift applies to lengths
// alone, since angles do not change with size.
static float dimensions_difference(const struct node_weigher *weigher, const struct umdg_node *a,
                                   const struct umdg_node *b, int shift)
{
    float sum = 0;
    float present = 0;
    for (enum dimension i = 0; i < DIMENSION_COUNT; i++) {
        if (dimension_is_restated(i) ||
            (a->dimensions[i] == NO_MEASURE && b->dimensions[i] == NO_MEASURE))
            continue;
        sum += measure_ratio(weigher, a->dimensions[i], b->dimensions[i],
                             dimension_is_angle(i) ? 0 : shift);
        present++;
    }
    return present > 0 ? 1 - sum / present : 0;
}

// From 0 to FINISH_TERMS.
static float finish_difference(const struct node_weigher *weigher, const struct umdg_node *a,
                               const struct umdg_node *b)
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
static float likeness(const struct node_weigher *weigher, const struct umdg_node *a,
                      const struct umdg_node *b, int shift)
{
    float loss = a->form == b->form ? 0 : FORM_LOSS;
    loss += DIMENSIONS_LOSS * dimensions_difference(weigher, a, b, shift);
    loss += SETUP_LOSS * (float)abs(a->setup_share - b->setup_share) / WHOLE_SHARE;
    loss += FINISH_LOSS * finish_difference(weigher, a, b);
    loss += BLENDING_LOSS * blending_difference(weigher, a->blending, b->blending, shift);
    return 1 - loss;
}

// Whether a node equals the one before it in all but its id, as the holes of a pattern do. Its
// weights can then be copied.
static bool repeats_previous(const struct umdg_node *nodes, size_t index)
{
    if (index == 0)
        return false;

    const size_t id_size = sizeof nodes->id;
    const char *own = (const char *)&nodes[index];
    const char *previous = (const char *)&nodes[index - 1];
    return memcmp(own + id_size, previous + id_size, sizeof *nodes - id_size) == 0;
}

// Weighs one node against all of the large graph's, and raises each column's best to its weight.
// Gives the best of the row.
static float fill_row(const struct node_weigher *weigher, const struct umdg_node *node,
                      const struct umdg *large, int shift, float *row, float *column_best)
{
    const struct umdg_node *partners = umdg_nodes(large);
    float best = 0;
    for (size_t j = 0; j < large->count; j++) {
        if (node->kind != partners[j].kind) {
            row[j] = 0;
            continue;
        }

        if (weigher->paper)
            row[j] = 1;
        else if (repeats_previous(partners, j))
            row[j] = row[j - 1];
        else
            row[j] = likeness(weigher, node, &partners[j], shift);

        best = row[j] > best ? row[j] : best;
        column_best[j] = row[j] > column_best[j] ? row[j] : column_best[j];
    }
    return best;
}

// With `--any-size`, the steps by which the small graph's part has to be enlarged to have the
// length of the other.
static int size_shift(const struct node_weigher *weigher, const struct umdg *small,
                      const struct umdg *large)
{
    if (!weigher->any_size || small->length == NO_MEASURE || large->length == NO_MEASURE)
        return 0;
    return (int)large->length - (int)small->length;
}

float node_weights_fill(const struct node_weigher *weigher, const struct umdg *small,
                        const struct umdg *large, float *weights)
{
    const struct umdg_node *nodes = umdg_nodes(small);
    const int shift = size_shift(weigher, small, large);
    float column_best[MOST_NODES] = {0};

    float by_rows = 0;
    float row_best = 0;
    for (size_t i = 0; i < small->count; i++) {
        float *row = weights + i * large->count;
        if (repeats_previous(nodes, i))
            memcpy(row, row - large->count, large->count * sizeof *row);
        else
            row_best = fill_row(weigher, &nodes[i], large, shift, row, column_best);
        by_rows += row_best;
    }

    float by_columns = 0;
    for (size_t j = 0; j < large->count; j++)
        by_columns += column_best[j];
    return by_rows < by_columns ? by_rows : by_columns;
}

float part_blending_difference(const struct node_weigher *weigher, const struct umdg *a,
                               const struct umdg *b)
{
    if (weigher->paper)
        return 0;
    return blending_difference(weigher, a->blending, b->blending, size_shift(weigher, a, b));
}
