#include "common/base/random.h"
#include "tests/support/check.h"
#include "worker/extract/gap/track.h"

enum { POSES = 20, REACH = 100 };

static struct frame random_frame(struct random *random)
{
    struct vec axis = vec_at(random_unit(random) - 0.5, random_unit(random) - 0.5, 0.3);
    return frame_along(vec_unit(axis), vec_at(random_unit(random), 1, 0));
}

static struct surface plane(struct vec origin, struct vec normal)
{
    return (struct surface){
        .type = FACE_PLANE, .convexity = TRANSITORY, .origin = origin, .axis = normal};
}

static struct surface shaft(struct vec axis, double radius)
{
    return (struct surface){
        .type = FACE_CYLINDER, .convexity = CONVEX, .axis = axis, .radius = radius};
}

TEST(a_plane_cuts_a_shaft_in_a_circle_or_in_a_line)
{
    struct random random = {.state = 1};
    for (int pose = 0; pose < POSES; pose++) {
        const struct frame frame = random_frame(&random);
        const struct vec *axes = frame.axes;
        struct vec start = vec_scale(axes[1], 4);
        struct surface round = shaft(axes[0], 4);

        struct surface across = plane(start, axes[0]);
        struct track circle = track_between(arena, &round, &across, start, axes[2], REACH);
        assert_that(circle.type == CURVE_CIRCLE);
        assert_near(track_distance_to(&circle, vec_scale(axes[2], -4)), 6 * M_PI, 1e-6);

        struct surface along = plane(start, axes[2]);
        struct track line = track_between(arena, &round, &along, start, axes[0], REACH);
        assert_that(line.type == CURVE_LINE);
        assert_near(track_distance_to(&line, vec_step(start, axes[0], 30)), 30, 1e-6);
        assert_that(isinf(track_distance_to(&line, vec_step(start, axes[0], -30))));
    }
}

TEST(two_shafts_that_cross_meet_in_a_closed_curve_which_a_plane_crosses_twice)
{
    struct random random = {.state = 2};
    for (int pose = 0; pose < POSES; pose++) {
        const struct frame frame = random_frame(&random);
        const struct vec *axes = frame.axes;
        struct surface thick = shaft(axes[0], 5);
        struct surface thin = shaft(axes[1], 3);
        struct vec start = vec_step(vec_scale(axes[1], 5), axes[0], 3);
        struct track track = track_between(arena, &thick, &thin, start, axes[2], REACH);
        assert_that(track.type == CURVE_SPLINE && track.is_closed);

        struct surface middle = plane(vec_at(0, 0, 0), axes[0]);
        struct crossings crossings = track_crossings(&track, &middle);
        assert_that(crossings.count == 2);
        for (size_t i = 0; i < 2; i++) {
            struct vec expected = vec_step(vec_scale(axes[1], 4), axes[2], i == 0 ? 3 : -3);
            assert_near(vec_distance(track_point(&track, crossings.distances[i]), expected), 0,
                        1e-6);
            assert_near(track_distance_to(&track, expected), crossings.distances[i], 1e-4);
        }
        assert_that(track_crossings(&track, &thick).count == 0);
    }
}

TEST(surfaces_that_only_touch_give_no_track)
{
    struct surface round = shaft(vec_at(0, 0, 1), 4);
    struct surface tangent = plane(vec_at(4, 0, 0), vec_at(1, 0, 0));
    struct track track =
        track_between(arena, &round, &tangent, vec_at(4, 0, 0), vec_at(0, 0, 1), REACH);
    assert_that(track.length == 0);
}
