// This is Besl and McKay's iterative closest point, in the plane across the axes. Each hole keeps
// the slot that is nearest at the start, so it takes O(n) time for each hole and then O(1) a round.
#include "worker/match/geometric/slotted.h"

#include "worker/match/geometric/thresholds.h"

// So many holes settle the pose, which is enough for any mount. The rest are looked up afterwards.
enum { MOST_HOLES = 12 };

// Each round at least halves the distance in the usual patterns.
enum { ROUNDS = 24 };

// A pose has settled once a round moves it by less than this share of what is the same place.
static const double SETTLED_SHARE = 0.01;

// At the start, a hole's slot lies within this share of the distance from the anchor to the guide.
static const double NEAR_SHARE = 0.25;

struct hole_in_slot {
    const struct planned_face *hole;
    const struct surface_face *slot;
};

static double clamp(double value, double low, double high)
{
    return lesser_of(greater_of(value, low), high);
}

// Each slide in turn takes what it can. For two slots that cross this converges quickly, and for
// parallel ones at once.
struct vec offset_after_sliding(struct vec offset, struct vec facing, double travel,
                                struct vec play)
{
    enum { SLIDES = 6 };
    double play_squared = vec_dot(play, play);
    double travelled = 0;
    double played = 0;
    for (int round = 0; round < (play_squared > 0 ? SLIDES : 1); round++) {
        travelled = clamp(vec_dot(vec_step(offset, play, played), facing), 0, travel);
        if (play_squared > 0)
            played =
                clamp(-vec_dot(vec_step(offset, facing, -travelled), play) / play_squared, -1, 1);
    }
    return vec_step(vec_step(offset, facing, -travelled), play, played);
}

static bool can_slide(const struct pairing *pairing, uint32_t q, uint32_t t)
{
    const struct picked_face *face = &pairing->pick->faces[q];
    return face->fits_slots && (surface_faces(pairing->part.surfaces)[t].ends_slot ||
                                vec_dot(face->play, face->play) > 0);
}

bool slots_are_involved(const struct pairing *pairing, const struct plan *plan,
                        uint32_t anchor_target, uint32_t guide_target)
{
    return can_slide(pairing, plan->anchor, anchor_target) ||
           can_slide(pairing, plan->guides[1].face, guide_target);
}

static struct vec middle_of(const struct surface_face *slot)
{
    return vec_step(vec_from_floats(slot->point), surface_facing(slot), -surface_travel(slot) / 2);
}

static void turn_to(struct plan_pose *pose, struct vec y)
{
    pose->frame = frame_along(pose->frame.axes[0], y);
    if (pose->mirrored)
        pose->frame.axes[2] = vec_scale(pose->frame.axes[2], -1);
}

// Lays the anchor and the guide evenly on the line between the middles of their slots.
static struct plan_pose centre_on_slots(const struct pairing *pairing, const struct plan *plan,
                                        struct plan_pose pose, uint32_t anchor_target,
                                        uint32_t guide_target)
{
    const struct surface_face *faces = surface_faces(pairing->part.surfaces);
    struct vec from = middle_of(&faces[anchor_target]);
    struct vec across =
        vec_across(vec_sub(middle_of(&faces[guide_target]), from), pose.frame.axes[0]);
    double spare = vec_length(across) - plan->faces[plan->guides[1].face].point.y * pairing->scale;
    turn_to(&pose, across);
    pose.origin = vec_step(from, pose.frame.axes[1], spare / 2);
    pose.is_settled = true;
    return pose;
}

// From where the pose puts the hole to the nearest place in the slot.
static struct vec offset_to_slot(const struct pairing *pairing, const struct plan_pose *pose,
                                 struct hole_in_slot pair)
{
    struct vec hole = pose_move(pose, pair.hole->point, pairing->scale);
    struct vec offset = vec_sub(vec_from_floats(pair.slot->point), hole);
    struct vec play = vec_scale(pose_turn(pose, pair.hole->play), pairing->scale);
    offset =
        offset_after_sliding(offset, surface_facing(pair.slot), surface_travel(pair.slot), play);
    return vec_across(offset, pose->frame.axes[0]);
}

