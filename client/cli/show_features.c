// The form, the features and the patterns in the result of `inspect`, called out as on a drawing:
// "4 × Ø6.6 through, counterbore Ø11 × 6.4".
#include "client/cli/show.h"

#include "client/cli/values.h"

// How many ids of a list are shown, so that it fits on about one line. --json has them all.
enum { MOST_IDS = 12 };

// Degrees from which a bend folds the sheet back on itself.
static const double hem_angle = 170;

// A length or an angle, to as many figures as a drawing would give.
static const char *figure(struct arena *arena, double value)
{
    return arena_format(arena, "%.5g", value);
}

static double dimension(const json_t *feature, const char *key)
{
    return get_number(json_object_get(feature, "dimensions"), key);
}

static const char *dimension_text(struct arena *arena, const json_t *feature, const char *key)
{
    return figure(arena, dimension(feature, key));
}

// Prints a dimension between two texts, if the feature has it.
static void show_dimension(struct arena *arena, const json_t *feature, const char *before,
                           const char *key, const char *after)
{
    if (dimension(feature, key) > 0)
        printf("%s%s%s", before, dimension_text(arena, feature, key), after);
}

// Every step but the narrowest is a counterbore, whose depth is from the end that it opens at.
static void show_counterbores(struct arena *arena, const json_t *hole)
{
    const json_t *steps = json_object_get(hole, "steps");
    bool is_past_narrowest = false;
    double start = 0;

    const json_t *step;
    EACH (step, steps) {
        const char *diameter = figure(arena, get_number(step, "diameter"));
        if (text_equal(diameter, dimension_text(arena, hole, "diameter")))
            is_past_narrowest = true;
        else if (is_past_narrowest)
            printf(", counterbore Ø%s × %s from the other end", diameter,
                   figure(arena, dimension(hole, "depth") - start));
        else
            printf(", counterbore Ø%s × %s", diameter, figure(arena, get_number(step, "depth")));
        start = get_number(step, "depth");
    }

    // A record that has not been analysed again yet has no steps.
    if (!steps) {
        show_dimension(arena, hole, ", counterbore Ø", "counterbore_diameter", "");
        show_dimension(arena, hole, " × ", "counterbore_depth", "");
    }
}

static void show_hole(struct arena *arena, const json_t *hole)
{
    show_dimension(arena, hole, "Ø", "diameter", "");
    if (get_bool(hole, "through"))
        printf(" through");
    else
        show_dimension(arena, hole, " × ", "depth", " deep");

    show_counterbores(arena, hole);
    show_dimension(arena, hole, ", countersink Ø", "countersink_diameter", "");
    show_dimension(arena, hole, " × ", "countersink_angle", "°");
    show_dimension(arena, hole, ", ", "tip_angle", "° tip");
    show_dimension(arena, hole, ", ", "draft", "° draft");
    if (has_key(hole, "screw"))
        printf(" (%s)", get_text(arena, hole, "screw"));
}

static void show_chamfer(struct arena *arena, const json_t *chamfer)
{
    if (dimension(chamfer, "distance") > 0)
        show_dimension(arena, chamfer, "", "distance", "");
    else
        show_dimension(arena, chamfer, "", "width", " wide");
    show_dimension(arena, chamfer, " × ", "angle", "°");
}

static void show_fillet(struct arena *arena, const json_t *fillet)
{
    if (dimension(fillet, "radius") > 0)
        show_dimension(arena, fillet, "R", "radius", "");
    else
        printf("free-form");
}

static void show_bend(struct arena *arena, const json_t *bend)
{
    printf("%s°%s, R%s", dimension_text(arena, bend, "angle"),
           dimension(bend, "angle") >= hem_angle ? " hem" : "",
           dimension_text(arena, bend, "radius"));
    show_dimension(arena, bend, ", ", "length", " long");
}

static void show_thread(struct arena *arena, const json_t *thread)
{
    if (has_key(thread, "screw"))
        printf("%s", get_text(arena, thread, "screw"));
    else
        show_dimension(arena, thread, "Ø", "diameter", "");
    show_dimension(arena, thread, " × ", "pitch", "");
    show_dimension(arena, thread, ", ", "length", " long");
}

// Any other feature, by its profile and its outline: "rectangular, 40 × 24, 8 deep, corners R4".
static void show_outlined(struct arena *arena, const json_t *feature)
{
    const char *profile = get_text(arena, feature, "profile");
    printf("%s%s", get_bool(feature, "through") ? "through " : "", profile[0] ? profile : "text");

    show_dimension(arena, feature, ", Ø", "diameter", "");
    if (dimension(feature, "length") > 0) {
        show_dimension(arena, feature, ", ", "length", "");
        show_dimension(arena, feature, " × ", "width", "");
    } else {
        show_dimension(arena, feature, ", ", "width", " wide");
    }
    show_dimension(arena, feature, ", ", "depth", " deep");
    show_dimension(arena, feature, ", ", "height", " high");
    show_dimension(arena, feature, ", neck ", "neck_width", "");
    show_dimension(arena, feature, ", ", "angle", "°");
    show_dimension(arena, feature, dimension(feature, "corner_radius") > 0 ? ", corners R" : ", R",
                   "radius", "");
    show_dimension(arena, feature, ", floor R", "floor_radius", "");
    show_dimension(arena, feature, ", ", "draft", "° draft");
}

