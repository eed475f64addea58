// Builds a part's UMDG, and its summary, from the features that were recognised in it.
#include "worker/match/machining/umdg.h"

#include "worker/match/machining/small_blends.h"
#include "worker/match/machining/thresholds.h"

#include <math.h>

_Static_assert(sizeof(struct umdg_summary) % sizeof(uint64_t) == 0, "two summaries have no gap");
_Static_assert(sizeof(struct umdg) % sizeof(uint64_t) == 0 &&
                   2 * sizeof(struct umdg_node) % sizeof(uint64_t) == 0,
               "the rows of bits are aligned");

// The natural logarithm at which stored measures start. It is that of 2e-9, far below any real one.
enum { LEAST_LOG = -20 };

// Stands for the node of a feature that the graph leaves out.
#define NO_NODE SIZE_MAX

static uint16_t encode_measure(double measure)
{
    if (!(measure > 0))
        return NO_MEASURE;
    double steps = round((log(measure) - LEAST_LOG) * STEPS_PER_LOG);
    return (uint16_t)fmin(fmax(steps, NO_MEASURE + 1), UINT16_MAX);
}

static struct umdg_blending encode_blending(struct blending blending)
{
    return (struct umdg_blending){.count = encode_measure(blending.count),
                                  .mean_size = encode_measure(blending.mean_size)};
}

// The smaller of two values, either of which may be NO_MEASURE.
static uint16_t finer(uint16_t a, uint16_t b)
{
    if (a == NO_MEASURE)
        return b;
    if (b == NO_MEASURE)
        return a;
    return a < b ? a : b;
}

// The hardest demand on any face is what decides how a feature has to be made.
static void set_finish(struct umdg_node *node, const struct part *part,
                       const struct feature *feature)
{
    EACH_ID (id, feature->faces) {
        const struct face *face = part_face(part, id);
        if (!face)
            continue; // a query need not bring all its faces

        node->roughness = finer(node->roughness, encode_measure(face->roughness));
        node->grade = (uint8_t)finer(node->grade, (uint16_t)(fit_grade(face->fit) + 1));
        EACH_IN (tolerance, face->tolerances, face->tolerance_count)
            node->tolerance = finer(node->tolerance, encode_measure(tolerance->value));
    }
}

// The share of the kept features that a tool approaches along the same line as this one. A blend
// may be cut from any side, so blends have no share and count towards none.
static uint8_t setup_share(const struct part *part, const struct feature *feature, struct ids kept)
{
    if (feature_is_blend(feature->kind))
        return 0;

    size_t all = 0;
    size_t parallel = 0;
    EACH_ID (index, kept) {
        const struct feature *other = &part->features[index];
        if (feature_is_blend(other->kind))
            continue;

        all++;
        double cosine = vec_dot(vec_from(feature->direction), vec_from(other->direction));
        if (fabs(cosine) > SAME_APPROACH_COSINE)
            parallel++;
    }
    if (all == 0)
        return 0;
    return (uint8_t)(WHOLE_SHARE * parallel / all);
}

static struct umdg_node node_of(const struct part *part, const struct feature *feature,
                                struct ids kept)
{
    struct umdg_node node = {
        .id = feature->id,
        .kind = (uint8_t)feature->kind,
        .form = (uint8_t)(2 * feature->profile + (feature->through ? 1 : 0)),
        .setup_share = setup_share(part, feature, kept),
        .blending = encode_blending(blending_of_feature(part, feature)),
    };
    for (size_t i = 0; i < DIMENSION_COUNT; i++)
        node.dimensions[i] = encode_measure(feature->dimensions.of[i]);
    set_finish(&node, part, feature);
    return node;
}

// Features with lower keys are kept first. The term for size is at most a half, so it only decides
// among those that meet others, or among those that do not.
static double keeping_key(const struct feature *feature)
{
    const double *size = feature->dimensions.of;
    double smallness = 1 / (2 + size[DIMENSION_DIAMETER] + size[DIMENSION_LENGTH] +
                            size[DIMENSION_WIDTH] + size[DIMENSION_RADIUS]);
    return feature->meets.count > 0 ? smallness : 1 + smallness;
}

// The indices of the wanted features that get nodes, in ascending order.
static struct ids choose_features(struct arena *arena, const struct part *part, struct ids wanted)
{
    struct keyed *order = NULL;
    size_t count = 0;
    EACH_ID (i, wanted)
        *ARENA_PUSH(arena, order, count) =
            (struct keyed){.key = keeping_key(&part->features[i]), .id = i};
    keyed_sort(order, count);

