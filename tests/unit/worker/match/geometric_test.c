// The geometric matcher on made-up parts of holes, against brute force and at its limits.
#include "tests/support/check.h"
#include "tests/support/parts.h"
#include "worker/match/geometric/thresholds.h"
#include "worker/match/method.h"

static void add_through_hole(struct arena *arena, struct part *part, double radius, double length,
                             struct vec middle, struct vec axis)
{
    struct face *face = add_face(arena, part, FACE_CYLINDER, CONCAVE, 2 * M_PI * radius * length,
                                 4 * M_PI * radius);
    face->geometry.radius = radius;
    face->geometry.extents[0].length = (float)length;
    vec_store(middle, face->centre);
    vec_store(middle, face->geometry.axis_point);
    vec_store(axis, face->geometry.axis);
    part->has_geometry = true;
}

static void add_blind_hole(struct arena *arena, struct part *part, double radius, struct vec middle,
                           struct vec axis)
{
    const double depth = 6;
    add_through_hole(arena, part, radius, depth, middle, axis);
    part->faces[part->face_count - 1].geometry.extents[0].closed[1] = true;
}

static struct index_entry index_of(struct arena *arena, const struct part *part)
{
    struct buffer summary = {0};
    struct buffer body = {0};
    feature_method.index(part, &summary, &body);
    return (struct index_entry){buffer_finish(&summary, arena), buffer_finish(&body, arena)};
}

// Scores and explains a part. It also checks that the bound holds, that a cutoff at the score does
// not change it, and that the portable kernels agree to the bit.
static struct hit match(struct arena *arena, const struct query *query, const struct part *part)
{
    struct error *error = ARENA_NEW(arena, struct error);
    struct index_entry entry = index_of(arena, part);
    const void *prepared;
    assert_ok(feature_method.prepare(arena, query, kernels_find("portable"), &prepared, error));
    void *scorer = feature_method.scorer_new(prepared);
    struct hit hit = {.score = feature_method.score(scorer, entry, 0)};
    if (hit.score > 0)
        feature_method.explain(scorer, arena, &hit);
    feature_method.scorer_destroy(scorer);

    assert_ok(feature_method.prepare(arena, query, kernels_find(NULL), &prepared, error));
    scorer = feature_method.scorer_new(prepared);
    assert_true(feature_method.bound(prepared, entry.summary) >= hit.score);
    assert_true(feature_method.score(scorer, entry, hit.score) == hit.score);
    feature_method.scorer_destroy(scorer);
    return hit;
}

// A rigid motion that favours no axis.
static struct frame random_frame(struct random *random)
{
    struct vec axes[2];
    EACH_IN (axis, axes, 2)
        *axis =
            vec_at(random_unit(random) - 0.5, random_unit(random) - 0.5, random_unit(random) - 0.5);
    return frame_along(vec_unit(axes[0]), axes[1]);
}

// The holes lie on a small lattice, so that the same arrangement often turns up by chance.
static struct part random_holes(struct arena *arena, struct random *random, size_t count,
                                bool parallel)
{
    enum { SIDE = 3, PITCH = 12 };
    const struct vec axes[] = {{0, 0, 1}, {0, 0, -1}, {1, 0, 0}};
    const struct frame frame = random_frame(random);
    bool is_taken[SIDE * SIDE] = {0};
    struct part part = {0};
    while (part.face_count < count) {
        uint32_t cell = random_below(random, SIDE * SIDE);
        if (is_taken[cell])
            continue;
        is_taken[cell] = true;
        uint32_t row = cell / SIDE;
        struct vec middle = vec_at(PITCH * (cell % SIDE), PITCH * row, 100);
        struct vec axis = axes[parallel ? 0 : random_below(random, COUNT_OF(axes))];
        add_blind_hole(arena, &part, random_below(random, 4) == 0 ? 3 : 2,
                       frame_coordinates(&frame, middle), frame_coordinates(&frame, axis));
    }
    return part;
}

enum hand { NO_COPY, OTHER_HAND, SAME_HAND };

