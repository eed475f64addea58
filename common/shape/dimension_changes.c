#include "common/shape/dimension_changes.h"

#include "common/shape/revision_pose.h"
#include "common/shape/thresholds.h"

#include <string.h>

// Unrelated parts differ in everything, and a longer list would not be read.
enum { MOST_CHANGES = 64 };

// So many of B's lone features are looked at for one that moved, which bounds the time.
enum { MOST_LONE_FEATURES = 1024 };

struct change_note {
    const char *text;
    size_t times;
};

struct note_taker {
    struct arena *arena;
    const struct overlay *overlay;
    const struct pose *pose;
    struct change_note notes[MOST_CHANGES];
    size_t count;
    size_t unlisted;
};

static void note(struct note_taker *taker, const char *text)
{
    EACH_IN (earlier, taker->notes, taker->count)
        if (text_equal(earlier->text, text)) {
            earlier->times++;
            return;
        }
    if (taker->count < MOST_CHANGES)
        taker->notes[taker->count++] = (struct change_note){.text = text, .times = 1};
    else
        taker->unlisted++;
}

// To the micrometre, or the thousandth of a degree.
static const char *measure_text(struct arena *arena, double value)
{
    const double thousandths = 1000;
    return text_of_number(arena, round(value * thousandths) / thousandths);
}

static bool differ(double a, double b)
{
    return fabs(a - b) > REPORTED_DIMENSION_CHANGE * fmax(a, b) + LEAST_DIMENSION_CHANGE;
}

// A part's sizes are sorted, so one that outgrows another changes its place. They are paired by
// their directions where those agree.
static void note_sizes(struct note_taker *taker)
{
    static const char *const names[] = {"length", "width", "height"};
    const struct part *a = taker->overlay->a;
    const struct part *b = taker->overlay->b;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        struct vec direction = pose_turn_direction(taker->pose, part_frame(a).axes[i]);
        double theirs = b->size[i];
        for (size_t j = 0; j < COUNT_OF(names); j++)
            if (fabs(vec_dot(direction, part_frame(b).axes[j])) >= SAME_DIRECTION_COSINE)
                theirs = b->size[j];
        if (differ(a->size[i], theirs))
            note(taker, arena_format(taker->arena, "%s %s against %s", names[i],
                                     measure_text(taker->arena, a->size[i]),
                                     measure_text(taker->arena, theirs)));
    }
}

// How a drawing words a dimension.
struct wording {
    const char *subject; // or NULL for the feature's kind
    const char *before;  // each value
    const char *unit;    // after each value
    const char *after;   // both
};

static struct wording wording_of(struct arena *arena, enum dimension dimension)
{
    static const struct wording wordings[DIMENSION_COUNT] = {
        [DIMENSION_DIAMETER] = {NULL, "Ø", "", ""},
        [DIMENSION_LENGTH] = {NULL, "", "", " long"},
        [DIMENSION_WIDTH] = {NULL, "", "", " wide"},
        [DIMENSION_DEPTH] = {NULL, "", "", " deep"},
        [DIMENSION_HEIGHT] = {NULL, "", "", " high"},
        [DIMENSION_RADIUS] = {NULL, "R", "", ""},
        [DIMENSION_ANGLE] = {NULL, "", "°", ""},
        [DIMENSION_COUNTERBORE_DIAMETER] = {"counterbore", "Ø", "", ""},
        [DIMENSION_COUNTERBORE_DEPTH] = {"counterbore", "", "", " deep"},
        [DIMENSION_COUNTERSINK_DIAMETER] = {"countersink", "Ø", "", ""},
        [DIMENSION_COUNTERSINK_ANGLE] = {"countersink", "", "°", ""},
        [DIMENSION_TIP_ANGLE] = {"drill tip", "", "°", ""},
        [DIMENSION_DRAFT] = {NULL, "", "°", " of draft"},
        [DIMENSION_FLOOR_RADIUS] = {NULL, "R", "", " at the floor"},
    };
    if (wordings[dimension].before)
        return wordings[dimension];

    char *words = arena_format(arena, " in %s", dimension_key(dimension));
    for (char *gap = strchr(words, '_'); gap; gap = strchr(gap, '_'))
        *gap = ' ';
    return (struct wording){.before = "", .unit = "", .after = words};
}

