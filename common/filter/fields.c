#include "common/filter/fields.h"

#include <string.h>

struct named_term {
    const char *word;
    enum term term;
};

// Beside these, each kind of feature and each kind of tolerance is a field of a part.
static const struct named_term part_fields[] = {
    {.word = "name", .term = TERM_NAME},           {.word = "folder", .term = TERM_FOLDER},
    {.word = "length", .term = TERM_LENGTH},       {.word = "width", .term = TERM_WIDTH},
    {.word = "height", .term = TERM_HEIGHT},       {.word = "area", .term = TERM_AREA},
    {.word = "volume", .term = TERM_VOLUME},       {.word = "faces", .term = TERM_FACES},
    {.word = "roughness", .term = TERM_ROUGHNESS}, {.word = "fit", .term = TERM_FIT},
    {.word = "tolerance", .term = TERM_TOLERANCE}, {.word = "features", .term = TERM_FEATURES},
    {.word = "form", .term = TERM_FORM},           {.word = "thickness", .term = TERM_THICKNESS},
    {.word = "geometry", .term = TERM_GEOMETRY},
};

// Beside these, each dimension is a field of a feature.
static const struct named_term feature_fields[] = {
    {.word = "through", .term = TERM_THROUGH},
    {.word = "blind", .term = TERM_BLIND},
    {.word = "profile", .term = TERM_PROFILE},
};

// This list is never added to.
static const char first_fields[] =
    " name folder length width height area volume faces roughness fit tolerance features"
    " straightness flatness circularity cylindricity line_profile surface_profile position"
    " perpendicularity parallelism angularity concentricity symmetry circular_runout total_runout"
    " hole holes passage passages pocket pockets slot slots step steps groove grooves chamfer"
    " chamfers fillet fillets boss bosses rib ribs ";

bool is_first_field(const char *word)
{
    size_t length = strlen(word);
    for (const char *at = first_fields + 1; *at; at = strchr(at, ' ') + 1)
        if (strcspn(at, " ") == length && strncmp(at, word, length) == 0)
            return true;
    return false;
}

static bool find_term(const struct named_term *fields, size_t count, const char *word,
                      enum term *term)
{
    EACH_IN (field, fields, count) {
        if (text_equal(word, field->word)) {
            *term = field->term;
            return true;
        }
    }
    return false;
}

// The kind of feature that a word such as "hole", "holes" or "bosses" names, or -1.
static int find_feature_kind(const char *word)
{
    static const char *const endings[] = {"", "s", "es", NULL};
    for (int kind = 0; kind < FEATURE_KIND_COUNT; kind++) {
        const char *singular = feature_kind_names[kind];
        if (text_starts_with(word, singular) && text_choice(word + strlen(singular), endings) >= 0)
            return kind;
    }
    return -1;
}

bool part_field_find(const char *word, struct filter *test)
{
    test->kind = ANY_KIND;
    if (find_term(part_fields, COUNT_OF(part_fields), word, &test->term))
        return true;

    int tolerance_kind = text_choice(word, tolerance_kind_names);
    if (tolerance_kind >= 0) {
        test->term = TERM_TOLERANCE;
        test->kind = tolerance_kind;
        return true;
    }

    int feature_kind = find_feature_kind(word);
    if (feature_kind >= 0) {
        test->term = TERM_FEATURES;
        test->kind = feature_kind;
        return true;
    }
    return false;
}

bool feature_field_find(const char *word, struct filter *test)
{
    if (find_term(feature_fields, COUNT_OF(feature_fields), word, &test->term))
        return true;

    for (enum dimension dimension = 0; dimension < DIMENSION_COUNT; dimension++) {
        if (text_equal(word, dimension_key(dimension))) {
            test->term = TERM_DIMENSION;
            test->dimension = dimension;
            return true;
        }
    }
    return false;
}

static void append_word(struct buffer *list, const char *word)
{
    buffer_format(list, "%s%s", list->size > 0 ? ", " : "", word);
}

const char *part_fields_list(struct arena *arena)
{
    struct buffer list = {0};
    EACH_IN (field, part_fields, COUNT_OF(part_fields))
        append_word(&list, field->word);
    EACH_IN (singular, feature_kind_names, FEATURE_KIND_COUNT) {
        const char *ending = text_ends_with(*singular, "s") ? "es" : "s";
        append_word(&list, arena_format(arena, "%s%s", *singular, ending));
    }
    EACH_IN (word, tolerance_kind_names, TOLERANCE_KIND_COUNT)
        append_word(&list, *word);
    return (const char *)buffer_finish(&list, arena).data;
}

const char *feature_fields_list(struct arena *arena)
{
    struct buffer list = {0};
    EACH_IN (field, feature_fields, COUNT_OF(feature_fields))
        append_word(&list, field->word);
    for (enum dimension dimension = 0; dimension < DIMENSION_COUNT; dimension++)
        append_word(&list, dimension_key(dimension));
    return (const char *)buffer_finish(&list, arena).data;
}
