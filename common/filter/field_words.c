#include "common/filter/field_words.h"

#include "common/filter/fields.h"
#include "common/filter/tokens.h"
#include "common/unicode/fold.h"

#include <string.h>

// A key that no file has.
static struct key_list unknown_key(struct arena *arena, const char *name)
{
    struct metadata_key *key = ARENA_NEW(arena, struct metadata_key);
    key->name = name;
    return (struct key_list){.items = key, .count = 1};
}

bool field_word_find(struct key_finder *finder, const char *word, struct filter *test,
                     struct key_list *keys)
{
    if (text_starts_with(word, KEY_PREFIX)) {
        word += strlen(KEY_PREFIX);
        *keys = keys_find(finder, word);
        if (keys->count == 0)
            *keys = unknown_key(finder->arena, word);
        return false;
    }

    const char *folded = text_folded(finder->arena, word);
    if (text_starts_with(folded, FIELD_PREFIX) &&
        part_field_find(folded + strlen(FIELD_PREFIX), test))
        return true;
    if (is_first_field(word))
        return part_field_find(word, test);

    *keys = keys_find_exactly(finder, word);
    if (keys->count > 0)
        return false;
    if (part_field_find(folded, test))
        return true;
    *keys = finder->context ? keys_find(finder, word) : unknown_key(finder->arena, word);
    return false;
}

enum status field_word_parse(struct arena *arena, const char *word,
                             const struct filter_context *context, struct named_field *field,
                             struct error *error)
{
    struct key_finder finder = {.arena = arena, .context = context};
    struct filter test = {0};
    struct key_list keys = {0};
    if (word && field_word_find(&finder, word, &test, &keys)) {
        *field = (struct named_field){.term = test.term, .kind = test.kind};
        return STATUS_OK;
    }

    if (keys.count == 0) {
        const char *known = keys_list(&finder);
        return FAIL(error, STATUS_USAGE, "there is no field '%.100s'; there are %s%s%s",
                    word ? word : "", part_fields_list(arena),
                    known[0] ? "; and of metadata, " : "", known);
    }
    if (keys.count > MOST_KEYS_OF_A_WORD)
        return FAIL(error, STATUS_USAGE, "too many keys are spelled like '%s'; spell one exactly",
                    word);
    *field = (struct named_field){.term = TERM_METADATA, .kind = ANY_KIND, .keys = keys};
    return STATUS_OK;
}

bool field_has_several_values(const struct named_field *field)
{
    return field->term == TERM_FIT || (field->term == TERM_TOLERANCE && field->kind == ANY_KIND);
}

const char *field_word_test_number(struct arena *arena, const char *word, const char *number)
{
    const char *field = word_as_token(arena, word);
    return field ? arena_format(arena, "%s = %s", field, number) : NULL;
}

// Puts a backslash before each character that a pattern gives a meaning.
static const char *escaped(struct arena *arena, const char *text, const char *special)
{
    struct buffer out = {0};
    for (; *text; text++) {
        if (strchr(special, *text))
            buffer_append(&out, "\\", 1);
        buffer_append(&out, text, 1);
    }
    return (const char *)buffer_finish(&out, arena).data;
}

const char *field_word_test_text(struct arena *arena, const char *word, enum term term,
                                 const char *text)
{
    const char *field = word_as_token(arena, word);
    const char *value = in_quotes(arena, escaped(arena, text, term == TERM_FIT ? "*?[\\" : "*"));
    return field && value ? arena_format(arena, "%s = %s", field, value) : NULL;
}