// Each hole is two points, its middle and a step along its axis.
static struct vec point_of(const struct face *const *faces, size_t index)
{
    const struct face_geometry *geometry = &faces[index / 2]->geometry;
    return vec_step(vec_from(geometry->axis_point), vec_from(geometry->axis), (double)(index % 2));
}

static double signed_volume(const struct face *const *faces, size_t j, size_t k)
{
    struct vec origin = point_of(faces, 0);
    return vec_dot(
        vec_sub(point_of(faces, 1), origin),
        vec_cross(vec_sub(point_of(faces, j), origin), vec_sub(point_of(faces, k), origin)));
}

// Two sets of points are congruent if all their distances agree, and of one hand if their volumes
// have the same signs too.
static enum hand congruence(const struct face *const *ours, const struct face *const *theirs,
                            size_t count)
{
    const double same = 1e-6;
    enum hand hand = SAME_HAND;
    for (size_t j = 0; j < 2 * count; j++)
        for (size_t k = 0; k < j; k++) {
            if (fabs(vec_distance(point_of(ours, j), point_of(ours, k)) -
                     vec_distance(point_of(theirs, j), point_of(theirs, k))) > same)
                return NO_COPY;
            if (fabs(signed_volume(ours, j, k) - signed_volume(theirs, j, k)) > same)
                hand = OTHER_HAND;
        }
    return hand;
}

enum { MOST_PICKED = 4 };

// Tries every way to place the probe's holes from `next` on, and gives the best that any reaches.
static enum hand best_copy(const struct part *probe, const struct part *part, size_t next,
                           const struct face **ours, const struct face **theirs)
{
    enum hand best = congruence(ours, theirs, next);
    if (next == probe->face_count || best == NO_COPY)
        return best;

    best = NO_COPY;
    ours[next] = &probe->faces[next];
    EACH_IN (face, part->faces, part->face_count) {
        if (face->geometry.radius != ours[next]->geometry.radius)
            continue;
        theirs[next] = face;
        enum hand hand = best_copy(probe, part, next + 1, ours, theirs);
        if (hand == SAME_HAND || best == NO_COPY)
            best = hand;
    }
    return best;
}

static struct vec transformed(const double *rows, const double *point)
{
    struct vec xyz = vec_from(point);
    return vec_at(vec_dot(vec_from(rows), xyz) + rows[3],
                  vec_dot(vec_from(rows + 4), xyz) + rows[7],
                  vec_dot(vec_from(rows + 8), xyz) + rows[11]);
}

TEST(a_score_of_1_is_a_congruent_copy_and_a_mirror_image_is_marked)
{
    size_t seen[SAME_HAND + 1] = {0};
    for (uint64_t seed = 0; seed < 1500; seed++) {
        struct random random = {seed};
        struct part source =
            random_holes(arena, &random, 2 + seed % (MOST_PICKED - 1), seed % 2 == 0);
        struct part part = random_holes(arena, &random, 4 + seed % 5, seed % 2 == 0);
        struct query query = query_of(arena, &source, NULL, METHOD_AKIN);
        const struct face *ours[MOST_PICKED];
        const struct face *theirs[MOST_PICKED];
        enum hand expected = best_copy(&query.probe, &part, 0, ours, theirs);
        seen[expected]++;

        struct hit hit = match(arena, &query, &part);
        assert_true((hit.score == 1) == (expected == SAME_HAND));
        if (expected == NO_COPY) {
            assert_true(hit.score < MIRROR_FACTOR);
            continue;
        }
        assert_that(hit.feature && hit.feature->face_count == source.face_count);
        assert_true(hit.feature->placement->mirrored == (expected == OTHER_HAND));
        assert_near(hit.score, expected == SAME_HAND ? 1 : MIRROR_FACTOR, 1e-6);
        assert_int_equal(hit.feature->placement->difference_count, 0);
        EACH_IN (pair, hit.feature->faces, hit.feature->face_count) {
            struct vec image = transformed(hit.feature->placement->transform,
                                           part_face(&source, pair->query)->centre);
            assert_near(vec_distance(image, vec_from(part_face(&part, pair->target)->centre)), 0,
                        1e-3);
        }
    }
    EACH_IN (count, seen, COUNT_OF(seen))
        assert_true(*count >= 20);
}

