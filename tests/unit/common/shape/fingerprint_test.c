// Alignment is the oracle: a fingerprint may rule out only what that refuses, and rule in only what
// it accepts.
#include "common/codec/pack.h"
#include "common/shape/fingerprint.h"
#include "common/shape/thresholds.h"
#include "tests/support/check.h"
#include "tests/support/parts.h"

enum { TRIALS = 600 };

static double random_between(struct random *random, double most)
{
    return most * (2 * random_unit(random) - 1);
}

static struct vec random_point(struct random *random, double most)
{
    double x = random_between(random, most);
    double y = random_between(random, most);
    return vec_at(x, y, random_between(random, most));
}

static void add_up_area(struct part *part)
{
    part->area = 0;
    EACH_IN (face, part->faces, part->face_count)
        part->area += face->area;
}

static struct part scattered_part(struct arena *arena, struct random *random)
{
    struct part part = random_part(arena, random, 4 + random_below(random, 40), 6);
    EACH_IN (face, part.faces, part.face_count)
        vec_store(random_point(random, 10), face->centre);
    add_up_area(&part);
    return part;
}

struct variation {
    double scale;
    bool is_mirrored;
    double noise; // in units of what alignment forgives
};

static struct part varied(struct arena *arena, struct random *random, const struct part *part,
                          struct variation variation)
{
    struct vec axis = vec_unit(random_point(random, 1));
    struct frame frame = frame_along(axis, random_point(random, 1));
    struct vec shift = random_point(random, 100);
    double scale = variation.scale;
    double stray = variation.noise * SAME_POSITION * sqrt(part->area) / 2;

    struct part copy;
    pack_copy(arena, &part_schema, part, &copy);
    EACH_IN (face, copy.faces, copy.face_count) {
        struct vec centre = vec_add(vec_from(face->centre), random_point(random, stray));
        centre.x *= variation.is_mirrored ? -1 : 1;
        vec_store(vec_step(shift, frame_coordinates(&frame, centre), scale), face->centre);
        face->area *= scale * scale * (1 + random_between(random, variation.noise * SAME_MEASURE));
        face->perimeter *= scale * (1 + random_between(random, variation.noise * SAME_MEASURE));
    }
    add_up_area(&copy);
    return copy;
}

static struct fingerprint print_of(const struct part *part)
{
    return fingerprint_of(part, NULL, (struct digest){0});
}

TEST(a_fingerprint_agrees_with_alignment_around_its_margins)
{
    static const double noises[] = {0, 0.001, 0.1, 0.3, 0.5, 1, 3, 30};
    struct random random = {.state = 1};
    size_t ruled_in = 0;
    size_t ruled_out = 0;
    size_t left_open = 0;
    for (size_t trial = 0; trial < TRIALS; trial++) {
        struct variation variation = {.noise = noises[trial % COUNT_OF(noises)]};
        variation.scale = random_below(&random, 2) ? 1 : 2.5;
        variation.is_mirrored = random_below(&random, 3) == 0;
        struct part part = scattered_part(arena, &random);
        struct part other = varied(arena, &random, &part, variation);
        struct fingerprint a = print_of(&part);
        struct fingerprint b = print_of(&other);

        bool process_differs;
        enum part_relation relation = parts_relation(&part, &other, &process_differs);
        if (!fingerprints_may_be_copies(&a, &b)) {
            assert_int_equal(relation, RELATION_NONE);
            ruled_out++;
        } else if (a.form == b.form) {
            assert_int_equal(relation, fingerprints_have_one_size(&a, &b) ? RELATION_IDENTICAL
                                                                          : RELATION_SCALED);
            assert_that(!process_differs);
            ruled_in++;
        } else if (relation != RELATION_NONE) {
            left_open++;
        }
        assert_that(fingerprints_may_be_copies(&a, &b) == fingerprints_may_be_copies(&b, &a));
        if (variation.noise == 0)
            assert_that((a.form == b.form) == !variation.is_mirrored);
    }
    assert_that(ruled_in > TRIALS / 20 && ruled_out > TRIALS / 20 && left_open > TRIALS / 20);
}

TEST(other_process_data_make_another_form_but_leave_a_lookalike)
{
    struct random random = {.state = 2};
    struct part part = scattered_part(arena, &random);
    struct fingerprint before = print_of(&part);
    part.faces[0].fit = "g6";
    struct fingerprint after = print_of(&part);
    assert_that(before.form != after.form && fingerprints_may_be_copies(&before, &after));
}

TEST(a_record_with_absurd_measures_has_a_fingerprint_that_can_be_sent)
{
    struct random random = {.state = 3};
    struct part part = scattered_part(arena, &random);
    part.area = 0;
    part.faces[0].area = 1e308;
    part.faces[1].centre[0] = -1e308;
    struct fingerprint print = print_of(&part);
    assert_ok(unpack(arena, pack(arena, &fingerprint_schema, &print), &fingerprint_schema, &print,
                     error));
}
