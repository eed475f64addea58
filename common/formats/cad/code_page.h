// Names in STEP files come in UTF-8, or unannounced in Latin-1, GB18030 or Shift-JIS.
#pragma once

#include "common/base/text.h"

// The text with each line that is not UTF-8 converted from the code page that fits those best.
// `guessed`, unless NULL, is set to that where there was such a line.
struct bytes lines_as_utf8(struct arena *arena, struct bytes text, const char **guessed);
// As far as it is in that encoding; `whole`, unless NULL, says whether all of it was.
struct bytes converted_to_utf8(struct arena *arena, struct bytes text, const char *encoding,
                               bool *whole);
// The inside of a STEP string, with its doubled quotes and its \X\, \X2\, \X4\ and \S\ undone.
const char *step_unescape(struct arena *arena, const char *text);
