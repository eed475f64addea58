// Parses a filter by recursive descent, with a function for each rule of this grammar:
//
//     or          and { "or" and }
//     and         not { ("and" | ",") not }
//     not         { "not" } test
//     test        brackets | FIELD [brackets] [comparison]
//     brackets    "(" or ")"
//     comparison  RELATION VALUE ["mm"]
//
// Only a kind of feature takes brackets, as in `holes(through)`, and may do without a comparison.
// `through` and `blind` never have one.
#include "common/filter/fields.h"
#include "common/filter/filter_tree.h"

#include <string.h>
#include <strings.h>

// Parsing and evaluating recurse, so these two limits keep a filter from using up the stack.
enum {
    LONGEST_FILTER = 4000, // bytes
    DEEPEST_BRACKETS = 32,
};

// Bytes of the filter that an error message shows.
enum { EXCERPT_LENGTH = 24 };

#define SPACES " \t\r\n"
#define QUOTES "'\""
#define PUNCTUATION "()<>=!~,"

static const char unit[] = "mm";

struct relation_token {
    const char *token;
    enum relation relation;
    bool negated;
};

// A token comes before any that it starts with.
static const struct relation_token relation_tokens[] = {
    {.token = "<=", .relation = AT_MOST},
    {.token = ">=", .relation = AT_LEAST},
    {.token = "!=", .relation = EQUAL, .negated = true},
    {.token = "==", .relation = EQUAL},
    {.token = "=", .relation = EQUAL},
    {.token = "<", .relation = LESS},
    {.token = ">", .relation = MORE},
    {.token = "~", .relation = CONTAINS},
};

struct parser {
    struct arena *arena;
    const struct known_keys *known;
    const char *text;
    const char *at;  // what is still to be read of the text
    unsigned depth;  // of the brackets that are open
    bool in_feature; // within the brackets of a kind of feature, which have other fields
    struct error *error;
};

// Fills the error, and points at a place in the text.
static enum status refuse(const struct parser *parser, const char *place, const char *problem)
{
    const char *excerpt = "the end";
    if (*place)
        excerpt = arena_format(parser->arena, "'%.*s'", EXCERPT_LENGTH, place);
    return FAIL(parser->error, STATUS_USAGE, "--where, at column %td (%s): %s",
                place - parser->text + 1, excerpt, problem);
}

// Gives where the next token starts.
static const char *skip_spaces(struct parser *parser)
{
    parser->at += strspn(parser->at, SPACES);
    return parser->at;
}

static size_t word_length(const char *text)
{
    return strcspn(text, SPACES PUNCTUATION QUOTES);
}

static bool starts_with_quote(const char *text)
{
    return strspn(text, QUOTES) > 0;
}

// Reads past the token if it comes next, in any case. A word has to be whole: `order` is no `or`.
static bool take(struct parser *parser, const char *token)
{
    const char *next = skip_spaces(parser);
    size_t length = strlen(token);
    if (strncasecmp(next, token, length) != 0)
        return false;

    bool is_word = word_length(token) > 0;
    if (is_word && word_length(next) != length)
        return false;
    parser->at += length;
    return true;
}

// Reads a bare word, or text in quotes. It gives NULL if neither comes next.
static const char *take_word(struct parser *parser)
{
    const char *start = skip_spaces(parser);

    if (starts_with_quote(start)) {
        const char *inside = start + 1;
        const char *closing = strchr(inside, *start);
        if (!closing)
            return NULL;
        parser->at = closing + 1;
        return arena_slice(parser->arena, inside, (size_t)(closing - inside));
    }

    size_t length = word_length(start);
    if (length == 0)
        return NULL;
    parser->at += length;
    return arena_slice(parser->arena, start, length);
}

// Reads a relation. It gives NULL if none comes next.
static const struct relation_token *take_relation(struct parser *parser)
{
    EACH_IN (relation, relation_tokens, COUNT_OF(relation_tokens))
        if (take(parser, relation->token))
            return relation;
    return NULL;
}

static struct filter *new_operator(struct parser *parser, enum term term, struct filter *left,
                                   struct filter *right)
{
    struct filter *filter = ARENA_NEW(parser->arena, struct filter);
    *filter = (struct filter){.term = term, .left = left, .right = right};
    return filter;
}

// Whether the field's values are texts that have no order, so that `<` means nothing.
static bool is_unordered_text(enum term term)
{
    return term == TERM_FOLDER || term == TERM_FIT || term == TERM_PROFILE;
}

static bool is_text(enum term term)
{
    return is_unordered_text(term) || term == TERM_NAME || term == TERM_METADATA;
}

// Checks that the field takes the relation, which was read at `place`.
static enum status check_relation(const struct parser *parser, const char *place,
                                  const struct filter *test)
{
    if (test->relation == CONTAINS && !is_text(test->term))
        return refuse(parser, place, "~ is for text");
    if (is_unordered_text(test->term) && test->relation != EQUAL && test->relation != CONTAINS)
        return refuse(parser, place, "this field takes =, != or ~");
    return STATUS_OK;
}

// Reads the value of a numeric field, which may have the unit joined to it: `6.6mm`.
static enum status read_number(const struct parser *parser, const char *place, struct filter *test)
{
    const char *digits = test->text;
    if (text_ends_with(digits, unit))
        digits = arena_slice(parser->arena, digits, strlen(digits) - strlen(unit));
    if (!text_to_number(digits, &test->number))
        return refuse(parser, place, "expected a number");
    return STATUS_OK;
}

