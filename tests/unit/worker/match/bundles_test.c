// The bundles of shape and sub-part search, against scoring every part.
#include "common/shape/descriptors.h"
#include "tests/support/check.h"
#include "tests/support/parts.h"
#include "worker/match/shape/descriptor_entry.h"

enum { PARTS = 3000, FAMILIES = 12 };

// One of a few families' descriptors, a little changed, with those bins for akin's method.
static struct descriptor family_member(struct random *random, enum bin_set set)
{
    struct random family = {random_below(random, FAMILIES)};
    struct descriptor descriptor = {.size = (float)(1 + random_unit(random))};
    for (size_t which = 0; which < HISTOGRAM_COUNT; which++) {
        double masses[HISTOGRAM_BINS];
        for (size_t i = 0; i < HISTOGRAM_BINS; i++)
            masses[i] = pow(random_unit(&family), 3) * (1 + random_unit(random) / 4);
        histogram_fill(&descriptor.bins[which * HISTOGRAM_BINS], masses,
                       which == HISTOGRAM_D2 ? D2_TOTAL : STRUCTURE_TOTAL);
    }
    if (set == BINS_OF_OLD_RECORD)
        return descriptor;

    EACH_IN (bin, descriptor.triangles, TRIANGLE_BINS)
        *bin = bin_of(40 * pow(random_unit(&family), 3) * (1 + random_unit(random) / 4));
    EACH_IN (bin, descriptor.graph, (set == BINS_OF_SOLID ? GRAPH_BINS : 0))
        *bin = bin_of(30 * pow(random_unit(&family), 6) * (1 + random_unit(random) / 4));
    return descriptor;
}

// A library has solids, meshes and old records together.
static struct index_entry *index_parts(struct arena *arena, const struct search_method *method)
{
    struct random random = {5};
    struct index_entry *entries = ARENA_ARRAY(arena, struct index_entry, PARTS);
    EACH_IN (entry, entries, PARTS) {
        struct part part = {0};
        add_random_analysis(arena, &random, &part);
        static const enum bin_set sets[] = {BINS_OF_SOLID, BINS_OF_MESH, BINS_OF_OLD_RECORD};
        enum bin_set set = sets[random_below(&random, COUNT_OF(sets))];
        part.history.as_subpart = family_member(&random, set);
        EACH_IN (level, part.history.levels, part.history.level_count)
            level->descriptor = family_member(&random, set);
        EACH_IN (subpart, part.history.subparts, part.history.subpart_count) {
            subpart->solid = family_member(&random, set);
            subpart->surface = family_member(&random, set);
        }

        struct buffer summary = {0};
        struct buffer body = {0};
        method->index(&part, &summary, &body);
        entry->summary = buffer_finish(&summary, arena);
        entry->body = buffer_finish(&body, arena);
    }
    return entries;
}

// Scores every part, and sorts them best first. A key is the negative of a score.
static void rank_parts(const struct search_method *method, const void *prepared,
                       const struct index_entry *parts, struct keyed *ranked)
{
    void *scorer = method->scorer_new(prepared);
    for (uint32_t i = 0; i < PARTS; i++)
        ranked[i] = (struct keyed){.key = -method->score(scorer, parts[i], 0), .id = i};
    method->scorer_destroy(scorer);
    keyed_sort(ranked, PARTS);
}

// Marks the parts that the bundles list at that cutoff. Gives how many bundles had to be opened.
static size_t open_bundles(const struct search_method *method, const void *prepared,
                           const struct bundle_list *bundles, double cutoff, bool *listed)
{
    size_t summary_size = bundles->summaries.size / bundles->count;
    size_t body_size = bundles->bodies.size / bundles->count;
    size_t opened = 0;
    for (size_t i = 0; i < bundles->count; i++) {
        struct index_entry bundle = {
            .summary = {.data = bundles->summaries.data + i * summary_size, .size = summary_size},
            .body = {.data = bundles->bodies.data + i * body_size, .size = body_size},
        };
        if (method->bound(prepared, bundle.summary) < cutoff)
            continue;

        uint32_t parts[BUNDLE_SIZE];
        size_t count = method->open_bundle(prepared, bundle, cutoff, parts);
        for (size_t k = 0; k < count; k++)
            listed[parts[k]] = true;
        opened++;
    }
    return opened;
}

// Checks that at most half of the bundles are opened, and that those hold all the top parts.
static void check_bundles(struct arena *arena, enum search_kind kind, struct error *error)
{
    const struct search_method *method = method_for(kind);
    const struct index_entry *parts = index_parts(arena, method);
    struct bundle_list bundles = {0};
    method->make_bundles(parts, PARTS, &bundles);

    for (uint64_t seed = 0; seed < 32; seed++) {
        struct query query = {
            .kind = kind,
            .method = seed & 1 ? METHOD_PAPER : METHOD_AKIN,
            .open = seed & 2,
            .any_size = seed & 4,
            .same_size = seed % 8 == 2,
            .shape = family_member(&(struct random){seed}, seed & 8 ? BINS_OF_MESH : BINS_OF_SOLID),
        };
        const void *prepared;
        assert_ok(method->prepare(arena, &query, kernels_find(NULL), &prepared, error));

        struct keyed ranked[PARTS];
        rank_parts(method, prepared, parts, ranked);
        size_t top = 1 + 2 * seed;
        double cutoff = -ranked[top - 1].key;

        bool listed[PARTS] = {0};
        size_t opened = open_bundles(method, prepared, &bundles, cutoff, listed);
        assert_in_range(opened, 1, bundles.count / 2);
        EACH_IN (best, ranked, top)
            assert_true(listed[best->id]);
    }
    buffer_clear(&bundles.summaries);
    buffer_clear(&bundles.bodies);
}

TEST(few_bundles_of_levels_are_opened_and_they_hold_every_part_that_reaches_the_cutoff)
{
    check_bundles(arena, SEARCH_SHAPE, error);
}

TEST(few_bundles_of_subparts_are_opened_and_they_hold_every_part_that_reaches_the_cutoff)
{
    check_bundles(arena, SEARCH_SUBPART, error);
}