static struct part grid_of_holes(struct arena *arena, size_t count, size_t columns, double pitch)
{
    struct part part = {0};
    for (size_t i = 0; i < count; i++) {
        size_t row = i / columns;
        add_blind_hole(arena, &part, 2,
                       vec_at(pitch * (double)(i % columns), pitch * (double)row, 0),
                       vec_at(0, 0, 1));
    }
    return part;
}

TEST(a_score_falls_as_the_spacing_departs)
{
    struct part square = grid_of_holes(arena, 4, 2, 30);
    struct query query = query_of(arena, &square, NULL, METHOD_AKIN);
    double last = 2;
    for (int step = 0; step < 12; step++) {
        struct part other = grid_of_holes(arena, 4, 2, 30 + step / 2.0);
        double score = match(arena, &query, &other).score;
        assert_true(score < last && score > 0);
        last = score;
    }
}

TEST(a_sieve_is_searched_in_full_or_marked_cut_short)
{
    struct part sieve = grid_of_holes(arena, 5000, 100, 10);
    struct part four = grid_of_holes(arena, 4, 2, 30);
    struct query query = query_of(arena, &four, NULL, METHOD_AKIN);
    struct hit hit = match(arena, &query, &sieve);
    assert_true(hit.score == 1 && !hit.cut_short);

    // No place fits this pitch, so nothing ends the search but its budget.
    struct part odd = grid_of_holes(arena, 4, 2, 31.7);
    query = query_of(arena, &odd, NULL, METHOD_AKIN);
    hit = match(arena, &query, &sieve);
    assert_true(hit.score > 0 && hit.score < 1 && hit.cut_short);

    struct part many = grid_of_holes(arena, 512, 32, 10.3);
    query = query_of(arena, &many, NULL, METHOD_AKIN);
    hit = match(arena, &query, &sieve);
    assert_true(hit.score > 0 && hit.score < 1 && hit.cut_short);
}

// The scale that the query needs is the one at which the areas agree least, since its holes are the
// only ones that go through a thick wall.
TEST(any_size_finds_a_copy_among_holes_of_many_other_sizes)
{
    enum { OTHER_SIZES = 2 * LIKELY_SCALES };
    const double scale = 1.7;
    struct part pair = {0};
    struct part part = {0};
    const struct vec up = {0, 0, 1};
    for (size_t i = 0; i < 2; i++) {
        const double radius = 2 + (double)i;
        add_through_hole(arena, &pair, radius, 5, vec_at(30 * (double)i, 0, 0), up);
        add_through_hole(arena, &part, scale * radius, 40, vec_at(scale * 30 * (double)i, 0, 0),
                         up);
    }
    for (size_t i = 0; i < OTHER_SIZES; i++) {
        const double radius = 20 * pow(1.2, (double)i);
        add_through_hole(arena, &part, radius, 2.5 * radius, vec_at(0, 100 * radius, 0), up);
    }

    struct query query = query_of(arena, &pair, NULL, METHOD_AKIN);
    query.any_size = true;
    struct hit hit = match(arena, &query, &part);
    assert_true(hit.score > 0.98);
    assert_near(hit.feature->scale, scale, 1e-3);
}

