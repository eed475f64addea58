// Turns users' text into UTF-8. Names in STEP files, and the cells of tables, come in UTF-8 or in a
// code page that nothing announces: Windows-1252, GB18030 or Shift-JIS. STEP also has escapes of
// its own. A NUL follows all that these functions give.
#pragma once

#include "common/base/text.h"

// Converts text from an encoding that iconv knows, up to the first byte that is not valid in it.
// `whole`, unless it is NULL, is set to whether all of it was converted.
struct bytes converted_to_utf8(struct arena *arena, struct bytes text, const char *encoding,
                               bool *whole);

// Gives the text itself if it is UTF-8. Otherwise it guesses one code page for all the lines that
// are not, converts those, drops the empty lines, and sets `guessed` to that code page unless it is
// NULL. A NUL has to follow the text.
struct bytes lines_as_utf8(struct arena *arena, struct bytes text, const char **guessed);

// Undoes the escapes in the inside of a STEP string:
//
//     ''  and  \\          a quote, and a backslash
//     \X\E4                one character of Latin-1, in hexadecimal
//     \S\d                 one of Latin-1, as the ASCII character whose code is 128 less
//     \X2\30D630ED\X0\     characters of UTF-16; with \X4\ they are of UTF-32
const char *step_unescape(struct arena *arena, const char *text);
