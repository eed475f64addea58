#include "common/shape/pose.h"

enum { STEP_BUDGET = 4000000, TRIPODS = 12, TRIAL_FACES = 4096 };

// Exporters approximate curves differently, which moves areas by about a tenth of this.
static const double same_area = 2e-3, same_place = 2e-4;
// No part's faces line up across this direction.
static const struct vec skew = {0.5773, 0.3412, 0.7418};

struct range {
    const struct keyed *first, *end;
};

static const struct keyed *first_from(const struct keyed *sorted, size_t count, double key)
{
    for (size_t half; count; count = half)
        if (sorted[half = count / 2].key < key) {
            sorted += half + 1;
            half = count - half - 1;
        }
    return sorted;
}

static struct range around(const struct overlay *overlay, const struct keyed *sorted, double key,
                           double margin)
{
    return (struct range){first_from(sorted, overlay->b->face_count, key - margin),
                          first_from(sorted, overlay->b->face_count, key + margin)};
}

void pose_prepare(struct arena *arena, struct overlay *overlay)
{
    const struct part *b = overlay->b;
    overlay->margin = same_place * sqrt(b->area) + 1e-9;
    overlay->by_area = ARENA_ARRAY(arena, struct keyed, b->face_count);
    overlay->by_place = ARENA_ARRAY(arena, struct keyed, b->face_count);
    for (uint32_t i = 0; i < b->face_count; i++) {
        overlay->by_area[i] = (struct keyed){b->faces[i].area, i};
        overlay->by_place[i] = (struct keyed){vec_dot(vec_from(b->faces[i].centre), skew), i};
    }
    keyed_sort(overlay->by_area, b->face_count);
    keyed_sort(overlay->by_place, b->face_count);
}

struct vec pose_apply(const struct pose *pose, struct vec point)
{
    struct vec local =
        vec_scale(frame_coordinates(&pose->from, vec_sub(point, pose->origin)), pose->scale);
    return vec_step(
        vec_step(vec_step(pose->target, pose->to.axes[0], local.x), pose->to.axes[1], local.y),
        pose->to.axes[2], local.z);
}

static double scaled_area(const struct overlay *overlay, const struct face *face)
{
    return face->area * overlay->scale * overlay->scale;
}

static double area_margin(const struct overlay *overlay, const struct face *face)
{
    return same_area * scaled_area(overlay, face) + overlay->margin * overlay->margin;
}

static bool are_alike(const struct overlay *overlay, const struct face *ours,
                      const struct face *theirs)
{
    return ours->type == theirs->type && ours->convexity == theirs->convexity &&
           fabs(scaled_area(overlay, ours) - theirs->area) <= area_margin(overlay, ours) &&
           fabs(ours->perimeter * overlay->scale - theirs->perimeter) <=
               same_area * theirs->perimeter + overlay->margin;
}

long pose_counterpart(const struct overlay *overlay, const struct pose *pose,
                      const struct face *face, const bool *taken)
{
    struct vec place = pose_apply(pose, vec_from(face->centre));
    for (struct range near =
             around(overlay, overlay->by_place, vec_dot(place, skew), overlay->margin);
         near.first < near.end; near.first++) {
        const struct face *other = &overlay->b->faces[near.first->id];
        if (!(taken && taken[near.first->id]) && are_alike(overlay, face, other) &&
            vec_distance(place, vec_from(other->centre)) <= overlay->margin)
            return near.first->id;
    }
    return -1;
}

struct hunt {
    const struct overlay *overlay;
    bool mirrored;
    size_t least, most;
    long steps;
    struct pose best;
    const struct face *legs[3]; // of A; the same face twice where the centres lie in a line
    struct vec feet[3];         // their places on B
};

static void try_pose(struct hunt *hunt, struct pose pose)
{
    const struct part *a = hunt->overlay->a;
    size_t count = 0, needed = hunt->most < hunt->least ? hunt->least : hunt->most + 1;
    for (size_t i = 0; i < a->face_count && count + a->face_count - i >= needed; i++, hunt->steps--)
        count += pose_counterpart(hunt->overlay, &pose, &a->faces[i], NULL) >= 0;
    if (count >= needed) {
        hunt->most = count;
        hunt->best = pose;
    }
}

static struct frame frame_on(struct vec a, struct vec b, struct vec c, double margin)
{
    struct vec first = vec_distance(a, b) > margin ? vec_unit(vec_sub(b, a)) : vec_at(1, 0, 0),
               hint = vec_across(vec_sub(c, a), first);
    return frame_along(first, vec_length(hint) > margin ? hint : vec_at(0, 0, 0));
}

