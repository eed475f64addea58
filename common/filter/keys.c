#include "common/filter/keys.h"

#include "common/filter/values/unit.h"
#include "common/unicode/fold.h"

enum { MOST_KEYS_LISTED = 50 };

struct key_labels {
    const char *whole;
    const char *without_unit; // NULL if it ends in none
};

enum likeness { SAME_SPELLING, SAME_LABEL, SAME_LABEL_WITHOUT_UNIT };

static void make_labels(struct key_finder *finder)
{
    struct arena *arena = finder->arena;
    const struct filter_context *context = finder->context;
    finder->labels = ARENA_ARRAY(arena, struct key_labels, context->key_count);
    for (size_t i = 0; i < context->key_count; i++) {
        const char *name = context->keys[i].name;
        finder->labels[i].whole = label_folded(arena, name);
        size_t length;
        if (unit_of_heading(name, &length))
            finder->labels[i].without_unit = label_folded(arena, arena_slice(arena, name, length));
    }
}

static const char *spelling_of(struct key_finder *finder, size_t index, enum likeness likeness)
{
    if (likeness == SAME_SPELLING)
        return finder->context->keys[index].name;
    if (!finder->labels)
        make_labels(finder);
    const struct key_labels *labels = &finder->labels[index];
    return likeness == SAME_LABEL ? labels->whole : labels->without_unit;
}

static struct key_list find_alike(struct key_finder *finder, const char *word,
                                  enum likeness likeness, bool has_values)
{
    struct key_list found = {0};
    const struct filter_context *context = finder->context;
    const char *wanted = likeness == SAME_SPELLING ? word : label_folded(finder->arena, word);
    for (size_t i = 0; context && i < context->key_count; i++) {
        const struct metadata_key *key = &context->keys[i];
        if ((key->form_count > 0) == has_values &&
            text_equal(wanted, spelling_of(finder, i, likeness)))
            *ARENA_PUSH(finder->arena, found.items, found.count) = *key;
    }
    return found;
}

struct key_list keys_find_exactly(struct key_finder *finder, const char *word)
{
    return find_alike(finder, word, SAME_SPELLING, true);
}

struct key_list keys_find(struct key_finder *finder, const char *word)
{
    static const struct {
        enum likeness likeness;
        bool has_values;
    } attempts[] = {{SAME_SPELLING, true},
                    {SAME_LABEL, true},
                    {SAME_LABEL_WITHOUT_UNIT, true},
                    {SAME_LABEL, false}};

    struct key_list found = {0};
    for (size_t i = 0; i < COUNT_OF(attempts) && found.count == 0; i++)
        found = find_alike(finder, word, attempts[i].likeness, attempts[i].has_values);
    return found;
}

const char *keys_list(const struct key_finder *finder)
{
    const struct filter_context *context = finder->context;
    size_t count = context ? context->key_count : 0;
    struct buffer list = {0};
    for (size_t i = 0; i < count && i < MOST_KEYS_LISTED; i++)
        buffer_format(&list, "%s%s", i > 0 ? ", " : "", context->keys[i].name);
    if (count > MOST_KEYS_LISTED)
        buffer_format(&list, " and %zu more", count - MOST_KEYS_LISTED);
    return (const char *)buffer_finish(&list, finder->arena).data;
}
