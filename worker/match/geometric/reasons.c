#include "worker/match/geometric/reasons.h"

#include "worker/match/geometric/thresholds.h"

// More would not be read. The pairs' weights show which other faces differ.
enum { MOST_REASONS = 6, MOST_FACES_NAMED = 6 };

// The digits that a size is given to. Its logarithm is stored to about one more.
enum { DIGITS = 4 };

// The sine up to which two planes or axes are parallel, so that they are some way apart.
static const double PARALLEL_SINE = 0.05;

// Radians by which an angle differs as a mere consequence, as between two walls that have draft.
static const double SLIGHT_ANGLE = 0.008;

// In the order in which reasons are listed.
enum topic {
    TOPIC_MISSING,
    TOPIC_DIAMETER,
    TOPIC_ANGLE,
    TOPIC_FORM,
    TOPIC_EXTENT,
    TOPIC_SPACING,
    TOPIC_BLEND,
    TOPIC_SLIGHT_ANGLE,
    TOPIC_HOST,
    TOPIC_COUNT,
};

struct reason {
    const char *text;
    double ours; // the two values as they are given, where they are lengths; else both 0
    double theirs;
};

struct reasoner {
    struct arena arena;
    const struct pairing *pairing;
    const struct pick *pick;
    const struct posed_match *posed;
    struct reason reasons[TOPIC_COUNT][MOST_REASONS];
    size_t counts[TOPIC_COUNT];
};

static double size_of(double logarithm)
{
    return exp(logarithm);
}

static double to_digits(double value)
{
    double unit = value > 0 ? pow(10, floor(log10(value)) + 1 - DIGITS) : 1;
    return round(value / unit) * unit;
}

static const char *number(struct reasoner *reasoner, double value)
{
    return text_of_number(&reasoner->arena, to_digits(value));
}

static const char *degrees(struct reasoner *reasoner, double radians)
{
    const double tenths = 10;
    return text_of_number(&reasoner->arena, round(radians * 180 / M_PI * tenths) / tenths);
}

// Whether a further reason of this topic would be among those that are listed.
static bool has_room(const struct reasoner *reasoner, enum topic topic)
{
    size_t before = 0;
    for (enum topic earlier = 0; earlier <= topic; earlier++)
        before += reasoner->counts[earlier];
    return before < MOST_REASONS;
}

// A pocket's length is also its floor's, and the distance between two of its walls. So lengths
// count as said whatever the words were.
static bool was_said(const struct reasoner *reasoner, struct reason reason)
{
    for (enum topic topic = 0; topic < TOPIC_COUNT; topic++)
        EACH_IN (said, reasoner->reasons[topic], reasoner->counts[topic]) {
            bool same_lengths = said->ours == reason.ours && said->theirs == reason.theirs;
            if (reason.text ? text_equal(said->text, reason.text) : same_lengths)
                return true;
        }
    return false;
}

static void add(struct reasoner *reasoner, enum topic topic, struct reason reason)
{
    if (has_room(reasoner, topic) && !was_said(reasoner, reason))
        reasoner->reasons[topic][reasoner->counts[topic]++] = reason;
}

static void say(struct reasoner *reasoner, enum topic topic, const char *ours, const char *theirs)
{
    if (!text_equal(ours, theirs))
        add(reasoner, topic,
            (struct reason){.text = arena_format(&reasoner->arena, "%s against %s", ours, theirs)});
}

// Words that go around the query's length, and the sign that goes before both.
struct wording {
    const char *before;
    const char *sign;
    const char *after;
};

static void say_lengths(struct reasoner *reasoner, enum topic topic, struct wording words,
                        double ours, double theirs)
{
    double scaled = theirs / reasoner->pairing->scale;
    if (!has_room(reasoner, topic) || fabs(ours - scaled) <= 2 * SAME_LOG_SIZE * fmax(ours, scaled))
        return;
    struct reason reason = {.ours = to_digits(ours), .theirs = to_digits(theirs)};
    if (reason.ours == reason.theirs || was_said(reasoner, reason))
        return;
    reason.text =
        arena_format(&reasoner->arena, "%s%s%s%s against %s%s", words.before, words.sign,
                     number(reasoner, ours), words.after, words.sign, number(reasoner, theirs));
    add(reasoner, topic, reason);
}

static void say_angles(struct reasoner *reasoner, double ours, double theirs)
{
    enum topic topic = fabs(ours - theirs) < SLIGHT_ANGLE ? TOPIC_SLIGHT_ANGLE : TOPIC_ANGLE;
    if (has_room(reasoner, topic))
        say(reasoner, topic, arena_format(&reasoner->arena, "%s°", degrees(reasoner, ours)),
            arena_format(&reasoner->arena, "%s°", degrees(reasoner, theirs)));
}