static struct range counterparts_of(const struct overlay *overlay, const struct face *face)
{
    return around(overlay, overlay->by_area, scaled_area(overlay, face),
                  area_margin(overlay, face));
}

static void stand_from(struct hunt *hunt, size_t leg)
{
    const struct overlay *overlay = hunt->overlay;
    if (leg == 3) {
        struct vec origin = vec_from(hunt->legs[0]->centre);
        struct pose pose = {frame_on(origin, vec_from(hunt->legs[1]->centre),
                                     vec_from(hunt->legs[2]->centre),
                                     overlay->margin / overlay->scale),
                            frame_on(hunt->feet[0], hunt->feet[1], hunt->feet[2], overlay->margin),
                            origin, hunt->feet[0], overlay->scale};
        pose.to.axes[2] = vec_scale(pose.to.axes[2], hunt->mirrored ? -1 : 1);
        try_pose(hunt, pose);
        return;
    }
    for (struct range options = counterparts_of(overlay, hunt->legs[leg]);
         options.first < options.end && hunt->steps-- > 0 && hunt->most < overlay->a->face_count;
         options.first++) {
        const struct face *other = &overlay->b->faces[options.first->id];
        bool fits = are_alike(overlay, hunt->legs[leg], other);
        hunt->feet[leg] = vec_from(other->centre);
        for (size_t i = 0; i < leg && fits; i++)
            fits = fabs(overlay->scale * vec_distance(vec_from(hunt->legs[i]->centre),
                                                      vec_from(hunt->legs[leg]->centre)) -
                        vec_distance(hunt->feet[i], hunt->feet[leg])) <= overlay->margin;
        if (fits)
            stand_from(hunt, leg + 1);
    }
}

// The next leg stands well away from the others, and has few counterparts to try.
static const struct face *choose_leg(const struct hunt *hunt, size_t leg,
                                     const struct keyed *rarest, size_t count)
{
    struct vec origin = vec_from(hunt->legs[0]->centre),
               along = leg == 2 ? vec_unit(vec_sub(vec_from(hunt->legs[1]->centre), origin))
                                : vec_at(0, 0, 0);
    const struct face *best = hunt->legs[0];
    double most = 0;
    EACH_IN (option, rarest, count) {
        const struct face *face = &hunt->overlay->a->faces[option->id];
        double away = vec_length(vec_across(vec_sub(vec_from(face->centre), origin), along)),
               merit = away / sqrt(floor(option->key));
        if (away * hunt->overlay->scale > hunt->overlay->margin && merit > most) {
            most = merit;
            best = face;
        }
    }
    return best;
}

size_t pose_find(struct arena *arena, const struct overlay *overlay, bool mirrored, size_t least,
                 struct pose *best)
{
    const struct part *a = overlay->a;
    const struct frame plain = frame_along(vec_at(1, 0, 0), vec_at(0, 1, 0));
    struct hunt hunt = {.overlay = overlay,
                        .mirrored = mirrored,
                        .least = least,
                        .steps = STEP_BUDGET,
                        .best = {.from = plain, .to = plain, .scale = overlay->scale}};
    // Two revisions mostly lie as they are.
    if (!mirrored)
        try_pose(&hunt, hunt.best);
    struct keyed *rarest = NULL;
    size_t count = 0;
    for (uint32_t i = 0; i < a->face_count; i++) {
        struct range options = counterparts_of(overlay, &a->faces[i]);
        if (options.first < options.end)
            *ARENA_PUSH(arena, rarest, count) =
                (struct keyed){(double)(options.end - options.first) +
                                   0.5 * (1 - a->faces[i].area / (a->area + 1)),
                               i};
    }
    keyed_sort(rarest, count);
    // A copy fits on any three legs. Otherwise a leg may be a face that has moved.
    size_t tripods = count < least ? 0 : least == a->face_count ? 1 : TRIPODS;
    for (size_t first = 0; first < tripods && first < count && hunt.most < count; first++) {
        size_t left = count - first < TRIAL_FACES ? count - first : TRIAL_FACES;
        hunt.legs[0] = &a->faces[rarest[first].id];
        hunt.legs[1] = choose_leg(&hunt, 1, rarest + first, left);
        hunt.legs[2] = choose_leg(&hunt, 2, rarest + first, left);
        stand_from(&hunt, 0);
    }
    *best = hunt.best;
    return hunt.most;
}
