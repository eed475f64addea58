// Splits the small files that people type and append to, such as settings and lists of tokens, into
// lines.
#pragma once

#include "common/base/text.h"

// Gives every line without its end, which is LF, CRLF or CR, so that a line's number is its index
// plus one. UTF-16 becomes UTF-8, and byte-order marks go. That holds too for ASCII lines that were
// appended as UTF-16 to other text, as PowerShell's >> does. Other bytes stay as they are, since
// they may be those of a path.
size_t typed_lines(struct arena *arena, struct bytes content, const char ***lines);
