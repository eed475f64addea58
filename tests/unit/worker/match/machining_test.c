// The bounds of machining search, against its scores and against brute force.
#include "common/base/random.h"
#include "tests/support/check.h"
#include "worker/match/machining/scoring.h"

#include <math.h>

// Holes, slots and pockets, of which any two meet with this chance.
static struct part random_design(struct arena *arena, struct random *random, uint32_t count,
                                 double density)
{
    static const enum feature_kind kinds[] = {FEATURE_HOLE, FEATURE_HOLE, FEATURE_SLOT,
                                              FEATURE_POCKET, FEATURE_FILLET};
    struct part part = {.size = {100, 30, 10},
                        .features = ARENA_ARRAY(arena, struct feature, count),
                        .feature_count = count};
    for (uint32_t i = 0; i < count; i++) {
        struct feature *feature = &part.features[i];
        feature->id = i + 1;
        feature->kind = kinds[random_below(random, COUNT_OF(kinds))];
        feature->through = random_below(random, 2);
        feature->direction[random_below(random, 3)] = 1;
        for (uint32_t other = 0; other < i; other++) {
            if (random_unit(random) < density) {
                ids_add(arena, &feature->meets, other + 1);
                ids_add(arena, &part.features[other].meets, i + 1);
            }
        }
    }
    return part;
}

// Another size of the design. Fillets keep their radii, so that its topology stays.
static void resize(struct part *part, struct random *random)
{
    part->size[0] = 100 + random_below(random, 50);
    EACH_IN (feature, part->features, part->feature_count) {
        if (feature->kind == FEATURE_FILLET) {
            feature->dimensions.of[DIMENSION_RADIUS] = feature->through ? 1 : 5;
        } else {
            feature->dimensions.of[DIMENSION_WIDTH] = 4 + random_below(random, 3);
            feature->dimensions.of[DIMENSION_DEPTH] = 10 * random_below(random, 3);
        }
    }
}

static struct index_entry entry_of(struct arena *arena, const struct part *part)
{
    struct buffer summary = {0};
    struct buffer body = {0};
    machining_method.index(part, &summary, &body);
    return (struct index_entry){buffer_finish(&summary, arena), buffer_finish(&body, arena)};
}

// The highest bound of the bundles that have the part.
static float bound_by_bundle(const void *prepared, struct index_entry part)
{
    struct bundle_list bundles = {0};
    machining_method.make_bundles(&part, 1, &bundles);
    size_t size = bundles.summaries.size / bundles.count;
    float highest = 0;
    for (size_t i = 0; i < bundles.count; i++) {
        struct bytes summary = {bundles.summaries.data + i * size, size};
        highest = fmaxf(highest, machining_method.bound(prepared, summary));
    }
    buffer_clear(&bundles.summaries);
    buffer_clear(&bundles.bodies);
    return highest;
}

// One scorer learns from climbs that are in vain, and the other only ever scores in full.
static void check_sizes_of(struct arena *arena, struct random *random, const struct query *query,
                           struct part design, int size_count)
{
    const struct search_method *method = &machining_method;
    const void *prepared = machining_query_new(arena, query);
    void *learner = method->scorer_new(prepared);
    void *plain = method->scorer_new(prepared);
    for (int i = 0; i < size_count; i++) {
        resize(&design, random);
        struct index_entry part = entry_of(arena, &design);
        double score = method->score(plain, part, 0);
        assert_true(bound_by_bundle(prepared, part) >= score);
        for (unsigned step = 0; step < method->count_refinements(prepared); step++)
            assert_true(method->refine(learner, part, step, random_unit(random)) >= score);

        double cutoff = i % 2 ? score : score + 0.001;
        double again = method->score(learner, part, cutoff);
        assert_true(again == score || (again == 0 && score < cutoff));
    }
    method->scorer_destroy(learner);
    method->scorer_destroy(plain);
}

TEST(no_bound_is_below_the_score_and_no_cutoff_changes_it)
{
    struct random random = {1};
    for (int round = 0; round < 150; round++) {
        double density = 0.4 * random_unit(&random);
        struct query query = {
            .method = round % 5 ? METHOD_AKIN : METHOD_PAPER,
            .any_size = round % 3 == 0,
            .probe = random_design(arena, &random, random_below(&random, 20), density),
        };
        resize(&query.probe, &random);
        check_sizes_of(arena, &random, &query,
                       random_design(arena, &random, random_below(&random, 20), density), 12);
    }
}

TEST(bounds_hold_where_counts_overflow_and_features_are_left_out)
{
    struct random random = {2};
    for (int round = 0; round < 4; round++) {
        struct query query = {.method = round % 2 ? METHOD_PAPER : METHOD_AKIN,
                              .probe = random_design(arena, &random, 800, 0.02)};
        resize(&query.probe, &random);
        struct part design = round < 2 ? query.probe : random_design(arena, &random, 700, 0.02);
        check_sizes_of(arena, &random, &query, design, 2);
    }
}

// The greatest value of any mapping that keeps the partners of the nodes before this one.
static double best_value(const struct graph_pair *pair, int32_t *mapping, size_t node,
                         unsigned taken)
{
    if (node == pair->small.count)
        return paired_weight(pair, mapping) + (double)EDGE_VALUE * edges_kept(pair, mapping);

    mapping[node] = UNPAIRED;
    double best = best_value(pair, mapping, node + 1, taken);
    for (size_t partner = 0; partner < pair->large.count; partner++) {
        if (!(taken >> partner & 1) && node_weight(pair, node, partner) > 0) {
            mapping[node] = (int32_t)partner;
            best = fmax(best, best_value(pair, mapping, node + 1, taken | 1U << partner));
        }
    }
    return best;
}

TEST(rounds_bring_the_joint_bound_near_the_optimum_and_never_below_it)
{
    enum { NODES = 9 };
    struct random random = {3};
    double first_gaps = 0;
    double last_gaps = 0;
    for (int round = 0; round < 100; round++) {
        struct query query = {.probe = random_design(arena, &random, NODES, 0.3)};
        struct part design = random_design(arena, &random, NODES, 0.3);
        resize(&query.probe, &random);
        resize(&design, &random);
        const struct machining_query *prepared = machining_query_new(arena, &query);
        const struct umdg *part = umdg_in(entry_of(arena, &design).body, false);

        float label_weights[NODES * NODES];
        float weights[NODES * NODES];
        uint64_t rows[NODES];
        int32_t mapping[NODES];
        label_weights_fill(prepared->weigher, part, label_weights);
        node_weights_fill(prepared->weigher, part, label_weights, false, weights);
        struct graph_pair pair = {prepared->graph, umdg_bit_graph(part, rows), weights};
        double optimum = best_value(&pair, mapping, 0, 0);

        struct joint_bounder *bounder = joint_bounder_new(prepared->umdg);
        first_gaps += joint_bound(bounder, part, label_weights, 0) - optimum;
        joint_bounder_note_waste(bounder, part, 1000000);
        for (int i = 0; i < 3; i++)
            assert_true(joint_bound_tightened(bounder, part, label_weights, optimum - 0.01) >=
                        optimum - 1e-5);
        last_gaps += joint_bound(bounder, part, label_weights, 0) - optimum;
        joint_bounder_destroy(bounder);
    }
    assert_true(first_gaps > 10);
    assert_true(last_gaps < first_gaps / 3);
}
