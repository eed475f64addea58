#include "common/shape/likeness.h"

// With --same-size, the same shape at twice the size loses half of this.
static const double strong_size_weight = 0.66;

const struct likeness_weights paper_weights = {.outdated = {.histograms = {[HISTOGRAM_D2] = 1}}};

static struct likeness_weights under_rule(struct likeness_weights weights, enum size_rule rule)
{
    if (rule == SIZE_IGNORED)
        weights.size = 0;
    if (rule == SIZE_COUNTS_MUCH) {
        weights.size = strong_size_weight;
        weights.outdated.size = strong_size_weight;
    }
    return weights;
}

struct likeness_weights likeness_weights_for_shapes(enum size_rule rule)
{
    struct likeness_weights weights = {
        .triangles = 0.46,
        .graph = 0.36,
        .size = 0.007,
        .outdated = term_weights_for_shapes(rule == SIZE_IGNORED),
    };
    return under_rule(weights, rule);
}

// Without its hole a washer is a disc, and so are countless other parts. A rough model is drawn at
// about the right size, so for a simplified level size has to say what the details no longer do.
struct likeness_weights likeness_weights_for_levels(enum size_rule rule)
{
    struct likeness_weights weights = likeness_weights_for_shapes(rule);
    if (rule == SIZE_COUNTS_A_LITTLE)
        weights.size = 0.15;
    return weights;
}

// Most sub-parts are plain cylinders and boxes, which only their sizes tell apart.
struct likeness_weights likeness_weights_for_subparts(enum size_rule rule)
{
    struct likeness_weights weights = {
        .triangles = 0.46,
        .graph = 0.36,
        .size = 0.15,
        .outdated = term_weights_for_subparts(rule == SIZE_IGNORED),
    };
    return under_rule(weights, rule);
}

double shapes_likeness(const struct likeness_weights *weights, const struct descriptor *a,
                       const struct descriptor *b)
{
    if (!descriptor_has_triangles(a) || !descriptor_has_triangles(b))
        return descriptor_likeness(&weights->outdated, a, b);

    uint32_t triangles = bins_distance(a->triangles, b->triangles, TRIANGLE_BINS);
    double loss = weights->size * size_difference(a->size, b->size);
    if (descriptor_has_graph(a) && descriptor_has_graph(b))
        loss += loss_of_solids(weights, triangles, bins_distance(a->graph, b->graph, GRAPH_BINS));
    else
        loss += loss_without_graph(weights, triangles);
    return fmax(1 - loss, 0);
}
