// Turns users' text into UTF-8. It comes as UTF-8, as UTF-16, or in a code page that nothing
// announces. A NUL follows all that these functions give.
//
//     const char *text, *guessed;
//     TRY(text_decode(arena, content, option_or_null, &text, &guessed, error));
//     if (guessed)
//         warn("it is not Unicode, and was read as %s", guessed);
#pragma once

#include "common/base/text.h"

// Makes text of a whole file's content, which a NUL has to follow. A byte-order mark is dropped,
// and is believed over `encoding`. That is a name that iconv knows, or NULL to find it out.
// `guessed`, unless it is NULL, is set to the code page if one had to be guessed, and else to NULL.
// It fails if the content is not text, or is not in the encoding.
enum status text_decode(struct arena *arena, struct bytes content, const char *encoding,
                        const char **text, const char **guessed, struct error *error);

// The steps of text_decode, for readers that need only some.

// Converts UTF-16 to UTF-8, as far as it is valid, and drops a byte-order mark. Any other text
// stays as it is.
struct bytes unicode_as_utf8(struct arena *arena, struct bytes text);

// Gives the text itself if it is UTF-8, and leaves `guessed` alone. Otherwise it guesses one code
// page for all the lines that are not, converts those, and sets `guessed` to that code page unless
// it is NULL. A NUL has to follow the text.
struct bytes lines_as_utf8(struct arena *arena, struct bytes text, const char **guessed);

// Converts text from an encoding that iconv knows, up to the first byte that is not valid in it.
// `whole`, unless it is NULL, is set to whether all of it was converted.
struct bytes converted_to_utf8(struct arena *arena, struct bytes text, const char *encoding,
                               bool *whole);

// Checks that iconv knows an encoding that a user has named.
enum status encoding_check(const char *encoding, struct error *error);
