// Parses a filter by recursive descent, with a function for each rule of this grammar:
//
//     or          and { "or" and }
//     and         not { ("and" | ",") not }
//     not         { "not" } test
//     test        brackets | FIELD [brackets] [comparison]
//     brackets    "(" or ")"
//     comparison  RELATION VALUE
//
// Only a kind of feature takes brackets, as in `holes(through)`, and may do without a comparison.
// `through` and `blind` never have one.
#include "common/filter/comparison.h"
#include "common/filter/field_words.h"
#include "common/filter/fields.h"
#include "common/filter/keys.h"
#include "common/filter/measures.h"
#include "common/filter/tokens.h"
#include "common/unicode/fold.h"

#include <string.h>

// Parsing and evaluating recurse, so these limits keep a filter from using up the stack.
enum {
    LONGEST_FILTER = 4000, // bytes
    DEEPEST_BRACKETS = 32,
};

struct parser {
    struct arena *arena;
    struct scanner *scanner;
    struct key_finder keys;
    struct filter_notes notes;
    unsigned depth;  // of the brackets that are open
    bool in_feature; // within the brackets of a kind of feature, which have other fields
};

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
    return term == TERM_FOLDER || term == TERM_FIT || term == TERM_PROFILE || term == TERM_FORM ||
           term == TERM_GEOMETRY;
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
        return refuse(parser->scanner, place, "~ is for text");
    if (is_unordered_text(test->term) && test->relation != EQUAL && test->relation != CONTAINS)
        return refuse(parser->scanner, place, "this field takes =, != or ~");
    return STATUS_OK;
}

static void prepare_text(struct arena *arena, struct filter *test)
{
    test->folded = text_folded(arena, test->text);
    test->pattern = pattern_parse(arena, test->text);

    // Every text contains anything, so `note ~ *` can only be asking for a star.
    if (test->relation == CONTAINS && !test->text[strspn(test->text, "*")])
        test->pattern = (struct pattern){.pieces = &test->folded, .piece_count = 1};
}

static bool is_misspelt(const struct filter_context *context, const char *folder)
{
    for (size_t i = 0; context && i < context->misspelt_folder_count; i++)
        if (text_equal(context->misspelt_folders[i], folder))
            return true;
    return false;
}

// Prepares `folder = ...`.
static void prepare_folder(struct parser *parser, struct filter *test)
{
    size_t length = strlen(test->text);
    if (text_ends_with(test->text, "/"))
        length--;
    char *folder = arena_slice(parser->arena, test->text, length);
    *ARENA_PUSH(parser->arena, parser->notes.folders, parser->notes.folder_count) = folder;

    test->text = folder;
    test->heeds_case = !is_misspelt(parser->keys.context, folder) && !strchr(folder, '*');
    if (test->heeds_case)
        return;
    test->text = folder = arena_text(parser->arena, folder);
    for (char *backslash = folder; (backslash = strchr(backslash, '\\')); backslash++)
        if (backslash[1] != '*')
            *backslash = '/';
}

// Prepares a test of a field, whose value was read at `place`.
static enum status prepare_field(struct parser *parser, const char *place, struct filter *test)
{
    struct arena *arena = parser->arena;
    if (!is_text(test->term)) {
        const char *problem = measure_prepare(arena, test);
        return problem ? refuse(parser->scanner, place, problem) : STATUS_OK;
    }

    if (test->term == TERM_FOLDER && test->relation == EQUAL)
        prepare_folder(parser, test);
    prepare_text(arena, test);

    bool is_one_word = test->relation == EQUAL && !pattern_has_wildcard(&test->pattern);
    if (test->term == TERM_PROFILE && is_one_word && text_choice(test->folded, profile_names) < 0) {
        const char *profiles = text_choices(arena, profile_names);
        return refuse(parser->scanner, place, arena_format(arena, "a profile is %s", profiles));
    }
    if (test->term == TERM_FORM && is_one_word && text_choice(test->folded, form_kind_names) < 0) {
        const char *forms = text_choices(arena, form_kind_names);
        return refuse(parser->scanner, place, arena_format(arena, "a form is %s", forms));
    }
    if (test->term == TERM_GEOMETRY && is_one_word &&
        text_choice(test->folded, geometry_kind_names) < 0) {
        const char *kinds = text_choices(arena, geometry_kind_names);
        return refuse(parser->scanner, place, arena_format(arena, "a geometry is %s", kinds));
    }
    return STATUS_OK;
}

