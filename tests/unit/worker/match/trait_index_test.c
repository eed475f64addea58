// The index of feature search never leaves out a part that scores enough, and spares most others.
// What a part's entry keeps in few bytes comes out as it went in.
#include "tests/support/check.h"
#include "tests/support/parts.h"
#include "worker/match/feature/packed_graph.h"
#include "worker/match/geometric/thresholds.h"
#include "worker/match/method.h"

enum { PARTS = 400 };

struct library {
    struct part parts[PARTS];
    struct index_entry entries[PARTS];
    struct bytes index;
};

// Every fiftieth part is an old record, without geometry.
static struct library *random_library(struct arena *arena)
{
    struct random random = {11};
    struct library *library = ARENA_NEW(arena, struct library);
    for (size_t i = 0; i < PARTS; i++) {
        library->parts[i] = random_part(arena, &random, 3 + random_below(&random, 24), 30);
        if (i % 50 != 49)
            add_random_geometry(&random, &library->parts[i]);
        struct buffer summary = {0};
        struct buffer body = {0};
        feature_method.index(&library->parts[i], &summary, &body);
        library->entries[i] =
            (struct index_entry){buffer_finish(&summary, arena), buffer_finish(&body, arena)};
    }
    struct buffer index = {0};
    feature_method.make_index(library->entries, PARTS, &index);
    library->index = buffer_finish(&index, arena);
    return library;
}

// Gives each part's bound, or -1 for one that is not listed.
static size_t look_up(const struct library *library, const void *prepared, double least,
                      float *bounds)
{
    struct found_part found[PARTS];
    size_t count = feature_method.look_up(prepared, library->index, least, found);
    EACH_IN (bound, bounds, PARTS)
        *bound = -1;
    EACH_IN (one, found, count) {
        assert_true(bounds[one->part] < 0);
        bounds[one->part] = one->bound;
    }
    return count;
}

TEST(every_part_that_scores_enough_is_listed_with_a_true_bound)
{
    static const char *const picks[] = {"1", "1,2", "1,2,3", NULL};
    static const char *const kernels[] = {"portable", NULL};
    static const double leasts[] = {0, 0.3, 0.6, 0.9, 1};
    const struct library *library = random_library(arena);
    size_t reached = 0;
    for (size_t seed = 0; seed < 48; seed++) {
        struct query query =
            query_of(arena, &library->parts[seed], picks[seed % COUNT_OF(picks)], METHOD_AKIN);
        query.any_size = seed % 3 == 1;
        assert_ok(query_parse_weights(seed % 5 == 2 ? "process" : "appearance", &query, error));
        const void *prepared;
        assert_ok(feature_method.prepare(arena, &query, kernels_find(kernels[seed / 4 % 2]),
                                         &prepared, error));
        assert_true(feature_method.uses_index(prepared));

        double scores[PARTS];
        void *scorer = feature_method.scorer_new(prepared);
        for (size_t i = 0; i < PARTS; i++) {
            scores[i] = feature_method.score(scorer, library->entries[i], 0);
            assert_true(feature_method.bound(prepared, library->entries[i].summary) >= scores[i]);
        }
        feature_method.scorer_destroy(scorer);

        EACH_IN (least, leasts, COUNT_OF(leasts)) {
            float bounds[PARTS];
            look_up(library, prepared, *least, bounds);
            for (size_t i = 0; i < PARTS; i++) {
                if (scores[i] > 0 && scores[i] >= *least) {
                    assert_true(bounds[i] >= scores[i]);
                    reached += *least >= 0.6 ? 1 : 0;
                }
            }
        }
    }
    assert_true(reached > 1000);
}

TEST(a_look_up_for_high_scores_lists_few_parts)
{
    const struct library *library = random_library(arena);
    size_t listed = 0;
    enum { QUERIES = 20 };
    for (size_t seed = 0; seed < QUERIES; seed++) {
        struct query query = query_of(arena, &library->parts[seed], "1,2,3", METHOD_AKIN);
        const void *prepared;
        assert_ok(feature_method.prepare(arena, &query, kernels_find(NULL), &prepared, error));
        float bounds[PARTS];
        listed += look_up(library, prepared, 0.95, bounds);
        assert_true(bounds[seed] >= 1);
    }
    assert_true(listed < QUERIES * PARTS / 4);
}

TEST(a_packed_graph_unpacks_to_the_same_bytes)
{
    struct buffer memory = {0};
    for (uint64_t seed = 0; seed < 60; seed++) {
        struct part part = random_part(arena, &(struct random){seed}, (uint32_t)(seed * seed), 30);
        struct buffer built = {0};
        struct buffer packed = {0};
        graph_build(&part, &built);
        graph_pack((const struct graph *)built.data, &packed);
        graph_unpack(packed.data, &memory);
        assert_true(bytes_equal(buffer_bytes(&memory), buffer_bytes(&built)));
        buffer_clear(&built);
        buffer_clear(&packed);
    }
    buffer_clear(&memory);
}

// A chain of so many faces leaves 14 bits of a link for the joint, which is too few.
TEST(a_part_with_more_joints_than_links_can_name_keeps_each_angle_nearly)
{
    enum { FACES = 40000 };
    struct part part = {.has_geometry = true};
    for (uint32_t id = 1; id <= FACES; id++) {
        add_face(arena, &part, FACE_PLANE, TRANSITORY, 1, 4);
        if (id > 1)
            join_faces(arena, &part, id - 1, id, CONVEX);
    }
    EACH_IN (face, part.faces, part.face_count)
        EACH_IN (neighbour, face->neighbours, face->neighbour_count)
            neighbour->angle = 90.0 * (face->id + neighbour->face) / FACES;

    struct buffer traits = {0};
    struct buffer built = {0};
    surface_graph_build(&part, &traits, &built);
    const struct surface_graph *graph = (const struct surface_graph *)built.data;
    for (uint32_t face = 1; face < FACES; face++) {
        const struct joint *joint = surface_joint_between(graph, face - 1, face);
        assert_true(joint && fabs(joint->angle - M_PI / 2 * (2 * face + 1) / FACES) < SAME_ANGLE);
    }
    assert_true(!surface_joint_between(graph, 0, 2));
    buffer_clear(&traits);
    buffer_clear(&built);
}
