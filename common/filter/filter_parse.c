#include "common/filter/filter_tree.h"

#include <string.h>
#include <strings.h>

enum { LONGEST = 4000, DEEPEST = 32 };

static const char *const part_fields[] = {"name",      "folder",   "length", "width",     "height",
                                          "area",      "volume",   "faces",  "roughness", "fit",
                                          "tolerance", "features", NULL};
static const char *const feature_fields[] = {"through", "blind", "profile", NULL};
static const char *const relations[] = {"<=", ">=", "!=", "=", "<", ">", "~", NULL};

struct parser {
    struct arena *arena;
    const struct known_keys *known;
    const char *text, *at;
    unsigned depth;
    bool in_feature;
    struct error *error;
};

static void point_at(const struct parser *parser, const char *place, const char *problem)
{
    error_set(parser->error, STATUS_USAGE, "--where, at column %td (%s): %s",
              place - parser->text + 1,
              *place ? arena_format(parser->arena, "'%.24s'", place) : "the end", problem);
}

#define REFUSE(parser, place, problem) (point_at((parser), (place), (problem)), STATUS_USAGE)

static const char *skip_spaces(struct parser *parser)
{
    return parser->at += strspn(parser->at, " \t\r\n");
}

static size_t word_length(const char *at)
{
    return strcspn(at, " \t\r\n()<>=!~,'\"");
}

static bool take(struct parser *parser, const char *token)
{
    size_t length = strlen(token);
    bool found = strncasecmp(skip_spaces(parser), token, length) == 0 &&
                 (!word_length(token) || word_length(parser->at) == length);
    parser->at += found ? length : 0;
    return found;
}

// A bare word, or text in quotes; NULL where there is neither.
static const char *take_word(struct parser *parser)
{
    const char *start = skip_spaces(parser),
               *end = *start && strchr("'\"", *start) ? strchr(start + 1, *start) : NULL;
    parser->at = end ? end + 1 : start + word_length(start);
    return end                  ? arena_slice(parser->arena, start + 1, (size_t)(end - start - 1))
           : parser->at > start ? arena_slice(parser->arena, start, (size_t)(parser->at - start))
                                : NULL;
}

static struct filter *joined(struct parser *parser, enum term term, struct filter *left,
                             struct filter *right)
{
    struct filter *filter = ARENA_NEW(parser->arena, struct filter);
    *filter = (struct filter){.term = term, .which = -1, .left = left, .right = right};
    return filter;
}

static void list_words(struct buffer *list, const char *const *words, bool plural)
{
    for (; *words; words++)
        buffer_format(list, "%s%s%s", list->size ? ", " : "", *words,
                      !plural                       ? ""
                      : text_ends_with(*words, "s") ? "es"
                                                    : "s");
}

static const char *no_such_field(const struct parser *parser)
{
    struct buffer list = {0};
    list_words(&list, parser->in_feature ? feature_fields : part_fields, false);
    for (size_t i = 0; parser->in_feature && i < DIMENSION_COUNT; i++)
        buffer_format(&list, ", %s", dimensions_schema.fields[i].key);
    if (!parser->in_feature) {
        list_words(&list, feature_kind_names, true);
        list_words(&list, tolerance_kind_names, false);
    }
    for (size_t i = 0; !parser->in_feature && parser->known && i < parser->known->count; i++)
        buffer_format(&list, "%s%s", i ? ", " : "; and of metadata, ", parser->known->items[i]);
    return arena_format(parser->arena, "there is no such field; there are %s",
                        (const char *)buffer_finish(&list, parser->arena).data);
}

static bool read_feature_field(const char *word, struct filter *filter)
{
    int plain = text_choice(word, feature_fields);
    filter->term = plain < 0 ? TERM_DIMENSION : TERM_THROUGH + plain;
    for (int i = 0; i < DIMENSION_COUNT; i++)
        filter->which = text_equal(word, dimensions_schema.fields[i].key) ? i : filter->which;
    return plain >= 0 || filter->which >= 0;
}

static bool read_part_field(const struct parser *parser, const char *word, struct filter *filter)
{
    int plain = text_choice(word, part_fields), tolerance = text_choice(word, tolerance_kind_names),
        feature = -1;
    for (int kind = 0; kind < FEATURE_KIND_COUNT; kind++)
        if (text_starts_with(word, feature_kind_names[kind]) &&
            text_choice(word + strlen(feature_kind_names[kind]),
                        (const char *const[]){"", "s", "es", NULL}) >= 0)
            feature = kind;
    filter->term = plain >= 0       ? (enum term)plain
                   : tolerance >= 0 ? TERM_TOLERANCE
                   : feature >= 0   ? TERM_FEATURES
                                    : TERM_METADATA;
    filter->which = tolerance >= 0 ? tolerance : feature;
    filter->key = text_starts_with(word, "meta.") ? word + strlen("meta.") : word;
    bool exists = filter->term != TERM_METADATA || filter->key != word || !parser->known;
    for (size_t i = 0; !exists && i < parser->known->count; i++)
        exists = text_equal(word, parser->known->items[i]);
    return exists;
}

