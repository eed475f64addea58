// Finds the words of a column that are one typing slip away from a given one. A slip is a character
// that is missing, extra or wrong, or two that have changed places: the distance of Damerau (1964).
#pragma once

#include "common/unicode/words.h"
#include "worker/catalog/column.h"

struct slipped_word {
    int32_t characters[LONGEST_WORD];
    size_t length;
    // A slip leaves one of these as it is: what comes before the middle character, or after it.
    const char *head, *tail;
};

// It gives false for a word that is too short for slips.
bool slipped_word_prepare(struct arena *arena, const char *text, struct slipped_word *word);

// Marks the rows of such words. A longer one may also be one slip away from the start of a word.
// The arena is for scratch.
void slips_mark_rows(struct arena *arena, const struct column *words,
                     const struct slipped_word *typed, struct bitmap rows);