static const struct surface_face *target_of(const struct reasoner *reasoner, size_t q)
{
    int32_t t = reasoner->posed->targets[q];
    return t == NO_TARGET ? NULL : &surface_faces(reasoner->pairing->part.surfaces)[t];
}

static void say_missing(struct reasoner *reasoner)
{
    struct buffer list = {0};
    size_t count = 0;
    for (size_t q = 0; q < reasoner->pick->face_count; q++) {
        if (target_of(reasoner, q))
            continue;
        buffer_format(&list, "%s%u", count > 0 ? ", " : "", reasoner->pick->probe->faces[q].id);
        count++;
    }
    struct arena *arena = &reasoner->arena;
    const char *text =
        arena_format(arena, "no match for face%s %s", count > 1 ? "s" : "", buffer_text(&list));
    if (count > MOST_FACES_NAMED)
        text = arena_format(arena, "no match for %zu faces", count);
    if (count > 0)
        add(reasoner, TOPIC_MISSING, (struct reason){.text = text});
    buffer_clear(&list);
}

// A drawing gives a diameter for what is round, and a radius for an arc.
static void compare_radii(struct reasoner *reasoner, const struct face *face,
                          const struct face_traits *ours, const struct face_traits *theirs)
{
    const struct wording diameter = {"", "Ø", ""};
    const struct wording radius = {"", "R", ""};
    bool is_round = face->geometry.gap <= M_PI / 2 || face_ends_slot(face);
    if (face->geometry.radius > 0 && is_round)
        say_lengths(reasoner, TOPIC_DIAMETER, diameter, 2 * size_of(ours->radius),
                    2 * size_of(theirs->radius));
    else if (face->geometry.radius > 0)
        say_lengths(reasoner, TOPIC_DIAMETER, radius, size_of(ours->radius),
                    size_of(theirs->radius));

    if (face->type == FACE_TORUS)
        say_lengths(reasoner, TOPIC_DIAMETER, radius, face->geometry.tube_radius,
                    exp(theirs->radius + theirs->form / TUBE_WEIGHT));
    if (face->type == FACE_CONE && fabsf(ours->form - theirs->form) > SAME_LOG_SIZE)
        say_angles(reasoner, 2 * ours->form / HALF_ANGLE_WEIGHT,
                   2 * theirs->form / HALF_ANGLE_WEIGHT);
}

static const char *cylinder_word(struct reasoner *reasoner, bool ends_slot, double form)
{
    if (ends_slot)
        return "slotted";
    if (form == 0)
        return "round";
    double gap = M_PI * sqrt(form / HALF_CYLINDER_LOSS);
    return arena_format(&reasoner->arena, "%.0f° of arc", 360 - gap * 180 / M_PI);
}

static void compare_cylinders(struct reasoner *reasoner, size_t q, const struct face_traits *theirs)
{
    const struct face *face = &reasoner->pick->probe->faces[q];
    struct face_traits ours = face_traits_of(face);
    bool is_their_slot = target_of(reasoner, q)->ends_slot;
    if (ours.form != theirs->form || face_ends_slot(face) != is_their_slot)
        say(reasoner, TOPIC_FORM, cylinder_word(reasoner, face_ends_slot(face), ours.form),
            cylinder_word(reasoner, is_their_slot, theirs->form));
    if (ours.face_class != theirs->face_class)
        say(reasoner, TOPIC_FORM, "a hole", "a pin");
}

static const char *ends_word(const struct face *face, uint8_t closed_ends)
{
    static const char *const hole_words[] = {"through", "blind", "closed at both ends"};
    static const char *const other_words[] = {"open", "closed at one end", "closed at both ends"};
    bool is_hole = face->type == FACE_CYLINDER && face->convexity == CONCAVE;
    return is_hole ? hole_words[closed_ends] : other_words[closed_ends];
}

static struct wording extent_wording(const struct face *face, const struct picked_face *picked,
                                     size_t which)
{
    if (!picked->defines[which])
        return (struct wording){face->type == FACE_PLANE ? "host " : "through ", "", ""};
    if (picked->traits.closed_ends[which] == 1)
        return (struct wording){"", "", face->convexity == CONVEX ? " high" : " deep"};
    bool is_length = which == 0 || face->type != FACE_PLANE;
    return (struct wording){"", "", is_length ? " long" : " wide"};
}