// The nearest of the faces that are about as like hole q as any is, or NULL if none is near.
static const struct surface_face *nearest_slot(const struct pairing *pairing,
                                               struct partners *partners, const struct plan *plan,
                                               const struct plan_pose *pose, uint32_t q)
{
    const struct planned_face *hole = &plan->faces[q];
    const double least_weight = GUIDE_SHARE * GUIDE_SHARE * pairing->best[q];
    double nearest = NEAR_SHARE * plan->faces[plan->guides[1].face].point.y * pairing->scale;

    // With all that is near as play, such a face keeps its whole weight.
    const struct fitting_partners found = partners_at(
        partners, q,
        (struct wanted_place){.centre = pose_move(pose, hole->point, pairing->scale),
                              .axis = pose->frame.axes[0],
                              .play = nearest + vec_length(hole->play) * pairing->scale});
    const struct surface_face *best = NULL;
    for (size_t i = 0; i < found.count; i++) {
        if (found.fits[i] + BOUND_MARGIN < least_weight ||
            pairing_weight(pairing, q, found.faces[i]) < least_weight)
            continue;
        struct hole_in_slot pair = {hole, &surface_faces(pairing->part.surfaces)[found.faces[i]]};
        double distance = vec_length(offset_to_slot(pairing, pose, pair));
        if (distance < nearest) {
            nearest = distance;
            best = pair.slot;
        }
    }
    return best;
}

static size_t pair_holes(const struct pairing *pairing, struct partners *partners,
                         const struct plan *plan, const struct plan_pose *pose,
                         struct hole_in_slot pairs[MOST_HOLES])
{
    size_t count = 0;
    for (size_t step = 0; step < pairing->pick->face_count && step < MOST_HOLES; step++) {
        const uint32_t q = plan->order[step];
        if (!pairing->pick->faces[q].fits_slots)
            continue;
        const struct surface_face *slot = nearest_slot(pairing, partners, plan, pose, q);
        if (slot)
            pairs[count++] = (struct hole_in_slot){.hole = &plan->faces[q], .slot = slot};
    }
    return count;
}

// Applies the rigid motion in the plane that brings the holes nearest to their slots, by least
// squares: the mean of the offsets, and the turn about the holes' middle that they suggest.
// Gives about how far that has moved them, in millimetres.
static double improve(const struct pairing *pairing, struct plan_pose *pose,
                      const struct hole_in_slot *pairs, size_t count)
{
    struct vec middle = {0};
    EACH_IN (pair, pairs, count)
        middle = vec_step(middle, pair->hole->point, 1 / (double)count);

    struct vec axis = pose->frame.axes[0];
    struct vec shift = {0};
    double moment = 0;
    double inertia = 0;
    EACH_IN (pair, pairs, count) {
        struct vec offset = offset_to_slot(pairing, pose, *pair);
        struct vec arm = pose_turn(pose, vec_sub(pair->hole->point, middle));
        arm = vec_scale(vec_across(arm, axis), pairing->scale);
        shift = vec_step(shift, offset, 1 / (double)count);
        moment += vec_dot(vec_cross(arm, offset), axis);
        inertia += vec_dot(arm, arm);
    }

    struct vec centre = vec_add(pose_move(pose, middle, pairing->scale), shift);
    struct vec y = pose->frame.axes[1];
    if (inertia > 0)
        turn_to(pose, vec_step(y, vec_cross(axis, y), moment / inertia));
    pose->origin = vec_step(centre, pose_turn(pose, middle), -pairing->scale);
    return vec_length(shift) + (inertia > 0 ? fabs(moment) / sqrt(inertia) : 0);
}

struct plan_pose slots_settle(const struct pairing *pairing, struct partners *partners,
                              const struct plan *plan, struct plan_pose pose,
                              uint32_t anchor_target, uint32_t guide_target)
{
    pose = centre_on_slots(pairing, plan, pose, anchor_target, guide_target);
    struct hole_in_slot pairs[MOST_HOLES];
    size_t count = pair_holes(pairing, partners, plan, &pose, pairs);
    for (int round = 0; round < ROUNDS && count > 1; round++)
        if (improve(pairing, &pose, pairs, count) < SETTLED_SHARE * pairing->pick->same_place)
            break;
    return pose;
}