static void show_callout(struct arena *arena, const json_t *feature)
{
    static const struct callout {
        const char *kind;
        void (*show)(struct arena *, const json_t *);
    } callouts[] = {{"hole", show_hole},
                    {"chamfer", show_chamfer},
                    {"fillet", show_fillet},
                    {"bend", show_bend},
                    {"thread", show_thread}};

    EACH_IN (callout, callouts, COUNT_OF(callouts)) {
        if (text_equal(callout->kind, get_text(arena, feature, "kind"))) {
            callout->show(arena, feature);
            return;
        }
    }
    show_outlined(arena, feature);
}

static bool are_alike(const json_t *feature, const json_t *other)
{
    static const char *const keys[] = {"kind", "through", "profile", "dimensions", "steps"};
    EACH_IN (key, keys, COUNT_OF(keys)) {
        const json_t *value = json_object_get(feature, *key);
        const json_t *other_value = json_object_get(other, *key);
        if ((value || other_value) && !json_equal(value, other_value))
            return false;
    }
    return true;
}

// One line for the equal features from `first` up to `end`.
static void show_equal_features(struct arena *arena, const json_t *features, size_t first,
                                size_t end)
{
    const json_t *feature = json_array_get(features, first);
    const char *ids = arena_format(arena, "%.0f", get_number(feature, "id"));
    if (end - first > 1)
        ids = arena_format(arena, "%s-%.0f", ids,
                           get_number(json_array_get(features, end - 1), "id"));

    printf("  %7s  %-7s  ", ids, get_text(arena, feature, "kind"));
    if (end - first > 1)
        printf("%zu × ", end - first);
    show_callout(arena, feature);
    if (has_key(feature, "of") && end - first == 1)
        printf(", on feature %.0f", get_number(feature, "of"));

    json_t *faces = json_array();
    for (size_t i = first; i < end; i++)
        json_array_extend(faces, json_object_get(json_array_get(features, i), "faces"));
    printf("; faces %s\n", format_list(arena, faces, MOST_IDS));
    json_decref(faces);
}

// Such as "pattern 1 is circular, on Ø80 at 60°, 1 missing: features 1,2,3,4,5".
static void show_pattern(struct arena *arena, const json_t *pattern, size_t number)
{
    const json_t *pitches = json_object_get(pattern, "pitches");
    printf("  pattern %zu is %s", number, get_text(arena, pattern, "layout"));

    if (has_key(pattern, "step_angle"))
        printf(", on Ø%s at %s°", figure(arena, get_number(pattern, "diameter")),
               figure(arena, get_number(pattern, "step_angle")));
    if (json_array_size(pitches) == 2)
        printf(", %s × %s apart", figure(arena, json_number_value(json_array_get(pitches, 0))),
               figure(arena, json_number_value(json_array_get(pitches, 1))));
    else if (has_key(pattern, "pitch") && !has_key(pattern, "step_angle"))
        printf(", %s apart", figure(arena, get_number(pattern, "pitch")));
    if (has_key(pattern, "missing"))
        printf(", %.0f missing", get_number(pattern, "missing"));
    printf(": features %s\n", get_list(arena, pattern, "features", MOST_IDS));
}

// Such as "form: turned, Ø30 to 25, Ø20 to 85".
static void show_form(struct arena *arena, const json_t *form)
{
    printf("\n  form: %s", get_text(arena, form, "kind"));
    if (has_key(form, "thickness"))
        printf(", %s thick", figure(arena, get_number(form, "thickness")));

    const json_t *step;
    EACH (step, json_object_get(form, "steps"))
        printf(", Ø%s to %s", figure(arena, get_number(step, "diameter")),
               figure(arena, get_number(step, "depth")));
    putchar('\n');
}

void show_features(struct arena *arena, const json_t *part)
{
    show_form(arena, json_object_get(part, "form"));

    const json_t *features = json_object_get(part, "features");
    size_t count = json_array_size(features);
    if (count > 0)
        printf("  FEATURE  KIND     CALLOUT\n");
    size_t first = 0;
    for (size_t end = 1; end <= count; end++) {
        if (end < count &&
            are_alike(json_array_get(features, first), json_array_get(features, end)))
            continue;
        show_equal_features(arena, features, first, end);
        first = end;
    }

    const json_t *patterns = json_object_get(part, "patterns");
    for (size_t i = 0; i < json_array_size(patterns); i++)
        show_pattern(arena, json_array_get(patterns, i), i + 1);

    const json_t *unnamed;
    EACH (unnamed, json_object_get(part, "unnamed"))
        printf("  unnamed and %s: faces %s\n", get_text(arena, unnamed, "convexity"),
               get_list(arena, unnamed, "faces", MOST_IDS));
}