static const char *dimension_text(struct arena *arena, struct wording wording, double value)
{
    if (value == 0)
        return "none";
    return arena_format(arena, "%s%s%s", wording.before, measure_text(arena, value), wording.unit);
}

// The depth of a hole that goes through is the thickness of its wall, and no change of the hole.
static bool is_own_dimension(const struct feature *a, const struct feature *b,
                             enum dimension dimension)
{
    bool both_pierce =
        a->through && b->through && (a->kind == FEATURE_HOLE || a->kind == FEATURE_PASSAGE);
    return !dimension_is_restated(dimension) && !(both_pierce && dimension == DIMENSION_DEPTH);
}

// Whether each face of A's feature still lies on a surface of B's.
static bool stays_in_place(const struct note_taker *taker, const struct feature *a,
                           const struct feature *b)
{
    const struct overlay *overlay = taker->overlay;
    EACH_ID (ours, a->faces) {
        bool stays = false;
        for (size_t i = 0; i < b->faces.count && !stays; i++)
            stays = faces_share_surface(overlay, taker->pose, part_face(overlay->a, ours),
                                        part_face(overlay->b, b->faces.items[i]));
        if (!stays)
            return false;
    }
    return true;
}

// How far a feature has moved sideways. A centre shifts by half of a change in length or width, and
// along the feature's direction with any change in depth, so those do not count. Nor does a new
// hole in its floor.
static double distance_moved(const struct note_taker *taker, const struct feature *a,
                             const struct feature *b)
{
    struct vec offset = vec_sub(vec_from(b->centre), pose_apply(taker->pose, vec_from(a->centre)));
    double distance = vec_length(vec_across(offset, vec_from(b->direction)));
    const double *ours = a->dimensions.of;
    const double *theirs = b->dimensions.of;
    double growth = hypot(ours[DIMENSION_LENGTH] - theirs[DIMENSION_LENGTH],
                          ours[DIMENSION_WIDTH] - theirs[DIMENSION_WIDTH]);
    bool has_moved = distance > growth + taker->overlay->margin && !stays_in_place(taker, a, b);
    return has_moved ? distance : 0;
}

static void note_pair(struct note_taker *taker, const struct feature *a, const struct feature *b)
{
    struct arena *arena = taker->arena;
    const char *kind = feature_kind_names[a->kind];
    if (a->through != b->through)
        note(taker, arena_format(arena, "%s %s", kind,
                                 a->through ? "through against blind" : "blind against through"));

    for (enum dimension i = 0; i < DIMENSION_COUNT; i++) {
        if (!is_own_dimension(a, b, i) || !differ(a->dimensions.of[i], b->dimensions.of[i]))
            continue;
        struct wording wording = wording_of(arena, i);
        note(taker,
             arena_format(arena, "%s %s against %s%s", wording.subject ? wording.subject : kind,
                          dimension_text(arena, wording, a->dimensions.of[i]),
                          dimension_text(arena, wording, b->dimensions.of[i]), wording.after));
    }

    // A blend only follows the edge that it is on.
    double moved = feature_is_blend(a->kind) ? 0 : distance_moved(taker, a, b);
    if (moved > 0)
        note(taker, arena_format(arena, "%s moved by %s", kind, measure_text(arena, moved)));
}

// Such as "hole Ø5 only in B".
static void note_lone(struct note_taker *taker, const struct feature *feature, const char *part)
{
    struct arena *arena = taker->arena;
    const double *sizes = feature->dimensions.of;
    const char *size = "";
    if (sizes[DIMENSION_DIAMETER] > 0)
        size = arena_format(arena, " Ø%s", measure_text(arena, sizes[DIMENSION_DIAMETER]));
    else if (feature->kind == FEATURE_FILLET && sizes[DIMENSION_RADIUS] > 0)
        size = arena_format(arena, " R%s", measure_text(arena, sizes[DIMENSION_RADIUS]));
    note(taker,
         arena_format(arena, "%s%s only in %s", feature_kind_names[feature->kind], size, part));
}

