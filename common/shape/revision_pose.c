#include "common/shape/revision_pose.h"

#include "common/shape/thresholds.h"

// So many of each part's largest faces judge a pose.
enum { MOST_JUDGES = 48 };

// So many of A's largest faces are tried as the first of two, each on so many of B's.
enum { MOST_FIRST_FACES = 3, MOST_TARGETS = 10 };

// A part's largest faces, the largest first.
struct large_faces {
    const struct face *items[MOST_JUDGES];
    size_t count;
};

struct revision_search {
    const struct overlay *overlay;
    struct large_faces a;
    struct large_faces b;
    struct pose best;
    double best_merit;
};

// A plane's normal, or a face's axis. It is zero for a face that has neither.
static struct vec direction_of(const struct face *face)
{
    return vec_from(face->type == FACE_PLANE ? face->geometry.normal : face->geometry.axis);
}

// How nearly a face of A points the way that one of B does. An axis has no sense of its own.
static double direction_cosine(const struct pose *pose, const struct face *a, const struct face *b)
{
    double cosine = vec_dot(pose_turn_direction(pose, direction_of(a)), direction_of(b));
    return a->type == FACE_PLANE ? cosine : fabs(cosine);
}

double changed_face_weight(const struct overlay *overlay, const struct pose *pose,
                           const struct face *a, const struct face *b)
{
    double moved = vec_distance(pose_apply(pose, vec_from(a->centre)), vec_from(b->centre));
    double reach = sqrt(fmax(a->area, b->area)) + CHANGED_FACE_EXTRA_REACH * sqrt(overlay->b->area);
    if (a->convexity != b->convexity || moved > reach)
        return 0;

    // The underside of a thin plate is near its top and as large, but faces the other way.
    bool have_directions =
        a->type == b->type && vec_length(direction_of(a)) > 0 && vec_length(direction_of(b)) > 0;
    if (have_directions && direction_cosine(pose, a, b) < CHANGED_FACE_LEAST_COSINE)
        return 0;

    // The root of the areas' ratio is a ratio of lengths, as that of the perimeters is.
    double by_type = a->type == b->type ? 1 : CHANGED_FACE_TYPE_FACTOR;
    double by_area = sqrt(measure_ratio(a->area, b->area));
    double by_perimeter = measure_ratio(a->perimeter, b->perimeter);
    double by_position = 1 - moved / reach * CHANGED_FACE_MOVE_PENALTY;
    return fmin(CHANGED_FACE_MOST_WEIGHT, by_type * by_area * by_perimeter * by_position);
}

static struct large_faces large_faces_of(struct arena *arena, const struct part *part)
{
    struct keyed *order = ARENA_ARRAY(arena, struct keyed, part->face_count);
    for (uint32_t i = 0; i < part->face_count; i++)
        order[i] = (struct keyed){.key = -part->faces[i].area, .id = i};
    keyed_sort(order, part->face_count);

    struct large_faces large = {0};
    for (; large.count < part->face_count && large.count < MOST_JUDGES; large.count++)
        large.items[large.count] = &part->faces[order[large.count].id];
    return large;
}

static bool are_parallel_in(const struct pose *pose, const struct face *a, const struct face *b)
{
    return a->type == b->type && a->convexity == b->convexity &&
           direction_cosine(pose, a, b) >= SAME_DIRECTION_COSINE;
}

// From where the pose puts A's plane or axis to B's, for faces that are parallel.
static struct vec surface_offset(const struct pose *pose, const struct face *a,
                                 const struct face *b)
{
    struct vec direction = direction_of(b);
    if (a->type == FACE_PLANE) {
        struct vec offset = vec_sub(vec_from(b->centre), pose_apply(pose, vec_from(a->centre)));
        return vec_scale(direction, vec_dot(offset, direction));
    }
    struct vec image = pose_apply(pose, vec_from(a->geometry.axis_point));
    return vec_across(vec_sub(vec_from(b->geometry.axis_point), image), direction);
}

bool faces_share_surface(const struct overlay *overlay, const struct pose *pose,
                         const struct face *a, const struct face *b)
{
    return are_parallel_in(pose, a, b) && vec_length(surface_offset(pose, a, b)) <= overlay->margin;
}

// A face counts by the root of its area, so that holes have a say between poses in which a plate's
// outline fits equally well. One that has left its surface counts for less.
static double merit_of(const struct revision_search *search, const struct pose *pose)
{
    double merit = 0;
    for (size_t i = 0; i < search->a.count; i++) {
        const struct face *a = search->a.items[i];
        double best = 0;
        for (size_t j = 0; j < search->b.count; j++) {
            const struct face *b = search->b.items[j];
            double weight = changed_face_weight(search->overlay, pose, a, b);
            if (weight <= best)
                continue;
            bool stays = faces_share_surface(search->overlay, pose, a, b);
            best = fmax(best, stays ? weight : MOVED_SURFACE_FACTOR * weight);
        }
        merit += sqrt(a->area) * best;
    }
    return merit;
}

// Whether the face's surface cannot slide along this unit direction.
static bool is_held_along(const struct face *face, struct vec direction)
{
    double cosine = fabs(vec_dot(direction_of(face), direction));
    if (face->type == FACE_PLANE)
        return cosine >= SAME_DIRECTION_COSINE;
    return sqrt(fmax(1 - cosine * cosine, 0)) >= SAME_DIRECTION_COSINE;
}