// As the kernels reckon it.
static double extents_loss(const struct reasoner *reasoner, size_t q,
                           const struct face_traits *theirs, bool crosswise)
{
    const struct picked_face *picked = &reasoner->pick->faces[q];
    const struct trait_lanes *lanes = &reasoner->pick->lanes[picked->lane / FACE_LANES];
    size_t lane = picked->lane % FACE_LANES;
    double loss = 0;
    for (size_t i = 0; i < 2; i++) {
        size_t other = crosswise ? 1 - i : i;
        loss += lanes->extent_weights[i][lane] *
                    fabs(theirs->extents[other] - log(reasoner->pairing->scale) -
                         picked->traits.extents[i]) +
                lanes->end_losses[i][theirs->closed_ends[other]][lane];
    }
    return loss;
}

static void compare_extents(struct reasoner *reasoner, size_t q, const struct face_traits *theirs)
{
    const struct face *face = &reasoner->pick->probe->faces[q];
    const struct picked_face *picked = &reasoner->pick->faces[q];
    bool crosswise = face->type == FACE_PLANE && extents_loss(reasoner, q, theirs, true) <
                                                     extents_loss(reasoner, q, theirs, false);
    for (size_t i = 0; i < 2; i++) {
        size_t other = crosswise ? 1 - i : i;
        if (face->geometry.extents[i].length <= 0 || picked->is_blend)
            continue;
        if (picked->ends_count && picked->traits.closed_ends[i] != theirs->closed_ends[other])
            say(reasoner, TOPIC_FORM, ends_word(face, picked->traits.closed_ends[i]),
                ends_word(face, theirs->closed_ends[other]));
        say_lengths(reasoner, picked->defines[i] ? TOPIC_EXTENT : TOPIC_HOST,
                    extent_wording(face, picked, i), face->geometry.extents[i].length,
                    size_of(theirs->extents[other]));
    }
}

static const char *blend_word(struct reasoner *reasoner, double size)
{
    if (size == 0)
        return "sharp";
    if (size > 0)
        return arena_format(&reasoner->arena, "R%s", number(reasoner, size));
    return arena_format(&reasoner->arena, "chamfer %s", number(reasoner, -size));
}

static void compare_links(struct reasoner *reasoner, size_t q)
{
    const struct pick *pick = reasoner->pick;
    const int32_t *targets = reasoner->posed->targets;
    EACH_IN (link, pick->faces[q].links, pick->faces[q].link_count) {
        if (link->face < q || targets[link->face] == NO_TARGET)
            continue;
        const struct joint *theirs = surface_joint_between(
            reasoner->pairing->part.surfaces, (uint32_t)targets[q], (uint32_t)targets[link->face]);
        if (!theirs || theirs->convexity != link->convexity) {
            const char *text =
                arena_format(&reasoner->arena, "faces %u and %u meet otherwise",
                             pick->probe->faces[q].id, pick->probe->faces[link->face].id);
            add(reasoner, TOPIC_FORM, (struct reason){.text = text});
            continue;
        }
        if (excess(theirs->angle - link->angle, link->same_angle) > 0)
            say_angles(reasoner, link->angle, theirs->angle);
        if (has_room(reasoner, TOPIC_BLEND) &&
            excess(theirs->blend_size / reasoner->pairing->scale - link->blend_size,
                   pick->same_place) > 0)
            say(reasoner, TOPIC_BLEND, blend_word(reasoner, link->blend_size),
                blend_word(reasoner, theirs->blend_size));
    }
}

// A plane or an axis is measured from another only where the two are parallel.
static bool are_apart(const struct picked_face *a, const struct picked_face *b)
{
    bool are_alike = face_class_type(a->traits.face_class) == FACE_PLANE
                         ? face_class_type(b->traits.face_class) == FACE_PLANE
                         : face_class_type(b->traits.face_class) != FACE_PLANE;
    return are_alike && !a->is_blend && !b->is_blend &&
           vec_length(vec_cross(a->direction, b->direction)) <= PARALLEL_SINE;
}

static double distance_apart(const struct picked_face *face, struct vec direction,
                             struct vec offset)
{
    bool is_plane = face_class_type(face->traits.face_class) == FACE_PLANE;
    if (is_plane && face->hold != HOLD_POINT)
        return fabs(vec_dot(offset, direction));
    return vec_length(is_plane ? offset : vec_across(offset, direction));
}

static bool are_of_a_size(const struct picked_face *a, const struct picked_face *b)
{
    return a->traits.face_class == b->traits.face_class &&
           fabsf(a->traits.radius - b->traits.radius) <= SAME_LOG_SIZE;
}

