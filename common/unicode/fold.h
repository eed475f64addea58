// Comparing text as people do: in any case of any script, and however its accents are encoded.
#pragma once

#include "common/base/text.h"

// A form in which such differences are gone, for comparing and not for showing. "GRÖSSE" and
// "Größe" both become "grösse", whether the ö is one character or two. Accents stay. Full-width
// letters, superscripts and no-break spaces become plain ones. This is Unicode's NFKC_Casefold.
char *text_folded(struct arena *arena, const char *text);

// The folded text without its spaces, hyphens and underscores, for headings and keys.
char *label_folded(struct arena *arena, const char *label);

bool text_is_ascii(const char *text);

// A copy without the white space at either end, no-break spaces included.
char *text_trimmed(struct arena *arena, const char *text, size_t length);
