// Builds a part's UMDG from the features that were recognised in it.
#include "worker/match/machining/umdg.h"

#include "worker/match/machining/small_blends.h"
#include "worker/match/machining/thresholds.h"

#include <assert.h>
#include <math.h>
#include <string.h>

_Static_assert(MOST_NODES - 1 <= UINT8_MAX, "a node's index fits in a byte");
_Static_assert(DIMENSION_COUNT <= 32, "each dimension has a bit");

// In bytes. An index entry is padded to this, so a graph is too, and no gap can pass for a second.
enum { GRAPH_ALIGNMENT = 8 };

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
static void set_finish(struct umdg_label *label, const struct part *part,
                       const struct feature *feature)
{
    EACH_ID (id, feature->faces) {
        const struct face *face = part_face(part, id);
        if (!face)
            continue; // a query need not bring all its faces

        label->roughness = finer(label->roughness, encode_measure(face->roughness));
        label->grade = (uint8_t)finer(label->grade, (uint16_t)(fit_grade(face->fit) + 1));
        EACH_IN (tolerance, face->tolerances, face->tolerance_count)
            label->tolerance = finer(label->tolerance, encode_measure(tolerance->value));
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

static struct umdg_label label_of(const struct part *part, const struct feature *feature,
                                  struct ids kept)
{
    struct umdg_label label = {
        .kind = (uint8_t)feature->kind,
        .form = (uint8_t)(2 * feature->profile + (feature->through ? 1 : 0)),
        .setup_share = setup_share(part, feature, kept),
        .blending = encode_blending(blending_of_feature(part, feature)),
    };
    for (enum dimension i = 0; i < DIMENSION_COUNT; i++) {
        if (dimension_is_restated(i))
            continue;
        label.dimensions[i] = encode_measure(feature->dimensions.of[i]);
        if (label.dimensions[i] != NO_MEASURE)
            label.compared |= 1U << i;
    }
    label.compared_count = (uint16_t)popcount(label.compared);
    set_finish(&label, part, feature);
    return label;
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

// The pieces of a graph, before they are written one after another.
struct graph_draft {
    struct umdg_label *labels;
    size_t label_count;
    struct umdg_edge *edges;
    size_t edge_count;
    uint8_t kinds[MOST_NODES];
    uint8_t node_labels[MOST_NODES];
    uint32_t ids[MOST_NODES];
    uint32_t left_out[FEATURE_KIND_COUNT];
};

// Gives the index of the label, which is added if it is new.
static size_t find_label(struct arena *arena, struct graph_draft *draft,
                         const struct umdg_label *label)
{
    for (size_t i = 0; i < draft->label_count; i++)
        if (memcmp(&draft->labels[i], label, offsetof(struct umdg_label, node_count)) == 0)
            return i;
    *ARENA_PUSH(arena, draft->labels, draft->label_count) = *label;
    return draft->label_count - 1;
}

static void label_nodes(struct arena *arena, const struct part *part, struct ids kept,
                        struct graph_draft *draft)
{
    for (size_t kind = 0; kind < FEATURE_KIND_COUNT; kind++) {
        for (size_t node = 0; node < kept.count; node++) {
            if (draft->kinds[node] != kind)
                continue;
            struct umdg_label label = label_of(part, &part->features[kept.items[node]], kept);
            size_t index = find_label(arena, draft, &label);
            draft->labels[index].node_count++;
            draft->node_labels[node] = (uint8_t)index;
        }
    }
}

// Each edge is added from its later end, and once, however often the record lists it.
static void join_nodes(struct arena *arena, const struct part *part, struct ids kept,
                       const size_t *node_of_feature, struct graph_draft *draft)
{
    for (size_t node = 0; node < kept.count; node++) {
        uint64_t earlier[MOST_WORDS] = {0};
        EACH_ID (id, part->features[kept.items[node]].meets) {
            size_t other = node_of_feature[id - 1];
            if (other != NO_NODE && other < node)
                bit_set(earlier, other);
        }
        EACH_BIT (other, earlier, MOST_WORDS)
            *ARENA_PUSH(arena, draft->edges, draft->edge_count) =
                (struct umdg_edge){.ends = {(uint8_t)other, (uint8_t)node}};
    }
}

static size_t round_up(size_t size, size_t unit)
{
    return (size + unit - 1) / unit * unit;
}

// From the start of the graph.
static size_t offset_of_ids(const struct umdg *umdg)
{
    size_t before = sizeof *umdg + umdg->label_count * sizeof(struct umdg_label) +
                    umdg->size.edges * sizeof(struct umdg_edge) + 2 * (size_t)umdg->count;
    return round_up(before, sizeof(uint32_t));
}

static void pad_to_size(struct buffer *out, size_t size)
{
    static const uint8_t zeros[GRAPH_ALIGNMENT] = {0};
    buffer_append(out, zeros, size - out->size);
}

static void write_graph(struct umdg umdg, const struct graph_draft *draft, struct buffer *out)
{
    const size_t start = out->size;
    const size_t ids_size = umdg.count * sizeof *draft->ids;
    const size_t left_out_size = umdg_leaves_out_features(&umdg) ? sizeof draft->left_out : 0;
    umdg.bytes =
        (uint32_t)round_up(offset_of_ids(&umdg) + ids_size + left_out_size, GRAPH_ALIGNMENT);

    buffer_append(out, &umdg, sizeof umdg);
    buffer_append(out, draft->labels, draft->label_count * sizeof *draft->labels);
    buffer_append(out, draft->kinds, umdg.count);
    buffer_append(out, draft->edges, draft->edge_count * sizeof *draft->edges);
    buffer_append(out, draft->node_labels, umdg.count);
    pad_to_size(out, start + offset_of_ids(&umdg));
    buffer_append(out, draft->ids, ids_size);
    buffer_append(out, draft->left_out, left_out_size);
    pad_to_size(out, start + umdg.bytes);
}

// Appends the graph of the features with these indices.
static void append_graph(const struct part *part, struct ids wanted, bool has_labels,
                         struct buffer *out)
{
    struct arena arena = {0};
    struct ids kept = choose_features(&arena, part, wanted);
    const size_t *node_of_feature = number_nodes(&arena, part, kept);

    struct graph_draft draft = {0};
    EACH_ID (i, wanted) {
        const struct feature *feature = &part->features[i];
        size_t node = node_of_feature[i];
        if (node == NO_NODE) {
            draft.left_out[feature->kind]++;
        } else {
            draft.kinds[node] = (uint8_t)feature->kind;
            draft.ids[node] = feature->id;
        }
    }
    if (has_labels)
        label_nodes(&arena, part, kept, &draft);
    join_nodes(&arena, part, kept, node_of_feature, &draft);

    struct umdg umdg = {
        .size = {.nodes = (uint32_t)wanted.count, .edges = (uint32_t)draft.edge_count},
        .count = (uint16_t)kept.count,
        .label_count = (uint16_t)draft.label_count,
        .length = encode_measure(part->size[0]),
        .blending = encode_blending(blending_of_part(part)),
    };
    write_graph(umdg, &draft, out);
    arena_clear(&arena);
}

void umdg_build(const struct part *part, struct buffer *graphs)
{
    struct arena arena = {0};
    struct ids all = {0};
    struct ids weighty = {0};
    for (uint32_t i = 0; i < part->feature_count; i++) {
        ids_add(&arena, &all, i);
        if (!is_small_blend(part, &part->features[i]))
            ids_add(&arena, &weighty, i);
    }

    append_graph(part, weighty, true, graphs);
    if (weighty.count < all.count)
        append_graph(part, all, false, graphs);
    arena_clear(&arena);
}

const uint32_t *umdg_ids(const struct umdg *umdg)
{
    return (const uint32_t *)((const uint8_t *)umdg + offset_of_ids(umdg));
}

const uint32_t *umdg_left_out(const struct umdg *umdg)
{
    assert(umdg_leaves_out_features(umdg));
    return umdg_ids(umdg) + umdg->count;
}

struct bit_graph umdg_bit_graph(const struct umdg *umdg, uint64_t *rows)
{
    const size_t words = words_for(umdg->count);
    memset(rows, 0, umdg->count * words * sizeof *rows);
    EACH_IN (edge, umdg_edges(umdg), umdg->size.edges) {
        bit_set(rows + edge->ends[0] * words, edge->ends[1]);
        bit_set(rows + edge->ends[1] * words, edge->ends[0]);
    }
    return (struct bit_graph){.count = umdg->count, .words = words, .rows = rows};
}