static enum status parse_value(struct parser *parser, struct filter **made)
{
    struct filter *filter = *made;
    const char *start = skip_spaces(parser);
    size_t relation = 0;
    while (relations[relation] && !take(parser, relations[relation]))
        relation++;
    if (!relations[relation]) {
        filter->relation = MORE;
        return filter->term == TERM_FEATURES
                   ? STATUS_OK
                   : REFUSE(parser, start, "expected =, !=, <, <=, >, >= or ~");
    }
    parser->at += relation == EQUAL && *parser->at == '=';
    bool is_listed =
        filter->term == TERM_FOLDER || filter->term == TERM_FIT || filter->term == TERM_PROFILE;
    bool is_text = is_listed || filter->term == TERM_NAME || filter->term == TERM_METADATA;
    if (relation == CONTAINS ? !is_text : is_listed && relation != EQUAL && relation != UNEQUAL)
        return REFUSE(parser, start, is_text ? "this field takes =, != or ~" : "~ is for text");
    start = skip_spaces(parser);
    if (!(filter->text = take_word(parser)))
        return REFUSE(parser, start, "expected a value; one with spaces needs quotes");
    const char *digits = !is_text && text_ends_with(filter->text, "mm")
                             ? arena_slice(parser->arena, filter->text, strlen(filter->text) - 2)
                             : filter->text;
    if ((is_text && strchr("'\"", *start)) || !text_to_number(digits, &filter->number))
        filter->number = NAN;
    if (!is_text && isnan(filter->number))
        return REFUSE(parser, start, "expected a number");
    if (filter->term == TERM_PROFILE && relation != CONTAINS &&
        text_choice(filter->text, profile_names) < 0)
        return REFUSE(parser, start,
                      arena_format(parser->arena, "a profile is %s",
                                   text_choices(parser->arena, profile_names)));
    take(parser, "mm");
    filter->relation = relation == UNEQUAL ? EQUAL : (enum relation)relation;
    *made = relation == UNEQUAL ? joined(parser, TERM_NOT, filter, NULL) : filter;
    return STATUS_OK;
}

static enum status parse_either(struct parser *parser, struct filter **made);

static enum status parse_bracketed(struct parser *parser, struct filter **made)
{
    if (++parser->depth > DEEPEST)
        return REFUSE(parser, parser->at, "the brackets are nested too deeply");
    TRY(parse_either(parser, made));
    parser->depth--;
    return take(parser, ")") ? STATUS_OK
                             : REFUSE(parser, parser->at, "expected 'and', 'or' or ')'");
}

static enum status parse_test(struct parser *parser, struct filter **made)
{
    if (take(parser, "("))
        return parse_bracketed(parser, made);
    const char *start = parser->at, *word = take_word(parser);
    struct filter *filter = *made = joined(parser, TERM_NAME, NULL, NULL);
    if (!word)
        return REFUSE(parser, start,
                      "expected a field, as in: holes(through and diameter = 6.6) >= 4");
    if (!(parser->in_feature ? read_feature_field(word, filter)
                             : read_part_field(parser, word, filter)))
        return REFUSE(parser, start, no_such_field(parser));
    if (filter->term == TERM_FEATURES && take(parser, "(")) {
        parser->in_feature = true;
        TRY(parse_bracketed(parser, &filter->left));
        parser->in_feature = false;
    }
    return filter->term == TERM_THROUGH || filter->term == TERM_BLIND ? STATUS_OK
                                                                      : parse_value(parser, made);
}

static enum status parse_both(struct parser *parser, struct filter **made)
{
    *made = NULL;
    do {
        struct filter *test;
        bool negated = false;
        while (take(parser, "not"))
            negated = !negated;
        TRY(parse_test(parser, &test));
        test = negated ? joined(parser, TERM_NOT, test, NULL) : test;
        *made = *made ? joined(parser, TERM_AND, *made, test) : test;
    } while (take(parser, "and") || take(parser, ","));
    return STATUS_OK;
}

static enum status parse_either(struct parser *parser, struct filter **made)
{
    TRY(parse_both(parser, made));
    for (struct filter *other; take(parser, "or"); *made = joined(parser, TERM_OR, *made, other))
        TRY(parse_both(parser, &other));
    return STATUS_OK;
}

enum status filter_parse(struct arena *arena, const char *text, const struct known_keys *known,
                         const struct filter **filter, struct error *error)
{
    struct parser parser = {arena, known, text, text, 0, false, error};
    struct filter *made;
    if (strlen(text) > LONGEST)
        return FAIL(error, STATUS_USAGE, "--where takes at most %d bytes", LONGEST);
    TRY(parse_either(&parser, &made));
    *filter = made;
    return *skip_spaces(&parser) ? REFUSE(&parser, parser.at, "expected 'and' or 'or'") : STATUS_OK;
}
