// What a face makes of the freedom that a pose has left, against what least squares would do.
#include "common/base/random.h"
#include "tests/support/check.h"
#include "worker/match/geometric/freedom.h"

static struct vec random_vector(struct random *random)
{
    return vec_at(random_unit(random) - 0.5, random_unit(random) - 0.5, random_unit(random) - 0.5);
}

// The part of a vector that lies in the free directions.
static struct vec free_part(struct freedom freedom, struct vec vector)
{
    const enum hold holds[] = {[FREE_NOWHERE] = HOLD_NOTHING,
                               [FREE_ALONG_LINE] = HOLD_ALONG_NORMAL,
                               [FREE_IN_PLANE] = HOLD_ACROSS_AXIS,
                               [FREE_EVERYWHERE] = HOLD_POINT};
    return held_part(holds[freedom.kind], freedom.direction, vector);
}

TEST(a_face_slides_where_it_may_and_leaves_free_what_it_does_not_hold)
{
    const enum hold holds[] = {HOLD_ALONG_NORMAL, HOLD_ACROSS_AXIS, HOLD_POINT};
    const enum freedom_kind kinds[] = {FREE_NOWHERE, FREE_ALONG_LINE, FREE_IN_PLANE,
                                       FREE_EVERYWHERE};
    for (uint64_t seed = 0; seed < 2400; seed++) {
        struct random random = {seed};
        const struct frame frame =
            frame_along(vec_unit(random_vector(&random)), random_vector(&random));
        const struct freedom freedom = {kinds[seed % COUNT_OF(kinds)], frame.axes[0]};
        const enum hold hold = holds[seed % COUNT_OF(holds)];

        // The face is parallel to the freedom, square to it, or at a clear slant.
        const double angles[] = {0, M_PI / 2, 0.2 + 1.1 * random_unit(&random)};
        const double angle = angles[random_below(&random, COUNT_OF(angles))];
        const struct vec direction =
            vec_step(vec_scale(frame.axes[0], cos(angle)), frame.axes[1], sin(angle));

        const struct grip grip = grip_of(freedom, hold, direction);
        const struct vec offset = random_vector(&random);
        const struct vec shift = grip_shift(&grip, offset);
        assert_near(vec_distance(free_part(freedom, shift), shift), 0, 1e-9);
        assert_true(grip.shifts == (grip.leaves.kind != freedom.kind));

        // No further slide would bring the face closer.
        const struct vec left = held_part(hold, direction, vec_sub(offset, shift));
        assert_near(vec_length(free_part(freedom, left)), 0, 1e-9);

        // What is still free was free before, and does not move the face.
        const struct vec later = free_part(grip.leaves, random_vector(&random));
        assert_near(vec_distance(free_part(freedom, later), later), 0, 1e-9);
        assert_near(vec_length(held_part(hold, direction, later)), 0, 1e-9);
    }
}

TEST(a_floor_and_two_walls_fix_a_pose_and_a_nearly_parallel_wall_does_not)
{
    struct freedom freedom = {.kind = FREE_EVERYWHERE};
    freedom = grip_of(freedom, HOLD_ALONG_NORMAL, vec_at(0, 0, 1)).leaves;
    assert_int_equal(freedom.kind, FREE_IN_PLANE);
    freedom = grip_of(freedom, HOLD_ALONG_NORMAL, vec_at(1, 0, 0)).leaves;
    assert_int_equal(freedom.kind, FREE_ALONG_LINE);
    assert_false(grip_of(freedom, HOLD_ALONG_NORMAL, vec_unit(vec_at(1, 0.01, 0))).shifts);
    assert_false(grip_of(freedom, HOLD_NOTHING, vec_at(0, 1, 0)).shifts);
    assert_int_equal(grip_of(freedom, HOLD_ALONG_NORMAL, vec_at(0, 1, 0)).leaves.kind,
                     FREE_NOWHERE);
}
