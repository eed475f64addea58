#include "worker/analyze/features/gaze.h"

// Only differences of angles count, so it does not matter where they are measured from.
struct gaze gaze_new(struct vec axis)
{
    return (struct gaze){.frame = frame_along(axis, vec_at(0, 0, 0))};
}

void gaze_add(struct arena *arena, struct gaze *gaze, struct vec point, struct vec normal,
              double weight)
{
    if (weight <= 0)
        return;

    struct vec local = frame_coordinates(&gaze->frame, normal);
    ARENA_PUSH(arena, gaze->angles, gaze->count)->key = atan2(local.z, local.y);

    struct vec sideways = vec_across(normal, gaze->frame.axes[0]);
    gaze->weight += weight;
    gaze->points = vec_step(gaze->points, point, weight);
    gaze->normals = vec_step(gaze->normals, sideways, weight);
    gaze->point_dot_normal += weight * vec_dot(point, sideways);
}

double gaze_opening(struct gaze *gaze)
{
    if (!gaze->count)
        return 2 * M_PI;

    keyed_sort(gaze->angles, gaze->count);
    double widest = gaze->angles[0].key + 2 * M_PI - gaze->angles[gaze->count - 1].key;
    for (size_t i = 1; i < gaze->count; i++)
        widest = fmax(widest, gaze->angles[i].key - gaze->angles[i - 1].key);
    return widest;
}

double gaze_spread(const struct gaze *gaze)
{
    if (!gaze->count)
        return 0;
    struct vec middle = vec_scale(gaze->points, 1 / gaze->weight);
    return (gaze->point_dot_normal - vec_dot(middle, gaze->normals)) / gaze->weight;
}
