#include "tests/support/check.h"
#include "worker/analyze/features/gaze.h"

// The first walls of a square of 20 about an axis that is far from the origin, looking in or out.
static struct gaze square_walls(struct arena *arena, int walls, double outwards)
{
    struct frame frame = frame_along(vec_unit(vec_at(1, 2, 3)), vec_at(0, 1, 0));
    struct gaze gaze = gaze_new(frame.axes[0]);
    for (int i = 0; i < walls; i++) {
        struct vec radial =
            vec_step(vec_scale(frame.axes[1], cos(i * M_PI / 2)), frame.axes[2], sin(i * M_PI / 2));
        gaze_add(arena, &gaze, vec_step(vec_at(500, -70, 9), radial, 10),
                 vec_scale(radial, outwards), 20);
    }
    return gaze;
}

TEST(each_wall_that_is_missing_opens_a_quarter_turn_more)
{
    for (int walls = 1; walls <= 4; walls++) {
        struct gaze gaze = square_walls(arena, walls, -1);
        assert_that(fabs(gaze_opening(&gaze) - (5 - walls) * M_PI / 2) < 1e-9);
    }
}

TEST(the_walls_of_a_pocket_look_in_and_those_of_a_boss_look_out)
{
    for (int walls = 2; walls <= 4; walls++) {
        struct gaze pocket = square_walls(arena, walls, -1);
        struct gaze boss = square_walls(arena, walls, 1);
        assert_that(gaze_spread(&pocket) < -1 && gaze_spread(&boss) > 1);
    }
    struct gaze step = square_walls(arena, 1, -1);
    assert_that(fabs(gaze_spread(&step)) < 1e-9);
}
