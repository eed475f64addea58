// Evaluates a parsed filter for one part.
#include "common/filter/filter_tree.h"

#include <assert.h>
#include <string.h>
#include <strings.h>

// A measure equals a value if it would be written so with two decimals: `diameter = 6.6` takes
// 6.604. The margin is in the measure's own unit. For a small measure it shrinks to a share of it.
static const double measure_margin = 0.005;
static const double small_measure_share = 1e-3;

// This share is always added, for the rounding of large measures such as volumes.
static const double rounding_share = 1e-6;

// mm. People type tolerances in, so only the rounding of a change of units is forgiven.
static const double tolerance_margin = 1e-7;

enum {
    LONGEST_NUMBER = 39,  // bytes of a number that has a decimal comma
    THOUSANDS_DIGITS = 3, // as many as follow a comma that parts thousands
};

static bool term_needs_facts(enum term term)
{
    switch (term) {
    case TERM_NAME:
    case TERM_FOLDER:
    case TERM_METADATA:
    case TERM_AND:
    case TERM_OR:
    case TERM_NOT:
        return false;
    default:
        return true;
    }
}

bool filter_needs_facts(const struct filter *filter)
{
    if (!filter)
        return false;
    return term_needs_facts(filter->term) || filter_needs_facts(filter->left) ||
           filter_needs_facts(filter->right);
}

// `order` says how the field compares with the test's value, as strcmp would.
static bool order_holds(enum relation relation, int order)
{
    switch (relation) {
    case LESS:
        return order < 0;
    case AT_MOST:
        return order <= 0;
    case MORE:
        return order > 0;
    case AT_LEAST:
        return order >= 0;
    default:
        assert(relation == EQUAL);
        return order == 0;
    }
}

// A number within the margin of the test's is equal to it, and so neither less nor more.
static bool number_holds(const struct filter *test, double number, double margin)
{
    int order = 0;
    if (number > test->number + margin)
        order = 1;
    else if (number < test->number - margin)
        order = -1;
    return order_holds(test->relation, order);
}

// A measure of 0 is one that the part or the feature does not have, and it passes no test.
static bool measure_holds(const struct filter *test, double measure)
{
    double margin = fmin(measure_margin, small_measure_share * measure) + rounding_share * measure;
    return measure > 0 && number_holds(test, measure, margin);
}

// Reads a value of metadata as a number. Spreadsheets in much of the world write 12,5 for 12.5. But
// 1,250 could mean two things, and is left as text, while 0,250 could not.
static bool read_number(const char *text, double *number)
{
    const char *comma = strchr(text, ',');
    size_t length = strlen(text);
    if (!comma || length > LONGEST_NUMBER)
        return text_to_number(text, number);

    bool may_part_thousands = strlen(comma + 1) == THOUSANDS_DIGITS && text[0] != '0';
    if (may_part_thousands)
        return false;

    char with_point[LONGEST_NUMBER + 1];
    memcpy(with_point, text, length + 1);
    with_point[comma - text] = '.';
    return text_to_number(with_point, number);
}

// Compares without regard to case. NULL is a key that the part does not have, and passes no test.
static bool text_holds(const struct filter *test, const char *text)
{
    if (!text)
        return false;
    if (test->relation == CONTAINS)
        return strcasestr(text, test->text) != NULL;
    if (isnan(test->number))
        return order_holds(test->relation, strcasecmp(text, test->text));

    double number;
    return read_number(text, &number) && number_holds(test, number, 0);
}

// `folder = a/b` takes all in or below that folder. `folder ~ b` takes all whose name has the text
// somewhere before its last slash.
static bool folder_holds(const struct filter *test, const char *name)
{
    if (test->relation == CONTAINS) {
        const char *found = strcasestr(name, test->text);
        return found && strchr(found, '/');
    }

    size_t length = strlen(test->text);
    if (text_ends_with(test->text, "/"))
        length--;
    return strncmp(name, test->text, length) == 0 && name[length] == '/';
}

