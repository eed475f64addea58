#include "worker/match/geometric/freedom.h"

#include "worker/match/geometric/thresholds.h"

// Lets the face take up a free direction, if it holds that firmly enough, and gives true then. The
// query slides along it until what the face holds of the offset is least.
static bool take_up(struct grip *grip, enum hold hold, struct vec direction, struct vec along)
{
    struct vec held = held_part(hold, direction, along);
    double firmness = vec_dot(along, held);
    if (firmness < LEAST_HOLD)
        return false;

    struct vec slide = vec_scale(along, 1 / firmness);
    grip->rows[0] = vec_step(grip->rows[0], held, slide.x);
    grip->rows[1] = vec_step(grip->rows[1], held, slide.y);
    grip->rows[2] = vec_step(grip->rows[2], held, slide.z);
    grip->shifts = true;
    return true;
}

// The plane is spanned by the direction in which the face's own leans, and the one across that. A
// plane or an axis holds each of those two independently of the other.
static void grip_plane(struct grip *grip, struct vec normal, enum hold hold, struct vec direction)
{
    struct frame span = frame_along(normal, direction);
    bool takes_first = take_up(grip, hold, direction, span.axes[1]);
    bool takes_second = take_up(grip, hold, direction, span.axes[2]);
    if (takes_first && takes_second)
        grip->leaves.kind = FREE_NOWHERE;
    else if (takes_first || takes_second)
        grip->leaves = (struct freedom){FREE_ALONG_LINE, span.axes[takes_first ? 2 : 1]};
}

static void grip_space(struct grip *grip, enum hold hold, struct vec direction)
{
    grip->shifts = true;
    grip->rows[0] = held_part(hold, direction, vec_at(1, 0, 0));
    grip->rows[1] = held_part(hold, direction, vec_at(0, 1, 0));
    grip->rows[2] = held_part(hold, direction, vec_at(0, 0, 1));
    if (hold == HOLD_POINT)
        grip->leaves.kind = FREE_NOWHERE;
    else if (hold == HOLD_ACROSS_AXIS)
        grip->leaves = (struct freedom){FREE_ALONG_LINE, vec_unit(direction)};
    else
        grip->leaves = (struct freedom){FREE_IN_PLANE, vec_unit(direction)};
}

struct grip grip_of(struct freedom freedom, enum hold hold, struct vec direction)
{
    struct grip grip = {.leaves = freedom};
    if (hold == HOLD_NOTHING)
        return grip;

    switch (freedom.kind) {
    case FREE_EVERYWHERE:
        grip_space(&grip, hold, direction);
        break;
    case FREE_IN_PLANE:
        grip_plane(&grip, freedom.direction, hold, direction);
        break;
    case FREE_ALONG_LINE:
        if (take_up(&grip, hold, direction, freedom.direction))
            grip.leaves.kind = FREE_NOWHERE;
        break;
    case FREE_NOWHERE:
        break;
    }
    return grip;
}
