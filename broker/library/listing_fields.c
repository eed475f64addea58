#include "broker/library/listing_fields.h"

#include "broker/library/filters.h"
#include "common/filter/field_words.h"

#include <stdlib.h>

// These bound the size of an answer. The help of --values has the usual number too.
enum { MOST_COUNTED_FIELDS = 16, USUAL_VALUE_LIMIT = 1000, HIGHEST_VALUE_LIMIT = 10000 };

// The workers get only the keys that the word means, which lead them to the same field.
static enum status resolve(struct arena *arena, const char *flag, const char *word,
                           const struct filter_context *keys, struct named_field *field,
                           struct listing_field *resolved, struct error *error)
{
    enum status status = field_word_parse(arena, word, keys, field, error);
    if (status != STATUS_OK) {
        error_wrap(error, "%s", flag);
        return status;
    }
    *resolved = (struct listing_field){
        .word = word, .context = {.keys = field->keys.items, .key_count = field->keys.count}};
    return STATUS_OK;
}

static enum status resolve_sort(struct arena *arena, const char *word,
                                const struct filter_context *keys,
                                struct listing_question *question, struct error *error)
{
    question->descends = word[0] == '-';
    if (question->descends)
        word++;

    struct named_field field;
    question->sort = ARENA_NEW(arena, struct listing_field);
    TRY(resolve(arena, "--sort", word, keys, &field, question->sort, error));
    if (field_has_several_values(&field))
        return FAIL(error, STATUS_USAGE, "--sort: a part may have several values of %s", word);

    // Names start with their folders.
    if (field.term == TERM_FOLDER)
        question->sort->word = "name";
    return STATUS_OK;
}

enum status listing_fields_resolve(struct store_session *session, struct request *request,
                                   const struct listing_request *asked,
                                   struct listing_question *question, struct error *error)
{
    if (asked->count_by_count > MOST_COUNTED_FIELDS)
        return FAIL(error, STATUS_LIMIT, "--count-by takes at most %d fields", MOST_COUNTED_FIELDS);
    if (asked->value_limit > HIGHEST_VALUE_LIMIT)
        return FAIL(error, STATUS_LIMIT, "--values is at most %d", HIGHEST_VALUE_LIMIT);
    question->value_limit = asked->value_limit > 0 ? asked->value_limit : USUAL_VALUE_LIMIT;
    if (!asked->sort && asked->count_by_count == 0)
        return STATUS_OK;

    struct arena *arena = &request->arena;
    struct filter_context keys;
    TRY(filter_read_keys(session, arena, request->caller.folders, &keys, error));
    if (asked->sort)
        TRY(resolve_sort(arena, asked->sort, &keys, question, error));

    EACH_IN (word, asked->count_by, asked->count_by_count) {
        struct named_field field;
        struct listing_field *counted =
            ARENA_PUSH(arena, question->counted, question->counted_count);
        TRY(resolve(arena, "--count-by", *word, &keys, &field, counted, error));
        if (field.term == TERM_NAME)
            return FAIL(error, STATUS_USAGE, "--count-by: no two parts have the same name");
    }
    return STATUS_OK;
}

static int commonest_first(const void *a, const void *b)
{
    const struct value_count *first = a;
    const struct value_count *second = b;
    if (first->parts != second->parts)
        return first->parts > second->parts ? -1 : 1;
    return sort_key_order(&first->key, &second->key, false);
}

static struct counted_value describe_value(struct arena *arena, const char *word, enum term term,
                                           const struct value_count *counted)
{
    struct counted_value value = {.value = counted->spelling, .count = counted->parts};
    if (counted->spelling) {
        value.where = field_word_test_text(arena, word, term, counted->spelling);
    } else {
        value.value = text_of_exact_number(arena, counted->key.number);
        value.where = field_word_test_number(arena, word, value.value);
    }
    return value;
}

enum status listing_fields_describe(struct arena *arena, const struct listing_field *counted,
                                    struct field_counts counts, size_t value_limit,
                                    struct counted_field *described, struct error *error)
{
    struct named_field field;
    TRY(field_word_parse(arena, counted->word, &counted->context, &field, error));
    *described = (struct counted_field){.field = counted->word,
                                        .missing = counts.missing,
                                        .more = counts.value_count > value_limit};

    size_t count = described->more ? value_limit : counts.value_count;
    if (field.term != TERM_FOLDER && count > 0)
        qsort(counts.values, count, sizeof *counts.values, commonest_first);
    EACH_IN (value, counts.values, count)
        *ARENA_PUSH(arena, described->values, described->value_count) =
            describe_value(arena, counted->word, field.term, value);
    return STATUS_OK;
}