// Each pair of like, parallel faces votes for the shift along the direction that brings their
// surfaces together. Gives the shift with the most votes, or 0.
static double best_shift(const struct revision_search *search, const struct pose *pose,
                         struct vec direction)
{
    struct arena arena = {0};
    struct keyed *shifts = NULL;
    double *votes = NULL;
    size_t shift_count = 0;
    size_t vote_count = 0;
    for (size_t i = 0; i < search->a.count; i++)
        for (size_t j = 0; j < search->b.count; j++) {
            const struct face *a = search->a.items[i];
            const struct face *b = search->b.items[j];
            if (!are_parallel_in(pose, a, b) || !is_held_along(b, direction))
                continue;
            *ARENA_PUSH(&arena, shifts, shift_count) = (struct keyed){
                .key = vec_dot(surface_offset(pose, a, b), direction), .id = (uint32_t)vote_count};
            *ARENA_PUSH(&arena, votes, vote_count) =
                sqrt(a->area) * measure_ratio(a->area, b->area);
        }
    keyed_sort(shifts, shift_count);

    double best = 0;
    double most = 0;
    for (size_t first = 0, next = 0; first < shift_count; first = next) {
        double sum = 0;
        do
            sum += votes[shifts[next++].id];
        while (next < shift_count &&
               shifts[next].key - shifts[first].key <= search->overlay->margin);
        if (sum > most) {
            most = sum;
            best = shifts[first].key;
        }
    }
    arena_clear(&arena);
    return best;
}

static void try_rotation(struct revision_search *search, struct pose pose)
{
    for (size_t axis = 0; axis < COUNT_OF(pose.to.axes); axis++)
        pose.target = vec_step(pose.target, pose.to.axes[axis],
                               best_shift(search, &pose, pose.to.axes[axis]));

    double merit = merit_of(search, &pose);
    if (merit > CLEARLY_BETTER_POSE * search->best_merit) {
        search->best = pose;
        search->best_merit = merit;
    }
}

static bool could_become(const struct face *a, const struct face *b)
{
    return a->type == b->type && a->convexity == b->convexity && vec_length(direction_of(b)) > 0 &&
           measure_ratio(a->area, b->area) >= REVISED_FACE_LEAST_AREA_RATIO;
}

// A normal has one sense, and an axis is tried in both.
static size_t sense_count(const struct face *face)
{
    return face->type == FACE_PLANE ? 1 : 2;
}

static struct vec in_sense(const struct face *face, size_t sense)
{
    return vec_scale(direction_of(face), sense == 0 ? 1 : -1);
}

// The largest face of A that is well askew to this direction, or NULL in a turned part.
static const struct face *second_face(const struct large_faces *large, struct vec first)
{
    for (size_t i = 0; i < large->count; i++)
        if (vec_length(vec_across(direction_of(large->items[i]), first)) >= ASKEW_SINE)
            return large->items[i];
    return NULL;
}

// Tries the rotations that take A's first face along `x`, and its second onto a face of B.
static void try_first_face(struct revision_search *search, const struct face *first,
                           const struct face *target, struct vec x)
{
    const struct face *second = second_face(&search->a, direction_of(first));
    struct pose pose = {
        .from = frame_along(direction_of(first), second ? direction_of(second) : vec_at(0, 0, 0)),
        .origin = vec_from(first->centre),
        .target = vec_from(target->centre),
        .scale = 1,
    };
    if (!second) {
        // Nothing large fixes the turn about the axis, so that of the best pose so far is kept.
        pose.to = frame_along(x, pose_turn_direction(&search->best, pose.from.axes[1]));
        try_rotation(search, pose);
        return;
    }

    double slant = vec_dot(direction_of(first), direction_of(second));
    for (size_t j = 0, tried = 0; j < search->b.count && tried < MOST_TARGETS; j++) {
        const struct face *other = search->b.items[j];
        for (size_t sense = 0; sense < sense_count(other) && could_become(second, other); sense++) {
            if (fabs(vec_dot(x, in_sense(other, sense)) - slant) > SAME_SLANT)
                continue;
            pose.to = frame_along(x, in_sense(other, sense));
            try_rotation(search, pose);
            tried++;
        }
    }
}

struct pose revision_pose(struct arena *arena, const struct overlay *overlay, struct pose start)
{
    struct revision_search search = {
        .overlay = overlay,
        .a = large_faces_of(arena, overlay->a),
        .b = large_faces_of(arena, overlay->b),
        .best = start,
    };
    search.best_merit = merit_of(&search, &start);

    // Revisions are mostly saved in one place, so among poses that are as good that one is taken.
    const struct frame world = frame_along(vec_at(1, 0, 0), vec_at(0, 1, 0));
    struct pose unmoved = {.from = world, .to = world, .scale = 1};
    double unmoved_merit = merit_of(&search, &unmoved);
    if (unmoved_merit > search.best_merit) {
        search.best = unmoved;
        search.best_merit = unmoved_merit;
    }

    for (size_t i = 0; i < search.a.count && i < MOST_FIRST_FACES; i++) {
        const struct face *first = search.a.items[i];
        if (vec_length(direction_of(first)) == 0)
            continue;
        for (size_t j = 0; j < search.b.count && j < MOST_TARGETS; j++) {
            const struct face *target = search.b.items[j];
            for (size_t sense = 0; sense < sense_count(target) && could_become(first, target);
                 sense++)
                try_first_face(&search, first, target, in_sense(target, sense));
        }
    }
    return search.best;
}