// Finds the nearest picked face from which this one lies at another distance in the part, among
// those of its own size or among all. Gives whether there is one.
static bool compare_spacing(struct reasoner *reasoner, size_t q, bool own_size_only)
{
    const struct pick *pick = reasoner->pick;
    const struct picked_face *face = &pick->faces[q];
    const struct surface_face *target = target_of(reasoner, q);
    double nearest = HUGE_VAL;
    double their_nearest = 0;
    for (size_t r = 0; r < pick->face_count; r++) {
        const struct picked_face *other = &pick->faces[r];
        const struct surface_face *other_target = target_of(reasoner, r);
        if (r == q || !other_target || !are_apart(face, other) ||
            (own_size_only && !are_of_a_size(face, other)))
            continue;
        struct vec offset =
            vec_sub(vec_from_floats(other_target->point), vec_from_floats(target->point));
        double ours = distance_apart(face, face->direction, vec_sub(other->point, face->point));
        double theirs = distance_apart(face, vec_from_floats(target->direction), offset);
        double play = vec_length(face->play) + vec_length(other->play) + pick->same_place;
        if (face->fits_slots)
            play +=
                (surface_travel(target) + surface_travel(other_target)) / reasoner->pairing->scale;
        if (ours < nearest && excess(theirs / reasoner->pairing->scale - ours, play) > 0) {
            nearest = ours;
            their_nearest = theirs;
        }
    }
    if (nearest < HUGE_VAL)
        say_lengths(reasoner, TOPIC_SPACING, (struct wording){"", "", " apart"},
                    nearest > pick->same_place ? nearest : 0, their_nearest);
    return nearest < HUGE_VAL;
}

// Faces that don't touch have no edge whose angle could be given, so their directions are compared.
static void compare_slant(struct reasoner *reasoner, size_t q)
{
    const struct pick *pick = reasoner->pick;
    uint32_t anchor = reasoner->posed->plan->anchor;
    const struct surface_face *anchor_target = target_of(reasoner, anchor);
    if (pick->faces[q].link_count > 0 || !anchor_target || !pick->faces[q].has_direction ||
        !pick->faces[anchor].has_direction)
        return;
    double our_sine =
        vec_length(vec_cross(pick->faces[q].direction, pick->faces[anchor].direction));
    double their_sine = vec_length(vec_cross(vec_from_floats(target_of(reasoner, q)->direction),
                                             vec_from_floats(anchor_target->direction)));
    if (excess(our_sine - their_sine, pick->faces[q].same_direction) > 0)
        say_angles(reasoner, asin(fmin(our_sine, 1)), asin(fmin(their_sine, 1)));
}

static void compare_face(struct reasoner *reasoner, size_t q)
{
    const struct face *face = &reasoner->pick->probe->faces[q];
    const struct face_traits *theirs =
        surface_traits(&reasoner->pairing->part, (uint32_t)reasoner->posed->targets[q]);
    if (face->type == FACE_CYLINDER)
        compare_cylinders(reasoner, q, theirs);
    if (!reasoner->pick->mating)
        compare_extents(reasoner, q, theirs);
    compare_links(reasoner, q);
    compare_slant(reasoner, q);
}

void reasons_list(struct arena *arena, const struct pairing *pairing,
                  const struct posed_match *posed, struct feature_placement *placement)
{
    struct reasoner reasoner = {.pairing = pairing, .pick = pairing->pick, .posed = posed};
    const struct pick *pick = pairing->pick;
    say_missing(&reasoner);

    // Diameters go first, so that the ring about a hole does not give them as its length.
    for (size_t q = 0; q < pick->face_count; q++)
        if (target_of(&reasoner, q))
            compare_radii(&reasoner, &pick->probe->faces[q], &pick->faces[q].traits,
                          surface_traits(&pairing->part, (uint32_t)posed->targets[q]));
    for (size_t q = 0; q < pick->face_count; q++)
        if (target_of(&reasoner, q))
            compare_face(&reasoner, q);

    // A mount is known by the pitch of its screws, and their distance from its bore only follows.
    bool pitch_differs = false;
    for (size_t q = 0; q < pick->face_count; q++)
        if (target_of(&reasoner, q))
            pitch_differs |= compare_spacing(&reasoner, q, true);
    for (size_t q = 0; q < pick->face_count && !pitch_differs; q++)
        if (target_of(&reasoner, q))
            compare_spacing(&reasoner, q, false);

    for (enum topic topic = 0; topic < TOPIC_COUNT; topic++)
        EACH_IN (reason, reasoner.reasons[topic], reasoner.counts[topic])
            if (placement->difference_count < MOST_REASONS)
                *ARENA_PUSH(arena, placement->differences, placement->difference_count) =
                    arena_text(arena, reason->text);
    arena_clear(&reasoner.arena);
}