static void note_key(struct parser *parser, const struct metadata_key *key)
{
    struct filter_notes *notes = &parser->notes;
    EACH_IN (noted, notes->keys, notes->key_count)
        if (text_equal(noted->name, key->name))
            return;
    *ARENA_PUSH(parser->arena, notes->keys, notes->key_count) = *key;
}

// Replaces the test in `*tree` by one for each key that its word means, of which any may pass.
static enum status prepare_keys(struct parser *parser, const char *place, struct key_list keys,
                                struct filter **tree)
{
    const struct filter *shared = *tree;
    prepare_text(parser->arena, *tree);
    for (size_t i = 0; i < keys.count; i++) {
        struct filter *test = arena_copy(parser->arena, shared, sizeof *shared);
        test->key = keys.items[i];
        const char *problem = comparison_prepare(parser->arena, test, starts_with_quote(place));
        if (problem)
            return refuse(parser->scanner, place, problem);

        note_key(parser, &test->key);
        comparison_warn(parser->arena, test, &parser->notes);
        *tree = i == 0 ? test : new_operator(parser, TERM_OR, *tree, test);
    }
    return STATUS_OK;
}

// Completes the test in `*tree`, whose field has been read. For `!=` it puts a TERM_NOT above it.
static enum status parse_comparison(struct parser *parser, struct key_list keys,
                                    struct filter **tree)
{
    struct scanner *scanner = parser->scanner;
    struct filter *test = *tree;
    const char *place = skip_spaces(scanner);
    const struct relation_token *relation = take_relation(scanner);

    if (!relation) {
        if (test->term != TERM_FEATURES)
            return refuse(scanner, place, "expected =, !=, <, <=, >, >= or ~");
        // `holes` alone means `holes > 0`.
        test->relation = MORE;
        test->number = 0;
        return STATUS_OK;
    }
    test->relation = relation->relation;
    TRY(check_relation(parser, place, test));

    place = skip_spaces(scanner);
    test->text = take_value(scanner);
    if (!test->text)
        return refuse(scanner, place, "expected a value, or text between two quotes");
    // A unit after a value in quotes adds nothing.
    take(scanner, "mm");

    if (test->term == TERM_METADATA)
        TRY(prepare_keys(parser, place, keys, tree));
    else
        TRY(prepare_field(parser, place, test));
    if (relation->negated)
        *tree = new_operator(parser, TERM_NOT, *tree, NULL);
    return STATUS_OK;
}

// Whether a kind of feature comes next as a whole test, or with its brackets: `holes and ...`.
static bool starts_feature_test(struct parser *parser)
{
    struct scanner ahead = *parser->scanner;
    struct filter test;
    const char *word = take_word(&ahead);
    if (!word || !part_field_find(text_folded(parser->arena, word), &test))
        return false;
    return test.term == TERM_FEATURES &&
           (take(&ahead, "(") || take(&ahead, ")") || take(&ahead, ",") || take(&ahead, "and") ||
            take(&ahead, "or"));
}

// Reads a key that has spaces or brackets in it and no quotes around it, if one comes next.
static struct key_list take_long_key(struct parser *parser)
{
    struct scanner ahead = *parser->scanner;
    const char *words = take_up_to_relation(&ahead);
    if (!words || !strpbrk(words, " (,'") || starts_with_quote(words) ||
        starts_feature_test(parser))
        return (struct key_list){0};

    if (text_starts_with(words, KEY_PREFIX))
        words += strlen(KEY_PREFIX);
    struct key_list keys = keys_find(&parser->keys, words);
    if (keys.count > 0)
        *parser->scanner = ahead;
    return keys;
}

static enum status refuse_field(struct parser *parser, const char *place)
{
    struct arena *arena = parser->arena;
    const char *fields = parser->in_feature ? feature_fields_list(arena) : part_fields_list(arena);
    const char *keys = parser->in_feature ? "" : keys_list(&parser->keys);
    return refuse(parser->scanner, place,
                  arena_format(arena, "there is no such field; there are %s%s%s", fields,
                               keys[0] ? "; and of metadata, " : "", keys));
}