// For each face of A, by its index: the feature of B that has its counterpart, or NULL.
static const struct feature **features_opposite(const struct note_taker *taker,
                                                const struct comparison *comparison)
{
    const struct part *a = taker->overlay->a;
    const struct part *b = taker->overlay->b;
    const struct feature **owners =
        ARENA_ARRAY(taker->arena, const struct feature *, b->face_count);
    EACH_IN (feature, b->features, b->feature_count)
        EACH_ID (id, feature->faces)
            owners[part_face(b, id) - b->faces] = feature;

    const struct feature **opposite =
        ARENA_ARRAY(taker->arena, const struct feature *, a->face_count);
    EACH_IN (pair, comparison->faces, comparison->face_count)
        if (pair->a != 0 && pair->b != 0)
            opposite[part_face(a, pair->a) - a->faces] = owners[part_face(b, pair->b) - b->faces];
    return opposite;
}

// The untaken feature of the same kind that is opposite the largest face of this one, or NULL.
static const struct feature *partner_by_faces(const struct part *a, const struct feature *feature,
                                              const struct feature *const *opposite,
                                              const bool *taken)
{
    const struct feature *partner = NULL;
    double largest = -1;
    EACH_ID (id, feature->faces) {
        const struct face *face = part_face(a, id);
        const struct feature *other = opposite[face - a->faces];
        if (other && other->kind == feature->kind && !taken[other->id - 1] &&
            face->area > largest) {
            partner = other;
            largest = face->area;
        }
    }
    return partner;
}

// The nearest untaken feature of B that is equal and points the same way, or NULL.
static const struct feature *partner_elsewhere(const struct note_taker *taker,
                                               const struct feature *feature, struct ids lone,
                                               const bool *taken)
{
    struct vec centre = pose_apply(taker->pose, vec_from(feature->centre));
    struct vec direction = pose_turn_direction(taker->pose, vec_from(feature->direction));
    const struct feature *partner = NULL;
    double nearest = HUGE_VAL;
    EACH_ID (index, lone) {
        const struct feature *other = &taker->overlay->b->features[index];
        double distance = vec_distance(centre, vec_from(other->centre));
        if (!taken[index] && distance < nearest && features_equal(feature, other) &&
            fabs(vec_dot(direction, vec_from(other->direction))) >= SAME_DIRECTION_COSINE &&
            distance_moved(taker, feature, other) > 0) {
            partner = other;
            nearest = distance;
        }
    }
    return partner;
}

static void note_features(struct note_taker *taker, const struct comparison *comparison)
{
    const struct part *a = taker->overlay->a;
    const struct part *b = taker->overlay->b;
    const struct feature **opposite = features_opposite(taker, comparison);
    bool *taken = ARENA_ARRAY(taker->arena, bool, b->feature_count);
    struct ids lone_in_a = {0};
    for (uint32_t i = 0; i < a->feature_count; i++) {
        const struct feature *partner = partner_by_faces(a, &a->features[i], opposite, taken);
        if (partner) {
            taken[partner->id - 1] = true;
            note_pair(taker, &a->features[i], partner);
        } else {
            ids_add(taker->arena, &lone_in_a, i);
        }
    }

    struct ids lone_in_b = {0};
    for (uint32_t i = 0; i < b->feature_count && lone_in_b.count < MOST_LONE_FEATURES; i++)
        if (!taken[i] && !feature_is_blend(b->features[i].kind))
            ids_add(taker->arena, &lone_in_b, i);
    EACH_ID (i, lone_in_a) {
        const struct feature *partner = partner_elsewhere(taker, &a->features[i], lone_in_b, taken);
        if (partner) {
            taken[partner->id - 1] = true;
            note_pair(taker, &a->features[i], partner);
        } else {
            note_lone(taker, &a->features[i], "A");
        }
    }
    for (size_t i = 0; i < b->feature_count; i++)
        if (!taken[i])
            note_lone(taker, &b->features[i], "B");
}

void dimension_changes_list(struct arena *arena, const struct overlay *overlay,
                            const struct pose *pose, struct comparison *comparison)
{
    struct note_taker taker = {.arena = arena, .overlay = overlay, .pose = pose};
    note_sizes(&taker);
    note_features(&taker, comparison);

    EACH_IN (change, taker.notes, taker.count) {
        const char *text = change->text;
        if (change->times > 1)
            text = arena_format(arena, "%zu × %s", change->times, text);
        *ARENA_PUSH(arena, comparison->differences, comparison->difference_count) = text;
    }
    if (taker.unlisted > 0)
        *ARENA_PUSH(arena, comparison->differences, comparison->difference_count) =
            arena_format(arena, "and %zu more", taker.unlisted);
}
