// The escapes by which STEP (ISO 10303-21) writes characters outside ASCII.
#pragma once

#include "common/base/text.h"

// Undoes the escapes in the inside of a STEP string:
//
//     ''  and  \\          a quote, and a backslash
//     \X\E4                one character of Latin-1, in hexadecimal
//     \S\d                 one of Latin-1, as the ASCII character whose code is 128 less
//     \X2\30D630ED\X0\     characters of UTF-16; with \X4\ they are of UTF-32
const char *step_unescape(struct arena *arena, const char *text);
