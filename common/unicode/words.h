// Cuts names and descriptions into the words that people look for them by:
//
//     ISO4032_HexNut-M2.5    iso  4032  hex  nut  m  2.5
//     Größe Ø12              grosse  o  12
//
// Words have no case and no accents. They end at spaces and punctuation, and between letters and
// digits. Chinese and Japanese have no spaces, so there each character is a word.
#pragma once

#include "common/base/text.h"

// Bytes. A longer word is cut short.
enum { LONGEST_WORD = 64 };

enum word_kind {
    WORD_LETTERS,
    WORD_NUMBER, // digits, with any points between them; a comma there becomes a point
    WORD_CHARACTER,
};

struct word {
    const char *text;
    enum word_kind kind;
    bool touches_last; // nothing stands between it and the word before
};

struct word_list {
    struct word *items;
    size_t count;
};

// Whether HexNut is two words or one.
enum capitals { CAPITALS_SPLIT, CAPITALS_IGNORED };

struct word_list text_words(struct arena *arena, const char *text, enum capitals capitals);

// All the words with nothing between them. PN-100203 and pn 100 203 both give pn100203.
const char *words_joined(struct arena *arena, struct word_list words);

// Reads the characters of a word, and gives their number.
size_t word_characters(const char *word, int32_t characters[LONGEST_WORD]);
