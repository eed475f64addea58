#include "worker/match/machining/scoring.h"

#include "worker/match/machining/thresholds.h"

#include <string.h>

const struct machining_query *machining_query_new(struct arena *arena, const struct query *query)
{
    struct buffer graphs = {0};
    umdg_build(&query->probe, &graphs);

    struct machining_query *made = ARENA_NEW(arena, struct machining_query);
    made->paper = query->method == METHOD_PAPER;
    const struct umdg *umdg = umdg_in(buffer_finish(&graphs, arena), made->paper);
    made->umdg = umdg;
    made->graph =
        umdg_bit_graph(umdg, ARENA_ARRAY(arena, uint64_t, (umdg->count * words_for(umdg->count))));
    made->tally = query_tally_of(umdg);
    EACH_IN (edge, umdg_edges(umdg), umdg->size.edges)
        made->edges_by_kinds[kind_pair_of(umdg_kinds(umdg), *edge)]++;
    made->weigher = node_weigher_new(arena, query, umdg);
    return made;
}

// An edge can lie only on one between the same kinds.
static uint32_t most_edges_kept(const struct machining_query *query, const struct umdg *part)
{
    if (query->umdg->size.edges == 0 || part->size.edges == 0)
        return 0;

    uint16_t unused[KIND_PAIRS];
    memcpy(unused, query->edges_by_kinds, sizeof unused);
    const uint8_t *kinds = umdg_kinds(part);
    uint32_t kept = 0;
    EACH_IN (edge, umdg_edges(part), part->size.edges) {
        uint16_t *left = &unused[kind_pair_of(kinds, *edge)];
        if (*left > 0) {
            (*left)--;
            kept++;
        }
    }
    return kept;
}

static uint32_t count_extra_pairs(const struct umdg *ours, const struct umdg *theirs)
{
    if (!umdg_leaves_out_features(ours) || !umdg_leaves_out_features(theirs))
        return 0;

    const uint32_t *a = umdg_left_out(ours);
    const uint32_t *b = umdg_left_out(theirs);
    uint32_t pairs = 0;
    for (size_t kind = 0; kind < FEATURE_KIND_COUNT; kind++)
        pairs += a[kind] < b[kind] ? a[kind] : b[kind];
    return pairs;
}

struct prospect prospect_of(const struct machining_query *query, const struct umdg *part,
                            float *label_weights)
{
    return (struct prospect){
        .part = part,
        .weight_limit = label_weights_fill(query->weigher, part, label_weights),
        .edge_limit = most_edges_kept(query, part),
        .extra_pairs = count_extra_pairs(query->umdg, part),
        .by_blends = 1 - PART_BLENDING_LOSS * part_blending_difference(query->weigher, part),
    };
}

double prospect_value_for(const struct machining_query *query, const struct prospect *prospect,
                          double score)
{
    double both = value_of_both(query->umdg->size, prospect->part->size);
    return score / prospect->by_blends * both / 2 - prospect->extra_pairs;
}
