#include "worker/catalog/slips.h"

#include "worker/catalog/grams.h"
#include "worker/catalog/thresholds.h"

#include <string.h>

struct characters {
    const int32_t *items;
    size_t count;
};

// Where the character after the one at `at` starts, in UTF-8.
static const char *next_character(const char *at)
{
    enum { CONTINUATION_MASK = 0xc0, CONTINUATION = 0x80 };
    do {
        at++;
    } while (((unsigned char)*at & CONTINUATION_MASK) == CONTINUATION);
    return at;
}

bool slipped_word_prepare(struct arena *arena, const char *text, struct slipped_word *word)
{
    word->length = word_characters(text, word->characters);
    if (word->length < SHORTEST_SLIPPED_WORD)
        return false;

    const char *middle = text;
    for (size_t i = 0; i < (word->length - 1) / 2; i++)
        middle = next_character(middle);
    word->head = arena_slice(arena, text, (size_t)(middle - text));
    word->tail = next_character(middle);
    return true;
}

// Whether the rest of what was typed is the rest of the word, or may be its start.
static bool rests_agree(struct characters typed, size_t in_typed, struct characters word,
                        size_t in_word)
{
    if (in_typed > typed.count || in_word > word.count)
        return false;
    size_t typed_rest = typed.count - in_typed;
    size_t word_rest = word.count - in_word;
    bool may_go_on = typed.count >= SHORTEST_SLIPPED_START;
    if (typed_rest > word_rest || (typed_rest < word_rest && !may_go_on))
        return false;
    return memcmp(typed.items + in_typed, word.items + in_word, typed_rest * sizeof(int32_t)) == 0;
}

static bool is_within_one_slip(struct characters typed, struct characters word)
{
    size_t at = 0;
    while (at < typed.count && at < word.count && typed.items[at] == word.items[at])
        at++;

    bool are_swapped = at + 1 < typed.count && at + 1 < word.count &&
                       typed.items[at] == word.items[at + 1] &&
                       typed.items[at + 1] == word.items[at];
    return rests_agree(typed, at + 1, word, at + 1) || // a wrong character
           rests_agree(typed, at + 1, word, at) ||     // an extra one
           rests_agree(typed, at, word, at + 1) ||     // a missing one
           (are_swapped && rests_agree(typed, at + 2, word, at + 2));
}

void slips_mark_rows(struct arena *arena, const struct column *words,
                     const struct slipped_word *typed, struct bitmap rows)
{
    struct bitmap candidates = bitmap_full(arena, words->value_count);
    grams_narrow(words, typed->tail, candidates);
    bitmap_add_range(candidates, column_find_prefix(words, typed->head));

    const struct characters typed_characters = {.items = typed->characters, .count = typed->length};
    EACH_MEMBER (value, candidates) {
        int32_t characters[LONGEST_WORD];
        size_t count = word_characters(column_text(words, value), characters);
        if (is_within_one_slip(typed_characters,
                               (struct characters){.items = characters, .count = count}))
            column_add_rows_of(words, value, rows);
    }
}