// Case counts here, since H7 is a hole's fit and h7 a shaft's.
static bool any_fit_holds(const struct filter *test, const struct facts *facts)
{
    EACH_IN (fit, facts->fits, facts->fit_count) {
        if (test->relation == EQUAL && text_equal(*fit, test->text))
            return true;
        if (test->relation == CONTAINS && strstr(*fit, test->text))
            return true;
    }
    return false;
}

static bool takes_kind(const struct filter *test, unsigned kind)
{
    return test->kind == ANY_KIND || test->kind == (int)kind;
}

static bool any_tolerance_holds(const struct filter *test, const struct facts *facts)
{
    EACH_IN (tolerance, facts->tolerances, facts->tolerance_count)
        if (takes_kind(test, tolerance->kind) &&
            number_holds(test, tolerance->value, tolerance_margin))
            return true;
    return false;
}

static bool holds(const struct filter *filter, const struct filter_subject *subject,
                  const struct feature *feature);

// How many of the part's features are of the test's kind, and pass what stands in its brackets.
static double count_features(const struct filter *test, const struct filter_subject *subject)
{
    double count = 0;
    EACH_IN (group, subject->facts.groups, subject->facts.group_count) {
        if (!takes_kind(test, group->feature.kind))
            continue;
        if (!test->left || holds(test->left, subject, &group->feature))
            count += group->count;
    }
    return count;
}

static bool holds_for_feature(const struct filter *test, const struct feature *feature)
{
    switch (test->term) {
    case TERM_THROUGH:
        return feature->through;
    case TERM_BLIND:
        return !feature->through;
    case TERM_PROFILE:
        return text_holds(test, profile_names[feature->profile]);
    default:
        assert(test->term == TERM_DIMENSION);
        return measure_holds(test, feature->dimensions.of[test->dimension]);
    }
}

static bool holds_for_part(const struct filter *test, const struct filter_subject *subject)
{
    const struct facts *facts = &subject->facts;
    switch (test->term) {
    case TERM_NAME:
        return text_holds(test, subject->name);
    case TERM_FOLDER:
        return folder_holds(test, subject->name);
    case TERM_METADATA:
        return text_holds(test, pairs_find(subject->metadata, subject->metadata_count, test->key));
    case TERM_LENGTH:
        return measure_holds(test, facts->size[0]);
    case TERM_WIDTH:
        return measure_holds(test, facts->size[1]);
    case TERM_HEIGHT:
        return measure_holds(test, facts->size[2]);
    case TERM_AREA:
        return measure_holds(test, facts->area);
    case TERM_VOLUME:
        return measure_holds(test, facts->volume);
    case TERM_FACES:
        return number_holds(test, facts->faces, 0);
    case TERM_ROUGHNESS:
        return measure_holds(test, facts->roughness);
    case TERM_FIT:
        return any_fit_holds(test, facts);
    case TERM_TOLERANCE:
        return any_tolerance_holds(test, facts);
    default:
        assert(test->term == TERM_FEATURES);
        return number_holds(test, count_features(test, subject), 0);
    }
}

// `feature` is the one that is being tested within the brackets of `holes(...)`, and else NULL.
static bool holds(const struct filter *filter, const struct filter_subject *subject,
                  const struct feature *feature)
{
    switch (filter->term) {
    case TERM_AND:
        return holds(filter->left, subject, feature) && holds(filter->right, subject, feature);
    case TERM_OR:
        return holds(filter->left, subject, feature) || holds(filter->right, subject, feature);
    case TERM_NOT:
        return !holds(filter->left, subject, feature);
    default:
        return feature ? holds_for_feature(filter, feature) : holds_for_part(filter, subject);
    }
}

bool filter_admits(const struct filter *filter, const struct filter_subject *subject)
{
    return holds(filter, subject, NULL);
}
