#include "worker/extract/gap/front.h"

#include "worker/extract/gap/thresholds.h"

#include <assert.h>

void front_add(struct arena *arena, struct front *front, const struct vec *points, size_t count)
{
    EACH_IN (point, points, count)
        *ARENA_PUSH(arena, front->points, front->count) = *point;
}

struct front front_joined(struct arena *arena, struct front first, struct front second)
{
    struct front joined = {0};
    front_add(arena, &joined, first.points, first.count);
    front_add(arena, &joined, second.points, second.count);
    return joined;
}

double front_length(struct front front)
{
    double length = 0;
    for (size_t i = 1; i < front.count; i++)
        length += vec_distance(front.points[i - 1], front.points[i]);
    return length;
}

// A point of a front, and how many of the front's own points come before it.
struct place {
    struct vec point;
    size_t points_before;
};

static struct place nearest_place(struct front front, struct vec point)
{
    assert(front.count > 0);
    struct place nearest = {.point = front.points[0], .points_before = 0};
    for (size_t i = 1; i < front.count; i++) {
        struct vec from = front.points[i - 1];
        struct vec step = vec_sub(front.points[i], from);
        double share = vec_dot(vec_sub(point, from), step) / (vec_dot(step, step) + LEAST_DIVISOR);
        struct vec foot = vec_step(from, step, fmin(fmax(share, 0), 1));
        if (vec_distance(foot, point) < vec_distance(nearest.point, point))
            nearest = (struct place){.point = foot, .points_before = i};
    }
    return nearest;
}

double front_distance(struct front front, struct vec point)
{
    return vec_distance(nearest_place(front, point).point, point);
}

void front_split(struct arena *arena, struct front front, struct vec near, struct front pieces[2])
{
    struct place cut = nearest_place(front, near);
    struct front at_cut = {.points = &cut.point, .count = 1};
    struct front before = {.points = front.points, .count = cut.points_before};
    struct front after = {.points = front.points + cut.points_before,
                          .count = front.count - cut.points_before};
    pieces[0] = front_joined(arena, before, at_cut);
    pieces[1] = front_joined(arena, at_cut, after);
}

// The direction from one end to the point that lies LEAVING_SHARE of the way to the other. The
// tangent would not do: the end of a fillet leaves its corner straight on, and turns only then.
static struct vec way_from(struct front front, const struct vec *end, ptrdiff_t stride)
{
    double length = front_length(front);
    if (length <= SAME_CORNER)
        return vec_at(0, 0, 0);

    double left = LEAVING_SHARE * length;
    const struct vec *point = end;
    while (vec_distance(point[0], point[stride]) < left) {
        left -= vec_distance(point[0], point[stride]);
        point += stride;
    }
    struct vec reached = vec_step(*point, vec_unit(vec_sub(point[stride], *point)), left);
    return vec_unit(vec_sub(reached, *end));
}

struct vec front_way_from_start(struct front front)
{
    return way_from(front, front.points, 1);
}

struct vec front_way_from_end(struct front front)
{
    return way_from(front, &front.points[front.count - 1], -1);
}