    struct ids kept = {0};
    for (size_t i = 0; i < count && i < MOST_NODES; i++)
        ids_add(arena, &kept, order[i].id);
    return ids_sorted(arena, kept);
}

// The node of each feature, by the feature's index; or NO_NODE.
static size_t *number_nodes(struct arena *arena, const struct part *part, struct ids kept)
{
    size_t *node_of_feature = ARENA_ARRAY(arena, size_t, part->feature_count);
    for (size_t i = 0; i < part->feature_count; i++)
        node_of_feature[i] = NO_NODE;
    for (size_t node = 0; node < kept.count; node++)
        node_of_feature[kept.items[node]] = node;
    return node_of_feature;
}

// The index of an unordered pair, in the lower triangle of a matrix that is stored row by row.
static size_t kind_pair_index(size_t a, size_t b)
{
    size_t row = a > b ? a : b;
    size_t column = a > b ? b : a;
    return row * (row + 1) / 2 + column;
}

static void count_edge(struct umdg_summary *summary, enum feature_kind a, enum feature_kind b)
{
    uint8_t *count = &summary->edges_by_kinds[kind_pair_index(a, b)];
    if (*count < MANY_EDGES)
        (*count)++;
    summary->edges++;
}

// Gives the rows of bits, and counts the edges in the summary. Each is added from its later end.
static uint64_t *join_nodes(struct arena *arena, const struct part *part, struct ids kept,
                            const size_t *node_of_feature, struct umdg_summary *summary)
{
    const size_t words = words_for(kept.count);
    uint64_t *rows = ARENA_ARRAY(arena, uint64_t, (kept.count * words));

    for (size_t node = 0; node < kept.count; node++) {
        const struct feature *feature = &part->features[kept.items[node]];
        EACH_ID (id, feature->meets) {
            size_t other = node_of_feature[id - 1];
            if (other == NO_NODE || other >= node || bit_at(rows + node * words, other))
                continue;

            bit_set(rows + node * words, other);
            bit_set(rows + other * words, node);
            count_edge(summary, feature->kind, part->features[id - 1].kind);
        }
    }
    return rows;
}

// Appends the graph of the features with these indices.
static void append_graph(const struct part *part, struct ids wanted, struct buffer *summary,
                         struct buffer *graph)
{
    struct arena arena = {0};
    struct ids kept = choose_features(&arena, part, wanted);
    const size_t *node_of_feature = number_nodes(&arena, part, kept);

    struct umdg_summary counts = {.nodes = (uint32_t)wanted.count};
    struct umdg umdg = {
        .count = (uint32_t)kept.count,
        .length = encode_measure(part->size[0]),
        .blending = encode_blending(blending_of_part(part)),
    };
    EACH_ID (i, wanted) {
        counts.nodes_by_kind[part->features[i].kind]++;
        if (node_of_feature[i] == NO_NODE)
            umdg.left_out[part->features[i].kind]++;
    }

    size_t padded_count = umdg_padded_count(kept.count);
    struct umdg_node *nodes = ARENA_ARRAY(&arena, struct umdg_node, padded_count);
    for (size_t node = 0; node < kept.count; node++)
        nodes[node] = node_of(part, &part->features[kept.items[node]], kept);
    const uint64_t *rows = join_nodes(&arena, part, kept, node_of_feature, &counts);

    size_t rows_size = kept.count * words_for(kept.count) * sizeof *rows;
    umdg.size = (uint32_t)(sizeof umdg + padded_count * sizeof *nodes + rows_size);
    buffer_append(summary, &counts, sizeof counts);
    buffer_append(graph, &umdg, sizeof umdg);
    buffer_append(graph, nodes, padded_count * sizeof *nodes);
    buffer_append(graph, rows, rows_size);
    arena_clear(&arena);
}

void umdg_build(const struct part *part, struct buffer *summary, struct buffer *graph)
{
    struct arena arena = {0};
    struct ids all = {0};
    struct ids weighty = {0};
    for (uint32_t i = 0; i < part->feature_count; i++) {
        ids_add(&arena, &all, i);
        if (!is_small_blend(part, &part->features[i]))
            ids_add(&arena, &weighty, i);
    }

    append_graph(part, weighty, summary, graph);
    if (weighty.count < all.count)
        append_graph(part, all, summary, graph);
    arena_clear(&arena);
}
