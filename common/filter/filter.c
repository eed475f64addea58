// Evaluates a parsed filter for one part.
#include "common/filter/filter_tree.h"

#include "common/base/file.h"
#include "common/filter/comparison.h"
#include "common/unicode/fold.h"

#include <assert.h>
#include <fnmatch.h>
#include <string.h>

// A measure equals a value if it would be written so with two decimals: `diameter = 6.6` takes
// 6.604. The margin is in the measure's own unit. For a small measure it shrinks to a share of it.
static const double measure_margin = 0.005;
static const double small_measure_share = 1e-3;

// mm. A length in inches is written with three decimals, so `diameter = 0.266 in` takes 6.75 mm.
static const double inch_margin = 0.0005 * 25.4;

// This share is always added, for the rounding of large measures such as volumes.
static const double rounding_share = 1e-6;

// mm. People type tolerances in, so only the rounding of a change of units is forgiven.
static const double tolerance_margin = 1e-7;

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

bool order_holds(enum relation relation, int order)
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

int number_order(const struct filter *test, double number, double margin)
{
    if (number > test->number + margin)
        return 1;
    return number < test->number - margin ? -1 : 0;
}

static double margin_of(const struct filter *test, double number)
{
    if (test->term == TERM_FACES || test->term == TERM_FEATURES)
        return 0;
    if (test->term == TERM_TOLERANCE)
        return tolerance_margin;
    if (test->unit && text_equal(test->unit->symbol, "in") && test->term != TERM_ROUGHNESS)
        return inch_margin;
    return fmin(measure_margin, small_measure_share * number) + rounding_share * number;
}

int field_number_order(const struct filter *test, double number)
{
    return number_order(test, number, margin_of(test, number));
}

static bool number_holds(const struct filter *test, double number)
{
    return order_holds(test->relation, field_number_order(test, number));
}

// A measure of 0 is one that the part or the feature does not have, and it passes no test.
static bool measure_holds(const struct filter *test, double measure)
{
    return measure > 0 && number_holds(test, measure);
}

static bool folded_holds(const struct filter *test, const char *folded)
{
    if (test->relation == EQUAL)
        return pattern_matches(&test->pattern, folded);
    if (test->relation == CONTAINS)
        return pattern_occurs_in(&test->pattern, folded);
    return order_holds(test->relation, strcmp(folded, test->folded));
}

// Whether the test is of a pattern that has no folder, such as `bracket*`.
static bool is_pattern_for_last_step(const struct filter *test)
{
    return test->relation == EQUAL && pattern_has_wildcard(&test->pattern) &&
           !strchr(test->text, '/');
}

// The last steps of pumps/pump.step#Shaft are pump.step#Shaft and Shaft.
static bool name_holds(const struct filter *test, const char *folded)
{
    if (folded_holds(test, folded))
        return true;
    if (!is_pattern_for_last_step(test))
        return false;
    const char *product = strchr(folded, '#');
    return folded_holds(test, path_base(folded)) || (product && folded_holds(test, product + 1));
}

// Whether the start of a folded name passes, up to `end`.
static bool folder_at_holds(const struct filter *test, const char *folded, const char *end)
{
    struct arena scratch = {0};
    const char *folder = arena_slice(&scratch, folded, (size_t)(end - folded));
    bool holds = folded_holds(test, folder) ||
                 (is_pattern_for_last_step(test) && folded_holds(test, path_base(folder)));
    arena_clear(&scratch);
    return holds;
}

// `folder = a/b` takes all in or below that folder. `folder ~ b` takes all whose name has the text
// somewhere up to its last slash.
static bool folder_holds(const struct filter *test, const char *name, const char *folded)
{
    if (test->heeds_case)
        return text_starts_with(name, test->text) && name[strlen(test->text)] == '/';

    const char *slash = strchr(folded, '/');
    if (test->relation == CONTAINS)
        return slash && folder_at_holds(test, folded, strrchr(folded, '/') + 1);
    for (; slash; slash = strchr(slash + 1, '/'))
        if (folder_at_holds(test, folded, slash))
            return true;
    return false;
}

// Case counts here, since H7 is a hole's fit and h7 a shaft's.
static bool fit_holds(const struct filter *test, const char *fit)
{
    if (test->relation == EQUAL)
        return fnmatch(test->text, fit, 0) == 0;
    return strstr(fit, test->text) != NULL;
}

bool field_text_holds(const struct filter *test, const char *text, const char *folded)
{
    switch (test->term) {
    case TERM_NAME:
        return name_holds(test, folded);
    case TERM_FOLDER:
        return folder_holds(test, text, folded);
    case TERM_FIT:
        return fit_holds(test, text);
    default:
        return folded_holds(test, folded);
    }
}

static bool text_holds(const struct filter *test, const char *text)
{
    struct arena scratch = {0};
    bool holds = field_text_holds(test, text, text_folded(&scratch, text));
    arena_clear(&scratch);
    return holds;
}

// NULL is a key that the part does not have, and passes no test.
static bool metadata_holds(const struct filter *test, const char *value)
{
    if (!value)
        return false;
    if (test->compares == COMPARE_TEXTS)
        return text_holds(test, value);

    // What is spelled the same is equal, even if it could mean two things.
    return comparison_holds(test, comparison_orders(test, value)) ||
           (test->relation == EQUAL && text_equal(value, test->text));
}

static bool any_fit_holds(const struct filter *test, const struct facts *facts)
{
    EACH_IN (fit, facts->fits, facts->fit_count)
        if (fit_holds(test, *fit))
            return true;
    return false;
}

static bool takes_kind(const struct filter *test, unsigned kind)
{
    return test->kind == ANY_KIND || test->kind == (int)kind;
}

static bool any_tolerance_holds(const struct filter *test, const struct facts *facts)
{
    EACH_IN (tolerance, facts->tolerances, facts->tolerance_count)
        if (takes_kind(test, tolerance->kind) && number_holds(test, tolerance->value))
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
    case TERM_FOLDER:
        return text_holds(test, subject->name);
    case TERM_METADATA:
        return metadata_holds(
            test, pairs_find(subject->metadata, subject->metadata_count, test->key.name));
    case TERM_LENGTH:
        return measure_holds(test, facts->size[0]);
    case TERM_WIDTH:
        return measure_holds(test, facts->size[1]);
    case TERM_HEIGHT:
        return measure_holds(test, facts->size[2]);
    case TERM_FORM:
        return text_holds(test, form_kind_names[facts->form]);
    case TERM_GEOMETRY:
        return text_holds(test, geometry_kind_names[facts->geometry]);
    case TERM_THICKNESS:
        return measure_holds(test, facts->thickness);
    case TERM_AREA:
        return measure_holds(test, facts->area);
    case TERM_VOLUME:
        return measure_holds(test, facts->volume);
    case TERM_FACES:
        return number_holds(test, facts->faces);
    case TERM_ROUGHNESS:
        return measure_holds(test, facts->roughness);
    case TERM_FIT:
        return any_fit_holds(test, facts);
    case TERM_TOLERANCE:
        return any_tolerance_holds(test, facts);
    default:
        assert(test->term == TERM_FEATURES);
        return number_holds(test, count_features(test, subject));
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
