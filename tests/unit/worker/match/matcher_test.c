// The feature matcher, on small made-up parts and against brute force.
#include "tests/support/check.h"
#include "tests/support/parts.h"
#include "worker/match/feature/matcher.h"

// Scores and explains a part. It also checks that no bound lies below the score.
static struct hit match(struct arena *arena, const struct query *query, const struct part *part)
{
    struct error *error = ARENA_NEW(arena, struct error);
    const struct feature_query *prepared;
    assert_ok(feature_query_new(arena, query, kernels_find(NULL), &prepared, error));

    struct buffer built = {0};
    graph_build(part, &built);
    const struct graph *graph = (const struct graph *)buffer_finish(&built, arena).data;

    struct matcher *matcher = matcher_new(prepared);
    struct hit hit = {.score = matcher_score(matcher, graph, 0)};
    matcher_explain(matcher, arena, &hit);

    struct buffer summary = {0};
    face_codes_append(graph, &summary);
    assert_true(face_bound_of(prepared->face_bound, buffer_finish(&summary, arena)) >= hit.score);
    assert_true(matcher_score(matcher, graph, hit.score) == hit.score);
    matcher_destroy(matcher);
    return hit;
}

// A plane, and a cylinder that meets it: a hole or a boss, by their convexities.
static struct part round_feature(struct arena *arena, enum convexity wall, enum convexity rim)
{
    struct part part = {0};
    add_face(arena, &part, FACE_PLANE, TRANSITORY, 2000, 220);
    add_face(arena, &part, FACE_CYLINDER, wall, 300, 50);
    join_faces(arena, &part, 1, 2, rim);
    return part;
}

TEST(hole_does_not_match_boss)
{
    struct part hole = round_feature(arena, CONCAVE, CONVEX);
    struct part boss = round_feature(arena, CONVEX, CONCAVE);
    struct query query = query_of(arena, &hole, NULL, METHOD_AKIN);
    assert_near(match(arena, &query, &hole).score, 1, 0);
    assert_near(match(arena, &query, &boss).score, 0, 0);
    query.method = METHOD_PAPER;
    assert_near(match(arena, &query, &boss).score, 1, 0);
}

// The paper's Figure 5: a torus elsewhere in the part is more like the query's than the feature's
// own.
TEST(both_methods_repair_an_isolated_face)
{
    struct part source = round_feature(arena, CONVEX, CONCAVE);
    struct part target = round_feature(arena, CONVEX, CONCAVE);
    add_face(arena, &source, FACE_TORUS, CONCAVE, 40, 100);
    join_faces(arena, &source, 2, 3, TRANSITORY);
    add_face(arena, &target, FACE_TORUS, CONCAVE, 30, 100);
    add_face(arena, &target, FACE_TORUS, CONCAVE, 40, 100);
    add_face(arena, &target, FACE_CONE, CONVEX, 10, 10);
    join_faces(arena, &target, 2, 3, TRANSITORY);
    join_faces(arena, &target, 4, 5, TRANSITORY);
    const enum method methods[] = {METHOD_AKIN, METHOD_PAPER};
    EACH_IN (method, methods, COUNT_OF(methods)) {
        struct query query = query_of(arena, &source, NULL, *method);
        struct hit hit = match(arena, &query, &target);
        assert_that(hit.feature->face_count == 3);
        assert_int_equal(hit.feature->faces[2].target, 3);
        assert_near(hit.score, (1 + 1 + 0.75) / 3, 1e-6);
        assert_false(hit.cut_short);
    }
}

TEST(the_paper_drops_what_it_cannot_repair_and_says_so)
{
    struct part source = round_feature(arena, CONVEX, CONCAVE);
    struct part target = {0};
    add_face(arena, &target, FACE_PLANE, TRANSITORY, 2000, 220);
    add_face(arena, &target, FACE_CYLINDER, CONVEX, 300, 50);
    struct query query = query_of(arena, &source, NULL, METHOD_PAPER);
    struct hit hit = match(arena, &query, &target);
    assert_true(hit.cut_short && hit.feature->isolated == 2 && hit.score == 0);
}

TEST(process_weights_follow_equations_16_to_23)
{
    struct part fine = round_feature(arena, CONCAVE, CONVEX);
    struct part rough = round_feature(arena, CONCAVE, CONVEX);
    fine.faces[1].roughness = 0.8;
    fine.faces[1].fit = "H7";
    rough.faces[1].roughness = 3.2;
    rough.faces[1].fit = "H9";
    *ARENA_PUSH(arena, rough.faces[1].tolerances, rough.faces[1].tolerance_count) =
        (struct tolerance){TOLERANCE_CYLINDRICITY, 0.02, 0};
    struct query query = query_of(arena, &fine, "2", METHOD_PAPER);
    assert_near(match(arena, &query, &rough).score, 1, 0);
    assert_ok(query_parse_weights("process", &query, error));
    assert_near(match(arena, &query, &rough).score, (1 + 0.25 + 7.0 / 9 + 0) / 4, 1e-6);
    // The query has no tolerance, so akin leaves that term out.
    query.method = METHOD_AKIN;
    assert_near(match(arena, &query, &rough).score, (1 + 0.25 + 7.0 / 9) / 3, 1e-6);
}

// Gives -1 where the faces do not touch.
static int convexity_between(const struct face *face, uint32_t other)
{
    for (size_t i = 0; i < face->neighbour_count; i++)
        if (face->neighbours[i].face == other)
            return (int)face->neighbours[i].convexity;
    return -1;
}

// Tries every way to place the probe's faces from `next` on. `chosen` has the earlier ones'
// targets.
static bool has_copy(const struct part *probe, const struct part *part, size_t next,
                     uint32_t *chosen)
{
    if (next == probe->face_count)
        return true;
    const struct face *ours = &probe->faces[next];
    for (const struct face *theirs = part->faces; theirs < part->faces + part->face_count;
         theirs++) {
        bool fits = ours->type == theirs->type && ours->convexity == theirs->convexity &&
                    ours->area == theirs->area && ours->neighbour_count == theirs->neighbour_count;
        for (size_t i = 0; i < next; i++) {
            int wanted = convexity_between(ours, probe->faces[i].id);
            fits &= chosen[i] != theirs->id &&
                    (wanted < 0 || convexity_between(theirs, chosen[i]) == wanted);
        }
        chosen[next] = theirs->id;
        if (fits && has_copy(probe, part, next + 1, chosen))
            return true;
    }
    return false;
}

TEST(a_part_scores_1_just_when_brute_force_finds_a_copy)
{
    static const char *const picks[] = {"1,2,3", "2,4,5", "1,3,5,6", "4,6", "1,2,3,4,5"};
    struct random random = {7};
    unsigned copies = 0;
    for (size_t round = 0; round < 10000; round++) {
        arena_clear(arena);
        struct part source = random_part(arena, &random, 6, 1);
        struct part other = source;
        if (round % 7 != 0)
            other = random_part(arena, &random, 6 + random_below(&random, 6), 1);

        struct query query = query_of(arena, &source, picks[round % COUNT_OF(picks)], METHOD_AKIN);
        struct hit hit = match(arena, &query, &other);
        bool copy = has_copy(&query.probe, &other, 0, (uint32_t[8]){0});
        assert_int_equal(hit.score == 1, copy);
        assert_true(!copy || hit.feature->adjacencies_kept == hit.feature->adjacencies);
        if (copy)
            copies++;
    }
    assert_in_range(copies, 2000, 8000);
}