// Sets the test's term. For metadata, it also gives the keys to test.
static enum status parse_field(struct parser *parser, struct filter *test, struct key_list *keys)
{
    const char *place = skip_spaces(parser->scanner);
    if (!parser->in_feature)
        *keys = take_long_key(parser);

    if (keys->count == 0) {
        const char *word = take_word(parser->scanner);
        if (!word)
            return refuse(parser->scanner, place,
                          "expected a field, as in: holes(through and diameter = 6.6) >= 4");
        if (parser->in_feature ? feature_field_find(text_folded(parser->arena, word), test)
                               : field_word_find(&parser->keys, word, test, keys))
            return STATUS_OK;
    }

    if (keys->count == 0)
        return refuse_field(parser, place);
    if (keys->count > MOST_KEYS_OF_A_WORD)
        return refuse(parser->scanner, place,
                      "too many keys are spelled like this; spell one exactly");
    test->term = TERM_METADATA;
    return STATUS_OK;
}

static enum status parse_or(struct parser *parser, struct filter **tree);

// Parses what follows an opening bracket, up to and with the closing one.
static enum status parse_brackets(struct parser *parser, struct filter **tree)
{
    if (parser->depth == DEEPEST_BRACKETS)
        return refuse(parser->scanner, parser->scanner->at, "the brackets are nested too deeply");

    parser->depth++;
    TRY(parse_or(parser, tree));
    parser->depth--;

    if (!take(parser->scanner, ")"))
        return refuse(parser->scanner, parser->scanner->at, "expected 'and', 'or' or ')'");
    return STATUS_OK;
}

static enum status parse_test(struct parser *parser, struct filter **tree)
{
    if (take(parser->scanner, "("))
        return parse_brackets(parser, tree);

    struct filter *test = ARENA_NEW(parser->arena, struct filter);
    *tree = test;
    struct key_list keys = {0};
    TRY(parse_field(parser, test, &keys));
    if (test->term == TERM_THROUGH || test->term == TERM_BLIND)
        return STATUS_OK;

    if (test->term == TERM_FEATURES && take(parser->scanner, "(")) {
        parser->in_feature = true;
        TRY(parse_brackets(parser, &test->left));
        parser->in_feature = false;
    }
    return parse_comparison(parser, keys, tree);
}

static enum status parse_not(struct parser *parser, struct filter **tree)
{
    bool negated = false;
    while (take(parser->scanner, "not"))
        negated = !negated;

    TRY(parse_test(parser, tree));
    if (negated)
        *tree = new_operator(parser, TERM_NOT, *tree, NULL);
    return STATUS_OK;
}

static enum status parse_and(struct parser *parser, struct filter **tree)
{
    TRY(parse_not(parser, tree));
    while (take(parser->scanner, "and") || take(parser->scanner, ",")) {
        struct filter *right = NULL;
        TRY(parse_not(parser, &right));
        *tree = new_operator(parser, TERM_AND, *tree, right);
    }
    return STATUS_OK;
}

static enum status parse_or(struct parser *parser, struct filter **tree)
{
    TRY(parse_and(parser, tree));
    while (take(parser->scanner, "or")) {
        struct filter *right = NULL;
        TRY(parse_and(parser, &right));
        *tree = new_operator(parser, TERM_OR, *tree, right);
    }
    return STATUS_OK;
}

enum status filter_parse(struct arena *arena, const char *text,
                         const struct filter_context *context, const struct filter **filter,
                         struct filter_notes *notes, struct error *error)
{
    if (strlen(text) > LONGEST_FILTER)
        return FAIL(error, STATUS_USAGE, "--where takes at most %d bytes", LONGEST_FILTER);

    struct scanner scanner = {.arena = arena, .text = text, .at = text, .error = error};
    struct parser parser = {
        .arena = arena, .scanner = &scanner, .keys = {.arena = arena, .context = context}};
    struct filter *tree = NULL;
    TRY(parse_or(&parser, &tree));

    const char *rest = skip_spaces(&scanner);
    if (*rest)
        return refuse(&scanner, rest, "expected 'and' or 'or'");
    *filter = tree;
    if (notes)
        *notes = parser.notes;
    return STATUS_OK;
}
