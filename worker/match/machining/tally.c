#include "worker/match/machining/tally.h"

#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

_Static_assert((int)FEATURE_KIND_COUNT <= (int)KIND_LANES, "each kind has a lane");

// Gives how much of the count does not fit.
static uint32_t store_count(uint8_t *stored, uint32_t count)
{
    *stored = count < UINT8_MAX ? (uint8_t)count : UINT8_MAX;
    return count - *stored;
}

enum { FOLDED_LANES = sizeof(struct folded_counts) };

// Gives how much of the counts does not fit.
static uint32_t store_folded(struct folded_counts *stored, const uint32_t counts[FOLDED_LANES])
{
    uint32_t lost = 0;
    for (size_t lane = 0; lane < FOLDED_LANES; lane++)
        lost += store_count(&stored->lanes[lane / KIND_LANES][lane % KIND_LANES], counts[lane]);
    return lost;
}

struct query_tally query_tally_of(const struct umdg *query)
{
    // The forms of each kind start this many lanes on, so one form of two kinds shares no lane.
    enum { KIND_STRIDE = 5 };
    uint32_t nodes[FEATURE_KIND_COUNT] = {0};
    uint32_t edges[FOLDED_LANES] = {0};
    uint32_t forms[FOLDED_LANES] = {0};
    if (umdg_leaves_out_features(query))
        memcpy(nodes, umdg_left_out(query), sizeof nodes);
    EACH_IN (kind, umdg_kinds(query), query->count)
        nodes[*kind]++;
    EACH_IN (edge, umdg_edges(query), query->size.edges)
        edges[kind_pair_of(umdg_kinds(query), *edge) % FOLDED_LANES]++;
    EACH_IN (label, umdg_labels(query), query->label_count)
        forms[(KIND_STRIDE * label->kind + label->form) % FOLDED_LANES] += label->node_count;

    struct query_tally made = {.tally.size = query->size};
    for (size_t kind = 0; kind < FEATURE_KIND_COUNT; kind++)
        made.uncounted.nodes += store_count(&made.tally.nodes[kind], nodes[kind]);
    made.uncounted.edges = store_folded(&made.tally.edges, edges);
    made.uncounted_forms =
        store_folded(&made.tally.forms, forms) + query->size.nodes - query->count;
    return made;
}

struct tallied_part {
    struct tally tally;
    uint32_t index;
};

static int compare_tallies(const struct tallied_part *a, const struct tallied_part *b)
{
    return memcmp(&a->tally, &b->tally, sizeof a->tally);
}

static int by_tally_and_index(const void *first, const void *second)
{
    const struct tallied_part *a = first;
    const struct tallied_part *b = second;
    int order = compare_tallies(a, b);
    if (order != 0)
        return order;
    return a->index < b->index ? -1 : 1;
}

// Makes a bundle of the first of the sorted parts and of its equals, and gives their number.
static size_t add_bundle(const struct tallied_part *parts, size_t count, bool paper,
                         struct bundle_list *bundles)
{
    struct tally_bundle bundle = {.tally = parts[0].tally, .is_for_paper = paper};
    uint32_t members[BUNDLE_SIZE] = {0};
    while (bundle.count < count && bundle.count < BUNDLE_SIZE &&
           compare_tallies(&parts[bundle.count], &parts[0]) == 0) {
        members[bundle.count] = parts[bundle.count].index;
        bundle.count++;
    }

    buffer_append(&bundles->summaries, &bundle, sizeof bundle);
    buffer_append(&bundles->bodies, members, sizeof members);
    bundles->count++;
    return bundle.count;
}

static void bundle_for_method(const struct index_entry *parts, size_t count, bool paper,
                              struct bundle_list *bundles)
{
    struct tallied_part *sorted = NEW_ARRAY(struct tallied_part, count);
    for (uint32_t i = 0; i < count; i++) {
        sorted[i] = (struct tallied_part){
            .tally = query_tally_of(umdg_in(parts[i].body, paper)).tally, .index = i};
        if (paper)
            sorted[i].tally.forms = (struct folded_counts){0};
    }
    qsort(sorted, count, sizeof *sorted, by_tally_and_index);

    for (size_t done = 0; done < count;)
        done += add_bundle(sorted + done, count - done, paper, bundles);
    free(sorted);
}

void tally_bundles_make(const struct index_entry *parts, size_t count, struct bundle_list *bundles)
{
    bundle_for_method(parts, count, false, bundles);
    bundle_for_method(parts, count, true, bundles);
}

size_t tally_bundle_open(struct index_entry bundle, uint32_t *parts)
{
    size_t count = ((const struct tally_bundle *)bundle.summary.data)->count;
    memcpy(parts, bundle.body.data, count * sizeof *parts);
    return count;
}
