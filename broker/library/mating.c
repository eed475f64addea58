#include "broker/library/mating.h"

// Radians by which a bore may fall short of a whole turn and still hold a screw, as a slit clamp's
// does. The roof of a printed teardrop hole takes a quarter of a turn, and often a little more.
static const double WIDEST_GAP = 2 * M_PI / 3;

// Two cylinders are about one screw if their axes agree within this sine and these millimetres.
static const double SAME_AXIS_SINE = 1e-3;
static const double SAME_AXIS_DISTANCE = 0.02;

static bool takes_screw(const struct face *face, enum convexity convexity)
{
    return face->type == FACE_CYLINDER && face->convexity == convexity &&
           (face->geometry.gap <= WIDEST_GAP || face_ends_slot(face));
}

// The two ends of a slot have the same middle.
static struct vec middle_of(const struct face *face)
{
    return vec_step(vec_from(face->geometry.axis_point), vec_from_floats(face->geometry.travel),
                    1.0 / 2);
}

static bool share_a_screw(const struct face *a, const struct face *b)
{
    struct vec axis = vec_from(a->geometry.axis);
    return vec_length(vec_cross(axis, vec_from(b->geometry.axis))) <= SAME_AXIS_SINE &&
           vec_length(vec_across(vec_sub(middle_of(b), middle_of(a)), axis)) <= SAME_AXIS_DISTANCE;
}

// Of bores that are as narrow as each other, the first stands for them all.
static bool is_narrowest(const struct part *probe, const struct face *face)
{
    EACH_IN (other, probe->faces, probe->face_count) {
        double narrower_by = face->geometry.radius - other->geometry.radius;
        bool comes_before =
            fabs(narrower_by) <= SAME_AXIS_DISTANCE ? other < face : narrower_by > 0;
        if (comes_before && takes_screw(other, face->convexity) && share_a_screw(face, other))
            return false;
    }
    return true;
}

static size_t keep_cylinders(struct arena *arena, const struct part *probe,
                             enum convexity convexity, struct face **kept)
{
    size_t count = 0;
    EACH_IN (face, probe->faces, probe->face_count) {
        if (!takes_screw(face, convexity) || !is_narrowest(probe, face))
            continue;
        struct face *copy = ARENA_PUSH(arena, *kept, count);
        *copy = *face;
        copy->neighbour_count = 0;
        copy->geometry.across_blend_count = 0;
    }
    return count;
}

enum status mating_reduce(struct arena *arena, struct part *probe, struct error *error)
{
    if (!probe->has_geometry)
        return FAIL(error, STATUS_UNSUPPORTED,
                    "--mating needs the holes' axes, and an earlier akin analysed this part; run "
                    "`akin reindex`, or give its file");

    struct face *kept = NULL;
    size_t count = keep_cylinders(arena, probe, CONCAVE, &kept);
    if (count == 0)
        count = keep_cylinders(arena, probe, CONVEX, &kept);
    if (count == 0)
        return FAIL(error, STATUS_USAGE,
                    "--mating needs holes or pins, and these faces have none; pick some with "
                    "--pattern, --feature or --faces");
    probe->faces = kept;
    probe->face_count = count;
    return STATUS_OK;
}