// `match` holds each score to that with a cutoff. Slots, scales and missing holes are where the
// matcher's bounds are hardest to keep true.
TEST(a_cutoff_changes_no_score_of_holes_and_slots)
{
    size_t inexact = 0;
    for (uint64_t seed = 0; seed < 600; seed++) {
        struct random random = {seed};
        struct part source = random_holes(arena, &random, 2 + seed % 5, true);
        struct part part = random_holes(arena, &random, 2 + seed % 7, seed % 4 != 0);
        EACH_IN (face, part.faces, part.face_count) {
            struct face_geometry *geometry = &face->geometry;
            geometry->radius *= 0.8 + 0.4 * random_unit(&random);
            geometry->axis_point[random_below(&random, 3)] += 3 * random_unit(&random);
            if (random_below(&random, 3) > 0)
                continue;
            struct vec along = random_frame(&random).axes[0];
            vec_store_floats(vec_scale(vec_across(along, vec_from(geometry->axis)), 8),
                             geometry->travel);
            geometry->gap = (float)M_PI;
        }

        struct query query = query_of(arena, &source, NULL, METHOD_AKIN);
        query.any_size = seed % 3 == 0;
        const double score = match(arena, &query, &part).score;
        inexact += score > 0.1 && score < 0.9 ? 1 : 0;
    }
    assert_true(inexact > 300);
}

// A kernel takes eight faces at a time, and they are put into its lanes by class.
TEST(a_large_pick_names_the_extent_that_differs)
{
    enum { HOLES = 11, CHANGED = 9 };
    struct part source = grid_of_holes(arena, HOLES, 4, 20);
    struct part part = grid_of_holes(arena, HOLES, 4, 20);
    for (size_t i = 0; i < HOLES; i += 2)
        source.faces[i].convexity = part.faces[i].convexity = CONVEX;
    part.faces[CHANGED].geometry.extents[0].length = 7;

    struct query query = query_of(arena, &source, NULL, METHOD_AKIN);
    struct hit hit = match(arena, &query, &part);
    assert_that(hit.feature && hit.feature->face_count == HOLES);
    assert_int_equal(hit.feature->placement->difference_count, 1);
    EACH_IN (pair, hit.feature->faces, hit.feature->face_count) {
        assert_int_equal(pair->target, pair->query);
        assert_true((pair->weight < 0.9) == (pair->query == source.faces[CHANGED].id));
    }
}

static double odd_number(struct random *random)
{
    const double values[] = {0, 0, 0, 1, 1, -1, 1e-30, 1e-7, 1e12};
    return values[random_below(random, COUNT_OF(values))];
}

static void make_degenerate(struct random *random, struct face *face)
{
    struct face_geometry *geometry = &face->geometry;
    for (size_t i = 0; i < 3; i++) {
        face->centre[i] = odd_number(random);
        geometry->axis_point[i] = odd_number(random);
        geometry->normal[i] = odd_number(random);
        geometry->axis[i] = odd_number(random);
        geometry->facing[i] = (float)odd_number(random);
        geometry->travel[i] = (float)odd_number(random);
    }
    face->area = fabs(odd_number(random));
    geometry->radius = fabs(odd_number(random));
    geometry->tube_radius = fabs(odd_number(random));
    geometry->half_angle = odd_number(random);
    geometry->gap = (float)odd_number(random);
    EACH_IN (extent, geometry->extents, 2)
        *extent = (struct extent){.length = (float)fabs(odd_number(random)),
                                  .closed = {odd_number(random) > 0, odd_number(random) > 0}};
    EACH_IN (neighbour, face->neighbours, face->neighbour_count)
        neighbour->angle = odd_number(random);
}

TEST(degenerate_faces_get_a_score_and_a_finite_transform)
{
    size_t hits = 0;
    for (uint64_t seed = 0; seed < 600; seed++) {
        struct random random = {seed};
        struct part part = random_part(arena, &random, 1 + (uint32_t)seed % 9, 2);
        part.has_geometry = true;
        EACH_IN (face, part.faces, part.face_count)
            make_degenerate(&random, face);
        struct query query = query_of(arena, &part, NULL, METHOD_AKIN);
        query.any_size = seed % 3 == 0;
        query.every_place = seed % 4 == 0;

        struct hit hit = match(arena, &query, &part);
        assert_true(hit.score >= 0 && hit.score <= 1);
        if (!hit.feature)
            continue;
        hits++;
        EACH_IN (value, hit.feature->placement->transform, 12)
            assert_true(isfinite(*value));
    }
    assert_true(hits > 300);
}
