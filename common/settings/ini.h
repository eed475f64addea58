// Parses INI files as people write them:
//
//     ; A comment, which may also begin with #
//     [section]
//     key = a value        ; a comment after a space
//     key = "a ; b"        # quotes keep what would start a comment, and are no part of the value
//     key = /jobs/Job #12  ; a # before a digit starts no comment
//
// A colon serves as the equals sign too. There are no escapes, so a backslash is itself.
//
// inih is not used, since it knows no quotes, and its options are global: setting them would change
// how a host program of libakin reads its own files.
#pragma once

#include "common/base/text.h"

struct ini_entry {
    size_t line;         // from 1
    const char *section; // "" before the first
    const char *key;
    const char *value;
};

// Lists the keys in the order of the file, which may be in UTF-8 or UTF-16. An error gives the
// number of the line and never its text, which may hold a password.
enum status ini_parse(struct arena *arena, struct bytes content, struct ini_entry **entries,
                      size_t *count, struct error *error);

// Reads one line, for a caller that goes on after a mistake. It fills in the entry's section, or
// its key and value. A line without a key leaves that NULL.
enum status ini_read_line(struct arena *arena, const char *line, struct ini_entry *entry,
                          struct error *error);

// Splits a value into words at its spaces. Quotes keep a word's spaces, and are no part of it. It
// fails for a quote that is not closed.
enum status ini_split_words(struct arena *arena, const char *value, const char ***words,
                            size_t *count, struct error *error);
