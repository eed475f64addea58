#include "worker/match/machining/umdg.h"

#include <string.h>

_Static_assert(sizeof(struct umdg) % 8 == 0 && sizeof(struct umdg_node) % 4 == 0,
               "the rows line up");

static uint16_t logarithm(double measure)
{
    return measure > 0 ? (uint16_t)fmin(fmax(round((log(measure) + 20) * LOG_STEPS), 1), UINT16_MAX)
                       : 0;
}

static void keep_finest(uint16_t *finest, uint16_t value)
{
    *finest = value && (!*finest || value < *finest) ? value : *finest;
}

static struct umdg_node node_of(const struct part *part, const struct feature *feature,
                                struct ids kept)
{
    struct umdg_node node = {.id = feature->id,
                             .kind = (uint8_t)feature->kind,
                             .form = (uint8_t)(2 * feature->profile + feature->through)};
    uint16_t grade = 0;
    size_t cut = 0, along = 0;
    for (size_t i = 0; i < DIMENSION_COUNT; i++)
        node.dimensions[i] = logarithm(feature->dimensions.of[i]);
    EACH_ID (id, feature->faces) {
        const struct face *face = part_face(part, id);
        if (!face)
            continue;
        keep_finest(&node.roughness, logarithm(face->roughness));
        keep_finest(&grade, (uint16_t)(fit_grade(face->fit) + 1));
        EACH_IN (tolerance, face->tolerances, face->tolerance_count)
            keep_finest(&node.tolerance, logarithm(tolerance->value));
    }
    // A blend may be cut from any side.
    EACH_ID (index, kept)
        if (!feature_is_blend(part->features[index].kind) && !feature_is_blend(feature->kind)) {
            cut++;
            along += fabs(vec_dot(vec_from(feature->direction),
                                  vec_from(part->features[index].direction))) > 0.9995;
        }
    node.grade = (uint8_t)grade;
    node.setup = (uint8_t)(cut ? 255 * along / cut : 0);
    return node;
}

static struct ids choose_nodes(struct arena *arena, const struct part *part)
{
    struct keyed *order = ARENA_ARRAY(arena, struct keyed, part->feature_count);
    struct ids kept = {0};
    for (uint32_t i = 0; i < part->feature_count; i++) {
        const double *size = part->features[i].dimensions.of;
        order[i] = (struct keyed){(part->features[i].meets.count ? 0 : 1) +
                                      1 / (2 + size[DIMENSION_DIAMETER] + size[DIMENSION_LENGTH] +
                                           size[DIMENSION_WIDTH] + size[DIMENSION_RADIUS]),
                                  i};
    }
    keyed_sort(order, part->feature_count);
    for (size_t i = 0; i < part->feature_count && i < MOST_NODES; i++)
        ids_add(arena, &kept, order[i].id);
    return ids_sorted(arena, kept);
}

void umdg_build(const struct part *part, struct buffer *sketch, struct buffer *graph)
{
    struct arena arena = {0};
    struct ids kept = choose_nodes(&arena, part);
    struct census census = {.nodes = (uint32_t)part->feature_count};
    struct umdg umdg = {.count = (uint32_t)kept.count, .size = logarithm(part->size[0])};
    size_t words = words_for(kept.count),
           *places = ARENA_ARRAY(&arena, size_t, part->feature_count + 1);
    struct umdg_node *nodes = ARENA_ARRAY(&arena, struct umdg_node, kept.count + 1);
    uint64_t *rows = ARENA_ARRAY(&arena, uint64_t, (kept.count * words));
    for (size_t i = 0; i < kept.count; i++) {
        nodes[i] = node_of(part, &part->features[kept.items[i]], kept);
        places[nodes[i].id] = i + 1;
    }
    EACH_IN (feature, part->features, part->feature_count) {
        census.kinds[feature->kind]++;
        umdg.left_out[feature->kind] += !places[feature->id];
        EACH_ID (other, feature->meets) {
            size_t a = places[feature->id], b = places[other], first = feature->kind,
                   second = part->features[other - 1].kind;
            if (!b || a <= b || bit_at(rows + (a - 1) * words, b - 1))
                continue;
            bit_flip(rows + (a - 1) * words, b - 1);
            bit_flip(rows + (b - 1) * words, a - 1);
            uint8_t *count = &census.kind_pairs[first > second ? first * (first + 1) / 2 + second
                                                               : second * (second + 1) / 2 + first];
            *count = *count < UINT8_MAX ? *count + 1 : UINT8_MAX;
            census.edges++;
        }
    }
    buffer_append(sketch, &census, sizeof census);
    buffer_append(graph, &umdg, sizeof umdg);
    buffer_append(graph, nodes, (kept.count + kept.count % 2) * sizeof *nodes);
    buffer_append(graph, rows, kept.count * words * sizeof *rows);
    arena_clear(&arena);
}
