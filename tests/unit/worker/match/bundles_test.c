#include "common/shape/descriptors.h"
#include "tests/support/check.h"
#include "tests/support/parts.h"
#include "worker/match/method.h"

enum { PARTS = 1000, FAMILIES = 12 };

// One of a few families' descriptors, a little changed.
static struct descriptor family_member(struct random *random)
{
    struct random family = {random_below(random, FAMILIES)};
    struct descriptor descriptor = {.size = (float)(1 + random_unit(random))};
    for (size_t which = 0; which < HISTOGRAM_COUNT; which++) {
        double masses[BINS];
        for (size_t i = 0; i < BINS; i++)
            masses[i] = pow(random_unit(&family), 3) * (1 + random_unit(random) / 4);
        histogram_fill(&descriptor.bins[which * BINS], masses,
                       which == HISTOGRAM_D2 ? D2_TOTAL : STRUCTURE_TOTAL);
    }
    return descriptor;
}

static struct indexed *index_parts(struct arena *arena, const struct search_method *method)
{
    struct random random = {5};
    struct indexed *parts = ARENA_ARRAY(arena, struct indexed, PARTS);
    EACH_IN (indexed, parts, PARTS) {
        struct part part = {0};
        struct buffer sketch = {0}, body = {0};
        add_random_analysis(arena, &random, &part);
        EACH_IN (level, part.history.levels, part.history.level_count)
            level->descriptor = family_member(&random);
        EACH_IN (subpart, part.history.subparts, part.history.subpart_count) {
            subpart->solid = family_member(&random);
            subpart->surface = family_member(&random);
        }
        method->index(&part, &sketch, &body);
        *indexed = (struct indexed){buffer_finish(&sketch, arena), buffer_finish(&body, arena)};
    }
    return parts;
}

// Marks the parts that the bundles give at that floor. Gives how many bundles had to be opened.
static size_t open_bundles(const struct search_method *method, const void *prepared,
                           const struct bundling *made, double floor, bool *given)
{
    size_t sketch = made->sketches.size / made->count, body = made->bodies.size / made->count,
           opened = 0;
    for (size_t i = 0; i < made->count; i++) {
        struct indexed bundle = {{made->sketches.data + i * sketch, sketch},
                                 {made->bodies.data + i * body, body}};
        uint32_t parts[BUNDLE_SIZE];
        if (method->bound(prepared, bundle.sketch) < floor)
            continue;
        opened++;
        for (size_t left = method->unbundle(prepared, bundle, floor, parts); left--;)
            given[parts[left]] = true;
    }
    return opened;
}

TEST(few_bundles_are_opened_and_they_hold_every_part_that_reaches_the_floor)
{
    for (enum search_kind kind = SEARCH_SHAPE; kind <= SEARCH_SUBPART; kind++) {
        const struct search_method *method = method_for(kind);
        const struct indexed *parts = index_parts(arena, method);
        struct bundling made = {0};
        method->bundle(parts, PARTS, &made);
        for (uint64_t seed = 0; seed < 32; seed++) {
            struct query query = {.kind = kind,
                                  .method = seed & 1 ? METHOD_PAPER : METHOD_AKIN,
                                  .open = seed & 2,
                                  .any_size = seed & 4,
                                  .shape = family_member(&(struct random){seed})};
            const void *prepared;
            struct keyed ranked[PARTS];
            bool given[PARTS] = {0};
            assert_ok(method->prepare(arena, &query, kernels_find(NULL), &prepared, error));
            void *scorer = method->begin(prepared);
            for (uint32_t i = 0; i < PARTS; i++)
                ranked[i] = (struct keyed){-method->score(scorer, parts[i], 0), i};
            method->end(scorer);
            keyed_sort(ranked, PARTS);
            size_t top = 1 + 2 * seed;
            assert_in_range(open_bundles(method, prepared, &made, -ranked[top - 1].key, given), 1,
                            made.count / 2);
            EACH_IN (best, ranked, top)
                assert_true(given[best->id]);
        }
        buffer_clear(&made.sketches);
        buffer_clear(&made.bodies);
    }
}
