#include "common/filter/filter_tree.h"

#include <string.h>
#include <strings.h>

bool filter_needs_facts(const struct filter *filter)
{
    return filter && ((filter->term >= TERM_LENGTH && filter->term <= TERM_FEATURES) ||
                      filter_needs_facts(filter->left) || filter_needs_facts(filter->right));
}

static bool order_holds(enum relation relation, int order)
{
    return relation == AT_MOST    ? order <= 0
           : relation == AT_LEAST ? order >= 0
           : relation == LESS     ? order < 0
           : relation == MORE     ? order > 0
                                  : order == 0;
}

static bool number_holds(const struct filter *filter, double value, double margin)
{
    return order_holds(filter->relation,
                       (value > filter->number + margin) - (value < filter->number - margin));
}

// A measure is equal to what it would be written as, and one that is absent to nothing.
static bool measure_holds(const struct filter *filter, double value)
{
    return value > 0 && number_holds(filter, value, fmin(0.005, 1e-3 * value) + 1e-6 * value);
}

// Sheets from much of the world have 12,5. Before three digits the comma might part thousands.
static bool value_as_number(const char *value, double *number)
{
    char copy[40];
    const char *comma = strchr(value, ',');
    if (!comma || strlen(value) >= sizeof copy || (strlen(comma + 1) == 3 && *value != '0'))
        return text_to_number(value, number);
    memcpy(copy, value, strlen(value) + 1);
    copy[comma - value] = '.';
    return text_to_number(copy, number);
}

static bool text_holds(const struct filter *filter, const char *value)
{
    double number;
    if (!value)
        return false;
    if (filter->relation == CONTAINS)
        return strcasestr(value, filter->text);
    if (!isnan(filter->number))
        return value_as_number(value, &number) && number_holds(filter, number, 0);
    return order_holds(filter->relation, strcasecmp(value, filter->text));
}

static bool is_in_folder(const char *name, const char *folder)
{
    size_t length = strlen(folder) - text_ends_with(folder, "/");
    return strncmp(name, folder, length) == 0 && name[length] == '/';
}

static bool holds(const struct filter *filter, const struct filter_subject *candidate,
                  const struct feature *feature)
{
    const struct facts *facts = &candidate->facts;
    double count = 0;
    switch (filter->term) {
    case TERM_AND:
        return holds(filter->left, candidate, feature) && holds(filter->right, candidate, feature);
    case TERM_OR:
        return holds(filter->left, candidate, feature) || holds(filter->right, candidate, feature);
    case TERM_NOT:
        return !holds(filter->left, candidate, feature);
    case TERM_NAME:
        return text_holds(filter, candidate->name);
    case TERM_FOLDER:
        return filter->relation == EQUAL
                   ? is_in_folder(candidate->name, filter->text)
                   : strcasestr(candidate->name, filter->text) &&
                         strchr(strcasestr(candidate->name, filter->text), '/');
    case TERM_METADATA:
        return text_holds(filter,
                          pairs_find(candidate->metadata, candidate->metadata_count, filter->key));
    case TERM_LENGTH:
    case TERM_WIDTH:
    case TERM_HEIGHT:
        return measure_holds(filter, facts->size[filter->term - TERM_LENGTH]);
    case TERM_AREA:
        return measure_holds(filter, facts->area);
    case TERM_VOLUME:
        return measure_holds(filter, facts->volume);
    case TERM_FACES:
        return number_holds(filter, facts->faces, 0);
    case TERM_ROUGHNESS:
        return measure_holds(filter, facts->roughness);
    case TERM_FIT: // H7 is a hole's, and h7 a shaft's
        EACH_IN (fit, facts->fits, facts->fit_count)
            count += filter->relation == EQUAL ? text_equal(*fit, filter->text)
                                               : strstr(*fit, filter->text) != NULL;
        return count > 0;
    case TERM_TOLERANCE:
        EACH_IN (tolerance, facts->tolerances, facts->tolerance_count)
            count += (filter->which < 0 || filter->which == (int)tolerance->kind) &&
                     number_holds(filter, tolerance->value, 1e-7);
        return count > 0;
    case TERM_FEATURES:
        EACH_IN (group, facts->groups, facts->group_count)
            if ((filter->which < 0 || filter->which == (int)group->feature.kind) &&
                (!filter->left || holds(filter->left, candidate, &group->feature)))
                count += group->count;
        return number_holds(filter, count, 0);
    case TERM_THROUGH:
    case TERM_BLIND:
        return feature->through == (filter->term == TERM_THROUGH);
    case TERM_PROFILE:
        return text_holds(filter, profile_names[feature->profile]);
    default:
        return measure_holds(filter, feature->dimensions.of[filter->which]);
    }
}

bool filter_admits(const struct filter *filter, const struct filter_subject *candidate)
{
    return holds(filter, candidate, &(struct feature){0});
}
