// Cuts the text of a filter into words, values and signs, for filter_parse.c. Each function skips
// the spaces before what it reads.
#pragma once

#include "common/filter/filter_tree.h"

struct scanner {
    struct arena *arena;
    const char *text;
    const char *at; // what is still to be read of the text
    struct error *error;
};

// Fills the error, and points at a place in the text.
enum status refuse(const struct scanner *scanner, const char *place, const char *problem);

// Gives where the next token starts.
const char *skip_spaces(struct scanner *scanner);

// Reads past the token if it comes next, in any case. A word has to be whole: `order` is no `or`.
bool take(struct scanner *scanner, const char *token);

bool starts_with_quote(const char *text);

// Reads a bare word, or text in quotes. It gives NULL if neither comes next.
const char *take_word(struct scanner *scanner);

// Write text so that take_word reads it back: always in quotes, or only where it needs them. They
// give NULL for text that has every kind of closing quote.
const char *in_quotes(struct arena *arena, const char *text);
const char *word_as_token(struct arena *arena, const char *word);

// Reads all up to the next relation, which may be a key such as `Part Number` or `Cost (EUR)`. It
// gives NULL if no relation follows.
const char *take_up_to_relation(struct scanner *scanner);

struct relation_token {
    const char *token;
    enum relation relation;
    bool negated;
};

// Reads a relation. It gives NULL if none comes next.
const struct relation_token *take_relation(struct scanner *scanner);

// Reads text in quotes, or else all the words up to the next `and`, `or`, bracket or comma, as in
// `stainless steel`, `1 1/2"` and `March 4, 2024`. It gives NULL if there is no value.
const char *take_value(struct scanner *scanner);