// Reads the value of a field of text. It is compared as a number if it is one, and has no quotes.
static enum status read_text(const struct parser *parser, const char *place, struct filter *test)
{
    if (starts_with_quote(place) || !text_to_number(test->text, &test->number))
        test->number = NAN;

    bool names_a_profile = test->term == TERM_PROFILE && test->relation != CONTAINS;
    if (names_a_profile && text_choice(test->text, profile_names) < 0) {
        const char *profiles = text_choices(parser->arena, profile_names);
        return refuse(parser, place, arena_format(parser->arena, "a profile is %s", profiles));
    }
    return STATUS_OK;
}

static enum status parse_value(struct parser *parser, struct filter *test)
{
    const char *place = skip_spaces(parser);
    test->text = take_word(parser);
    if (!test->text)
        return refuse(parser, place, "expected a value; one with spaces needs quotes");

    if (is_text(test->term))
        TRY(read_text(parser, place, test));
    else
        TRY(read_number(parser, place, test));

    take(parser, unit);
    return STATUS_OK;
}

// Completes the test in `*tree`, whose field has been read. For `!=` it puts a TERM_NOT above it.
static enum status parse_comparison(struct parser *parser, struct filter **tree)
{
    struct filter *test = *tree;
    const char *place = skip_spaces(parser);
    const struct relation_token *relation = take_relation(parser);

    if (!relation) {
        if (test->term != TERM_FEATURES)
            return refuse(parser, place, "expected =, !=, <, <=, >, >= or ~");
        // `holes` alone means `holes > 0`.
        test->relation = MORE;
        test->number = 0;
        return STATUS_OK;
    }

    test->relation = relation->relation;
    TRY(check_relation(parser, place, test));
    TRY(parse_value(parser, test));
    if (relation->negated)
        *tree = new_operator(parser, TERM_NOT, test, NULL);
    return STATUS_OK;
}

static enum status parse_field(struct parser *parser, struct filter *test)
{
    const char *place = skip_spaces(parser);
    const char *word = take_word(parser);
    if (!word)
        return refuse(parser, place,
                      "expected a field, as in: holes(through and diameter = 6.6) >= 4");

    const char *fields;
    if (parser->in_feature) {
        if (feature_field_find(word, test))
            return STATUS_OK;
        fields = feature_fields_list(parser->arena);
    } else {
        if (part_field_find(word, parser->known, test))
            return STATUS_OK;
        fields = part_fields_list(parser->arena, parser->known);
    }
    return refuse(parser, place,
                  arena_format(parser->arena, "there is no such field; there are %s", fields));
}

static enum status parse_or(struct parser *parser, struct filter **tree);

// Parses what follows an opening bracket, up to and with the closing one.
static enum status parse_brackets(struct parser *parser, struct filter **tree)
{
    if (parser->depth == DEEPEST_BRACKETS)
        return refuse(parser, parser->at, "the brackets are nested too deeply");

    parser->depth++;
    TRY(parse_or(parser, tree));
    parser->depth--;

    if (!take(parser, ")"))
        return refuse(parser, parser->at, "expected 'and', 'or' or ')'");
    return STATUS_OK;
}

static enum status parse_test(struct parser *parser, struct filter **tree)
{
    if (take(parser, "("))
        return parse_brackets(parser, tree);

    struct filter *test = ARENA_NEW(parser->arena, struct filter);
    *tree = test;
    TRY(parse_field(parser, test));
    if (test->term == TERM_THROUGH || test->term == TERM_BLIND)
        return STATUS_OK;

    if (test->term == TERM_FEATURES && take(parser, "(")) {
        parser->in_feature = true;
        TRY(parse_brackets(parser, &test->left));
        parser->in_feature = false;
    }
    return parse_comparison(parser, tree);
}

static enum status parse_not(struct parser *parser, struct filter **tree)
{
    bool negated = false;
    while (take(parser, "not"))
        negated = !negated;

    TRY(parse_test(parser, tree));
    if (negated)
        *tree = new_operator(parser, TERM_NOT, *tree, NULL);
    return STATUS_OK;
}

static enum status parse_and(struct parser *parser, struct filter **tree)
{
    TRY(parse_not(parser, tree));
    while (take(parser, "and") || take(parser, ",")) {
        struct filter *right = NULL;
        TRY(parse_not(parser, &right));
        *tree = new_operator(parser, TERM_AND, *tree, right);
    }
    return STATUS_OK;
}

static enum status parse_or(struct parser *parser, struct filter **tree)
{
    TRY(parse_and(parser, tree));
    while (take(parser, "or")) {
        struct filter *right = NULL;
        TRY(parse_and(parser, &right));
        *tree = new_operator(parser, TERM_OR, *tree, right);
    }
    return STATUS_OK;
}

enum status filter_parse(struct arena *arena, const char *text, const struct known_keys *known,
                         const struct filter **filter, struct error *error)
{
    if (strlen(text) > LONGEST_FILTER)
        return FAIL(error, STATUS_USAGE, "--where takes at most %d bytes", LONGEST_FILTER);

    struct parser parser = {
        .arena = arena, .known = known, .text = text, .at = text, .error = error};
    struct filter *tree = NULL;
    TRY(parse_or(&parser, &tree));

    const char *rest = skip_spaces(&parser);
    if (*rest)
        return refuse(&parser, rest, "expected 'and' or 'or'");
    *filter = tree;
    return STATUS_OK;
}
